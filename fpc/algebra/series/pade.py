"""Padé approximants, by Euclid's algorithm."""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, total
from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.series.construction import series_of
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas.nodes import Variable


def approximant(value: Value, variable: Variable, above: int, below: int) -> Normal:
    """P/Q of at most those degrees, where Q*value - P has no power through their sum."""
    scale, x = Scale(variable), Normal.generator(variable)
    pole = max(0, -int(series_of(value, scale, fmpq(-1)).valuation.floor()))
    if pole > below:
        raise FormulaError(f"a pole of order {pole} needs a denominator of that degree at least")
    last = above + below - pole
    series = series_of(value, scale, fmpq(last - pole))
    terms = [(power, c) for power, c in series.terms() if isinstance(c, Normal) and power.q == 1]
    if (
        len(terms) < len(list(series.terms()))
        or series.has_logarithm
        or series.variable is not variable
    ):
        raise FormulaError(f"PADE needs a series in whole powers of {variable.name} alone")
    # Each remainder is its cofactor times the series, but for powers past the last.
    older = x ** (last + 1), NOUGHT
    newer = total(c * x ** (int(power) + pole) for power, c in terms), UNITY
    while (leading := _leading(newer[0], variable))[0] > above:
        while (term := _leading(older[0], variable))[0] >= leading[0]:
            factor = settled(term[1] / leading[1]) * x ** (term[0] - leading[0])
            older = settled(older[0] - factor * newer[0]), settled(older[1] - factor * newer[1])
        older, newer = newer, older
    return settled(newer[0] / (newer[1] * x**pole))


def _leading(polynomial: Normal, variable: Variable) -> tuple[int, Normal]:
    """The degree and the leading coefficient. Zero has the degree -1."""
    for degree, coefficient in reversed(polynomial.by_powers(variable).items()):
        if not vanishes(coefficient := settled(coefficient / polynomial.denominator)):
            return degree, coefficient
    return -1, NOUGHT
