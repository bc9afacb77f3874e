"""The fast path for coefficients that are polynomials: the loops run on FLINT's own."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from flint import fmpq

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.algebra.polynomials import gaussian, rings
from fpc.algebra.polynomials.rings import Poly
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Coefficient, Series
from fpc.formulas.nodes import Formula

# The weight of the j-th given term in the k-th term of a recurrence.
Weight = Callable[[int, int], fmpq]
# With no more terms or bits than this, no limit needs a check.
_SMALL = 10_000


class Ring:
    """Polynomials over the generators of a normal form."""

    def __init__(self, like: Normal) -> None:
        self.generators = like.generators
        self.is_plain = like.is_plain
        self._is_complex = like.is_complex
        self._one = rings.one(len(like.generators))

    def normals(self, polys: Iterable[Poly]) -> list[Coefficient]:
        """Their terms together must stay within the limit."""
        result: list[Coefficient] = []
        terms = 0
        for poly in polys:
            normal = Normal(self.generators, poly, self._one)
            result.append(normal if self.is_plain else settled(normal))
            if (terms := terms + len(poly)) > _SMALL:
                rings.check_size(terms, len(self.generators), 0)
        return result

    def product(self, p: Sequence[Poly], q: Sequence[Poly]) -> Iterable[Poly]:
        """As many coefficients as each factor has."""
        if all(map(operator.is_, p, q)):
            return self._square(p)
        p, q = sorted((p, q), key=lambda side: sum(map(bool, side)))
        present = [(j, c) for j, c in enumerate(p) if c]
        return (self._dot([(c, q[k - j]) for j, c in present if j <= k]) for k in range(len(p)))

    def recurrence(self, start: Poly, terms: Sequence[Poly], weight: Weight) -> Iterable[Poly]:
        """y[k] is the sum over j > 0 of weight(j, k)*terms[j]*y[k - j]."""
        present = [(j, c) for j, c in enumerate(terms) if c and j]
        found = [start]
        yield start
        for k in range(1, len(terms)):
            found.append(
                self._dot([(c * weight(j, k), found[k - j]) for j, c in present if j <= k])
            )
            yield found[k]

    def _square(self, p: Sequence[Poly]) -> Iterable[Poly]:
        doubled = [(j, c * 2) for j, c in enumerate(p[: len(p) // 2]) if c]
        for k in range(len(p)):
            middle = [] if k % 2 else [(p[k // 2], p[k // 2])]
            yield self._dot([(c, p[k - j]) for j, c in doubled if 2 * j < k] + middle)

    def _dot(self, pairs: Sequence[tuple[Poly, Poly]]) -> Poly:
        total = rings.dot(pairs) if pairs else self._one * 0
        return gaussian.reduced(total) if self._is_complex else total


def unwrapped(coefficients: Sequence[Coefficient]) -> tuple[Ring, list[Poly]] | None:
    """None unless all are polynomials over the same generators."""
    if not coefficients or not isinstance(first := coefficients[0], Normal):
        return None
    generators, polys = first.generators, []
    for c in coefficients:
        if not (isinstance(c, Normal) and c.generators == generators and c.bottom.is_one()):
            return None
        polys.append(c.top)
    return Ring(first), polys


def as_series(value: Normal, scale: Scale, degree: int, length: int) -> Series | None:
    """A polynomial about 0, through `degree` and `length` long. None for any other value."""
    is_plain = value.is_polynomial and not any(g.operands for g in value.generators)
    if not is_plain or scale != Scale(scale.variable):
        return None
    parts = value.by_powers(scale.variable)
    low = min(parts)
    steps = range(low, max(degree + 1, low + max(length, 1)))
    return Series(scale, low, [parts[k].trimmed() if k in parts else NOUGHT for k in steps])


def at_numbers(
    coefficients: Sequence[Coefficient], numbers: Mapping[Formula, fmpq]
) -> list[Coefficient] | None:
    """The values, which stay over the same generators. None where this path does not apply."""
    if (found := unwrapped(coefficients)) is None:
        return None
    ring, polys = found
    places: dict[Any, fmpq] = {k: numbers[g] for k, g in enumerate(ring.generators) if g in numbers}
    bits = max((number.height_bits() for number in places.values()), default=0)
    if (
        any(g.operands for g in ring.generators)
        or bits * max(p.total_degree() for p in polys) > _SMALL
    ):
        return None
    return ring.normals(poly.subs(places) for poly in polys)
