"""The digits of a constant."""

from __future__ import annotations

from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.program.calling import Builtin, exactly, operand
from fpc.program.context import Context
from fpc.program.values import not_a_series
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _number(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.normal_form.digits import rounded

    constant, count = call.arguments
    formula = not_a_series((yield from operand(constant, context)), constant.span)
    digits = yield from context.integer(count, "the number of digits")
    if digits < 1:
        raise FormulaError("the number of digits must be 1 at least", count.span)
    if context.scope.declared.rules:
        formula = context.simplifier.normal(formula).formula()
    return rounded(formula, digits)


BUILTINS = (Builtin("NUMBER(f, digits)", exactly(2), _number, memberwise=True),)
