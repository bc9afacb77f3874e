"""Derivatives, substitution and conjugates."""

from __future__ import annotations

from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Formula
from fpc.program import unknowns
from fpc.program.calling import Builtin, at_least, exactly, operand
from fpc.program.context import Context
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _derivative(call: Application, context: Context) -> Steps[Value]:
    given: Value = yield context.steps(call.arguments[0])
    value, problem = given, context.problem
    for expression in call.arguments[1:]:
        if problem and isinstance(value, Formula) and unknowns.held(value, problem):
            by = yield context.steps(expression)
            unknowns.check_variable(call.arguments[0], given, by, problem)
            value = unknowns.derivative(value, by, problem)
        else:
            variable = yield from context.variable(expression, within=value)
            known = context.scope.declared.derivatives.get(variable, {})
            value = operations.differentiate(value, variable, known)
    return value


def _substitution(call: Application, context: Context) -> Steps[Value]:
    value = yield from operand(call.arguments[0], context)
    replacements: dict[Formula, Value] = {}
    for old, new in zip(call.arguments[1::2], call.arguments[2::2], strict=True):
        target: Formula = build.PI
        if (yield context.steps(old)) is not build.PI:
            target = variable = yield from context.variable(old, within=value)
            if target in replacements:
                raise FormulaError(f"{variable.name} is substituted twice", old.span)
        replacements[target] = yield context.steps(new)
    if context.problem:
        unknowns.check_substitution(value, replacements, context.problem)
    return operations.substitute(value, replacements)


def _conjugate(call: Application, context: Context) -> Steps[Value]:
    value: Value = yield context.steps(call.arguments[0])
    if context.problem and unknowns.held(value, context.problem):
        hint = "write the real and imaginary parts, or the conjugate, as unknowns of their own"
        raise FormulaError(
            "CC of an unknown is not analytic, so it has no Taylor series", hint=hint
        )
    return operations.conjugate(value)


BUILTINS = (
    Builtin("DER(f, x, ...)", at_least(2), _derivative),
    Builtin("SUBST(f, x, a, y, b, ...)", lambda count: count > 1 and count % 2 == 1, _substitution),
    Builtin("CC(f)", exactly(1), _conjugate, memberwise=True),
)
