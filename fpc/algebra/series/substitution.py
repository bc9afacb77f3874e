"""Substitution, where the value or what goes in may be a series."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.normalise import normal_form, simplified
from fpc.algebra.normal_form.signs import sign_of
from fpc.algebra.series import polynomial
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.arithmetic import Arithmetic
from fpc.algebra.series.construction import as_coefficient, from_terms
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.piecewise import leading_constant
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.search import expansion
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Undetermined,
    Value,
    as_value,
    holds,
    moves_point,
)
from fpc.algebra.series.validation import validated
from fpc.errors import FormulaError
from fpc.formulas import build, calculus
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Formula, Number, Variable
from fpc.functions import LN
from fpc.warning import warn

_OUTER = Variable("#outer")


def substitute(
    value: Value, replacements: Mapping[Formula, Value], *, sharp: bool = False
) -> Value:
    if isinstance(value, Series):
        return _in_series(value, replacements)
    formulas = {old: new for old, new in replacements.items() if isinstance(new, Formula)}
    if len(formulas) < len(replacements):
        present = [v for v in calculus.variables_of([value]) if v in replacements]
        if any(variable not in formulas for variable in present):

            def operation(engine: Expansion, operands: Sequence[Coefficient]) -> Coefficient:
                return engine.evaluate(value, dict(zip(present, operands, strict=True)))

            operands = [as_coefficient(replacements[variable]) for variable in present]
            return as_value(validated(operation, operands, sharp=sharp))
    return calculus.substitute(value, formulas)


def _in_series(series: Series, replacements: Mapping[Formula, Value]) -> Value:
    if (quick := _at_numbers(series, replacements)) is not None:
        return quick
    old = series.scale
    image = replacements.get(old.variable, old.variable)
    point = old.point and substitute(old.point, replacements)
    if isinstance(point, Series):
        raise FormulaError("the point that a series is about cannot become a series")
    scale = old._replace(point=point and simplified(point))
    if isinstance(image, Variable) and not moves_point(image, scale):
        scale = scale._replace(variable=image)
        moved = [(p, as_coefficient(c)) for p, c in _terms(series, replacements, scale.logarithm)]
        result = from_terms(moved, Series(scale, series.degree + 1, (), series.logs))
        if any(_grows(c, scale) for _, c in moved):
            cause = f"a coefficient becomes infinite at {scale.place}, so the O term may not hold"
            warn(cause, hint="substitute first, and then take the SERIES")
        return result
    if isinstance(image, Series):
        terms = _terms(series, replacements, Scale(_OUTER).logarithm)
        present = {power: as_coefficient(c) for power, c in terms}
        steps = range(series.low, series.degree + 1)
        coefficients = (present.get(fmpq(step, scale.root), NOUGHT) for step in steps)
        outer = Series(scale._replace(variable=_OUTER), series.low, coefficients, series.logs)
        return as_value(validated(_composed, [outer, image]))

    def at_image(formula: Formula) -> Formula:
        return calculus.substitute(formula, {_OUTER: image})

    scale = scale._replace(variable=_OUTER)
    terms = _terms(
        series,
        replacements,
        at_image(scale.logarithm_written_out()) if series.has_logarithm else build.ZERO,
    )
    return _total([(c, at_image(scale.power(power))) for power, c in terms])


def _grows(coefficient: Coefficient, scale: Scale) -> bool:
    """Whether it has come to hold the variable, with a pole or a logarithm."""
    if not holds(coefficient, scale.variable):
        return False
    series = expansion(Approach()).ring.lift(coefficient, scale, 0, 0)
    logarithm = scale.logarithm
    is_new = not holds(coefficient, logarithm)
    return any(p < 0 or (is_new and not p and holds(c, logarithm)) for p, c in series.terms())


def _at_numbers(series: Series, replacements: Mapping[Formula, Value]) -> Series | None:
    rationals = ((old, new.value) for old, new in replacements.items() if isinstance(new, Number))
    numbers = {old: value.real for old, value in rationals if not value.imag}
    if len(numbers) < len(replacements) or series.variable in numbers or accuracy():
        return None
    found = polynomial.at_numbers(series.coefficients, numbers) if series.is_power_series else None
    return None if found is None else series.with_coefficients(found)


def _terms(
    series: Series, replacements: Mapping[Formula, Value], logarithm: Formula
) -> list[tuple[fmpq, Value]]:
    if series.has_logarithm:
        replacements = {**replacements, series.scale.logarithm: logarithm}
    return [
        (power, substitute(as_value(c), replacements, sharp=True)) for power, c in series.terms()
    ]


def _total(products: Sequence[tuple[Value, Formula]]) -> Value:
    formulas = [build.multiply(c, power) for c, power in products if isinstance(c, Formula)]
    if len(formulas) == len(products):
        return build.total(formulas)

    def operation(engine: Expansion, operands: Sequence[Coefficient]) -> Coefficient:
        return engine.ring.dot(zip(operands, (normal_form(p) for _, p in products), strict=True))

    return as_value(validated(operation, [as_coefficient(c) for c, _ in products], sharp=False))


def _composed(engine: Expansion, operands: Sequence[Coefficient]) -> Coefficient:
    """The outer series' value, less whatever its unknown next term could change."""
    ring, (outer, image) = engine.ring, operands
    assert isinstance(outer, Series)
    scale = outer.scale
    small = engine.evaluate(scale.power(fmpq(1)), {_OUTER: image})
    assert isinstance(small, Series)
    if _unknown_multiple(ring, small) is None or small.low < 0:
        what = (
            "with a constant term" if outer.is_power_series else "that does not tend to the point"
        )
        raise Undetermined(
            f"a series {what}, put into another, determines no coefficient of it",
            hint="every coefficient past the degree would contribute",
        )
    if outer.shows_side and small.coefficients and sign_of(leading_constant(engine, small)) == -1:
        raise FormulaError("the series holds on one side of its point, and this is the other")
    low = min(outer.low, 0)
    coefficients = outer.between(low, outer.degree)
    if outer.has_logarithm:
        values: dict[Formula, Value] = {scale.logarithm: as_value(engine.call(LN, small))}
        coefficients = [_with_values(engine, c, values) for c in coefficients]
    step = engine.power(small, Normal.of(fmpq(1, scale.root)))
    assert isinstance(step, Series)
    return ring.multiply(_polynomial_at(ring, coefficients, step), ring.power(step, low))


def _with_values(
    engine: Expansion, value: Coefficient, values: Mapping[Formula, Value]
) -> Coefficient:
    if isinstance(value, Normal):
        return engine.evaluate(value.formula(), values)
    return as_coefficient(_in_series(value, values))


def _polynomial_at(ring: Arithmetic, coefficients: list[Coefficient], point: Series) -> Coefficient:
    first = point.coefficients[0] if point.coefficients else NOUGHT
    reach = point.low * len(coefficients) - 1 if isinstance(first, Normal) else None
    powers: list[Coefficient] = [UNITY]
    for _ in coefficients:
        power = ring.multiply(powers[-1], point)
        assert isinstance(power, Series)
        powers.append(power if reach is None else power.truncated(reach))
    result = _unknown_multiple(ring, powers.pop()) or Series(point.scale, 0)
    for coefficient, power in zip(coefficients, powers, strict=True):
        result = ring.add(result, ring.multiply(power, coefficient))
    return result


def _unknown_multiple(ring: Arithmetic, value: Coefficient) -> Coefficient | None:
    """What is known of `value` times an unknown series: zeros, and None if not even those."""
    if isinstance(value, Normal):
        return None if value else NOUGHT
    known: list[Coefficient] = []
    for coefficient in value.coefficients:
        if (part := _unknown_multiple(ring, coefficient)) is None:
            break
        known.append(ring.add(known[-1], part) if known else part)
    return Series(value.scale, value.low, known) if known or value.low > 0 else None
