"""Series, and what is found from them."""

from __future__ import annotations

from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.construction import as_coefficient, power_series, series_of
from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Series, Value, as_value
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula, Variable
from fpc.program import series_literal
from fpc.program.calling import Builtin, at_least, degree_operand, exactly
from fpc.program.context import Context
from fpc.program.values import not_a_series
from fpc.syntax.tree import Application, Expression
from fpc.trampoline import Steps


def _given_series(call: Application, context: Context) -> Steps[Value]:
    variable = yield from context.variable(call.arguments[0])
    listed = yield from context.listed(call.arguments[1:])
    return power_series(variable, [as_coefficient(value) for value, _ in listed])


def _subject(
    call: Application, point: Expression | None, context: Context
) -> Steps[tuple[Value, Scale]]:
    """The first two arguments. Linear systems stay unsolved, since series eliminate for less."""
    value: Value = yield context.steps(call.arguments[0])
    value = context.pushed(value) if isinstance(value, Formula) else value
    variable = yield from context.variable(call.arguments[1], within=value)
    if point is None:
        return value, Scale(variable)
    return value, (yield from series_literal.scale_about(variable, point, context))


def _expansion(call: Application, context: Context) -> Steps[Value]:
    _, _, degree, *point = call.arguments
    value, scale = yield from _subject(call, next(iter(point), None), context)
    last = normal_form(not_a_series((yield context.steps(degree)), degree.span)).number()
    if last is None or last.imag:
        raise FormulaError("a degree must come out as an integer or a fraction", degree.span)
    return series_of(value, scale, last.real)


def _truncation(call: Application, context: Context) -> Steps[Value]:
    return as_polynomial((yield context.steps(call.arguments[0])))


def _limit(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.series.limit import limit

    return as_value(limit(*(yield from _subject(call, call.arguments[2], context))))


def _reversion(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.series.reversion import reverted

    series = yield context.steps(call.arguments[0])
    if not isinstance(series, Series):
        hint = "SERIES(f, x, n) makes one"
        raise FormulaError("REVERT needs a series", call.arguments[0].span, hint)
    return reverted(series, (yield from context.variable(call.arguments[1])))


def _pade(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.series.pade import approximant

    value, scale = yield from _subject(call, None, context)
    above = yield from degree_operand(call.arguments[2], context)
    below = yield from degree_operand(call.arguments[3], context)
    return approximant(value, scale.variable, above, below).formula()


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
    Builtin("SERIES(f, x, n) or SERIES(f, x, n, a)", exactly(3, 4), _expansion, memberwise=True),
    Builtin("O(x^n) or O((x-a)^n, x, a)", exactly(1, 3), series_literal.big_o),
    Builtin("TRUNCATE(s)", exactly(1), _truncation, memberwise=True),
    Builtin("LIMIT(f, x, a)", exactly(3), _limit, memberwise=True),
    Builtin("REVERT(s, y)", exactly(2), _reversion, memberwise=True),
    Builtin("PADE(f, x, m, n)", exactly(4), _pade, memberwise=True),
    Builtin("TAYLOR(problem, unknown, n)", exactly(3), _taylor),
)
