"""Splits an integrand into terms whose integrals are known."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.harmonics.analysis import Analysis, NotHarmonic
from fpc.algebra.harmonics.waves import Harmonic
from fpc.algebra.normal_form.calls import applied
from fpc.algebra.normal_form.dependence import holds, is_linear, is_rational
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, normal_of, total
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.power_terms import NotPowers, PowerTerm, power_terms
from fpc.algebra.normal_form.zeros import vanishes
from fpc.errors import FormulaError
from fpc.formulas.nodes import Call, Formula, Function, Variable
from fpc.functions import COS, COSH, EXP, SIN, SINH


class WaveTerm(NamedTuple):
    """exp(exponent) times a harmonic of `angle`, whose coefficients are polynomials.

    The exponent and the angle are linear, and one of them varies.
    """

    exponent: Normal
    angle: Normal
    sizes: Harmonic


class _Resonance(Exception):
    """An exponential cancels the oscillation beside it, as in exp(i*x)*cos(x)."""


def terms_of(integrand: Formula, variable: Variable) -> list[PowerTerm | WaveTerm]:
    try:
        try:
            return _terms(integrand, Analysis((variable,), whole_angles=True))
        except (_Resonance, NotPowers):
            return _terms(normal_form(integrand).formula(), Analysis((variable,)))
    except (NotHarmonic, NotPowers, _Resonance):
        name = variable.name
        raise FormulaError(
            f"cannot integrate this by {name}: INTEGRAL takes sums of powers of {name} times "
            "exponentials, sines and cosines of linear arguments",
            hint="a negative or fractional power must stand alone; a SERIES can be integrated too",
        ) from None


def _terms(integrand: Formula, analysis: Analysis) -> list[PowerTerm | WaveTerm]:
    (variable,) = analysis.variables
    steady: list[Normal] = []
    waves = []
    for key, sizes in analysis.wave(integrand).harmonics.items():
        angle = key.normal(variable)
        frequency = settled(angle.derivative(variable))
        cosines, sines = (_by_exponents(size, variable) for size in sizes)
        for exponent in cosines | sines:
            cosine, sine = cosines.get(exponent, NOUGHT), sines.get(exponent, NOUGHT)
            rate = exponent.derivative(variable)
            if vanishes(frequency) and not rate:
                phase = angle.at({variable: NOUGHT})
                steady.append(cosine * applied(COS, phase) + sine * applied(SIN, phase))
            elif vanishes(settled(rate * rate + frequency * frequency)):
                raise _Resonance
            elif _is_polynomial(cosine, variable) and _is_polynomial(sine, variable):
                waves.append(WaveTerm(exponent, angle, Harmonic(cosine, sine)))
            else:
                raise NotPowers
    return [*power_terms(settled(total(steady)), variable), *waves]


def _is_polynomial(normal: Normal, variable: Variable) -> bool:
    return is_rational(normal, [variable]) and not normal.denominator.degree(variable)


def _by_exponents(normal: Normal, variable: Variable) -> dict[Normal, Normal]:
    """The coefficient of each exp(rate*variable), by its exponent."""
    normal = settled(normal)
    normal = normal.at(dict(_hyperbolic_images(normal, variable)))
    exponents = {
        g: normal_of(g.operands[0]) for g in normal.used() if _is_linear_call(g, EXP, variable)
    }
    below, *others = normal.denominator.collected(exponents)
    if others:
        raise NotPowers
    sizes: dict[Normal, Normal] = {}
    for monomial, cofactor in normal.numerator.collected(exponents):
        whole = total(
            e.scaled(monomial.degree(g) - below[0].degree(g)) for g, e in exponents.items()
        )
        exponent = settled(whole.derivative(variable)) * Normal.generator(variable)
        size = cofactor / below[1] * applied(EXP, settled(whole.at({variable: NOUGHT})))
        sizes[exponent] = sizes.get(exponent, NOUGHT) + size
    return {exponent: size for exponent, size in sizes.items() if size}


def _hyperbolic_images(normal: Normal, variable: Variable) -> Iterator[tuple[Formula, Normal]]:
    for generator in normal.used():
        for function, sign in (COSH, 1), (SINH, -1):
            if _is_linear_call(generator, function, variable):
                power = applied(EXP, normal_of(generator.operands[0]))
                yield generator, (power + (UNITY / power).scaled(sign)).scaled(fmpq(1, 2))


def _is_linear_call(generator: Formula, function: Function, variable: Variable) -> bool:
    return (
        isinstance(generator, Call)
        and generator.function is function
        and holds(generator, [variable])
        and is_linear(normal_of(generator.operands[0]), [variable])
    )
