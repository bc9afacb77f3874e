"""Sums, products and quotients of series and normal forms, in any mixture."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from flint import fmpq

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, aligned, sum_of_products
from fpc.algebra.polynomials.rings import check_size
from fpc.algebra.series import rational
from fpc.algebra.series.truncated import Coefficient, Series, Undetermined, holds, scaled
from fpc.formulas.nodes import Formula, Variable

# Gives a formula's series in a variable, through a degree and with a number of terms at least.
Expander = Callable[[Formula, Variable, int, int], Coefficient]


class Arithmetic:
    """A result has the lesser degree of its operands or, if `sharp`, all that they determine.

    No result has more than `most` terms from its first on.
    """

    def __init__(self, expand: Expander, *, sharp: bool = False, most: int | None = None) -> None:
        self._expand = expand
        self._sharp = sharp
        self.most = most

    def add(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if isinstance(a, Normal) and isinstance(b, Normal):
            return settled(a + b)
        if not a or not b:
            return a or b
        x, y, _ = self._in_one_variable(a, b, by_length=False)
        low, degree = min(x.low, y.low), min(x.degree, y.degree)
        degree = degree if self.most is None else min(degree, low + self.most - 1)
        if low > degree:
            return Series(x.variable, degree + 1, ())
        return Series(
            x.variable, low, map(self.add, x.between(low, degree), y.between(low, degree))
        )

    def subtract(self, a: Coefficient, b: Coefficient) -> Coefficient:
        return self.add(a, scaled(b, -1))

    def multiply(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if isinstance(a, Normal) and isinstance(b, Normal):
            return settled(a * b)
        if not a or not b:
            return NOUGHT
        if self.most is None and (factor := _rational(a) or _rational(b)):
            return scaled(b if isinstance(a, Normal) else a, factor)
        x, y, degree = self._in_one_variable(a, b, by_length=True)
        low = x.low + y.low
        p, q = self._factors(x, y, degree - low + 1)
        if (left := rational.rationals(p)) and (right := rational.rationals(q)):
            return Series(x.variable, low, rational.computed(operator.mul, left, right))
        p, q = sorted((p, q), key=lambda side: sum(map(bool, side)))
        present = [(j, c) for j, c in enumerate(p) if c]
        terms = (self.dot((c, q[k - j]) for j, c in present if j <= k) for k in range(len(p)))
        return self._capped(Series(x.variable, low, checked(terms)), degree)

    def divide(self, a: Coefficient, b: Coefficient) -> Coefficient:
        if not b or (isinstance(a, Normal) and isinstance(b, Normal)):
            assert isinstance(b, Normal)
            return settled((a if isinstance(a, Normal) else UNITY) / b)
        if isinstance(b, Series) and not b.coefficients:
            raise Undetermined("division by a series that is zero as far as its degree goes")
        if not a:
            return NOUGHT
        if self.most is None and (factor := _rational(b)):
            return scaled(a, 1 / factor)
        x, y, degree = self._in_one_variable(a, b, by_length=True)
        if not y.coefficients:
            return self.divide(x, y)
        low, degree = x.low - y.low, degree - max(y.low, 0)
        p, q = self._factors(x, y, degree - low + 1)
        if right := rational.rationals(q):
            inverse = Series(y.variable, -y.low, rational.computed(lambda s: s.inv(), right))
            return self._capped(self._sharply(x, inverse), degree)
        present = [(j, c) for j, c in enumerate(q) if c and j]
        quotient: list[Coefficient] = []
        for k, term in enumerate(p):
            known = self.dot((c, quotient[k - j]) for j, c in present if j <= k)
            quotient.append(self.divide(self.subtract(term, known), q[0]))
        return self._capped(Series(x.variable, low, quotient), degree)

    def power(self, base: Coefficient, exponent: int) -> Coefficient:
        """By multiplication, so that a leading coefficient may vanish."""
        if isinstance(base, Normal):
            return settled(base**exponent)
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
        return reduce(self.add, [settled(sum_of_products(plain)), *nested])

    def lift(self, value: Coefficient, variable: Variable, degree: int, length: int = 1) -> Series:
        """Any value as a series in `variable`: through `degree` and `length` long, if known."""
        if isinstance(value, Series) and value.variable is variable:
            return value
        if holds(value, variable):
            if isinstance(value, Series):
                return self._transposed(value, variable, degree, length)
            value = self._expand(value.formula(), variable, degree, length)
            if isinstance(value, Series):
                return value
        count = max(length, degree + 1 if self.most is None else min(degree + 1, self.most))
        return Series(variable, 0, [value, *[NOUGHT] * (count - 1)])

    def _transposed(self, outer: Series, variable: Variable, degree: int, length: int) -> Series:
        """A series with `variable` inside, turned into one with `variable` outside."""
        inner = [self.lift(c, variable, degree, length) for c in outer.coefficients]
        low = min(series.low for series in inner)
        columns = []
        for power in range(low, inner[0].degree + 1):
            known = next((k for k, series in enumerate(inner) if series.degree < power), len(inner))
            column = (series.coefficient(power) for series in inner[:known])
            columns.append(Series(outer.variable, outer.low, column))
        return Series(variable, low, columns)

    def _in_one_variable(
        self, a: Coefficient, b: Coefficient, *, by_length: bool
    ) -> tuple[Series, Series, int]:
        """Both operands as series in one variable, and the lesser degree of the true series."""
        leader = a if isinstance(a, Series) else b
        assert isinstance(leader, Series)
        if isinstance(b, Series) and b.nests(leader.variable) and not leader.nests(b.variable):
            leader = b
        variable = leader.variable
        length = max(len(leader.coefficients), 1) if by_length else 0
        wanted = min(leader.degree, length - 1) if by_length else leader.degree
        x, y = (self.lift(value, variable, wanted, length) for value in (a, b))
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
        length = length if self.most is None else min(length, self.most)
        both = in_one_ring([*x.coefficients[:length], *y.coefficients[:length]])
        return both[:length], both[length:]

    def _sharply(self, x: Series, y: Series) -> Series:
        product = Arithmetic(self._expand, sharp=True, most=self.most).multiply(x, y)
        assert isinstance(product, Series)
        return product

    def _capped(self, series: Series, degree: int) -> Series:
        return series if self._sharp else series.truncated(degree)


def _rational(value: Coefficient) -> fmpq | None:
    number = value.number() if isinstance(value, Normal) else None
    return number.real if number and not number.imag else None


def in_one_ring(coefficients: Sequence[Coefficient]) -> list[Coefficient]:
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
