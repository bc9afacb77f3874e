"""Sums, products and quotients of series and normal forms, in any mixture."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import reduce

from flint import fmpq

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, aligned
from fpc.algebra.normal_form.products import sum_of_products
from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.polynomials.rings import check_size
from fpc.algebra.series import polynomial, rational
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Undetermined,
    holds,
    in_one_scale,
    moves_point,
    normals_within,
    scaled,
)
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula

# Gives a formula's series, with at least an order, and a width from its first power to that.
Expander = Callable[[Formula, Scale, fmpq, fmpq, Approach], Coefficient]
# A term with identities or a divisor takes this many times the work of a plain one.
_HARD_TERM = 10


class Exhausted(Undetermined):
    """The work has passed its budget."""


class Arithmetic:
    """A result has the lesser degree of its operands or, if `sharp`, all that they determine.

    No result spans more than `most` whole powers. `work` counts the terms that were handled.
    """

    def __init__(
        self, expand: Expander, approach: Approach, *, sharp: bool = False, most: int | None = None
    ) -> None:
        self.expand = expand
        self.approach = approach
        self._sharp = sharp
        self.most = most
        self.work = 0
        self.budget = math.inf

    def add(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if not a or not b:
            return a or b
        if isinstance(a, Normal) and isinstance(b, Normal):
            return settled(a + b)
        x, y, _ = self.in_one_variable(a, b, by_length=False)
        low, degree = min(x.low, y.low), min(x.degree, y.degree)
        degree = low + self._within_most(degree + 1 - low, x.scale) - 1
        if low > degree:
            return Series(x.scale, degree + 1)
        p, q = x.between(low, degree), y.between(low, degree)
        if x.low == y.low and (found := polynomial.unwrapped(p + q)):
            ring, polys = found
            return Series(x.scale, low, ring.normals(map(operator.add, polys, polys[len(p) :])))
        return Series(x.scale, low, map(self.add, p, q))

    def subtract(self, a: Coefficient, b: Coefficient) -> Coefficient:
        return self.add(a, scaled(b, -1))

    def multiply(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if isinstance(a, Normal) and isinstance(b, Normal):
            return settled(a * b)
        if not a or not b:
            return NOUGHT
        if self.most is None and (factor := _rational(a) or _rational(b)):
            return scaled(b if isinstance(a, Normal) else a, factor)
        x, y, degree = self.in_one_variable(a, b, by_length=True)
        low = x.low + y.low
        p, q = self._factors(x, y, degree - low + 1)
        return self._capped(Series(x.scale, low, self.convolved(p, q)), degree)

    def convolved(self, p: Sequence[Coefficient], q: Sequence[Coefficient]) -> list[Coefficient]:
        """The first coefficients of a product, as many as each factor has."""
        if (left := rational.rationals(p)) and (right := rational.rationals(q)):
            return rational.computed(operator.mul, left, right)
        if found := polynomial.unwrapped([*p, *q]):
            ring, polys = found
            return self._counted(ring.normals(ring.product(polys[: len(p)], polys[len(p) :])))
        p, q = sorted((p, q), key=lambda side: sum(map(bool, side)))
        present = [(j, c) for j, c in enumerate(p) if c]
        return checked(self.dot((c, q[k - j]) for j, c in present if j <= k) for k in range(len(p)))

    def recurrence(
        self,
        start: Coefficient,
        terms: Sequence[Coefficient],
        weight: polynomial.Weight,
        divisor: Coefficient = UNITY,
    ) -> list[Coefficient]:
        """From `start` on, divisor*y[k] is the sum over j > 0 of weight(j, k)*terms[j]*y[k-j]."""
        start, *terms = in_one_ring([start, *terms])
        number, found = _rational(divisor), polynomial.unwrapped([start, *terms])
        if number and found and found[0].is_plain:
            ring, (first, *polys) = found
            polys = polys if number == 1 else [poly / number for poly in polys]
            return self._counted(ring.normals(ring.recurrence(first, polys, weight)))
        present = [(j, term) for j, term in enumerate(terms) if term and j]
        result = [start]

        def following() -> Iterator[Coefficient]:
            for k in range(1, len(terms)):
                term = self.dot(
                    (scaled(c, weight(j, k)), result[k - j]) for j, c in present if j <= k
                )
                result.append(term if number == 1 else self.divide(term, divisor))
                yield result[k]

        return [start, *checked(following())]

    def _counted(self, normals: list[Coefficient]) -> list[Coefficient]:
        if self.most is not None:
            present = [c for c in normals if isinstance(c, Normal) and c]
            self.spend(sum(map(_work, present)) + len(present) ** 2 // 8)
        return normals

    def divide(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if not b or (isinstance(a, Normal) and isinstance(b, Normal)):
            assert isinstance(b, Normal)
            return settled((a if isinstance(a, Normal) else UNITY) / (NOUGHT if vanishes(b) else b))
        if isinstance(b, Series):
            b = significant(b, "the divisor")
        if not a:
            return NOUGHT
        if self.most is None and (factor := _rational(b)):
            return scaled(a, 1 / factor)
        x, y, degree = self.in_one_variable(a, b, by_length=True)
        y = significant(y, "the divisor")
        low, degree = x.low - y.low, degree - max(y.low, 0)
        p, q = self._factors(x, y, degree - low + 1)
        if right := rational.rationals(q):
            inverse = Series(y.scale, -y.low, rational.computed(lambda s: s.inv(), right))
            return self._capped(self._sharply(x, inverse), degree)
        present = [(j, c) for j, c in enumerate(q) if c and j]
        quotient: list[Coefficient] = []
        for k, term in enumerate(p):
            known = self.dot((c, quotient[k - j]) for j, c in present if j <= k)
            quotient.append(self.divide(self.subtract(term, known), q[0]))
        return self._capped(Series(x.scale, low, quotient), degree)

    def power(self, base: Coefficient, exponent: int) -> Coefficient:
        """By multiplication, so that a leading coefficient may vanish."""
        if isinstance(base, Normal):
            return settled(base**exponent)
        if self._sharp and exponent > 0 and base.coefficients and not any(base.coefficients[1:]):
            first = self.power(base.coefficients[0], exponent)
            return Series(base.scale, base.low * exponent, [first, *base.coefficients[1:]])
        result: Coefficient = UNITY
        for bit in f"{abs(exponent):b}":
            result = self.multiply(result, result)
            result = self.multiply(result, base) if bit == "1" else result
        return result if exponent >= 0 else self.divide(UNITY, result)

    def dot(self, pairs: Iterable[tuple[Coefficient, Coefficient]]) -> Coefficient:
        plain, nested = [], []
        for a, b in pairs:
            if isinstance(a, Normal) and isinstance(b, Normal):
                if a and b:
                    plain.append((a, b))
            else:
                nested.append(self.multiply(a, b))
        total = sum_of_products(plain)
        self.spend(len(plain) * (1 if total.is_polynomial else _HARD_TERM) + _work(total))
        return reduce(self.add, [settled(total), *nested])

    def weighted_sum(self, pairs: Sequence[tuple[fmpq, Coefficient]]) -> Coefficient:
        if found := polynomial.unwrapped([value for _, value in pairs]):
            ring, polys = found
            products = map(operator.mul, polys, (weight for weight, _ in pairs))
            return ring.normals([reduce(operator.add, products)])[0]
        return reduce(self.add, (scaled(value, weight) for weight, value in pairs))

    def lift(self, value: Coefficient, scale: Scale, degree: int, length: int = 1) -> Series:
        """Any value as a series in the scale's variable: through `degree` and `length` long.

        One that is a series already may be shorter, and any may have other steps.
        """
        value = self.resolved(value, scale, degree, length)
        if isinstance(value, Series) and value.variable is scale.variable:
            return value
        count = max(length, self._within_most(degree + 1, scale))
        return Series(scale, 0, [value, *[NOUGHT] * (count - 1)] if count else ())

    def resolved(self, value: Coefficient, scale: Scale, degree: int, length: int) -> Coefficient:
        """As `lift`, but a value that does not depend on the variable stays as it is."""
        if isinstance(value, Series) and value.variable is scale.variable:
            return value
        if not holds(value, scale.variable):
            return value
        if isinstance(value, Series):
            return self._transposed(value, scale, degree, length)
        if found := polynomial.as_series(value, scale, degree, length):
            return found
        order, width = fmpq(degree + 1, scale.root), fmpq(length, scale.root)
        return self.expand(value.formula(), scale, order, width, self.approach)

    def clipped(self, series: Series) -> Series:
        """The series without the powers from `most` on."""
        return series.truncated(self._within_most(series.degree + 1, series.scale) - 1)

    def spend(self, work: int) -> None:
        self.work += work
        if self.work > self.budget:
            raise Exhausted("the search for a leading term has reached its limit")

    def _transposed(self, outer: Series, scale: Scale, degree: int, length: int) -> Series:
        """A series with the scale's variable inside, turned into one with it outside."""
        if moves_point(scale.variable, outer.scale):
            cause = f"the series in {outer.variable.name} is about a point that depends on"
            raise FormulaError(f"{cause} {scale.variable.name}")
        self.approach.has_transposed = True
        inner = in_one_scale(*(self.lift(c, scale, degree, length) for c in outer.coefficients))
        if any(s.low < 0 or s.coarsest().scale.root > 1 or s.has_logarithm for s in inner):
            self.approach.entangled.add(scale.variable)
        low = min(series.low for series in inner)
        columns = []
        for step in range(low, inner[0].degree + 1):
            known = next((k for k, series in enumerate(inner) if series.degree < step), len(inner))
            columns.append(
                Series(outer.scale, outer.low, (s.coefficient(step) for s in inner[:known]))
            )
        return Series(inner[0].scale, low, columns)

    def in_one_variable(
        self, a: Coefficient, b: Coefficient, *, by_length: bool
    ) -> tuple[Series, Series, int]:
        """Both operands as series in one scale, and the lesser degree of the true series."""
        leader = a if isinstance(a, Series) else b
        assert isinstance(leader, Series)
        if isinstance(b, Series) and b.variable is not leader.variable:
            if b.nests(leader.variable) and not leader.nests(b.variable):
                leader = b
        if isinstance(a, Series) and isinstance(b, Series) and a.scale == b.scale:
            return a, b, min(a.degree, b.degree)
        variable = leader.variable
        length = max(len(leader.coefficients), 1) if by_length else 0
        wanted = min(leader.degree, length - 1) if by_length else leader.degree
        x, y = in_one_scale(*(self.lift(value, leader.scale, wanted, length) for value in (a, b)))
        degrees = (
            lifted.degree
            for lifted, value in ((x, a), (y, b))
            if isinstance(value, Series) and (value.variable is variable or value.nests(variable))
        )
        return x, y, min(degrees)

    def _factors(self, x: Series, y: Series, wanted: int) -> tuple[list[Coefficient], ...]:
        """The coefficients that take part in a product or a quotient, over common generators."""
        length = min(len(x.coefficients), len(y.coefficients))
        length = length if self._sharp else max(0, min(length, wanted))
        length = self._within_most(length, x.scale)
        self.spend(length)
        both = in_one_ring([*x.coefficients[:length], *y.coefficients[:length]])
        return both[:length], both[length:]

    def _within_most(self, steps: int, scale: Scale) -> int:
        return steps if self.most is None else min(steps, self.most * scale.root)

    def _sharply(self, x: Series, y: Series) -> Series:
        product = Arithmetic(self.expand, self.approach, sharp=True, most=self.most).multiply(x, y)
        assert isinstance(product, Series)
        return product

    def _capped(self, series: Series, degree: int) -> Series:
        return series if self._sharp else series.truncated(degree)


def significant(series: Series, where: str) -> Series:
    """The series from its first coefficient that is not a hidden zero. There must be one."""
    while series.coefficients:
        first = series.coefficients[0]
        if isinstance(first, Series) or not vanishes(first):
            return series
        series = Series(series.scale, series.low + 1, series.coefficients[1:])
    raise Undetermined(f"{where} is a series that is zero as far as its degree goes")


def is_zero_so_far(value: Coefficient) -> bool:
    return all(map(vanishes, normals_within([value])))


def _work(normal: Normal) -> int:
    return normal.size * (1 if normal.is_plain and normal.is_polynomial else _HARD_TERM)


def _rational(value: Coefficient) -> fmpq | None:
    number = value.number() if isinstance(value, Normal) else None
    return number.real if number and not number.imag else None


def in_one_ring(coefficients: Sequence[Coefficient]) -> list[Coefficient]:
    if Series not in map(type, coefficients):
        return list(aligned(coefficients))  # type: ignore[arg-type]
    normals = iter(aligned([c for c in coefficients if isinstance(c, Normal)]))
    return [next(normals) if isinstance(c, Normal) else c for c in coefficients]


def checked(coefficients: Iterable[Coefficient]) -> list[Coefficient]:
    """The coefficients, whose terms together must stay within the limit."""
    result, terms = [], 0
    for coefficient in coefficients:
        if isinstance(coefficient, Normal):
            terms += len(coefficient.top)
            check_size(terms, len(coefficient.generators), 0)
        result.append(coefficient)
    return result
