"""The fast path: series whose coefficients are all rational go to FLINT whole."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from flint import fmpq, fmpq_poly, fmpq_series

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.polynomials.rings import check_size
from fpc.algebra.series.truncated import Coefficient
from fpc.formulas.locking import series_length

# With fewer terms than this, the recurrences take linear time.
_FEWEST_TERMS = 6


def rationals(coefficients: Sequence[Coefficient]) -> list[fmpq] | None:
    """The coefficients as numbers, if they are rational and many enough to gain."""
    if len(coefficients) < _FEWEST_TERMS:
        return None
    numbers = []
    for coefficient in coefficients:
        if not (isinstance(coefficient, Normal) and coefficient.is_polynomial):
            return None
        if len(coefficient.top) > 1 or not coefficient.top.is_constant():
            return None
        numbers.append(coefficient.top.leading_coefficient())
    return numbers if sum(map(bool, numbers)) >= _FEWEST_TERMS else None


def computed(operation: Callable[..., Any], *operands: list[fmpq]) -> list[Coefficient]:
    """The result of `operation` on series of one length."""
    length = len(operands[0])
    check_size(length, 0, sum(max(c.height_bits() for c in operand) for operand in operands))
    with series_length(length):
        result = operation(*(fmpq_series(fmpq_poly(o), prec=length) for o in operands))
    numbers = result.coeffs()
    return [Normal.of(numbers[k] if k < len(numbers) else 0) for k in range(length)]
