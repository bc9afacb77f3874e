"""Power series."""

from __future__ import annotations

from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas.nodes import Variable
from fpc.program import series_literal
from fpc.program.calling import Builtin, at_least, degree_operand, exactly, operand
from fpc.program.context import Context
from fpc.syntax.tree import Application
from fpc.trampoline import Steps


def _given_series(call: Application, context: Context) -> Steps[Value]:
    variable = yield from context.variable(call.arguments[0])
    listed = yield from context.listed(call.arguments[1:])
    coefficients = [operations.as_coefficient(value) for value, _ in listed]
    return operations.from_terms(variable, enumerate(coefficients), len(coefficients) - 1)


def _expansion(call: Application, context: Context) -> Steps[Value]:
    value = yield from operand(call.arguments[0], context)
    variable = yield from context.variable(call.arguments[1], within=value)
    return operations.series_of(
        value, variable, (yield from degree_operand(call.arguments[2], context))
    )


def _truncation(call: Application, context: Context) -> Steps[Value]:
    return operations.as_polynomial((yield context.steps(call.arguments[0])))


def _taylor(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.series.taylor import taylor_series

    (name,) = yield from context.names(call.arguments[0], single=True)
    (unknown,) = yield from context.names(call.arguments[1], single=True)
    problem = context.scope.declared.problems.get(name)
    if problem is None:
        raise FormulaError(f"no CAUCHY block before this is named {name}", call.arguments[0].span)
    if Variable(unknown) not in problem.unknowns:
        raise FormulaError(f"{unknown} is not an unknown of {name}", call.arguments[1].span)
    return taylor_series(
        problem, Variable(unknown), (yield from degree_operand(call.arguments[2], context))
    )


BUILTINS = (
    Builtin("TPS(x, c0, ..., cn)", at_least(2), _given_series),
    Builtin("SERIES(f, x, n)", exactly(3), _expansion, memberwise=True),
    Builtin("O(x^n)", exactly(1), series_literal.big_o),
    Builtin("TRUNCATE(s)", exactly(1), _truncation, memberwise=True),
    Builtin("TAYLOR(problem, unknown, n)", exactly(3), _taylor),
)
