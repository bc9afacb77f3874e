"""Whole integrations at a tolerance of 1e-15, per trajectory, beside heyoka.

heyoka's integrators are built beforehand and not in compact mode. For 64 trajectories it gets
the best of its batch sizes 4, 8 and 16, and for one its scalar integrator; each with and without
`fast_math`. Both sides start from Python and return the state at the end. Lorenz's system is
chaotic, so its values are compared at t = 5.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import heyoka
import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row

TOLERANCE, BATCH = 1e-15, 64
PROGRAM = """
CAUCHY Lorenz(t); UNKNOWN x, y, z;
  EQUATION DER(x, t) = 10*(y - x);
  EQUATION DER(y, t) = x*(28 - z) - y;
  EQUATION DER(z, t) = x*y - 8/3*z;
END CAUCHY;
CAUCHY Kepler(t); UNKNOWN x, y; pull := (x^2 + y^2)^(-3/2);
  EQUATION DER(x, t, t) = -pull*x;
  EQUATION DER(y, t, t) = -pull*y;
END CAUCHY;
CAUCHY pendulum(t); UNKNOWN x; EQUATION DER(x, t, t) = -sin(x); END CAUCHY;
"""


class Case(NamedTuple):
    name: str
    equations: list[Any]
    states: Any  # of the shape (data, trajectories)
    end: float
    compared_at: float


def cases() -> Iterator[Case]:
    x, y, z, u, v = heyoka.make_vars("x", "y", "z", "u", "v")
    spread = np.linspace(0.5, 0.1, BATCH)
    lorenz = [(x, 10 * (y - x)), (y, x * (28 - z) - y), (z, x * y - 8 / 3 * z)]
    yield Case("Lorenz", lorenz, np.array([1 + spread, 1 - spread, 20 + spread]), 100, 5)
    pull = -((x**2 + y**2) ** -1.5)
    orbits = np.array([1 - spread, 0 * spread, 0 * spread, np.sqrt((1 + spread) / (1 - spread))])
    yield Case("Kepler", [(x, u), (u, pull * x), (y, v), (v, pull * y)], orbits, 1000, 100)
    swings = np.array([1 + 3 * spread, 0 * spread])
    yield Case("pendulum", [(x, u), (u, -heyoka.sin(x))], swings, 1000, 100)


def in_batches(integrator: Any, states: Any, end: float) -> Any:
    results = []
    for first in range(0, states.shape[1], size := integrator.batch_size):
        integrator.set_time(0.0)
        integrator.state[:] = states[:, first : first + size]
        integrator.propagate_until(end)
        results.append(integrator.state.copy())
    return np.hstack(results)


def singly(integrator: Any, states: Any, end: float) -> Any:
    integrator.time = 0.0
    integrator.state[:] = states[:, 0]
    integrator.propagate_until(end)
    return integrator.state[:, None].copy()


def peers(case: Case, states: Any) -> Iterator[Callable[[float], Any]]:
    for fast_math in (False, True):
        options = {"tol": TOLERANCE, "fast_math": fast_math}
        if states.shape[1] == 1:
            yield partial(
                singly, heyoka.taylor_adaptive(case.equations, states[:, 0], **options), states
            )
            continue
        for size in (4, 8, 16):
            integrator = heyoka.taylor_adaptive_batch(
                case.equations, states[:, :size].copy(), **options
            )
            yield partial(in_batches, integrator, states)


def compare(problem: Any, case: Case, count: int) -> Row:
    states = case.states[:, :count]
    values = dict(zip(problem.data, states, strict=True))

    def ours(end: float) -> Any:
        return np.array(problem.integrate([0, end], TOLERANCE, **values))[:, -1]

    sides = [ours, *peers(case, states)]
    for peer in sides[1:]:
        check_agreement(ours(case.compared_at), peer(float(case.compared_at)), 1e-9)
    times = in_turn(*(partial(side, float(case.end)) for side in sides), rounds=60)
    own, *others = (timed.seconds / count for timed in times)
    work = f"integrate {case.name} to t = {case.end}, " + (
        f"each of {count}" if count > 1 else "alone"
    )
    return time_row(work, own, "heyoka", min(others), 1 if count > 1 else 0.5)


def rows() -> Iterator[Row]:
    module = fpc.loads(PROGRAM, "native")
    for count in (BATCH, 1):
        for case in cases():
            yield compare(getattr(module, case.name), case, count)
