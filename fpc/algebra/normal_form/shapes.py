"""Two other forms of a normal form: factored, and nested by the order of variables."""

from __future__ import annotations

from flint import fmpq

from fpc import trampoline
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.spelling import Speller
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Number, Polynomial, Quotient, Shaped, Term
from fpc.formulas.numbers import Gaussian
from fpc.limits import check_limit

# A term, as its coefficient and its other factors.
_Addend = tuple[Gaussian, list[Formula]]


def _shaped(formula: Formula) -> Formula:
    return Shaped(formula) if formula.operands else formula


def factored(normal: Normal, speller: Speller) -> Formula:
    """Irreducible factors with integer coefficients, each leading with a positive one."""
    if normal.number() is not None:
        return normal.formula()
    (top_unit, top), (bottom_unit, bottom) = (
        _factors(side, speller) for side in (normal.numerator, normal.denominator)
    )
    unit = top_unit / bottom_unit
    if not bottom:
        return _shaped(_signed_product(Gaussian(unit), top))
    numerator = _signed_product(Gaussian(unit.p), top)
    return _shaped(build.divide(numerator, _signed_product(Gaussian(unit.q), bottom)))


def _factors(polynomial: Normal, speller: Speller) -> tuple[fmpq, list[Formula]]:
    if len(polynomial.top) > 1:
        check_limit("terms", int(polynomial.top.total_degree()))
    unit, factors = polynomial.top.factor()
    powers = []
    for poly, multiplicity in factors:
        factor = Normal(polynomial.generators, poly)
        spelt = speller.spell(factor.formula())
        if isinstance(spelt, Polynomial) and spelt.terms[0].coefficient.real < 0:
            factor, unit = -factor, unit * (-1) ** multiplicity
        key = len(poly) > 1, poly.total_degree(), speller.order.key(speller.spell(factor.formula()))
        powers.append((key, build.power(factor.formula(), build.number(int(multiplicity)))))
    return unit, [power for _, power in sorted(powers, key=lambda pair: pair[0])]


def _signed_product(coefficient: Gaussian, factors: list[Formula]) -> Formula:
    if coefficient == Gaussian(-1) and factors:
        return build.product([build.negate(factors[0]), *factors[1:]])
    return build.product([Number(coefficient), *factors])


def nested(normal: Normal, speller: Speller) -> Formula:
    """Rising powers of the first variable, each coefficient again in this form."""
    spelt = speller.spell(normal.formula())
    if isinstance(spelt, Quotient):
        return _shaped(build.divide(*map(_nested, spelt.operands)))
    return _shaped(_nested(spelt))


def _nested(spelt: Formula) -> Formula:
    if not isinstance(spelt, Polynomial):
        return spelt
    terms = [term._replace(powers=tuple(sorted(term.powers))) for term in spelt.terms]
    return _sum(trampoline.run(_addends(terms, spelt.operands)))


def _addends(terms: list[Term], bases: tuple[Formula, ...]) -> trampoline.Steps[list[_Addend]]:
    if not any(term.powers for term in terms):
        return [(term.coefficient, []) for term in terms]
    first = min(term.powers[0][0] for term in terms if term.powers)
    by_power: dict[int, list[Term]] = {}
    for term in terms:
        has_it = term.powers and term.powers[0][0] == first
        exponent, rest = (term.powers[0][1], term.powers[1:]) if has_it else (0, term.powers)
        by_power.setdefault(exponent, []).append(Term(term.coefficient, rest))
    addends: list[_Addend] = []
    for exponent in sorted(by_power):
        inner: list[_Addend] = yield _addends(by_power[exponent], bases)
        if exponent and len(inner) > 1:
            inner = [(Gaussian(1), [_sum(inner)])]
        power = [build.power(bases[first], build.number(exponent))] if exponent else []
        addends += [(number, factors + power) for number, factors in inner]
    return addends


def _sum(addends: list[_Addend]) -> Formula:
    result = _signed_product(*addends[0])
    for number, factors in addends[1:]:
        if number.real < 0 and not number.imag:
            result = build.subtract(result, _signed_product(-number, factors))
        else:
            result = build.add(result, _signed_product(number, factors))
    return result
