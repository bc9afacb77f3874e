"""From the syntax tree of a formula to its value."""

from __future__ import annotations

from functools import partial
from typing import cast

from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.nodes import (
    Difference,
    Formula,
    Negation,
    Power,
    Product,
    Quotient,
    Sum,
)
from fpc.program import application, arrays, series_literal
from fpc.program.arrays import Array, Quantity
from fpc.program.context import Context
from fpc.program.doubts import Truncation, loses_terms
from fpc.syntax import tree
from fpc.trampoline import Steps

OPERATORS: dict[str, type[Sum | Difference | Product | Quotient | Power]] = {
    "+": Sum,
    "-": Difference,
    "*": Product,
    "/": Quotient,
    "^": Power,
}


class Evaluator(Context):
    def quantity(self, expression: tree.Expression) -> Steps[Quantity]:
        try:
            match expression:
                case tree.Operation():
                    return (yield from self._run_of_operations(expression))
                case tree.Minus(operand):
                    return arrays.combine(Negation, (yield self.quantity(operand)))
                case tree.Application():
                    return (yield from application.apply(expression, self))
                case tree.Name():
                    return (yield from self.named(expression, single=True))[0]
                case tree.ArrayLiteral(members):
                    return arrays.stacked((yield from self.quantities(members)))
                case tree.Subscript():
                    return (yield from self._member(expression))
                case tree.Evaluated(value):
                    return cast(Quantity, value)
                case tree.Comparison() | tree.Logic():
                    hint = "a formula with cases is written IF(x < 1, a, b)"
                    raise FormulaError("a condition is not a formula", hint=hint)
            return self._leaf(expression) or build.IMAGINARY_UNIT
        except FormulaError as error:
            raise self.placed(error, expression.span) from None

    def _member(self, subscript: tree.Subscript) -> Steps[Value]:
        array = yield self.quantity(subscript.array)
        if not isinstance(array, Array):
            hint = "a matrix takes its indices together, as in A[1, 2]"
            raise FormulaError("wrong shape: a scalar takes no index", hint=hint)
        indices = []
        for index in subscript.indices:
            indices.append((yield from self.integer(index)))
        return array.member(indices)

    def _run_of_operations(self, last: tree.Operation) -> Steps[Quantity]:
        """A loop along the left operands, so that a long sum needs no stack of steps."""
        run: list[tree.Operation] = []
        first: tree.Expression = last
        while isinstance(first, tree.Operation) and not series_literal.is_series(first, self):
            run.append(first)
            first = first.left
        value: Quantity
        if isinstance(first, tree.Operation):
            try:
                value = yield from series_literal.value(first, self)
            except FormulaError as error:
                raise error.at(first.span) from None
        else:
            value = self._leaf(first) or (yield self.quantity(first))
        for operator, _, right, span in reversed(run):
            operand = self._leaf(right) or (yield self.quantity(right))
            try:
                result = arrays.combine(OPERATORS[operator], value, operand)
                if self.doubts is not None and operator in "+-" and not isinstance(result, Formula):
                    self._note_truncation(OPERATORS[operator], (value, operand, result), span)
            except FormulaError as error:
                raise error.at(span) from None
            value = result
        return value

    def _note_truncation(self, kind: type[Formula], sum_: tuple[Quantity, ...], span: Span) -> None:
        """`sum_` is the two operands and the result."""
        doubt = Truncation(self.place(span))
        if self.doubts is not None and doubt not in self.doubts:
            if any(map(partial(loses_terms, kind), *map(arrays.members_of, sum_))):
                self.doubts.add(doubt)
