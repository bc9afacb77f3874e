"""Events, derivatives by data and stiff problems, each beside the best peer for it.

The section is x = 0 upwards, which heyoka records in a Python callback. CVODES runs through
CasADi, with a compiled right side; its error must be no smaller than fpc's, against fpc's own
result at a far smaller tolerance, which CVODES at such a tolerance confirms.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from contextlib import chdir
from functools import partial
from typing import Any

import casadi
import heyoka
import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row

SMOOTH = """
CAUCHY stars(t); UNKNOWN x, y;
  EQUATION DER(x, t, t) = -x - 2*x*y;
  EQUATION DER(y, t, t) = -y - x^2 + y^2;
  EVENT section WHEN x > 0;
END CAUCHY;
CAUCHY Kepler(t); UNKNOWN x, y; pull := (x^2 + y^2)^(-3/2);
  EQUATION DER(x, t, t) = -pull*x;
  EQUATION DER(y, t, t) = -pull*y;
  VARY x, DER(x, t), y, DER(y, t);
END CAUCHY;
"""
# By name: the rates of y1, y2 and so on, their data, the last time and the absolute tolerance.
STIFF = {
    "Robertson": (
        ["-0.04*y1 + 1e4*y2*y3", "0.04*y1 - 1e4*y2*y3 - 3e7*y2^2", "3e7*y2^2"],
        [1, 0, 0],
        1e5,
        1e-14,
    ),
    "HIRES": (
        [
            "-1.71*y1 + 0.43*y2 + 8.32*y3 + 0.0007",
            "1.71*y1 - 8.75*y2",
            "-10.03*y3 + 0.43*y4 + 0.035*y5",
            "8.32*y2 + 1.71*y3 - 1.12*y4",
            "-1.745*y5 + 0.43*y6 + 0.43*y7",
            "-280*y6*y8 + 0.69*y4 + 1.71*y5 - 0.43*y6 + 0.69*y7",
            "280*y6*y8 - 1.81*y7",
            "-280*y6*y8 + 1.81*y7",
        ],
        [1, 0, 0, 0, 0, 0, 0, 0.0057],
        321.8122,
        1e-14,
    ),
}
TOLERANCE, MEMBERS = 1e-10, 1000


def section(module: Any) -> Row:
    x, u, y, v = heyoka.make_vars("x", "u", "y", "v")
    start, upwards = [0.1, 0.3, 0.1, 0.05], heyoka.event_direction.positive
    equations = [(x, u), (u, -x - 2 * x * y), (y, v), (v, -y - x**2 + y**2)]
    points: list[Any] = []

    def record(own: Any, time: float, _: int) -> None:
        points.append([time, *own.update_d_output(time)])

    event = heyoka.nt_event(x, record, direction=upwards)
    integrator = heyoka.taylor_adaptive(equations, start, tol=1e-15, nt_events=[event])

    def theirs() -> Any:
        points.clear()
        integrator.time, integrator.state[:] = 0.0, start
        integrator.propagate_until(5000.0)
        return np.array(points)[:, 3]

    values = dict(zip(module.stars.data, start, strict=True))
    own, peer = in_turn(
        lambda: module.stars.integrate([0, 5000], **values).events["section"].y, theirs, rounds=15
    )
    check_agreement(own.value, peer.value, 1e-8)
    return time_row(
        "Hénon-Heiles to t = 5,000, a section", own.seconds, "heyoka", peer.seconds, 1.5
    )


def monodromy(module: Any) -> Row:
    x, u, y, v = heyoka.make_vars("x", "u", "y", "v")
    pull, start = -((x**2 + y**2) ** -1.5), [0.5, 0.0, 0.0, 3**0.5]
    system = heyoka.var_ode_sys(
        [(x, u), (u, pull * x), (y, v), (v, pull * y)], heyoka.var_args.vars
    )
    integrators = [
        heyoka.taylor_adaptive(system, start, tol=1e-15, compact_mode=c) for c in (False, True)
    ]
    whole = integrators[0].state.copy()

    def theirs(integrator: Any) -> Any:
        integrator.time, integrator.state[:] = 0.0, whole
        integrator.propagate_until(100.0)
        return integrator.state[4:].reshape(4, 4).copy()

    values = dict(zip(module.Kepler.data, start, strict=True))
    own, *peers = in_turn(
        lambda: module.Kepler.integrate([0, 100], **values).jacobian[-1],
        *(partial(theirs, integrator) for integrator in integrators),
        rounds=25,
    )
    check_agreement(own.value, peers[0].value, 1e-9)
    best = min(peer.seconds for peer in peers)
    return time_row("Kepler to t = 100, with its Jacobian", own.seconds, "heyoka", best, 1)


def cvodes(rates: list[str], end: float, tolerance: float, absolute: float) -> Any:
    y = casadi.SX.sym("y", len(rates))
    scope = {f"y{k + 1}": y[k] for k in range(len(rates))}
    right = casadi.vertcat(*(eval(rate.replace("^", "**"), scope) for rate in rates))
    options = {"reltol": tolerance, "abstol": absolute, "max_num_steps": 10**6}
    options |= {
        "jit": True,
        "compiler": "shell",
        "jit_options": {"flags": ["-O2"], "cleanup": False},
        "jit_cleanup": False,
    }
    with tempfile.TemporaryDirectory() as folder, chdir(folder):
        integrator = casadi.integrator("f", "cvodes", {"x": y, "ode": right}, 0, end, options)
    return lambda states: np.array([integrator(x0=one)["xf"].full()[:, 0] for one in states.T]).T


def stiff(name: str, rates: list[str], data: list[float], end: float, atol: float) -> Iterator[Row]:
    names = [f"y{k + 1}" for k in range(len(rates))]
    body = "".join(f"EQUATION DER({n}, t) = {r};" for n, r in zip(names, rates, strict=True))
    problem = fpc.loads(
        f"CAUCHY p(t); STIFF; UNKNOWN {', '.join(names)}; {body} END CAUCHY;", "native"
    ).p

    def ours(states: Any, tol: float = TOLERANCE, atol: float = atol) -> Any:
        values = dict(zip(names, states, strict=True))
        return np.array(problem.integrate([0, end], tol, atol=atol, **values))[:, -1]

    theirs = cvodes(rates, end, TOLERANCE, atol)
    many = np.outer(data, np.linspace(1, 1.2, MEMBERS))
    right = ours(many[:, :1], 1e-13, 1e-20)
    check_agreement(right, cvodes(rates, end, 1e-13, 1e-20)(many[:, :1]))
    errors = [np.abs(side(many[:, :1]) / right - 1).max() for side in (ours, theirs)]
    assert errors[0] <= errors[1], errors
    for states, goal in ((many[:, :1], 3), (many, 15)):
        count = states.shape[1]
        own, peer = in_turn(partial(ours, states), partial(theirs, states[:, :40]), rounds=12)
        work = f"{name}, " + (f"each of {count:,}" if count > 1 else f"error {errors[0]:.0e}")
        label = "CVODES" + f", error {errors[1]:.0e}" * (count == 1)
        yield time_row(work, own.seconds / count, label, peer.seconds / min(count, 40), goal)


def rows() -> Iterator[Row]:
    heyoka.llvm_state.set_diskcache_enabled(False)
    module = fpc.loads(SMOOTH, "native")
    yield section(module)
    yield monodromy(module)
    for name, problem in STIFF.items():
        yield from stiff(name, *problem)
