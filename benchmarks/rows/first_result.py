"""From the text of a problem to its first result, in a warm process, beside heyoka.

The machine has built before: one other problem is integrated first. Every round poses a new
problem, by another coefficient, and heyoka's caches are off. The chain has cubic springs.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import heyoka
import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row

LORENZ = """CAUCHY p(t); UNKNOWN x, y, z;
  EQUATION DER(x, t) = 10*(y - x);
  EQUATION DER(y, t) = x*({rho} - z) - y;
  EQUATION DER(z, t) = x*y - 8/3*z;
END CAUCHY;"""
CHAIN = """CAUCHY p(t); UNKNOWN q[1..{n}]; q[0] := 0; q[{n} + 1] := 0;
  FOR k := 1 TO {n} DO
    right := q[k+1] - q[k]; left := q[k] - q[k-1];
    EQUATION DER(q[k], t, t) = right - left + {beta}*(right^3 - left^3);
  END FOR;
END CAUCHY;"""


def our_lorenz(rhos: Iterator[int]) -> Any:
    problem = fpc.loads(LORENZ.format(rho=next(rhos)), "native").p
    return np.array(problem.integrate([0, 1], x=1, y=1, z=1))[:, -1]


def their_lorenz(rhos: Iterator[int]) -> Any:
    x, y, z = heyoka.make_vars("x", "y", "z")
    equations = [(x, 10 * (y - x)), (y, x * (next(rhos) - z) - y), (z, x * y - 8 / 3 * z)]
    integrator = heyoka.taylor_adaptive(equations, [1.0, 1.0, 1.0], tol=1e-15)
    integrator.propagate_until(1.0)
    return integrator.state.copy()


def displacements(n: int) -> Any:
    return np.sin(np.pi * (n // 8) * np.arange(1, n + 1) / (n + 1))


def our_chain(n: int, beta: float) -> Any:
    problem = fpc.loads(CHAIN.format(n=n, beta=beta), "native").p
    data = {f"q_{k}": q for k, q in enumerate(displacements(n).tolist(), 1)}
    data |= {f"q_{k}_t": 0.0 for k in range(1, n + 1)}
    return lambda end: np.array(problem.integrate([0, end], **data))[::2, -1]


def their_chain(n: int, beta: float) -> Any:
    q, v = (list(heyoka.make_vars(*(f"{name}{k}" for k in range(n)))) for name in "qv")
    stretches = [b - a for a, b in itertools.pairwise([0.0, *q, 0.0])]
    pulls = [b - a + beta * (b**3 - a**3) for a, b in itertools.pairwise(stretches)]
    state = np.concatenate([displacements(n), np.zeros(n)])
    equations = [*zip(q, v, strict=True), *zip(v, pulls, strict=True)]
    integrator = heyoka.taylor_adaptive(equations, state, tol=1e-15, compact_mode=True)

    def run(end: float) -> Any:
        integrator.time, integrator.state[:] = 0.0, state
        integrator.propagate_until(float(end))
        return integrator.state[:n].copy()

    return run


def first_of_chain(make: Any, n: int, betas: Iterator[float]) -> Any:
    return make(n, next(betas))(1)


def rows() -> Iterator[Row]:
    heyoka.llvm_state.set_diskcache_enabled(False)
    heyoka.llvm_state.memcache_limit = 0
    sides = [partial(side, itertools.count(20)) for side in (our_lorenz, their_lorenz)]
    check_agreement(*(side() for side in sides))
    ours, theirs = in_turn(*sides)
    check_agreement(ours.value, theirs.value)
    yield time_row("first result of a new small ODE", ours.seconds, "heyoka", theirs.seconds, 0.5)

    runs = [make(1024, 0.125) for make in (our_chain, their_chain)]
    ours, theirs = in_turn(*(partial(run, 100) for run in runs))
    check_agreement(ours.value, theirs.value, 1e-9)
    peer = "heyoka, compact"
    yield time_row("a chain of 1,024 masses to t = 100", ours.seconds, peer, theirs.seconds, 1)

    sizes = [(our_chain, 1024), (their_chain, 1024), (our_chain, 10_000)]
    sides = [partial(first_of_chain, *size, itertools.count(0.25, 0.125)) for size in sizes]
    ours, theirs, long = in_turn(*sides, rounds=3)
    check_agreement(ours.value, theirs.value)
    yield time_row("first result of that chain", ours.seconds, peer, theirs.seconds, 0.33)
    work = "first result of a chain of 10,000, per mass"
    yield time_row(work, long.seconds / 10_000, "that of 1,024", ours.seconds / 1024)
