"""A series as a formula for the printers: its terms by rising power, and its O term."""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form.normal import normal_of
from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.series.operations import visible_terms
from fpc.algebra.series.truncated import Series, Value, as_value, scaled
from fpc.formulas import build
from fpc.formulas.nodes import (
    Call,
    Formula,
    Function,
    Negation,
    Number,
    Polynomial,
    Power,
    Product,
    Quotient,
    Shaped,
    Sum,
    Term,
    Variable,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import LN, SQRT

BIG_O = Function("O")
INFINITY = Variable("INFINITY")


def as_sum(value: Value) -> Formula:
    """A series as the sum of its terms."""
    if isinstance(value, Formula):
        return value
    return build.total(
        build.multiply(as_sum(as_value(coefficient)), value.scale.power(power))
        for power, coefficient in visible_terms(value)
    )


def spelt(value: Value, speller: Speller) -> Formula:
    if isinstance(value, Formula):
        return speller.spell(value)
    scale, base = value.scale, _base(value, speller)
    # Whole powers of -x are written as those of x.
    plain = scale.side < 0 and scale.root == 1
    factor = scale.variable if plain else base
    result: Formula | None = None
    for power, coefficient in visible_terms(value):
        inner = spelt(
            as_value(scaled(coefficient, -1) if plain and power.p % 2 else coefficient), speller
        )
        if isinstance(coefficient, Series) and coefficient.coefficients:
            inner = Shaped(inner)
        term = _term(inner, factor, power * scale.sense)
        if result is not None and isinstance(term, Call) and term.function is BIG_O:
            # Alone, it would read as the end of the terms before it.
            term = Product(term, Power(factor, build.ZERO))
        result = term if result is None else Sum(result, term)
    rest = Call(BIG_O, _remainder(value, factor, base), *_place(value, speller))
    return rest if result is None else Sum(result, rest)


def _base(series: Series, speller: Speller) -> Formula:
    point = series.scale.point
    if point is None or point is build.ZERO:
        return series.scale.base
    return Sum(series.variable, speller.spell((-normal_of(point)).formula()))


def _place(series: Series, speller: Speller) -> list[Formula]:
    variable, point, side, _ = series.scale
    if point is None:
        return [variable, INFINITY if side > 0 else Negation(INFINITY)]
    return [] if point is build.ZERO else [variable, speller.spell(point)]


def _remainder(series: Series, factor: Formula, base: Formula) -> Formula:
    power = series.order * series.scale.sense
    if series.logs:
        logarithm = _power(Call(LN, base), fmpq(series.logs))
        if power > 0:
            return Product(_power(factor, power), logarithm)
        return _term(logarithm, factor, power)
    if power < 0:
        return Quotient(build.ONE, _power(factor, -power))
    return _power(factor, power) if power or series.scale.point is build.ZERO else build.ONE


def _term(coefficient: Formula, base: Formula, power: fmpq) -> Formula:
    if not power:
        return coefficient
    factor = _power(base, abs(power))
    if not isinstance(coefficient, Number):
        return Product(coefficient, factor) if power > 0 else _over(coefficient, factor)
    value = coefficient.value
    if power < 0:
        below = value.real.q.lcm(value.imag.q)
        bottom = Product(Number(Gaussian(below)), factor) if below > 1 else factor
        return Quotient(Number(value * Gaussian(below)), bottom)
    if isinstance(factor, Sum) and value == Gaussian(1):
        return Shaped(factor)
    if power.q == 1:
        return Polynomial((Term(value, ((0, int(power)),)),), base)
    return Polynomial((Term(value, ((0, 1),)),), factor)


def _over(coefficient: Formula, factor: Formula) -> Formula:
    if isinstance(coefficient, Quotient):
        return Quotient(coefficient.left, Product(coefficient.right, factor))
    return Quotient(coefficient, factor)


def _power(base: Formula, power: fmpq) -> Formula:
    if power == fmpq(1, 2):
        return Call(SQRT, base)
    return base if power == 1 else Power(base, build.number(power))
