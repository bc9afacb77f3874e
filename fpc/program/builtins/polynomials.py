"""Division of polynomials, and their standard forms."""

from __future__ import annotations

from fpc.algebra.series.truncated import Value
from fpc.program.calling import Builtin, exactly, normal_operand
from fpc.program.context import Context
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _quotient(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.normal_form.division import divide

    dividend = yield from normal_operand(call.arguments[0], context)
    divisor = yield from normal_operand(call.arguments[1], context)
    (name,) = yield from context.names(call.arguments[2], single=True)
    quotient, remainder = divide(dividend, divisor, context.simplifier.speller())
    context.scope.assign(name, remainder.formula())
    return quotient.formula()


def _common_divisor(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.normal_form.division import common_divisor

    a = yield from normal_operand(call.arguments[0], context)
    b = yield from normal_operand(call.arguments[1], context)
    return common_divisor(a, b, context.simplifier.speller()).formula()


def _factored(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.normal_form.shapes import factored

    return factored(
        (yield from normal_operand(call.arguments[0], context)), context.simplifier.speller()
    )


def _nested(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.normal_form.shapes import nested

    return nested(
        (yield from normal_operand(call.arguments[0], context)), context.simplifier.speller()
    )


BUILTINS = (
    Builtin("QUOT(f, g, remainder)", exactly(3), _quotient),
    Builtin("COMM DIV(f, g)", exactly(2), _common_divisor),
    Builtin("FACTOR(f)", exactly(1), _factored, memberwise=True),
    Builtin("POLYNOMIAL(f)", exactly(1), _nested, memberwise=True),
)
