"""Burgers' equation at order 10 from spatial data, beside the same recurrence unrolled in JAX.

Both take 20,000 points in float64 on one thread. JAX gets one jitted function, with its data on
the device beforehand, and may return its coefficients as separate arrays. The time to the first
result runs from the program's text, with an empty cache, and leaves out importing the packages.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import jax
import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row, timed

ORDER, POINTS = 10, 20_000
BURGERS = "CAUCHY burgers(t, x); UNKNOWN u; EQUATION DER(u, t) + u*DER(u, x) = 0; END CAUCHY;"


def recurrence(data: Any) -> list[Any]:
    u = {(0, m): data[m] for m in range(ORDER + 1)}
    for k in range(ORDER):
        for m in range(ORDER - k):
            pairs = [(j, i) for j in range(k + 1) for i in range(m + 1)]
            product = sum(u[k - j, m - i] * ((i + 1) * u[j, i + 1]) for j, i in pairs)
            u[k + 1, m] = product * (-1 / (k + 1))
    return [u[degree - m, m] for degree in range(ORDER + 1) for m in range(degree + 1)]


def rows() -> Iterator[Row]:
    jax.config.update("jax_enable_x64", True)
    data = np.random.default_rng(1).uniform(-0.5, 0.5, (ORDER + 1, POINTS))
    on_device, jitted = jax.block_until_ready(jax.device_put(data)), jax.jit(recurrence)

    def from_text() -> Any:
        problem = fpc.loads(BURGERS, "native").burgers
        problem.taylor(ORDER, u=data)
        return problem

    our_first = timed(from_text)
    their_first = timed(lambda: jax.block_until_ready(jitted(on_device)))
    ours, theirs = in_turn(
        lambda: our_first.value.taylor(ORDER, u=data),
        lambda: jax.block_until_ready(jitted(on_device)),
        rounds=30,
    )
    check_agreement(ours.value.coefficients[0], np.array(theirs.value))
    work = f"Burgers, order {ORDER}"
    yield time_row(f"{work}, per point", ours.seconds / POINTS, "JAX", theirs.seconds / POINTS, 4)
    yield time_row(f"{work}, first result", our_first.seconds, "JAX", their_first.seconds, 2)
