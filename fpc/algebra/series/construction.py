"""Makes a series: from its terms, or from a formula."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.arithmetic import in_one_ring
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.logarithms import bounding_power
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.search import expansion
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Undetermined,
    Value,
    any_holds,
    holds,
    scaled,
)
from fpc.algebra.series.validation import Entangled, validated
from fpc.formulas.nodes import Formula, Variable
from fpc.limits import check_limit

# A coefficient is an object of its own, and takes the room of this many terms inside FLINT.
_TERMS_PER_COEFFICIENT = 8
_MOST_SHARED = 64


def as_coefficient(value: Value) -> Coefficient:
    return value if isinstance(value, Series) else normal_form(value)


def from_terms(terms: Iterable[tuple[int | fmpq, Coefficient]], remainder: Series) -> Series:
    """The sum of each coefficient times its power of h, and of an O term."""
    check_limit("degree", abs(remainder.degree))
    terms = [(fmpq(power), coefficient) for power, coefficient in terms if coefficient]

    def operation(engine: Expansion, operands: Sequence[Coefficient]) -> Coefficient:
        ring, (rest, *coefficients) = engine.ring, operands
        assert isinstance(rest, Series)
        scale, mirrored = rest.scale, rest.scale.side != remainder.scale.side
        plain: dict[int, Coefficient] = {}
        mixed: list[Coefficient] = []
        for (power, _), coefficient in zip(terms, coefficients, strict=True):
            coefficient = scaled(coefficient, -1) if mirrored and power.p % 2 else coefficient
            step = power * scale.root
            if step.q > 1 or holds(coefficient, scale.variable):
                degree = int((rest.degree - step).ceil())
                lifted = ring.lift(coefficient, scale, degree, 0)
                mixed.append(lifted.times_power(power))
                if power > 0 > lifted.low:
                    # The coefficients inside the O term are taken to have such a pole too.
                    mixed.append(Series.remainder(scale, rest.order + lifted.valuation))
            elif step <= rest.degree:
                plain[int(step)] = ring.add(plain.get(int(step), NOUGHT), coefficient)
        low = min([*plain, rest.low])
        check_limit("degree", rest.degree - low)
        known = [plain.get(step, NOUGHT) for step in range(low, rest.low)]
        # Only in the second run of `validated` does the O term have a coefficient.
        result: Coefficient = Series(scale, low, _shared(known) + list(rest.coefficients))
        for series in mixed:
            result = ring.add(result, series)
        return result

    result = validated(operation, [remainder, *(coefficient for _, coefficient in terms)])
    assert isinstance(result, Series)
    return result


def power_series(variable: Variable, coefficients: list[Coefficient]) -> Series:
    scale = Scale(variable)
    if Series in map(type, coefficients) or any_holds(coefficients, variable):
        return from_terms(enumerate(coefficients), Series(scale, len(coefficients)))
    check_limit("degree", len(coefficients) - 1)
    return Series(scale, 0, _shared(coefficients))


def _shared(coefficients: list[Coefficient]) -> list[Coefficient]:
    """Over common generators, if these are few: later operations then need no moves."""
    generators = {g for c in coefficients if isinstance(c, Normal) for g in c.generators}
    is_cheap = len(generators) <= _MOST_SHARED and all(isinstance(g, Variable) for g in generators)
    return in_one_ring(coefficients) if is_cheap else coefficients


def series_of(value: Coefficient | Formula, scale: Scale, last: fmpq) -> Series:
    """The series through the power `last` of h."""
    check_limit("degree", abs(int(last.floor())))
    variable, whole = scale.variable, int(last.floor())
    is_own = isinstance(value, Series) and value.variable is variable
    if isinstance(value, Series) and not is_own and not value.nests(variable):
        check_limit("terms", _count(value) * (whole + 1) * _TERMS_PER_COEFFICIENT)

    def operation(engine: Expansion, operands: Sequence[Coefficient]) -> Coefficient:
        ring, (rest, *given) = engine.ring, operands
        assert isinstance(rest, Series)
        found = given[0] if given else None
        if isinstance(value, Formula):
            found = ring.expand(value, rest.scale, rest.order, fmpq(0), ring.approach)
        assert found is not None
        return ring.add(rest, ring.lift(found, rest.scale, rest.degree, 0))

    try:
        rest = Series(scale, whole + 1)
        series = validated(operation, [rest] if isinstance(value, Formula) else [rest, value])
    except Entangled:
        if is_own or not isinstance(value, Series):
            raise
        return value.with_coefficients(c and series_of(c, scale, last) for c in value.coefficients)
    assert isinstance(series, Series)
    if series.order <= last:
        known = fmpq(series.degree, series.scale.root)
        raise Undetermined(f"the series is known only through degree {known}")
    return _through(series, last)


def _through(series: Series, last: fmpq) -> Series:
    """The first term past that power becomes the O term."""
    for power, coefficient in series.terms() if series.scale.root > 1 else ():
        if power > last:
            kept = series.truncated(int(power * series.scale.root) - 1)
            logs = bounding_power(expansion(Approach()).ring, coefficient, series.scale)
            return Series(kept.scale, kept.low, kept.coefficients, logs).coarsest()
    return series


def _count(value: Coefficient) -> int:
    return sum(map(_count, value.coefficients)) if isinstance(value, Series) else bool(value)
