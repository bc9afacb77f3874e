"""One trajectory of some DETEST problems to t = 20, at a tolerance of 1e-15, beside heyoka.

Both sides are built beforehand, start from Python and return the state at the end. A time is that
of 200 calls, over 200.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

import heyoka

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row

CALLS, END = 200, 20.0
# By name: the rates of x, y, z and w in turn, and their data.
PROBLEMS = {
    "A2, cubic decay": (["-x^3/2"], [1]),
    "A3, oscillating growth": (["x*cos(t)"], [1]),
    "B1, two populations": (["2*(x - x*y)", "x*y - y"], [1, 3]),
    "B5, a rigid body": (["y*z", "-x*z", "-0.51*x*y"], [0, 1, 1]),
    "D3, an orbit": (
        ["z", "w", "-x*(x^2 + y^2)^(-1.5)", "-y*(x^2 + y^2)^(-1.5)"],
        [0.5, 0, 0, 3**0.5],
    ),
    "E2, van der Pol": (["y", "(1 - x^2)*y - x"], [2, 0]),
}


def ours(rates: list[str], data: list[float]) -> Callable[[], Any]:
    names = "xyzw"[: len(rates)]
    body = "".join(f"EQUATION DER({n}, t) = {r};" for n, r in zip(names, rates, strict=True))
    problem = fpc.loads(f"CAUCHY p(t); UNKNOWN {', '.join(names)}; {body} END CAUCHY;", "native").p
    values, times = dict(zip(names, map(float, data), strict=True)), [0.0, END]

    def run() -> Any:
        for _ in range(CALLS):
            path = problem.integrate(times, **values)
        return [field[-1] for field in path]

    return run


def theirs(rates: list[str], data: list[float]) -> Callable[[], Any]:
    names = {name: heyoka.expression(name) for name in "xyzw"[: len(rates)]}
    scope = names | {"t": heyoka.time, "cos": heyoka.cos}
    equations = [eval(rate.replace("^", "**"), scope) for rate in rates]
    start = list(map(float, data))
    integrator = heyoka.taylor_adaptive(
        list(zip(names.values(), equations, strict=True)), start, tol=1e-15
    )

    def run() -> Any:
        for _ in range(CALLS):
            integrator.time, integrator.state[:] = 0.0, start
            integrator.propagate_until(END)
            state = integrator.state.copy()
        return state

    return run


def rows() -> Iterator[Row]:
    for name, problem in PROBLEMS.items():
        own, peer = in_turn(ours(*problem), theirs(*problem), rounds=25)
        check_agreement(own.value, peer.value)
        yield time_row(f"DETEST {name}", own.seconds / CALLS, "heyoka", peer.seconds / CALLS, 1)
