"""Linear systems whose entries are series."""

from __future__ import annotations

import math
from collections.abc import Sequence

from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.series.arithmetic import Arithmetic
from fpc.algebra.series.truncated import Coefficient, Series

Matrix = list[list[Coefficient]]


def _smallness(entry: Coefficient) -> float:
    """The total power of its leading term; infinite if none is known."""
    if not isinstance(entry, Series):
        return math.inf if vanishes(entry) else 0
    return (
        float(entry.valuation) + _smallness(entry.coefficients[0])
        if entry.coefficients
        else math.inf
    )


def solved(
    ring: Arithmetic,
    matrix: Sequence[Sequence[Coefficient]],
    right: Matrix,
    *,
    regular: bool = False,
) -> Matrix | None:
    """The X of `matrix` X = `right`, unless a pivot is 0 so far or, if `regular`, at the point."""
    size = len(matrix)
    rows = [[*row, *more] for row, more in zip(matrix, right, strict=True)]
    for column in range(size):
        power, chosen = min((_smallness(rows[k][column]), k) for k in range(column, size))
        if power == math.inf or (regular and power):
            return None
        rows[column], rows[chosen] = rows[chosen], rows[column]
        pivot = rows[column] = [ring.divide(entry, rows[column][column]) for entry in rows[column]]
        for k, row in enumerate(rows):
            if k != column:
                pairs = zip(row, pivot, strict=True)
                rows[k] = [ring.subtract(a, ring.multiply(row[column], b)) for a, b in pairs]
    return [row[size:] for row in rows]
