"""Where the numbers of a Horner scheme are multiplied in.

A scheme's sums have integer coefficients with no common factor, which is what reveals the
proportional ones. But computing a multiple of a sum is often cheaper than multiplying afterwards:
`6*(1 + 5*x)` is `6 + 30*x`.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from fpc.ir.optimiser.horner import Part, Scheme
from fpc.ir.optimiser.terms import SMALL

Scale = int | Fraction


class _Prices(NamedTuple):
    """Multiplications by numbers in a sum and in a multiple of it, and its largest coefficient."""

    plain: int
    scaled: int
    height: int


def scales_of(scheme: Scheme, denominators: Iterable[int], eagerness: int) -> list[Scale]:
    """For each sum by its number, the multiple of it to compute.

    A whole factor goes inside a sum where that takes at most `eagerness` more multiplications
    there. The prices know nothing of shared products, so no one value is always the best.
    """
    prices = _prices(scheme)
    wanted: list[list[Scale]] = [[] for _ in prices]
    for root, denominator in zip(scheme.roots, denominators, strict=True):
        if root:
            wanted[root[2]].append(Fraction(abs(root[0]), denominator))
    scales: list[Scale] = [1] * len(prices)
    for pair, number in reversed(scheme.sums.items()):
        scales[number] = _scale(wanted[number], prices[number], eagerness)
        for integer, _, inner in pair:
            wanted[inner].append(abs(integer) * scales[number])
    return scales


def _scale(wanted: list[Scale], prices: _Prices, eagerness: int) -> Scale:
    # Whoever wants a whole multiple gets it by whole factors, so that integers stay exact.
    if common := math.gcd(*(each.numerator for each in wanted if each.denominator == 1)):
        return common if common in wanted and prices.scaled <= prices.plain + eagerness else 1
    # A large denominator, left for later, would bring the sum nearer to overflow.
    if prices.scaled <= prices.plain + 1 or prices.height > SMALL:
        return min(wanted)
    return 1


def _prices(scheme: Scheme) -> list[_Prices]:
    parts = [*(part for pair in scheme.sums for part in pair), *filter(None, scheme.roots)]
    users = Counter(inner for _, _, inner in parts)
    prices = [_Prices(0, 0, 1)]

    def price_of(part: Part) -> _Prices:
        integer, monomial, inner = part
        plain, scaled, height = prices[inner]
        if not inner or users[inner] > 1:
            plain, scaled = 0, int(bool(monomial or inner))
        scaled = min(scaled, plain + 1)
        return _Prices(plain if abs(integer) == 1 else scaled, scaled, abs(integer) * height)

    for pair in scheme.sums:
        plain, scaled, heights = zip(*map(price_of, pair), strict=True)
        prices.append(_Prices(sum(plain), sum(scaled), max(heights)))
    return prices
