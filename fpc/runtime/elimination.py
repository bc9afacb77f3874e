"""Gaussian elimination with partial pivoting, at many points at once."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array


class Factors(NamedTuple):
    """L below the diagonal and U in the rest, and the row that each row came from."""

    matrix: Array
    rows: Array


def factorised(*entries: Any) -> Factors:
    """The matrix is given by rows. Where it is singular, a pivot is nan."""
    size = math.isqrt(len(entries))
    matrix = stacked(entries, 1, np.result_type(*entries)).reshape(size, size, -1)
    points = np.arange(matrix.shape[-1])
    rows = np.repeat(np.arange(size)[:, None], len(points), 1)
    rounding = size * np.finfo(matrix.dtype).eps / 2
    for k in range(size):
        best = k + abs(matrix[k:, k]).argmax(0)
        matrix[k], matrix[best, :, points] = (
            matrix[best, :, points].T,
            matrix[k].T.copy(),
        )
        rows[k], rows[best, points] = rows[best, points], rows[k].copy()
        # A pivot no larger than the rounding errors in it could as well be 0.
        noise = abs(matrix[k, :k] * matrix[:k, k]).sum(0)
        matrix[k, k, abs(matrix[k, k]) <= rounding * noise] = np.nan
        matrix[k + 1 :, k] /= matrix[k, k]
        matrix[k + 1 :, k + 1 :] -= matrix[k + 1 :, k, None] * matrix[k, k + 1 :]
    return Factors(matrix, rows)


def solved(factors: Factors, *right: Any, transposed: bool = False) -> Array:
    """The solution, with a row for each unknown."""
    matrix, rows = factors
    x = stacked(right, rows.shape[-1], np.result_type(matrix, *right))
    rows = np.broadcast_to(rows, x.shape)
    if transposed:
        matrix = matrix.swapaxes(0, 1)
    else:
        x = np.take_along_axis(x, rows, 0)
    for k in range(len(x)):
        if transposed:
            x[k] /= matrix[k, k]
        x[k + 1 :] -= matrix[k + 1 :, k] * x[k]
    for k in reversed(range(len(x))):
        if not transposed:
            x[k] /= matrix[k, k]
        x[:k] -= matrix[:k, k] * x[k]
    if transposed:
        np.put_along_axis(x, rows, x.copy(), 0)
    return x


def stacked(values: tuple[Any, ...], points: int, dtype: np.dtype[Any]) -> Array:
    """Each value is one number, or one for each point."""
    table = np.empty((len(values), max(points, *map(np.size, values))), dtype)
    for row, value in zip(table, values, strict=True):
        row[:] = value
    return table
