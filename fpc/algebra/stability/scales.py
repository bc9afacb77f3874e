"""Sums of exponentials, each divided by its largest term so that nothing overflows."""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from typing import NamedTuple

from fpc.algebra.stability.monomials import (
    Exponent,
    Monomials,
    Powers,
    calls,
    is_exponential,
    is_sum,
    multiple_of,
    summed,
    written,
)
from fpc.formulas import build, signs
from fpc.formulas.conditions import choose, compare
from fpc.formulas.nodes import Call, Formula
from fpc.functions import EXP
from fpc.functions.parts import RE
from fpc.functions.piecewise import ABS, MAX


class Scale(NamedTuple):
    """For some products of exponentials: each divided by exp(`shift`), the size of the largest."""

    shift: Formula
    parts: dict[Powers, Formula]


class Scaled(NamedTuple):
    """A base is `value*exp(scale.shift)`."""

    value: Formula
    scale: Scale


def logarithm(exponentials: Iterable[tuple[Formula, Exponent]]) -> Formula:
    return summed(multiple_of(base.operands[0], n) for base, n in exponentials)


class Scales:
    def __init__(self, monomials: Monomials) -> None:
        self._monomials = monomials
        self._scaled: dict[tuple[Formula, bool], Scaled | None] = {}

    def scaled(self, base: Formula, real_shift: bool) -> Scaled | None:
        """None if it holds no exponential. Only a real shift can be taken out of a root."""
        if (base, real_shift) not in self._scaled:
            is_candidate = is_sum(base) or is_exponential(base)
            self._scaled[base, real_shift] = (
                self._divided(base, real_shift) if is_candidate else None
            )
        return self._scaled[base, real_shift]

    def _divided(self, base: Formula, real_shift: bool) -> Scaled | None:
        as_written = self._monomials.terms(base)
        terms = self._monomials.in_exponentials(as_written)
        exponentials = [tuple(p for p in powers if calls(p[0], EXP)) for powers in terms]
        if not any(exponentials):
            return None
        scale = self._scale(self._monomials.in_order(set(exponentials)), real_shift)
        value = summed(
            written([*(p for p in powers if p not in part), (scale.parts[part], 1)], coefficient)
            for part, (powers, coefficient) in zip(exponentials, terms.items(), strict=True)
        )
        if terms != as_written:  # sinh and expm1 are not to cancel near 0
            is_near = compare("<", build.call(ABS, scale.shift), build.ONE)
            inverse = scale.parts.get((), build.call(EXP, build.negate(scale.shift)))
            value = choose(is_near, build.multiply(base, inverse), value)
        return Scaled(value, scale)

    def _scale(self, products: list[Powers], real_shift: bool) -> Scale:
        if len(products) == 2 and not real_shift:  # one call of exp is enough
            first, second = products
            gap = logarithm(self._monomials.powers((*second, *((b, -n) for b, n in first))))
            rises = compare(">", build.call(RE, gap), build.ZERO)
            smaller = Call(EXP, choose(rises, signs.times(build.MINUS_ONE, gap), gap))
            parts = choose(rises, smaller, build.ONE), choose(rises, build.ONE, smaller)
            shift = choose(rises, logarithm(second), logarithm(first))
            return Scale(shift, dict(zip(products, parts, strict=True)))
        logarithms = [logarithm(product) for product in products]
        shift = reduce(lambda a, b: build.call(MAX, a, b), (build.call(RE, n) for n in logarithms))
        return Scale(
            shift,
            {
                p: Call(EXP, build.subtract(n, shift))
                for p, n in zip(products, logarithms, strict=True)
            },
        )
