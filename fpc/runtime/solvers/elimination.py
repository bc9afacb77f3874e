"""Gaussian elimination. Each lane pivots for itself, so rows swap under masks."""

from __future__ import annotations

from fpc.runtime.solvers.lanes import (
    Mask,
    Masks,
    Numbers,
    Reals,
    anywhere,
    magnitude,
    side_by_side,
    where,
)
from fpc.runtime.solvers.machine import Workspace


class Factors:
    """A `matrix`, row by row, with entries so far `below` and `above` its diagonal.

    Factoring overwrites it, and leaves the pivots' inverses on the diagonal.
    """

    work: Workspace
    size: int
    below: int
    above: int
    stride: int  # from one row to the next, which is less than `size` for a narrow band
    matrix: Numbers
    bulk: Reals  # the sum of the sizes of all that went into an entry
    swaps: Masks  # on the diagonal, whether the row swapped with any other

    def __init__(self, work: Workspace, size: int, below: int, above: int) -> None:
        self.work, self.size, self.below, self.above = work, size, below, above
        self.stride = min(size, max(1, 2 * below + above))
        self.matrix = work.numbers(self.places())
        self.bulk, self.swaps = work.reals(self.places()), work.masks(self.places())

    def places(self) -> int:
        return (self.size - 1) * self.stride + self.size

    def factor(self) -> Mask:
        """Gives the lanes where no pivot has cancelled down to its rounding error."""
        n, a, bulk = self.stride, self.matrix, self.bulk
        singular = self.work.nowhere
        for entry in side_by_side(0, self.places()):
            bulk[entry] = magnitude(a[entry])
        for k in range(self.size):
            pivot = k * n + k
            rows = min(self.size, k + self.below + 1)
            columns = min(self.size, rows + self.above)
            self.choose_pivot(k, rows, columns)
            rounding = 8 * self.work.epsilon * bulk[pivot]
            singular = singular | (magnitude(a[pivot]) <= rounding)
            a[pivot] = 1 / a[pivot]
            for i in range(k + 1, rows):
                multiple = -(a[i * n + k] * a[pivot])
                a[i * n + k], size = multiple, magnitude(multiple)
                if anywhere(size != 0):
                    for j in side_by_side(k + 1, columns):
                        a[i * n + j] = a[i * n + j] + multiple * a[k * n + j]
                        bulk[i * n + j] = bulk[i * n + j] + size * bulk[k * n + j]
        return ~singular

    def choose_pivot(self, k: int, rows: int, columns: int) -> None:
        n, a, bulk = self.stride, self.matrix, self.bulk
        swapped = self.work.nowhere
        for i in range(k + 1, rows):
            swap = magnitude(a[i * n + k]) > magnitude(a[k * n + k])
            self.swaps[k * n + i], swapped = swap, swapped | swap
            if anywhere(swap):
                for j in side_by_side(k, columns):
                    p, q = k * n + j, i * n + j
                    a[p], a[q] = where(swap, a[q], a[p]), where(swap, a[p], a[q])
                    bulk[p], bulk[q] = (
                        where(swap, bulk[q], bulk[p]),
                        where(swap, bulk[p], bulk[q]),
                    )
        self.swaps[k * n + k] = swapped

    def correct(self, b: Numbers) -> None:
        """Turn residuals into the changes of the unknowns that cancel them."""
        n, a = self.stride, self.matrix
        for k in range(self.size):
            rows = min(self.size, k + self.below + 1)
            if anywhere(self.swaps[k * n + k]):
                for other in range(k + 1, rows):
                    swap = self.swaps[k * n + other]
                    b[k], b[other] = (
                        where(swap, b[other], b[k]),
                        where(swap, b[k], b[other]),
                    )
            known = b[k]
            for i in side_by_side(k + 1, rows):
                b[i] = b[i] + a[i * n + k] * known
        for k in range(self.size - 1, -1, -1):
            known = -(b[k] * a[k * n + k])
            b[k] = known
            for i in side_by_side(max(0, k - self.below - self.above), k):
                b[i] = b[i] + a[i * n + k] * known
