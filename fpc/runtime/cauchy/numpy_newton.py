"""Implicit equations, at all points of a block at once."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fpc.runtime.arrays import Array

_EPSILON = 2.0**-52


class _Factors:
    """The pivoted factors of matrices of the shape (n, n, points).

    A point is `regular` unless a pivot has cancelled down to the rounding error of what
    went into it.
    """

    def __init__(self, matrix: Array) -> None:
        self.points = np.arange(matrix.shape[-1])
        self.rows = np.arange(len(matrix))[:, None].repeat(len(self.points), axis=1)
        self.matrix, bulk = matrix, np.abs(matrix)
        for k in range(len(matrix) - 1):
            best = k + np.abs(matrix[k:, k]).argmax(axis=0)
            for array in (matrix, bulk, self.rows[:, None]):
                chosen = array[best, :, self.points]
                array[best, :, self.points] = array[k].T
                array[k] = chosen.T
            below = slice(k + 1, None)
            matrix[below, k] /= matrix[k, k]
            matrix[below, below] -= matrix[below, k, None] * matrix[k, below]
            bulk[below, below] += np.abs(matrix[below, k, None]) * bulk[k, below]
        self.pivots = np.abs(matrix.diagonal().T)
        self.regular = ~(self.pivots <= 8 * _EPSILON * bulk.diagonal().T).any(axis=0)

    def correction(self, residuals: Array) -> Array:
        """The changes of the unknowns that cancel `residuals`, of (n, rows, points)."""
        matrix = self.matrix
        b = -np.take_along_axis(residuals, self.rows[:, None], axis=0)
        for k in range(len(b) - 1):
            b[k + 1 :] -= matrix[k + 1 :, k, None] * b[k]
        for k in reversed(range(len(b))):
            b[k] /= matrix[k, k]
            b[:k] -= matrix[:k, k, None] * b[k]
        return b


def _solve_at_point(
    evaluate: Callable[[Array], tuple[Array, _Factors]], values: Array, linear: bool
) -> tuple[_Factors, Array, Array]:
    """Newton's method from `values`. Gives the factors, and where all is well.

    A step leaves an error of its length times the Jacobian's relative change over it.
    So a point ends one step after a short one that hardly changed the determinant. At
    a multiple root the determinant never settles until the residual rounds to zero.
    """
    active = np.ones(values.shape[-1], bool)
    if linear:
        residuals, factors = evaluate(np.zeros_like(values))
        evaluate(factors.correction(residuals[:, None])[:, 0])
        return factors, np.asarray(factors.regular), active
    regular, converged, short = active.copy(), ~active, ~active
    slow, step = np.zeros(len(active), int), np.zeros_like(values)
    pivots, last_misfit = np.inf * np.ones(values.shape), np.inf * active
    for round_ in range(101):
        residuals, factors = evaluate(values)
        if not active.any() or round_ == 100:
            break
        misfit = np.abs(residuals).sum(axis=0)
        proposal = factors.correction(residuals[:, None])[:, 0]
        change = np.abs((factors.pivots / pivots).prod(axis=0) - 1)
        pivots = factors.pivots
        sound = factors.regular & np.isfinite(proposal + pivots).all(axis=0)
        sound &= short | (misfit <= 1e3 * last_misfit)
        settled = active & sound & short & (change <= 1e-6)
        stuck = active & ~sound & ((misfit == 0) | (round_ == 0))
        regular &= ~(stuck & ~factors.regular) & ~(settled & (slow >= 8))
        slow = np.where(change > 0.2, slow + 1, 0)
        last_misfit = np.where(sound, misfit, last_misfit)
        # Where a step led nowhere, take half of it back.
        step = np.where(sound, proposal, step / 2)
        moved = values + np.where(sound, step, -step)
        values = np.where(active & ~stuck, moved, values)
        short = sound & (np.abs(step) <= 1e-6 * (1 + np.abs(moved))).all(axis=0)
        converged |= settled
        active &= ~stuck & ~settled
    return factors, regular & ~(active & short & (slow >= 8)), converged
