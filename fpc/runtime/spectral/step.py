"""What the methods for one step in time have in common."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.grid import Grid


class TimeStep(NamedTuple):
    """`error` is in units of what is allowed. It is not finite after a breakdown."""

    length: float
    end: Array
    sizes: Array  # the largest of each field
    error: float
    within: Callable[[Array], Array]  # the states at these shares of the step
    work: float  # as `work_of` counts it
    sweeps: int = 0


def work_of(calls: int, points: int) -> float:
    """Of evaluations of N. Each call costs as much as some thousands of points."""
    return calls * (points + 2500)


def sizes_of(states: Array) -> Array:
    """For each field, a bound of its values at the time where that is largest."""
    parts = states.reshape(*states.shape[:2], -1).view(states.real.dtype)
    return np.asarray(np.abs(parts).sum(-1).max(0))


def mixed(matrix: Array, rows: Array) -> Array:
    """A real matrix times rows that may be complex, at the cost of real ones."""
    product: Array = matrix @ rows.view(matrix.dtype)
    return product.view(rows.dtype)


class Tolerance:
    """How much error each field may have. `largest` is the solution's size so far."""

    def __init__(self, asked: float) -> None:
        self._asked, self.largest = asked, 0.0

    def use(self, grid: Grid) -> None:
        # Sums over the modes gather the rounding errors of them all.
        self.noise = grid.rounding * max(32, math.sqrt(math.prod(grid.shape)))
        self.relative = max(self._asked, self.noise)
        self._tiny = float(np.finfo(grid.dtype).tiny)
        # Steps near the edge of stability leave their error in the shortest waves. It
        # counts for more there, or it would pass for a sign of too coarse a grid.
        axes = zip(grid.harmonics(), grid.shape, strict=True)
        shortness = np.minimum(sum((2 * waves / size) ** 4 for waves, size in axes), 1)
        emphasis = 1 + min(30, self.relative / self.noise / 30) * shortness
        self._emphasis = np.repeat(emphasis, 2).astype(grid.real_type)

    def allowed(self, sizes: Array) -> Array:
        """A field counts by its own size, until rounding in the others drowns it."""
        largest = max(self.largest, float(sizes.max()))
        floor = min(self.relative, 30 * self.noise) * largest
        return np.maximum(self.relative * sizes, max(floor, self._tiny))

    def measure(self, errors: Array, allowed: Array) -> float:
        """The worst of these errors of the state, in units of what is allowed."""
        parts = errors.reshape(*errors.shape[:2], -1).view(self._emphasis.dtype)
        return float((np.abs(parts) @ self._emphasis / allowed).max())
