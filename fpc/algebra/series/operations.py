"""The language's operations on values that may be series."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from fpc.algebra.normal_form import conjugation
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.expansion import Expansion, expand
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Undetermined,
    Value,
    as_value,
    holds,
)
from fpc.formulas import build, calculus
from fpc.formulas.nodes import Formula, Number, Polynomial, Term, Variable
from fpc.formulas.numbers import Gaussian
from fpc.limits import check_limit

_PLAIN, _SHARP = Expansion(), Expansion(sharp=True)
# A coefficient is an object of its own, and takes the room of this many terms inside FLINT.
_TERMS_PER_COEFFICIENT = 8


def as_coefficient(value: Value) -> Coefficient:
    return value if isinstance(value, Series) else normal_form(value)


def combine(like: Formula, operands: Sequence[Value]) -> Series:
    """The operation of the node `like`, on operands of which one at least is a series."""
    series = next(operand for operand in operands if isinstance(operand, Series))
    result = _PLAIN.combine(like, [as_coefficient(value) for value in operands])
    if isinstance(result, Normal):
        return _PLAIN.ring.lift(result, series.variable, series.degree).truncated(series.degree)
    return result.regular()


def from_terms(variable: Variable, terms: Iterable[tuple[int, Coefficient]], degree: int) -> Series:
    """The sum of each coefficient times its power of the variable, through `degree`."""
    check_limit("degree", degree)
    ring = _SHARP.ring
    plain: list[Coefficient] = [NOUGHT] * (degree + 1)
    mixed = []
    for power, coefficient in terms:
        if holds(coefficient, variable):
            mixed.append(ring.lift(coefficient, variable, degree - power, 0).shifted(power))
        elif power <= degree:
            plain[power] = ring.add(plain[power], coefficient)
    result: Coefficient = Series(variable, 0, plain)
    for series in mixed:
        result = ring.add(result, series)
    assert isinstance(result, Series)
    return result.regular()


def series_of(value: Value, variable: Variable, degree: int) -> Series:
    check_limit("degree", degree)
    if isinstance(value, Series) and value.variable is not variable and not value.nests(variable):
        check_limit("terms", _count(value) * (degree + 1) * _TERMS_PER_COEFFICIENT)
    found = value if isinstance(value, Series) else expand(value, variable, degree)
    series = _SHARP.ring.lift(found, variable, degree, 0).regular()
    if series.degree < degree:
        raise Undetermined(f"the series is known only through degree {series.degree}")
    return series.truncated(degree)


def _count(value: Coefficient) -> int:
    return sum(map(_count, value.coefficients)) if isinstance(value, Series) else bool(value)


def as_polynomial(value: Value) -> Formula:
    """The value with every O(...) left out, as terms for the optimiser to regroup."""
    if isinstance(value, Formula):
        return value
    terms: list[Term] = []
    bases: dict[Formula, int] = {}
    for power, known in enumerate(value.coefficients, value.low):
        coefficient = as_polynomial(as_value(known))
        number, factors = Gaussian(1), [(value.variable, power), (coefficient, 1)]
        if isinstance(coefficient, Number):
            number, factors = coefficient.value, factors[:1]
        if number:
            powers = tuple((bases.setdefault(base, len(bases)), n) for base, n in factors if n)
            terms.append(Term(number, powers))
    if not bases or not terms:
        return Number(terms[0].coefficient) if terms else build.ZERO
    return Polynomial(tuple(terms), *bases)


def differentiate(value: Value, variable: Variable, known: Mapping[Formula, Formula]) -> Value:
    if isinstance(value, Formula):
        return calculus.differentiate(value, variable, known)
    own = value.variable
    terms = [
        (power, as_coefficient(differentiate(as_value(coefficient), variable, known)))
        for power, coefficient in enumerate(value.coefficients, value.low)
    ]
    result = from_terms(own, terms, value.degree)
    slope = normal_form(calculus.differentiate(own, variable, known))
    if not slope:
        return result
    derivative = value.derivative() if value.degree >= 0 else value
    return as_value(_PLAIN.ring.add(result, _PLAIN.ring.multiply(derivative, slope)))


def conjugate(value: Value) -> Value:
    if isinstance(value, Formula):
        return conjugation.conjugate(value)
    return value.mapped(lambda normal: normal_form(conjugation.conjugate(normal.formula())))


def substitute(value: Value, replacements: Mapping[Formula, Value]) -> Value:
    if isinstance(value, Series):
        return _substitute_in_series(value, replacements)
    return _substitute_in_formula(value, replacements, _PLAIN)


def _substitute_in_formula(
    formula: Formula, replacements: Mapping[Formula, Value], expansion: Expansion
) -> Value:
    formulas = {old: new for old, new in replacements.items() if isinstance(new, Formula)}
    if len(formulas) < len(replacements):
        present = [v for v in calculus.variables_of([formula]) if v in replacements]
        if any(variable not in formulas for variable in present):
            values: dict[Formula, Coefficient] = {
                v: as_coefficient(replacements[v]) for v in present
            }
            return as_value(expansion.evaluate(formula, values))
    return calculus.substitute(formula, formulas)


def _substitute_in_series(series: Series, replacements: Mapping[Formula, Value]) -> Value:
    values = [
        _substitute_in_series(c, replacements)
        if isinstance(c, Series)
        else _substitute_in_formula(c.formula(), replacements, _SHARP)
        for c in series.between(0, series.degree)
    ]
    point = replacements.get(series.variable, series.variable)
    if isinstance(point, Variable):
        return from_terms(point, enumerate(map(as_coefficient, values)), series.degree)
    if isinstance(point, Series):
        return _composed([as_coefficient(value) for value in values], point)
    formulas = [value for value in values if isinstance(value, Formula)]
    if len(formulas) == len(values):
        powers = (build.power(point, build.number(k)) for k in range(len(values)))
        return build.total(map(build.multiply, formulas, powers))
    normal = normal_form(point)
    return as_value(_PLAIN.ring.dot((as_coefficient(v), normal**k) for k, v in enumerate(values)))


def _composed(coefficients: list[Coefficient], point: Series) -> Series:
    """The polynomial's value, less whatever its unknown next term could change."""
    ring = _SHARP.ring
    if _unknown_multiple(point) is None:
        raise Undetermined(
            "a series with a constant term, put into another, determines no coefficient of it",
            hint="every coefficient past the degree would contribute",
        )
    first = point.coefficients[0] if point.coefficients else NOUGHT
    reach = point.low * len(coefficients) - 1 if isinstance(first, Normal) else None
    powers: list[Coefficient] = [UNITY]
    for _ in coefficients:
        power = ring.multiply(powers[-1], point)
        assert isinstance(power, Series)
        powers.append(power if reach is None else power.truncated(reach))
    result = _unknown_multiple(powers.pop()) or NOUGHT
    for coefficient, power in zip(coefficients, powers, strict=True):
        result = ring.add(result, ring.multiply(power, coefficient))
    assert isinstance(result, Series)
    return result.regular()


def _unknown_multiple(value: Coefficient) -> Coefficient | None:
    """What is known of `value` times an unknown series: zeros, and None if not even those."""
    if isinstance(value, Normal):
        return None if value else NOUGHT
    known: list[Coefficient] = []
    for coefficient in value.coefficients:
        if (part := _unknown_multiple(coefficient)) is None:
            break
        known.append(_SHARP.ring.add(known[-1], part) if known else part)
    return Series(value.variable, value.low, known) if known or value.low > 0 else None
