"""Gathers the factors of a term for show: exp(x)*exp(y) is exp(x+y), and x*x^a is x^(a+1)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, Normal, normal_of
from fpc.algebra.normal_form.unevaluated import as_root
from fpc.algebra.polynomials import rings as polynomials
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Number, Power, Variable
from fpc.formulas.numbers import Gaussian
from fpc.functions import EXP, LN, SQRT

Row = tuple[Gaussian, list["Factor"]]


class Factor(NamedTuple):
    """`base^exponent`, where the base counts for `degree` in the order of terms."""

    base: Formula
    exponent: int
    degree: int | fmpq


def _is_exp(generator: Formula) -> bool:
    return isinstance(generator, Call) and generator.function is EXP


def _is_call_of_numbers(generator: Formula) -> bool:
    operands = generator.operands
    return bool(operands) and all(isinstance(operand, Number) for operand in operands)


class Gatherer:
    def __init__(self, normal: Normal, spell: Callable[[Formula], Formula]) -> None:
        self._normal = normal
        self._spell = spell
        self._generators = normal.generators[: len(normal.generators) - normal.is_complex]

    @staticmethod
    def of(normal: Normal, spell: Callable[[Formula], Formula]) -> Gatherer | None:
        """A gatherer, if the normal form has anything to gather."""
        needed = any(_is_exp(g) or as_root(g) for g in normal.generators)
        return Gatherer(normal, spell) if needed else None

    def sides(self) -> Iterator[list[Row]]:
        """The terms of the numerator, then those of the denominator."""
        top, bottom = (
            polynomials.rows(side, self._normal.is_complex)
            for side in (self._normal.top, self._normal.bottom)
        )
        shift = self._lifted([row for row, _ in top], [row for row, _ in bottom])
        for rows in top, bottom:
            yield [
                (number, self._factors([e - s for e, s in zip(row, shift, strict=True)]))
                for row, number in rows
            ]

    def _lifted(self, top: list[tuple[int, ...]], bottom: list[tuple[int, ...]]) -> list[int]:
        """The denominator's factors that read better as negative exponents in the numerator."""
        common = [min(column) for column in zip(*bottom, strict=True)]
        shift = [k if _is_exp(g) else 0 for g, k in zip(self._generators, common, strict=True)]
        for place, generator in enumerate(self._generators):
            if common[place] and isinstance(generator, Variable):
                exponents = (
                    self._powers([e - s for e, s in zip(r, shift, strict=True)]) for r in top
                )
                if all(powers.get(generator, NOUGHT).used() for powers in exponents):
                    shift[place] = common[place]
        return shift

    def _powers(self, row: Sequence[int]) -> dict[Formula | None, Normal]:
        """The exponent of each base that has a root or a symbolic power; None stands for e."""
        powers: dict[Formula | None, Normal] = {}
        argument = NOUGHT
        for generator, exponent in zip(self._generators, row, strict=True):
            if exponent and _is_exp(generator):
                argument += normal_of(generator.operands[0]).scaled(exponent)
            elif exponent and (found := as_root(generator)):
                powers[found[0]] = powers.get(found[0], NOUGHT) + Normal.of(
                    fmpq(exponent, found[1])
                )
        for logarithm in argument.used():
            if isinstance(logarithm, Call) and logarithm.function is LN:
                slope = argument.derivative(logarithm)
                if slope and logarithm not in slope.used():
                    base = logarithm.operands[0]
                    powers[base] = powers.get(base, NOUGHT) + slope
                    argument -= slope * Normal.generator(logarithm)
        return powers | {None: argument} if argument else powers

    def _factors(self, row: Sequence[int]) -> list[Factor]:
        powers = self._powers(row)
        factors = []
        for generator, exponent in zip(self._generators, row, strict=True):
            if not exponent or _is_exp(generator) or as_root(generator):
                continue
            if generator in powers:
                powers[generator] += Normal.of(exponent)
            else:
                degree = 0 if _is_call_of_numbers(generator) else 1
                factors.append(Factor(self._spell(generator), exponent, degree))
        return factors + [self._power(base, power) for base, power in _joined(powers).items()]

    def _power(self, base: Formula | None, exponent: Normal) -> Factor:
        value, spelt = exponent.number(), self._spell(exponent.formula())
        if base is None:
            return Factor(Call(EXP, spelt), 1, int(value is None))
        varies = not isinstance(base, Number)
        degree = (
            int(varies or value is None) if value is None or value.imag else value.real * varies
        )
        if spelt is build.HALF:
            return Factor(Call(SQRT, self._spell(base)), 1, degree)
        return Factor(Power(self._spell(base), spelt), 1, degree)


def _joined(powers: dict[Formula | None, Normal]) -> dict[Formula | None, Normal]:
    """Equal roots of positive numbers as one: sqrt(2)*sqrt(3) is sqrt(6)."""
    joined: dict[Formula | None, Normal] = {}
    products: dict[Normal, Gaussian] = {}
    for base, exponent in powers.items():
        positive = isinstance(base, Number) and base.value.real > 0 and not base.value.imag
        if isinstance(base, Number) and positive and not exponent.used():
            products[exponent] = products.get(exponent, Gaussian(1)) * base.value
        else:
            joined[base] = exponent
    for exponent, product in products.items():
        joined[Number(product)] = joined.get(Number(product), NOUGHT) + exponent
    return joined
