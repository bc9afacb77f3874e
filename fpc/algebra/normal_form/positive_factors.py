"""Takes positive factors out of roots and logarithms, which is right whatever the rest is."""

from __future__ import annotations

import math
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.normal_form.assumptions import assumptions
from fpc.algebra.normal_form.dependence import holds
from fpc.algebra.normal_form.exponentials import exponential, factors_of, logarithm, power
from fpc.algebra.normal_form.normal import NOUGHT, PI, I, Normal, normal_of, total
from fpc.algebra.normal_form.signs import NOT_NEGATIVE, NOT_POSITIVE, is_real, is_within, signs_of
from fpc.algebra.normal_form.unevaluated import argument_of, as_root, opaque
from fpc.algebra.polynomials.rings import Poly
from fpc.formulas.nodes import Number
from fpc.formulas.numbers import Gaussian
from fpc.functions import EXP
from fpc.functions.piecewise import ABS

_MOST_TERMS, _HIGHEST_DEGREE = 200, 100
# The Gaussian numbers without a rational factor whose angles are eighths of a turn.
_EIGHTHS = {
    Gaussian(x, y): eighths
    for eighths, (x, y) in enumerate(
        [(-1, -1), (0, -1), (1, -1), (1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0)], -3
    )
}
Factors = list[tuple[Normal, int]]


class Split(NamedTuple):
    """`content` times the powers of the `factors`, none of which is negative, times `rest`."""

    content: fmpq
    factors: Factors
    rest: Normal

    def raised(self, exponent: fmpq) -> Normal:
        parts = [_power(factor, exponent * count) for factor, count in self.factors]
        if (eighths := self._eighths()) is None:
            parts.append(power(self.rest, Normal.of(exponent)))
        elif eighths:
            parts.append(exponential((I * PI).scaled(exponent * eighths / 4)))
            parts.append(power(Normal.of(1 + eighths % 2), Normal.of(exponent / 2)))
        return math.prod(parts, start=power(Normal.of(self.content), Normal.of(exponent)))

    def logarithm(self) -> Normal:
        primes = [(Normal.of(fmpq(prime)), count) for prime, count in factors_of(self.content)]
        parts = [_logarithm(factor).scaled(count) for factor, count in primes + self.factors]
        if (eighths := self._eighths()) is None:
            return total([*parts, logarithm(self.rest)])
        size = logarithm(Normal.of(2)).scaled(fmpq(1, 2)) if eighths % 2 else NOUGHT
        return total([*parts, size, (I * PI).scaled(fmpq(eighths, 4))])

    def positive_part(self) -> Normal:
        powers = (factor**count for factor, count in self.factors)
        return math.prod(powers, start=Normal.of(self.content))

    def _eighths(self) -> int | None:
        number = self.rest.number()
        return None if number is None else _EIGHTHS.get(number)


def _power(factor: Normal, exponent: fmpq) -> Normal:
    if (inner := argument_of(factor, EXP)) is not None and is_real(inner):
        return exponential(inner.scaled(exponent))
    if found := _as_root(factor):
        return power(found[0], Normal.of(exponent / found[1]))
    return power(factor, Normal.of(exponent))


def _logarithm(factor: Normal) -> Normal:
    if (inner := argument_of(factor, EXP)) is not None and is_real(inner):
        return inner
    found = _as_root(factor)
    return logarithm(found[0]).scaled(fmpq(1, found[1])) if found else logarithm(factor)


def _as_root(factor: Normal) -> tuple[Normal, int] | None:
    first, *others = factor.used() or (None,)
    if first and not others and (found := as_root(first)) and factor == Normal.generator(first):
        return normal_of(found[0]), found[1]
    return None


def declared_split(normal: Normal) -> Split | None:
    """Where POSITIVE lets a power, or a divisor, come out. A sum such as a + b stays whole."""
    positive = assumptions().positive
    if not positive or not normal or not holds(normal.formula(), positive):
        return None
    split = _split(normal, factors_in(normal, irreducible=False), by_size=False)
    for factor, count in split.factors:
        if (count != 1 or len(factor.top) == 1) and holds(factor.formula(), positive):
            return split
    return None


def full_split(normal: Normal, *, by_size: bool = True) -> Split:
    """With `by_size`, an even power of a real factor comes out too, as one of its `abs`."""
    has_real = any(signs_of(generator) for generator in normal.used())
    return _split(normal, factors_in(normal, irreducible=True) if has_real else [], by_size)


def _split(normal: Normal, candidates: Factors, by_size: bool) -> Split:
    factors = []
    for factor, count in candidates:
        signs = signs_of(factor.formula())
        if is_within(signs, NOT_NEGATIVE) or is_within(signs, NOT_POSITIVE):
            factor = factor if is_within(signs, NOT_NEGATIVE) else -factor
            factors.append((factor, count))
            normal /= factor**count
        elif by_size and signs and count % 2 == 0:
            factors.append((opaque(ABS, factor), count))
            normal /= factor**count
    content = _content(normal.top) / _content(normal.bottom)
    return Split(content, factors, normal.scaled(1 / content))


def _content(poly: Poly) -> fmpq:
    return reduce(fmpq.gcd, poly.coeffs(), fmpq(0))


def factors_in(normal: Normal, *, irreducible: bool) -> Factors:
    """Factors of both sides, without a number. A large polynomial is only freed of monomials."""
    found: Factors = []
    for side, sign in (normal.top, 1), (normal.bottom, -1):
        monomial = side.term_content()
        degrees = zip(normal.generators, monomial.degrees(), strict=True)
        found += [
            (Normal.generator(g), sign * int(n))
            for g, n in degrees
            if n and not isinstance(g, Number)
        ]
        rest = side / monomial
        if len(rest) <= _MOST_TERMS and rest.total_degree() <= _HIGHEST_DEGREE:
            factors = (rest.factor() if irreducible else rest.factor_squarefree())[1]
        else:
            factors = [(rest / _content(rest), 1)]
        found += [(Normal(normal.generators, poly), sign * int(n)) for poly, n in factors]
    return found
