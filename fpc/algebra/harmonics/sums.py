"""A formula written as a sum of harmonics, and the coefficient of one of them."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

from fpc.algebra.harmonics.analysis import Analysis, NotHarmonic, as_multiple, is_plainly_harmonic
from fpc.algebra.harmonics.waves import Angle, Wave
from fpc.algebra.normal_form.dependence import is_linear
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal, total
from fpc.algebra.normal_form.normalise import normal_form, tidied
from fpc.algebra.normal_form.spelling import Speller
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import (
    Call,
    Formula,
    Function,
    Number,
    Polynomial,
    Shaped,
    Term,
    Variable,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import COS, SIN


def in_harmonics(formula: Formula, variables: tuple[Variable, ...], speller: Speller) -> Formula:
    """A formula that keeps its shape: the mean first, then rising multiples."""
    analysis = Analysis(variables)
    wave = analysis.wave(formula)
    result = _written(wave, speller)
    result = Shaped(result) if result.operands else result
    analysis.remember(result, wave)
    return result


def periodic_integral(
    formula: Formula, variable: Variable, speller: Speller, *, from_zero: bool
) -> Formula | None:
    """The integral of a plain sum of harmonics, which stays one. None for any other formula."""
    analysis = Analysis((variable,))
    if not is_plainly_harmonic(formula):
        return None
    try:
        wave = analysis.wave(formula).integral(from_zero=from_zero)
    except NotHarmonic:
        return None
    if wave is None:
        return None
    result = _written(wave, speller)
    analysis.remember(result, wave)
    return result


def _written(wave: Wave, speller: Speller) -> Formula:
    terms: list[Term] = []
    bases: dict[Formula, int] = {}
    for number, factors in _products(wave, speller):
        powers = tuple([(bases.setdefault(base, len(bases)), n) for base, n in factors])
        terms.append(Term(number, powers))
    if not bases:
        return build.total(Number(term.coefficient) for term in terms)
    return Polynomial(tuple(terms), *bases)


def _products(wave: Wave, speller: Speller) -> Iterator[tuple[Gaussian, list[tuple[Formula, int]]]]:
    """Each term's number, and its other factors with their exponents."""
    if not accuracy() and (numbers := wave.numbers()) is not None:
        for multiple, *sizes in numbers:
            for function, size in zip((COS, SIN), sizes, strict=True):
                if size:
                    sinusoid = _sinusoid(function, Angle(multiple), wave.variable)
                    yield size, [(sinusoid, 1)] if sinusoid else []
        return
    for coefficient, sinusoid in _terms(wave, speller):
        for number, factors in _spelt(coefficient, speller, spread=sinusoid is None):
            yield number, [*factors, (sinusoid, 1)] if sinusoid else factors


def normal_in_harmonics(
    normal: Normal, variables: tuple[Variable, ...], speller: Speller
) -> Normal:
    """The same for the coefficient of a series. It is not settled, which would undo the shape."""
    return total(
        coefficient * Normal.generator(sinusoid) if sinusoid else coefficient
        for coefficient, sinusoid in _terms(Analysis(variables).wave(normal.formula()), speller)
    )


def _terms(wave: Wave, speller: Speller) -> Iterator[tuple[Normal, Formula | None]]:
    """Each coefficient, with its sine or cosine."""

    def place(angle: Angle) -> tuple[object, ...]:
        if not angle.offset:
            return 0, angle.multiple
        if (ratio := (angle.offset / Normal.generator(wave.variable)).number()) is not None:
            return 0, ratio.real + angle.multiple, ratio.imag
        return 1, speller.order.key(speller.spell(angle.offset.formula())), angle.multiple

    for angle in sorted(wave.harmonics, key=place):
        for function, size in zip((COS, SIN), wave.harmonics[angle], strict=True):
            if size and (coefficient := tidied(settled(size))):
                yield coefficient, _sinusoid(function, angle, wave.variable)


@lru_cache(maxsize=256)
def _sinusoid(function: Function, angle: Angle, variable: Variable) -> Formula | None:
    argument = angle.normal(variable).formula()
    return None if argument is build.ZERO else Call(function, argument)


def _spelt(
    coefficient: Normal, speller: Speller, spread: bool
) -> list[tuple[Gaussian, list[tuple[Formula, int]]]]:
    """The coefficient as terms. Unless it may `spread`, a sum is one factor."""
    if (number := coefficient.number()) is not None:
        return [(number, [])]
    if coefficient.is_polynomial and (spread or len(coefficient.top) == 1):
        spelt = speller.spell(coefficient.formula())
        if isinstance(spelt, Polynomial):
            return [(c, [(spelt.operands[k], n) for k, n in powers]) for c, powers in spelt.terms]
    return [(Gaussian(1), [(coefficient.formula(), 1)])]


def harmonic_angle(angle: Formula) -> tuple[tuple[Variable, ...], Angle]:
    """An angle such as 3*x, w*t or 2*x - y, and the variables in which it is linear."""
    if plain := as_multiple(angle):
        return plain[:1], Angle(plain[1])
    if not (normal := normal_form(angle)):
        return (), Angle(0)
    found = tuple(g for g in normal.used() if isinstance(g, Variable) and is_linear(normal, [g]))
    if not found or normal.at(dict.fromkeys(found, NOUGHT)):
        raise FormulaError("the angle of a harmonic must be a multiple of a variable, as in 3*x")
    return found, Angle.of(normal, found[0])


def coefficient_of_harmonic(
    formula: Formula, variables: tuple[Variable, ...], is_sine: bool, angle: Angle
) -> Normal:
    backward = angle.is_negative(variables[0])
    wave = Analysis(variables).wave(formula)
    found = wave.harmonic(angle.opposite(variables[0]) if backward else angle)
    return tidied(settled(found.sine.scaled(-1 if backward else 1) if is_sine else found.cosine))
