"""Limits, from the series on each side of the point."""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import simplified
from fpc.algebra.normal_form.zeros import Undecided, vanishes
from fpc.algebra.series.approach import Approach, depends_on_side, has_one_side
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.exponentials import Exponentials
from fpc.algebra.series.logarithms import scale_of_logarithm
from fpc.algebra.series.parameters import differ, samples, value_at
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.search import Search
from fpc.algebra.series.truncated import (
    Coefficient,
    NoLimit,
    Series,
    Undetermined,
    Value,
    as_value,
    check_outside,
    holds,
    in_one_scale,
    mapped,
    moves_point,
)
from fpc.errors import FormulaError
from fpc.formulas.calculus import substitute
from fpc.formulas.nodes import Formula
from fpc.limits import PastLimit
from fpc.warning import warn


class _Infinite(FormulaError):
    def __init__(self, scale: Scale) -> None:
        super().__init__(
            f"the limit at {scale.place} is infinite", hint="SERIES shows how it grows"
        )


def limit(value: Value, scale: Scale) -> Coefficient:
    if isinstance(value, Series):
        return _of_series(value, scale)
    try:
        right = _from_one_side(value, scale)
    except _Infinite:
        _check_ranges(value, scale, None)
        raise
    if not has_one_side(scale):
        refusal = depends_on_side("the limit", scale)
        try:
            left = _from_one_side(value, scale._replace(side=-1))
        except PastLimit:
            raise
        except FormulaError as error:
            refusal.cause = f"the limit depends on the side: from the left, {error.cause}"
            raise refusal from None
        if not vanishes(settled(right - left)):
            raise refusal
    _check_ranges(value, scale, right)
    return right


def _check_ranges(formula: Formula, scale: Scale, general: Normal | None) -> None:
    """The series takes the parameters as generic, but `floor(a)` is 0 for a whole range of them.

    So the limit is taken again at sample values. None stands for no finite limit.
    """
    sides = (scale.side,) if has_one_side(scale) else (1, -1)
    for sample in samples(formula, scale):
        where = ", ".join(f"{name.detail} = {value.detail.real}" for name, value in sample.items())
        hint = "declare the parameters POSITIVE, or give them values with SUBST"
        try:
            point = scale.point and simplified(substitute(scale.point, sample))
            special = substitute(formula, sample)
            found = [_if_finite(special, scale._replace(point=point, side=s)) for s in sides]
        except Undecided:
            warn(f"the limit may be another near {where}, where a divisor seems to be 0", hint=hint)
            return
        except FormulaError:
            continue  # the formula has no value there, or the limit is not known
        expected = None if general is None else value_at(general, sample)
        if any(differ(expected, each) for each in found):
            cause = f"the limit depends on the range of the parameters: it is another near {where}"
            raise FormulaError(cause, hint=hint)


def _if_finite(formula: Formula, scale: Scale) -> Normal | None:
    try:
        return _from_one_side(formula, scale, thorough=False)
    except (_Infinite, NoLimit):
        return None


def _of_series(series: Series, scale: Scale) -> Coefficient:
    if series.variable is scale.variable:
        series, _ = in_one_scale(series, Series(scale, 0))  # refuses another point
        return _constant_term(series)
    if moves_point(scale.variable, series.scale):
        raise FormulaError(f"the series is about a point that depends on {scale.variable.name}")
    check_outside(series, scale.point, "the point")
    return series.with_coefficients(limit(as_value(c), scale) for c in series.coefficients)


def _from_one_side(formula: Formula, scale: Scale, *, thorough: bool = True) -> Normal:
    def with_exponentials(inner: Expansion, formula: Formula, itself: Series) -> Coefficient:
        sums = Exponentials(inner, itself.scale, for_limit=True)
        return sums.without_vanishing(sums.evaluate(formula, {scale.variable: {(): itself}}))

    found = Search(scale, Approach(follows_cuts=True), 1, _shortfall, thorough=thorough).run(
        formula, with_exponentials
    )
    result = found if isinstance(found, Normal) else _constant_term(found)
    assert isinstance(result, Normal)
    return result


def _shortfall(series: Series) -> fmpq:
    """A pole or the constant term will do."""
    return fmpq(series.order <= 0 and not _has_pole(series))


def _has_pole(series: Series) -> bool:
    return any(
        power < 0 and (isinstance(c, Series) or not vanishes(c)) for power, c in series.terms()
    )


def _constant_term(series: Series) -> Coefficient:
    scale = series.scale
    if _has_pole(series):
        raise _Infinite(scale)
    if series.order <= 0:
        raise Undetermined("the degree of the series is too low to give its limit")

    def without_logarithm(term: Normal) -> Normal:
        if not holds(term, scale.logarithm):
            return term
        try:
            return _from_one_side(term.formula(), scale_of_logarithm(scale))
        except _Infinite:
            raise _Infinite(scale) from None

    return mapped(series.coefficient(0), without_logarithm)
