"""Small operations on the values of a program: formulas and series."""

from __future__ import annotations

from functools import partial, reduce

from fpc.algebra.normal_form.normalise import simplified
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Series, Value
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Number

# Far past any real index or count, and short enough to print and to compare as a float.
_LARGEST_INTEGER = 10**100


def operate(kind: type[Formula], *operands: Value) -> Value:
    if Series in map(type, operands):
        return operations.combine(kind(*[build.ONE] * len(operands)), operands)
    return build.BUILDERS[kind](*operands)


def not_a_series(value: Value, span: Span) -> Formula:
    if isinstance(value, Series):
        hint = "TRUNCATE gives it without its O term, and COEFF gives its coefficients"
        raise FormulaError("a series is not allowed here", span, hint)
    return value


def as_integer(value: Value, what: str, span: Span) -> int:
    formula = not_a_series(value, span)
    whole = build.integer_of(simplified(formula) if formula.operands else formula)
    if whole is None:
        raise FormulaError(f"{what} must come out as an integer", span)
    if abs(whole) > _LARGEST_INTEGER:
        raise FormulaError(f"{what} is past the limit of 10^100", span)
    return whole


class Accumulator:
    """A sum or product from left to right.

    Leading numbers are joined in pairs of equal count, which keeps the long operands few.
    """

    def __init__(self, kind: type[Formula], start: Formula) -> None:
        self._combine = partial(operate, kind)
        self._parts: list[Value] = [start]
        self._count = 1

    def add(self, value: Value) -> None:
        parts = self._parts
        if not (isinstance(value, Number) and isinstance(parts[-1], Number)):
            self._parts = [self._combine(self.result(), value)]
            return
        self._count += 1
        carries = self._count
        while parts and carries % 2 == 0:
            value, carries = self._combine(parts.pop(), value), carries // 2
        parts.append(value)

    def result(self) -> Value:
        return reduce(self._combine, self._parts)
