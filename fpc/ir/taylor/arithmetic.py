"""Arithmetic on series. Sums, multiples and derivatives get no storage until they need it."""

from __future__ import annotations

from collections.abc import Iterable

from fpc.errors import FormulaError
from fpc.formulas.numbers import Gaussian
from fpc.runtime.cauchy.scheme import UNBOUNDED, Convolution, Mode, Series, Term

Value = tuple[Term, ...]  # their sum

UNIT = Gaussian(1)
ONE = 0  # the position of the series 1
_LONGEST_SUM = 16  # so that a sum which many others extend is not added up again in each


def plain(series: int) -> Value:
    return (Term(UNIT, None, series),)


def number(value: Gaussian) -> Value:
    return (Term(value, None, ONE),) if value else ()


def negated(value: Value) -> Value:
    return tuple(term._replace(number=-term.number) for term in value)


def as_number(value: Value) -> Gaussian | None:
    if not value:
        return Gaussian(0)
    return value[0].number if len(value) == 1 and value[0].series == ONE else None


class Arithmetic:
    """A growing list of series, in which equal ones are shared."""

    def __init__(self, variables: int) -> None:
        self.flat = (0,) * variables
        self.full = (UNBOUNDED,) * variables
        self.series = [Series("one", self.flat)]
        # What to say where a series' divisor vanishes, and where its value is not finite.
        self.if_singular: dict[int, str] = {}
        self.if_infinite: dict[int, str] = {}
        self._known: dict[Series, int] = {}

    def append(self, series: Series) -> int:
        self.series.append(series)
        return len(self.series) - 1

    def shared(self, series: Series) -> int:
        if series not in self._known:
            self._known[series] = self.append(series)
        return self._known[series]

    def is_constant(self, series: int) -> bool:
        return not any(self.series[series].degrees)

    def spread(self, operands: Iterable[int]) -> tuple[int, ...]:
        """The degrees of a function of `operands`."""
        columns = zip(self.flat, *(self.series[s].degrees for s in operands), strict=True)
        return tuple(UNBOUNDED if any(column) else 0 for column in columns)

    def stored(self, value: Value) -> int:
        """A series that equals `value`."""
        if len(value) == 1 and value == plain(value[0].series):
            return value[0].series
        if len(value) == 1 and value == negated(plain(value[0].series)):
            inner = self.series[value[0].series]
            if inner == Series("recurrence", inner.degrees, inner.terms[:1]) and inner.terms:
                if inner.terms == negated(plain(inner.terms[0].series)):
                    return inner.terms[0].series
        return self.shared(Series("recurrence", self._degrees(value), terms=value))

    def single(self, value: Value) -> Term:
        """`value` as one term with no derivative."""
        if len(value) == 1:
            term = value[0]
            if term.axis is None:
                return term
            return Term(term.number, term.factor, self.stored((Term(UNIT, None, *term[2:]),)))
        if len(value) == 2:
            # a - b and b - a, as between two bodies, are one series.
            value = tuple(sorted(value, key=lambda term: term.series))
        if value and value[0].number == -UNIT:
            return Term(-UNIT, None, self.stored(negated(value)))
        return Term(UNIT, None, self.stored(value))

    def add(self, left: Value, right: Value) -> Value:
        """Brackets stay where they were, because they decide what cancels."""
        if not left or not right:
            return left or right
        if len(left) >= _LONGEST_SUM:
            left = (self.single(left),)
        term = self._one_term(right)
        for index, other in enumerate(left):
            if other[1:] == term[1:]:
                total = term._replace(number=other.number + term.number)
                return (*left[:index], *([total] if total.number else []), *left[index + 1 :])
        return (*left, term)

    def multiply(self, left: Value, right: Value) -> Value:
        if not left or not right:
            return ()
        for scale, other in ((left, right), (right, left)):
            if as_number(scale) in (UNIT, -UNIT):
                return other if scale[0].number == UNIT else negated(other)
        a, b = self._one_term(left), self._one_term(right)
        if self._is_scale(a) and not self._is_scale(b):
            a, b = b, a
        scale_by, factor = a.number * b.number, self._factor(a.factor, b.factor)
        if self._is_scale(a):
            return (Term(scale_by, None, self._product(a.series, b.series)),)
        if self._is_scale(b):
            return (Term(scale_by, self._factor(factor, b.series), a.series, a.axis),)
        if a.series == b.series and (a.axis is None) != (b.axis is None):
            # u*u_x is half the derivative of a square, and a square is half the work.
            axis = b.axis if a.axis is None else a.axis
            return (Term(scale_by / Gaussian(2), factor, self._product(a.series, a.series), axis),)
        product = self._product(self.single((a,)).series, self.single((b,)).series)
        return (Term(scale_by, factor, product),)

    def divide(self, top: Value, bottom: Value, cause: str) -> Value:
        """`cause` is what to say at a point where `bottom` vanishes."""
        if not bottom:
            raise FormulaError("division by zero")
        divisor = self.single(bottom)
        quotient = top
        if self._is_scale(divisor):
            quotient = self.multiply(top, self._reciprocal(divisor.series, cause))
        else:
            scale = Term(UNIT, None, ONE)
            if len(top) == 1:
                scale, top = top[0], (Term(UNIT, None, *top[0][2:]),)
            series = self._quotient(top, divisor.series, cause)
            quotient = (Term(scale.number, scale.factor, series),)
        if divisor.factor is not None:
            quotient = self.multiply(quotient, self._reciprocal(divisor.factor, cause))
        return self.multiply(quotient, number(UNIT / divisor.number))

    def whole_power(self, base: Value, exponent: int) -> Value:
        """By multiplication, which unlike the general recurrence allows a base of zero."""
        if not exponent:
            return plain(ONE)
        if exponent > 2 and base:
            # The power of a scale could be out of range where that of the whole is not.
            term = self._one_term(base)
            if term.factor is not None or term.number not in (UNIT, -UNIT):
                base = plain(self.stored(base))
        power = base
        for bit in f"{exponent:b}"[1:]:
            power = self.multiply(power, power)
            if bit == "1":
                power = self.multiply(power, base)
        return power

    def gated(self, *branches: tuple[Value, Value]) -> Value:
        """The sum of those values whose conditions, which are constant, are not 0."""
        terms = []
        for condition, value in branches:
            if value and condition:
                terms.append(
                    Term(UNIT, self.stored(condition), self.stored(value), mode=Mode.GATED)
                )
        return plain(self.stored(tuple(terms))) if terms else ()

    def conjugate(self, value: Value) -> Value:
        return plain(self.stored((Term(UNIT, None, self.stored(value), mode=Mode.CONJUGATED),)))

    def derivative(self, value: Value, axis: int) -> Value:
        terms = (self.single((term,))._replace(axis=axis) for term in value)
        return tuple(term for term in terms if self.series[term.series].degrees[1 + axis])

    def _one_term(self, value: Value) -> Term:
        return value[0] if len(value) == 1 else self.single(value)

    def _is_scale(self, term: Term) -> bool:
        return self.is_constant(term.series)

    def _degrees(self, value: Value) -> tuple[int, ...]:
        bounds = [self.flat]
        for term in value:
            degrees = list(self.series[term.series].degrees)
            if term.axis is not None and degrees[1 + term.axis] < UNBOUNDED:
                degrees[1 + term.axis] -= 1
            bounds.append(tuple(degrees))
        return tuple(max(column) for column in zip(*bounds, strict=True))

    def _factor(self, a: int | None, b: int | None) -> int | None:
        product = self._product(a or ONE, b or ONE)
        return None if product == ONE else product

    def _product(self, a: int, b: int) -> int:
        a, b = sorted((a, b))
        if a == ONE:
            return b
        pairs = zip(self.series[a].degrees, self.series[b].degrees, strict=True)
        degrees = tuple(min(m + n, UNBOUNDED) for m, n in pairs)
        return self.shared(Series("recurrence", degrees, products=(Convolution(UNIT, None, a, b),)))

    def _reciprocal(self, constant: int, cause: str) -> Value:
        return plain(ONE if constant == ONE else self._quotient(plain(ONE), constant, cause))

    def _quotient(self, top: Value, divisor: int, cause: str) -> int:
        degrees = tuple(map(max, self._degrees(top), self.spread([divisor])))
        series = self.shared(Series("recurrence", degrees, terms=top, divisor=divisor))
        self.if_singular.setdefault(series, cause)
        return series
