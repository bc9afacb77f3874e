"""Multivariate Horner schemes, in which proportional parts are one part."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from fpc.ir.optimiser.terms import Monomial, System

# An integer times a monomial times a sum. The last two go by number, and 0 stands for none.
Part = tuple[int, int, int]
# A term, and its powers of atoms by number.
Row = tuple[Part, list[int]]


class Scheme(NamedTuple):
    """Sums of two parts with no common factor, and one part for each polynomial that is not 0."""

    sums: dict[tuple[Part, Part], int]
    roots: list[Part | None]
    monomials: list[Monomial]

    def cost(self) -> int:
        """A close estimate of the number of operations."""
        parts = [part for pair in self.sums for part in pair] + list(filter(None, self.roots))
        products = {(monomial, inner) for _, monomial, inner in parts if monomial and inner}
        monomials = [self.monomials[number] for number in {number for _, number, _ in parts}]
        # A monomial is made from a shorter one and a power.
        steps = {each[:end] for each in monomials for end in range(2, len(each) + 1)}
        powers = {power for each in monomials for power in each if power[1] > 1}
        multiples = {(abs(n), m, inner) for n, m, inner in parts if abs(n) != 1 and (m or inner)}
        return len(self.sums) + len(products) + len(steps) + len(powers) + len(multiples)


class Horner:
    """Makes schemes of one system, for one order of its variables after another."""

    def __init__(self, system: System) -> None:
        self._monomials: list[Monomial] = [()]
        self._numbering: dict[Monomial, int] = {(): 0}
        self._factorings: dict[tuple[int, int], tuple[int, ...]] = {}
        self._powers: dict[tuple[int, int], int] = {}
        self._polynomials = [
            [self._row(*term) for term in terms] for terms in system.polynomials.values()
        ]
        self._stride = 1 + max((exponent for _, exponent in self._powers), default=0)
        self._end = (len(system.bases) + len(system.numbers)) * self._stride

    def scheme(self, order: Sequence[int]) -> Scheme:
        """The scheme that has the first variable of `order` outermost, and numbers innermost."""
        ranks = {atom: rank for rank, atom in enumerate(order)}
        places = [ranks.get(atom, atom) * self._stride + power for atom, power in self._powers]
        scheme = Scheme({}, [], self._monomials)
        for rows in self._polynomials:
            scheme.roots.append(self._nested(rows, places, scheme) if rows else None)
        return scheme

    def _row(self, integer: int, monomial: Monomial) -> Row:
        powers = [self._powers.setdefault(power, len(self._powers)) for power in monomial]
        return (integer, self._number(monomial), 0), powers

    def _number(self, monomial: Monomial) -> int:
        number = self._numbering.setdefault(monomial, len(self._monomials))
        if number == len(self._monomials):
            self._monomials.append(monomial)
        return number

    def _nested(self, rows: list[Row], places: list[int], scheme: Scheme) -> Part:
        """Sort the terms, then add neighbours: first those that agree in the most variables."""
        stride, end, place = self._stride, self._end, places.__getitem__
        keyed = sorted([([*sorted(map(place, powers)), end], part) for part, powers in rows])
        waiting: list[tuple[int, Part]] = []
        following = [*(key for key, _ in keyed[1:]), []]
        for (key, part), next_key in zip(keyed, following, strict=True):
            depth = -1
            for mine, theirs in zip(key, next_key):  # noqa: B905
                if mine != theirs:
                    # Terms that lack a variable join the others after all its powers have joined.
                    depth = mine if mine // stride == theirs // stride else mine - mine % stride
                    break
            while waiting and waiting[-1][0] > depth:
                part = self._added(waiting.pop()[1], part, scheme)
            waiting.append((depth, part))
        return waiting[0][1]

    def _added(self, left: Part, right: Part, scheme: Scheme) -> Part:
        content = math.gcd(left[0], right[0]) * (1 if left[0] > 0 else -1)
        factoring = self._factorings.get((left[1], right[1]))
        if factoring is None:
            monomials = _factored(self._monomials[left[1]], self._monomials[right[1]])
            factoring = self._factorings[left[1], right[1]] = tuple(map(self._number, monomials))
        common, left_rest, right_rest = factoring
        pair = (left[0] // content, left_rest, left[2]), (right[0] // content, right_rest, right[2])
        return content, common, scheme.sums.setdefault(pair, len(scheme.sums) + 1)


def _factored(left: Monomial, right: Monomial) -> tuple[Monomial, Monomial, Monomial]:
    """The greatest common divisor, and what it leaves of each."""
    common, left_rest, right_rest = [], [], dict(right)
    for power in left:
        atom, exponent = power
        other = right_rest.get(atom)
        if other is None:
            left_rest.append(power)
        elif exponent < other:
            common.append(power)
            right_rest[atom] = other - exponent
        else:
            common.append((atom, right_rest.pop(atom)))
            if exponent > other:
                left_rest.append((atom, exponent - other))
    return tuple(common), tuple(left_rest), tuple(right_rest.items())
