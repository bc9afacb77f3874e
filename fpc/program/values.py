"""Small operations on the values of a program: formulas and series."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce

from fpc.algebra import build
from fpc.algebra.formula import Formula, Number
from fpc.algebra.normalise import simplified
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Series, Value
from fpc.errors import FormulaError, Span

# Far past any real index or count, and short enough to print and to compare as a float.
_LARGEST_INTEGER = 10**100


def operate(kind: type[Formula], *operands: Value) -> Value:
    if Series in map(type, operands):
        return operations.combine(kind(*[build.ONE] * len(operands)), operands)
    return build.BUILDERS[kind](*operands)


def not_a_series(value: Value, span: Span) -> Formula:
    if isinstance(value, Series):
        hint = "COEFF gives its coefficients, and SUBST its polynomial's value"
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


def accumulated(kind: type[Formula], values: Sequence[Value]) -> Value:
    """The sum or product from left to right. Leading numbers go in pairs, which is much faster."""
    count = next((k for k, v in enumerate(values) if not isinstance(v, Number)), len(values))
    head = values[: max(count, 1)]
    combine = partial(operate, kind)
    while len(head) > 1:
        head = [reduce(combine, head[k : k + 2]) for k in range(0, len(head), 2)]
    return reduce(combine, values[max(count, 1) :], head[0])
