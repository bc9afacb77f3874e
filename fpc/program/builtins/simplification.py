"""Normal forms and rules, on request."""

from __future__ import annotations

from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.program.calling import Builtin, exactly, operand
from fpc.program.context import Context
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _simplification(call: Application, context: Context) -> Steps[Value]:
    value = yield from operand(call.arguments[0], context)
    return context.simplifier.simplified(value) if context.scope.expanding else value


def _application_of_box(call: Application, context: Context) -> Steps[Value]:
    (name,) = yield from context.names(call.arguments[0], single=True)
    if name not in context.scope.declared.boxes:
        raise FormulaError(f"no RULEBOX before this is named {name}", call.arguments[0].span)
    value = yield from operand(call.arguments[1], context)
    return context.simplifier.with_rules(value, context.scope.declared.boxes[name])


def _strong_evaluation(call: Application, context: Context) -> Steps[Value]:
    outer, context.strongly = context.strongly, True
    try:
        value: Value = yield context.steps(call.arguments[0])
    finally:
        context.strongly = outer
    return value


def _strong_simplification(call: Application, context: Context) -> Steps[Value]:
    value = yield from operand(call.arguments[0], context)
    return context.simplifier.with_rules(value, strongly=True)


BUILTINS = (
    Builtin("SIMPL(f)", exactly(1), _simplification, memberwise=True),
    Builtin("APPLY(box, f)", exactly(2), _application_of_box),
    Builtin("EVAL(f)", exactly(1), _strong_evaluation),
    Builtin("SIMP(f)", exactly(1), _strong_simplification, memberwise=True),
)
