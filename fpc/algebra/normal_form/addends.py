"""A spelt polynomial, seen as a sum of products of powers with exponents of any kind."""

from __future__ import annotations

from typing import NamedTuple

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Number, Polynomial, Power
from fpc.formulas.numbers import Gaussian
from fpc.functions import SQRT

# The exponent of each base; the bases are spelt formulas.
Powers = dict[Formula, Normal]


class Addend(NamedTuple):
    coefficient: Gaussian
    powers: Powers


def times(powers: Powers, others: Powers, multiple: int = 1) -> Powers:
    result = dict(powers)
    for base, power in others.items():
        result[base] = result.get(base, NOUGHT) + power.scaled(multiple)
    return {base: power for base, power in result.items() if power}


def addends_of(spelt: Formula) -> list[Addend]:
    if isinstance(spelt, Number):
        return [Addend(spelt.value, {})]
    if not isinstance(spelt, Polynomial):
        return [Addend(Gaussian(1), _as_power(spelt))]
    bases = [_as_power(base) for base in spelt.operands]
    addends = []
    for coefficient, exponents in spelt.terms:
        powers: Powers = {}
        for position, exponent in exponents:
            powers = times(powers, bases[position], exponent)
        addends.append(Addend(coefficient, powers))
    return addends


def _as_power(factor: Formula) -> Powers:
    if isinstance(factor, Power):
        return {factor.left: normal_form(factor.right)}
    if isinstance(factor, Call) and factor.function is SQRT:
        return {factor.operands[0]: normal_form(build.HALF)}
    return {factor: UNITY}
