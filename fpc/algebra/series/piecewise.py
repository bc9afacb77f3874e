"""Conditions, piecewise functions and the parts of complex series. Variables count as real."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from fpc.algebra.normal_form.assumptions import also_assuming
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.signs import sign_of
from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.series.arithmetic import significant
from fpc.algebra.series.evaluation import Engine, Recast, recast, with_places
from fpc.algebra.series.logarithms import is_real_so_far, size_of
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Singular,
    Undetermined,
    holds,
    series_within,
)
from fpc.formulas.conditions import COMPARISONS, EQUAL, IF, UNEQUAL
from fpc.functions import Record
from fpc.functions.circular import ATAN2
from fpc.functions.parts import ARG, CONJ
from fpc.functions.piecewise import ABS, FLOOR, MAX, MIN, SIGN


def call(engine: Engine, record: Record, arguments: Sequence[Coefficient]) -> Coefficient | Recast:
    ring, first = engine.ring, arguments[0]
    if record is IF:
        return _chosen(engine, *arguments)
    if record.name in COMPARISONS:
        return _compared(engine, record, ring.subtract(*arguments))
    if record is ATAN2:
        return _angle(engine, *arguments)
    if record in (MIN, MAX):
        gap = ring.subtract(*arguments)
        if isinstance(gap, Series) and not gap.coefficients:
            return ring.add(first, gap)  # either will do
    if isinstance(first, Series) and record in _OF_ONE_SERIES:
        return _OF_ONE_SERIES[record](engine, first)
    return Recast(*with_places(partial(record.in_pieces, real=False), arguments))


def leading_constant(engine: Engine, value: Coefficient) -> Normal:
    """A constant with the sign that the value has for small h."""
    if isinstance(value, Normal):
        return value
    series = significant(value, "what chooses a branch")
    engine.ring.approach.note_power(series.scale, series.low)
    first = series.coefficients[0]
    if isinstance(first, Series) and significant(first, "what chooses a branch").low > 0:
        names = f"{series.variable.name} and {first.variable.name}"
        raise Singular(f"the branch depends on the side from which {names} approach the point")
    return size_of(engine.ring, leading_constant(engine, first), series.scale).constant


def _compared(engine: Engine, record: Record, difference: Coefficient) -> Coefficient:
    constant = leading_constant(engine, difference)
    if isinstance(difference, Series) and record in (EQUAL, UNEQUAL):
        return UNITY if record is UNEQUAL else NOUGHT
    sign = sign_of(constant)
    return engine.call(record, constant if sign is None else Normal.of(sign), NOUGHT)


def _chosen(
    engine: Engine, condition: Coefficient, yes: Coefficient, no: Coefficient
) -> Coefficient:
    """A condition on parameters alone goes into the coefficients."""
    assert isinstance(condition, Normal)
    if condition.number() is not None:
        return yes if condition else no
    a, b, _ = engine.ring.in_one_variable(yes, no, by_length=False)
    low, degree = min(a.low, b.low), min(a.degree, b.degree)
    pairs = zip(a.between(low, degree), b.between(low, degree), strict=True)
    return Series(a.scale, min(low, degree + 1), (engine.call(IF, condition, *p) for p in pairs))


def _conjugate(engine: Engine, series: Series) -> Series:
    with also_assuming(real=[each.scale.logarithm for each in series_within([series])]):
        return series.with_coefficients(engine.call(CONJ, c) for c in series.coefficients)


def _absolute(engine: Engine, series: Series) -> Coefficient | Recast:
    if not series.coefficients:
        return series
    constant = leading_constant(engine, series)
    if not is_real_so_far(series):
        return recast("abs(c)*sqrt(x/c*conj(x/c))", x=series, c=constant)
    sign = engine.call(SIGN, constant)
    return series.with_coefficients(
        engine.call(ABS, c) if c is constant else engine.ring.multiply(c, sign)
        for c in series.coefficients
    )


def _sign(engine: Engine, series: Series) -> Coefficient | Recast:
    """The O term stays, since a term that is not real may follow."""
    return recast("x/abs(x)", x=series)


def _argument(engine: Engine, series: Series) -> Recast:
    if not is_real_so_far(series):
        return recast("atan2(im(x), re(x))", x=series)
    engine.ring.approach.stays_on_cuts += 1
    return recast("(pi if x < 0 else 0) + im(x)/re(x)", x=series)


def _floor(engine: Engine, series: Series) -> Coefficient | Recast:
    centre: Coefficient = series
    while isinstance(centre, Series):
        if centre.degree < 0 and not centre.coefficients:
            raise Undetermined("the degree of the series in floor is too low")
        if centre.low < 0 or holds(centre.coefficient(0), centre.scale.logarithm):
            raise Singular(f"floor jumps without end near {centre.scale.place}")
        centre = centre.coefficient(0)
    whole = engine.call(FLOOR, centre)
    gap = engine.ring.subtract(centre, whole)
    assert isinstance(gap, Normal)
    return recast("n - 1 if x < n else n", x=series, n=whole) if vanishes(gap) else whole


def _angle(engine: Engine, y: Coefficient, x: Coefficient) -> Recast:
    """The angle of the leading terms (p, q), and the small turn from there."""
    up, across, _ = engine.ring.in_one_variable(y, x, by_length=False)
    low = min(up.low, across.low)
    if min(up.degree, across.degree) < low:
        raise Undetermined("the degree of the series in atan2 is too low")
    engine.ring.approach.note_power(up.scale, low)
    q, p = up.coefficient(low), across.coefficient(low)
    start = "atan2(q, p)" if q else "(-pi if x < 0 and y < 0 else atan2(q, p))"
    return recast(f"{start} + arctan((p*y - q*x)/(p*x + q*y))", x=x, y=y, p=p, q=q)


_OF_ONE_SERIES = {CONJ: _conjugate, ABS: _absolute, SIGN: _sign, ARG: _argument, FLOOR: _floor}
