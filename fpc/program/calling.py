"""What a built-in operation is, and how it reads its arguments."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula
from fpc.program.arrays import Quantity
from fpc.program.context import Context
from fpc.program.values import not_a_series
from fpc.syntax.tree import Application, Expression
from fpc.trampoline import Steps


class Builtin(NamedTuple):
    """`run` gets the arguments unevaluated. The name is what stands before the `(` in `usage`."""

    usage: str
    takes: Callable[[int], bool]
    run: Callable[[Application, Context], Steps[Quantity]]
    # Whether the first argument may be an array. `run` then sees one member at a time.
    memberwise: bool = False

    @property
    def name(self) -> str:
        return self.usage.partition("(")[0]


def exactly(*counts: int) -> Callable[[int], bool]:
    return counts.__contains__


def at_least(count: int) -> Callable[[int], bool]:
    return lambda given: given >= count


def operand(expression: Expression, context: Context) -> Steps[Value]:
    """An argument, with its linear systems solved and derivatives taken down to the unknowns."""
    value: Value = yield context.steps(expression)
    return context.simplifier.solved(context.pushed(value) if isinstance(value, Formula) else value)


def normal_operand(expression: Expression, context: Context) -> Steps[Normal]:
    value = yield from operand(expression, context)
    return context.simplifier.normal(not_a_series(value, expression.span))


def degree_operand(expression: Expression, context: Context) -> Steps[int]:
    degree = yield from context.integer(expression, "a degree")
    if degree < 0:
        raise FormulaError("a degree cannot be negative", expression.span)
    return degree
