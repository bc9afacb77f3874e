"""The language's operations on values that may be series."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence

from flint import fmpq

from fpc.algebra.normal_form import conjugation
from fpc.algebra.normal_form.assumptions import assumptions
from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.algebra.normal_form.normalise import normal_form, simplified
from fpc.algebra.series import termwise
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.construction import as_coefficient, from_terms
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.search import expansion
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Undetermined,
    Value,
    as_value,
    moves_point,
    scaled,
)
from fpc.algebra.series.validation import validated
from fpc.errors import FormulaError
from fpc.formulas import build, calculus
from fpc.formulas.nodes import (
    Difference,
    Formula,
    Number,
    Polynomial,
    Product,
    Quotient,
    Sum,
    Term,
    Variable,
)
from fpc.formulas.numbers import Gaussian

_ARITHMETIC = (Sum, Difference, Product, Quotient)


def combine(like: Formula, operands: Sequence[Value]) -> Series:
    """The operation of the node `like`, on operands of which one at least is a series."""

    def operation(engine: Expansion, operands: Sequence[Coefficient]) -> Coefficient:
        result = engine.combine(like, operands)
        if isinstance(result, Series):
            return result
        series = next(operand for operand in operands if isinstance(operand, Series))
        return engine.ring.add(result, Series(series.scale, series.degree + 1))

    coefficients = [as_coefficient(value) for value in operands]
    if isinstance(like, _ARITHMETIC) and _are_plain(coefficients):
        result = operation(expansion(Approach(), sharp=False), coefficients)
    else:
        result = validated(operation, coefficients, sharp=False)
    assert isinstance(result, Series)
    return result


def _are_plain(operands: Sequence[Coefficient]) -> bool:
    """Numbers, and power series in one variable. Their arithmetic needs no validation."""
    series = [each for each in operands if isinstance(each, Series)]
    return all(isinstance(each, Series) or not each.generators for each in operands) and all(
        s.scale == series[0].scale and s.is_power_series and Series not in map(type, s.coefficients)
        for s in series
    )


def visible_terms(series: Series) -> Iterator[tuple[fmpq, Coefficient]]:
    """The powers of h and their coefficients, in which ln(h) is written out."""
    if not series.has_logarithm:
        return series.terms()
    image: dict[Formula, Formula] = {series.scale.logarithm: series.scale.logarithm_written_out()}
    return series.mapped(lambda c: normal_form(calculus.substitute(c.formula(), image))).terms()


def as_polynomial(value: Value) -> Formula:
    """The value with every O(...) left out, as terms for the optimiser to regroup."""
    if isinstance(value, Formula):
        return value
    scale = value.scale
    step = scale.power(fmpq(1, scale.root))
    terms: list[Term] = []
    bases: dict[Formula, int] = {}
    for power, known in visible_terms(value):
        coefficient, steps = as_polynomial(as_value(known)), int(power * scale.root)
        base = step if steps >= 0 else scale.power(fmpq(-1, scale.root))
        number, factors = Gaussian(1), [(base, abs(steps)), (coefficient, 1)]
        if isinstance(coefficient, Number):
            number, factors = coefficient.value, factors[:1]
        if number:
            powers = tuple((bases.setdefault(base, len(bases)), n) for base, n in factors if n)
            terms.append(Term(number, powers))
    if not bases:
        return Number(terms[0].coefficient) if terms else build.ZERO
    return Polynomial(tuple(terms), *bases)


def leading_coefficients(series: Series, count: int) -> list[Coefficient]:
    """Those of the powers 0, 1, 2, ... of h, where the series has no others."""
    if series.is_power_series and count <= series.degree + 1:
        return series.between(0, count - 1)
    if any(power < 0 or power.q > 1 for power, _ in series.terms()):
        cause = "COEFF would miss the negative or fractional powers of this series"
        raise FormulaError(cause, hint=f"COEFFICIENT(s, {series.variable.name}, n) gives any one")
    if count - 1 >= series.order:
        degree = series.order.ceil() - 1
        raise FormulaError(f"a series of degree {degree} does not have {count} coefficients")
    present = dict(visible_terms(series))
    return [present.get(fmpq(power), NOUGHT) for power in range(count)]


def coefficient_of(
    series: Series, variable: Variable, power: fmpq, of_normal: Callable[[Normal], Normal]
) -> Value:
    """Of a power of x - a, or at infinity of x. `of_normal` serves for what is no series."""

    def of(value: Coefficient) -> Coefficient:
        if isinstance(value, Normal):
            return of_normal(value)
        if value.variable is not variable:
            return _inside(value, variable, of)
        wanted = power * value.scale.sense
        if wanted >= value.order:
            raise Undetermined(f"the power {power} is past the degree of the series")
        found = dict(visible_terms(value)).get(wanted, NOUGHT)
        return scaled(found, -1) if value.scale.side < 0 and power.q == 1 and power.p % 2 else found

    return as_value(of(series))


def integral_of(series: Series, variable: Variable, of_normal: Callable[[Normal], Normal]) -> Value:
    """With no constant of integration. `of_normal` integrates what is no series."""

    def of(value: Coefficient) -> Coefficient:
        if isinstance(value, Normal):
            return of_normal(value)
        if value.variable is not variable:
            return _inside(value, variable, of)
        # dx is h^sense times dh/h, but for a sign.
        scale = value.scale
        integral = termwise.inverse_euler(value.times_power(fmpq(scale.sense)))
        return scaled(integral, scale.side * scale.sense)

    return as_value(of(series))


def _inside(
    series: Series, variable: Variable, change: Callable[[Coefficient], Coefficient]
) -> Series:
    if moves_point(variable, series.scale):
        raise FormulaError(f"the series is about a point that depends on {variable.name}")
    return series.with_coefficients(c and change(c) for c in series.coefficients)


def differentiate(value: Value, variable: Variable, known: Mapping[Formula, Formula]) -> Value:
    real = assumptions().real
    if isinstance(value, Formula):
        return calculus.differentiate(value, variable, known, real)
    scale = value.scale
    terms = [
        (power, as_coefficient(differentiate(as_value(coefficient), variable, known)))
        for power, coefficient in value.terms()
    ]
    result = from_terms(terms, Series(scale, value.degree + 1, (), value.logs))
    slope = calculus.differentiate(scale.power(fmpq(1)), variable, known, real)
    if not normal_form(slope):
        return result
    moved = combine(Product(build.ONE, build.ONE), [termwise.derivative(value), slope])
    # At infinity a derivative gains a degree, if nothing else depends on the variable.
    if scale.point is None and not known and not result.coefficients:
        return moved
    return combine(Sum(build.ONE, build.ONE), [result, moved])


def conjugate(value: Value) -> Value:
    if isinstance(value, Formula):
        return conjugation.conjugate(value)
    point = value.scale.point and simplified(conjugation.conjugate(value.scale.point))
    coefficients = (as_coefficient(conjugate(as_value(c))) for c in value.coefficients)
    return Series(value.scale._replace(point=point), value.low, coefficients, value.logs)
