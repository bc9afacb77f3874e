"""One step of Dormand and Prince's explicit method of order 8.

Where the linear part is not stiff, it needs a quarter of collocation's transforms.
"""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.dynamics import Dynamics
from fpc.runtime.spectral.step import TimeStep, Tolerance, sizes_of, work_of

STAGES = 12
# The method is stable while the step's length times an eigenvalue is below this.
STABLE_PRODUCT = 6
# The estimate is of the very error that a step makes, and those of the steps add up.
_CAUTION = 3


class Tableau(NamedTuple):
    """Only the states within a step need the stages from 12 on."""

    shares: Array
    weights: Array
    errors: Array  # of the orders 5 and 3
    dense: Array


@functools.cache
def _tableau(dtype: np.dtype[Any]) -> Tableau:
    from scipy.integrate import DOP853 as method

    weights = np.zeros((STAGES + 4, STAGES + 4))
    weights[:STAGES, :STAGES], weights[STAGES, :STAGES] = method.A, method.B
    weights[STAGES + 1 :] = method.A_EXTRA
    errors = np.array([method.E5, method.E3])[:, :STAGES]
    # The first three terms of the interpolant match the values and slopes at both ends.
    change, first, last = weights[STAGES], *np.eye(STAGES + 4)[[0, STAGES]]
    dense = np.array([change, first - change, 2 * change - first - last, *method.D])
    shares = np.array([*method.C, 1, *method.C_EXTRA])
    return Tableau(shares, *(each.astype(dtype) for each in (weights, errors, dense)))


class RungeKutta:
    order = 8

    def __init__(self, dynamics: Dynamics, tolerance: Tolerance) -> None:
        self._dynamics, self._tolerance = dynamics, tolerance
        self._tableau = _tableau(dynamics.grid.real_type)

    def attempt(
        self, time: Array, length: float, state: Array, rate: Array
    ) -> TimeStep:
        """`rate` is N at the start."""
        dynamics, tableau = self._dynamics, self._tableau
        # Row 0 has the start, and the others the stages' slopes.
        terms = np.empty((1 + len(tableau.shares), 1, *state.shape), state.dtype)
        parts = terms.reshape(len(terms), -1).view(tableau.weights.dtype)
        terms[0] = dynamics.to_eigenbasis(state[None])
        terms[1] = rate + dynamics.eigenvalues * terms[0]
        times = (time + length * tableau.shares)[:, None]

        def scaled(weights: Array, of_start: int) -> Array:
            matrix = np.full(
                (len(weights), 1 + weights.shape[1]), of_start, weights.dtype
            )
            matrix[:, 1:] = length * weights
            return matrix

        def total(weights: Array) -> Array:
            rows: Array = weights @ parts[: weights.shape[-1]]
            return rows.view(state.dtype).reshape(-1, *state.shape)

        def fill(stages: range) -> None:
            for stage in stages:
                inner = total(to_stages[stage, : stage + 1])
                rates = dynamics.nonlinear(
                    times[stage], dynamics.from_eigenbasis(inner)
                )
                inner *= dynamics.eigenvalues
                np.add(rates, inner, terms[stage + 1])

        to_stages = scaled(tableau.weights, 1)
        fill(range(1, STAGES))
        end = dynamics.from_eigenbasis(total(to_stages[STAGES, : STAGES + 1]))
        sizes = np.maximum(sizes_of(state[None]), sizes_of(end))
        allowed = self._tolerance.allowed(sizes)
        fifth, third = (
            self._tolerance.measure(each[None], allowed)
            for each in dynamics.from_eigenbasis(total(scaled(tableau.errors, 0)))
        )
        error = _CAUTION * fifth * (fifth / (math.hypot(fifth, third / 10) or 1))
        pending = [range(STAGES, len(times))]

        def within(shares: Array) -> Array:
            while pending:
                fill(pending.pop())
            factors = np.stack([shares, 1 - shares] * 4, -1)[:, :-1].cumprod(-1)
            weights = factors.astype(tableau.dense.dtype) @ tableau.dense
            return dynamics.from_eigenbasis(total(scaled(weights, 1)))

        work = work_of(STAGES, math.prod(dynamics.evaluation.padded))
        return TimeStep(length, end[0], sizes, error, within, work)
