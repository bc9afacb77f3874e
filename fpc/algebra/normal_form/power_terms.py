"""A formula as a sum of powers of linear bases."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.normal_form.calls import applied, raised
from fpc.algebra.normal_form.dependence import holds, is_linear, is_rational
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, normal_of
from fpc.algebra.normal_form.unevaluated import as_root
from fpc.errors import FormulaError
from fpc.formulas.nodes import Call, Formula, Variable
from fpc.functions import EXP, LN
from fpc.limits import check_limit


class NotPowers(Exception):
    pass


class PowerTerm(NamedTuple):
    """`coefficient*base^exponent`. Only the base holds the variable, and is linear in it."""

    coefficient: Normal
    base: Normal
    exponent: Normal


def power_terms(normal: Normal, variable: Variable) -> list[PowerTerm]:
    """No two terms have the same base and exponent, so that none cancel."""
    powers = {
        generator: _as_power(generator, variable)
        for generator in normal.used()
        if generator.operands and holds(generator, [variable])
    }
    below, *others = normal.denominator.collected(powers)
    if others:
        raise NotPowers
    sizes: dict[tuple[Normal, Normal], Normal] = {}
    for monomial, cofactor in normal.numerator.collected(powers):
        rational, exponents = cofactor / below[1], dict[Normal, Normal]()
        for generator, (size, base, exponent) in powers.items():
            if count := monomial.degree(generator) - below[0].degree(generator):
                rational *= size**count
                exponents[base] = exponents.get(base, NOUGHT) + exponent.scaled(count)
        for size, base, exponent in _terms(rational, exponents, variable):
            sizes[base, exponent] = sizes.get((base, exponent), NOUGHT) + size
    terms = (PowerTerm(settled(size), *power) for power, size in sizes.items())
    return [term for term in terms if term.coefficient]


def coefficient_of_power(normal: Normal, variable: Variable, power: fmpq) -> Normal:
    """In a sum of rational powers of the variable."""
    (lowest, divisor), *others = normal.denominator.by_powers(variable).items()
    if is_rational(normal, [variable]) and not others:
        size = normal.by_powers(variable).get(int(power.p) + lowest) if power.q == 1 else None
        return NOUGHT if size is None else settled(size / divisor)
    with suppress(NotPowers):
        terms = power_terms(normal, variable)
        if all(t.base == Normal.generator(variable) and not t.exponent.used() for t in terms):
            return next((t.coefficient for t in terms if t.exponent == Normal.of(power)), NOUGHT)
    name = variable.name
    raise FormulaError(
        f"COEFFICIENT needs a polynomial or a series in {name}",
        hint=f"expand it first, with SERIES(f, {name}, n)",
    )


def _as_power(generator: Formula, variable: Variable) -> PowerTerm:
    if found := as_root(generator):
        term = PowerTerm(UNITY, normal_of(found[0]), Normal.of(fmpq(1, found[1])))
    elif isinstance(generator, Call) and generator.function is EXP:
        term = _symbolic_power(normal_of(generator.operands[0]), variable)
    else:
        raise NotPowers
    if not is_linear(term.base, [variable]):
        raise NotPowers
    return term


def _symbolic_power(argument: Normal, variable: Variable) -> PowerTerm:
    """The normal form keeps base^a as exp(a*ln(base))."""
    match [g for g in argument.used() if holds(g, [variable])]:
        case [Call(function, (base,)) as logarithm] if function is LN:
            if argument.degree(logarithm) == 1 and not argument.denominator.degree(logarithm):
                size = applied(EXP, argument.at({logarithm: NOUGHT}))
                return PowerTerm(size, normal_of(base), argument.derivative(logarithm))
    raise NotPowers


def _terms(
    rational: Normal, exponents: dict[Normal, Normal], variable: Variable
) -> Iterator[PowerTerm]:
    """The terms of a rational function times powers."""
    fractional = []
    for base, exponent in exponents.items():
        if (number := exponent.number()) is not None and number.integer() is not None:
            rational *= raised(base, exponent)
        else:
            fractional.append((base, exponent))
    if len(fractional) > 1:
        raise NotPowers
    if not fractional:
        yield from _partial_fractions(rational, variable)
        return
    ((base, exponent),) = fractional
    shifted = _about(rational, base, variable)
    (lowest, divisor), *others = shifted.denominator.by_powers(variable).items()
    if others:
        raise NotPowers
    for power, size in shifted.by_powers(variable).items():
        yield PowerTerm(size / divisor, base, exponent + Normal.of(power - lowest))


def _about(rational: Normal, base: Normal, variable: Variable) -> Normal:
    """The same function, with the variable now standing for the base."""
    shift = Normal.generator(variable) - base.at({variable: NOUGHT})
    return rational.at({variable: shift / base.derivative(variable)})


def _partial_fractions(rational: Normal, variable: Variable) -> Iterator[PowerTerm]:
    for base in _linear_factors(rational.denominator, variable):
        shifted = _about(rational, base, variable)
        top, bottom = shifted.by_powers(variable), shifted.denominator.by_powers(variable)
        order, sizes = min(bottom), list[Normal]()
        for k in range(order):
            known = (
                size * bottom[order + k - j]
                for j, size in enumerate(sizes)
                if size and order + k - j in bottom
            )
            sizes.append((top.get(k, NOUGHT) - sum(known, NOUGHT)) / bottom[order])
            if sizes[k]:
                yield PowerTerm(sizes[k], base, Normal.of(k - order))
                rational -= sizes[k] * base ** (k - order)
    if rational.denominator.degree(variable):
        raise NotPowers
    for power, size in rational.by_powers(variable).items():
        yield PowerTerm(size / rational.denominator, Normal.generator(variable), Normal.of(power))


def _linear_factors(polynomial: Normal, variable: Variable) -> list[Normal]:
    if not polynomial.degree(variable):
        return []
    check_limit("degree", polynomial.degree(variable))
    factors = (Normal(polynomial.generators, poly) for poly, _ in polynomial.top.factor()[1])
    linear = [factor for factor in factors if factor.degree(variable) == 1]
    # FLINT takes i for a variable, so it misses the powers of a complex base.
    rest = (polynomial.derivative(variable) / polynomial).denominator
    for factor in linear:
        rest /= factor
    linear += [rest] if is_linear(rest, [variable]) and rest.degree(variable) else []
    return [-f if f.derivative(variable).top.leading_coefficient() < 0 else f for f in linear]
