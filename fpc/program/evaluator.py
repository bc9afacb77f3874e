"""From the syntax tree of a formula to its value."""

from __future__ import annotations

from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import (
    Difference,
    Negation,
    Power,
    Product,
    Quotient,
    Sum,
)
from fpc.program import application, series_literal
from fpc.program.context import Context
from fpc.program.values import operate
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
    def steps(self, expression: tree.Expression) -> Steps[Value]:
        try:
            match expression:
                case tree.Operation():
                    return (yield from self._run_of_operations(expression))
                case tree.Minus(operand):
                    return operate(Negation, (yield self.steps(operand)))
                case tree.Application():
                    return (yield from application.apply(expression, self))
                case tree.Name():
                    (name,) = yield from self.names(expression, single=True)
                    return self.lookup(name)
            return self._leaf(expression) or build.IMAGINARY_UNIT
        except FormulaError as error:
            raise error.at(expression.span) from None

    def _run_of_operations(self, last: tree.Operation) -> Steps[Value]:
        """A loop along the left operands, so that a long sum needs no stack of steps."""
        run: list[tree.Operation] = []
        first: tree.Expression = last
        while isinstance(first, tree.Operation) and not series_literal.is_series(first, self):
            run.append(first)
            first = first.left
        value: Value
        if isinstance(first, tree.Operation):
            try:
                value = yield from series_literal.value(first, self)
            except FormulaError as error:
                raise error.at(first.span) from None
        else:
            value = self._leaf(first) or (yield self.steps(first))
        for operator, _, right, span in reversed(run):
            operand = self._leaf(right) or (yield self.steps(right))
            try:
                value = operate(OPERATORS[operator], value, operand)
            except FormulaError as error:
                raise error.at(span) from None
        return value
