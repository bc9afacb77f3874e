"""How large a problem's kernel would be, known before it is made."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal

from fpc.limits import PastLimit, limits, past_limit
from fpc.runtime.cauchy.needs import Needs
from fpc.runtime.cauchy.scheme import Scheme, Series
from fpc.runtime.cauchy.terms import term_count


def refuse_large(scheme: Scheme, order: int) -> None:
    variables = len(scheme.series[0].degrees)
    # Each result takes a statement, and with too many of them counting all would take long.
    size, bound = len(scheme.unknowns) * term_count(variables, order), "at least"
    if size <= limits().operations:
        size, bound = size + _operations(scheme, order), "about"
    if size > limits().operations:
        error, rounded = past_limit("operations"), Decimal(f"{Decimal(size):.2g}")
        shown = f"{rounded:,f}" if size < 10**15 else f"{rounded:e}"
        cause = f"the kernel of this order would take {bound} {shown} operations: {error.cause}"
        raise PastLimit(cause, hint=f"choose a lower --order; {error.hint}")


def _operations(scheme: Scheme, order: int) -> int:
    if len(scheme.series[0].degrees) == 1:
        return sum(
            weight * _count(bounds, order)
            for one in scheme.series
            for weight, bounds in _sums(scheme, one, slice(None))
        )
    total, depths = 0, Needs(scheme).depths(order)
    for number, one in enumerate(scheme.series):
        sums = zip(_sums(scheme, one, slice(1)), _sums(scheme, one, slice(1, None)), strict=True)
        for (weight, in_time), (_, in_space) in sums:
            for k, row in enumerate(depths[: one.degrees[0] + 1]):
                if row[number] >= 0:
                    ways = _count(in_time, k) - _count(in_time, k - 1)
                    total += weight * ways * _count(in_space, row[number])
    return total


def _sums(scheme: Scheme, one: Series, axes: slice) -> Iterator[tuple[int, Sequence[int]]]:
    """For each sum in a recurrence: the operations of a term, and the bounds of its indices."""
    yield len(one.terms) + (one.kind == "integral"), one.degrees[axes]
    pairs = [(scheme.series[each.left], scheme.series[each.right]) for each in one.products]
    if one.divisor is not None:
        pairs.append((one, scheme.series[one.divisor]))
    for left, right in pairs:
        yield 1 if left is right else 2, (*left.degrees[axes], *right.degrees[axes])


def _count(bounds: Sequence[int], degree: int) -> int:
    """About how many lists of indices within the bounds add up to at most `degree`."""
    free = sum(bound >= degree for bound in bounds)
    boxed = term_count(free, degree) * math.prod(bound + 1 for bound in bounds if bound < degree)
    return min(boxed, term_count(sum(map(bool, bounds)), degree))
