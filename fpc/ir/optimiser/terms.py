"""A kernel's polynomials over one list of atoms, with integer coefficients."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence

from flint import fmpq

from fpc.formulas.nodes import Polynomial
from fpc.formulas.numbers import Gaussian

# Integers up to this are exact in floating point, and too small to make a value overflow.
SMALL_BITS = 32
SMALL = 2**SMALL_BITS

# Pairs of an atom's number and an exponent, in one fixed order.
Monomial = tuple[tuple[int, int], ...]


class System:
    """Polynomials whose atoms are their bases, and the awkward parts of their coefficients.

    Each has a common denominator. A complex direction, a huge scale, or a denominator for which
    there is no common one counts as an atom, and so is factored out where terms share it.
    """

    def __init__(self, polynomials: Sequence[Polynomial], max_exponent: int) -> None:
        # A coefficient beyond the scales is a power of one of them times the rest. That power is
        # factored out like a variable's, so no partial sum has to hold a constant out of range.
        self._scale_bits = bits = max_exponent // 2
        self.scales = Gaussian(fmpq(1, 2**bits)), Gaussian(2**bits)
        bases = dict.fromkeys(base for polynomial in polynomials for base in polynomial.operands)
        # Atoms are numbered: first the bases, then the numbers.
        self.bases = {base: atom for atom, base in enumerate(bases)}
        self.numbers: dict[Gaussian, int] = {}
        self.denominators: dict[Polynomial, int] = {}
        self.polynomials = {polynomial: self._terms(polynomial) for polynomial in polynomials}
        self.occurrences = Counter(
            atom for terms in self.polynomials.values() for term in terms for atom, _ in term[1]
        )
        # The work of one pass over all the terms.
        self.size = self.occurrences.total() + 4 * sum(map(len, self.polynomials.values()))

    def _terms(self, polynomial: Polynomial) -> list[tuple[int, Monomial]]:
        atoms = [self.bases[base] for base in polynomial.operands]
        coefficients: dict[Monomial, Gaussian] = {}
        for coefficient, powers in polynomial.terms:
            # Two bases may have become equal, and with them two terms.
            exponents: dict[int, int] = {}
            for position, exponent in powers:
                exponents[atoms[position]] = exponents.get(atoms[position], 0) + exponent
            monomial = tuple(sorted(exponents.items()))
            earlier = coefficients.get(monomial)
            coefficients[monomial] = earlier + coefficient if earlier else coefficient
        terms = [self._in_range(c, monomial) for monomial, c in coefficients.items() if c]
        denominator = _common_denominator((c for c, _ in terms), 2 ** (self._scale_bits // 2))
        self.denominators[polynomial] = denominator
        return [self._whole(*term, denominator) for term in terms]

    def _in_range(self, coefficient: Gaussian, monomial: Monomial) -> tuple[Gaussian, Monomial]:
        bits = magnitude(coefficient)
        if steps := abs(bits) // self._scale_bits:
            scale = self.scales[bits > 0]
            coefficient /= Gaussian(scale.real**steps)
            monomial = (*monomial, (self._atom(scale), steps))
        return coefficient, monomial

    def _whole(
        self, number: Gaussian, monomial: Monomial, denominator: int
    ) -> tuple[int, Monomial]:
        real, imag = number.real * denominator, number.imag * denominator
        sign = -1 if (real or imag) < 0 else 1
        integer = sign * math.gcd(int(real.p), int(imag.p))
        if not imag and real == integer:
            return integer, monomial
        rest = Gaussian(real / integer, imag / integer)
        if abs(magnitude(rest)) > SMALL_BITS:
            # Apart, the two factors might not be in range.
            integer, rest = sign * denominator, Gaussian(sign) * number
        return integer, (*monomial, (self._atom(rest), 1))

    def _atom(self, number: Gaussian) -> int:
        return self.numbers.setdefault(number, len(self.bases) + len(self.numbers))


def _common_denominator(numbers: Iterable[Gaussian], largest: int) -> int:
    """The least one, or 1 if that is too large, as it is for many unrelated denominators."""
    common = 1
    for number in numbers:
        common = math.lcm(common, int(number.real.q), int(number.imag.q))
        if common > largest:
            return 1
    return common


def magnitude(number: Gaussian) -> int:
    """About the binary logarithm of the absolute value."""
    larger = max(abs(number.real), abs(number.imag)) if number.imag else number.real
    return int(larger.p.bit_length() - larger.q.bit_length())


def common_factor(first: Gaussian, second: Gaussian) -> Gaussian | None:
    """A number other than 1 or -1 of which both are small integer multiples."""
    ratio = first / second
    if ratio.imag or abs(ratio.real.p) > SMALL or ratio.real.q > SMALL:
        return None
    factor = second * Gaussian(fmpq(1, ratio.real.q))
    if factor.integer() is None and (first.integer() or second.integer()):
        return None  # An exact coefficient would become a rounded one.
    return None if factor.integer() in (1, -1) else factor
