"""Sums of harmonics, and the coefficient of a harmonic or of a power."""

from __future__ import annotations

from functools import partial

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Series, Value
from fpc.errors import FormulaError
from fpc.formulas.nodes import Call, Formula, Variable
from fpc.functions import COS, SIN, SPELLINGS
from fpc.program.calling import Builtin, at_least, exactly, operand
from fpc.program.context import Context
from fpc.program.values import not_a_series
from fpc.syntax import tree
from fpc.trampoline import Steps

_HINT = "write COEFFICIENT(f, cos(3*x)) for a harmonic, and COEFFICIENT(f, x, 3) for a power"


def _subject(expression: tree.Expression, context: Context) -> Steps[Value]:
    """As written, which spares the normal form's work on the angles, unless rules must see it."""
    value = yield from operand(expression, context)
    return context.simplifier.simplified(value) if context.scope.declared.rules else value


def _check_series(value: Value, variables: tuple[Variable, ...]) -> None:
    for variable in variables if isinstance(value, Series) else ():
        assert isinstance(value, Series)
        if value.variable is variable or value.nests(variable):
            raise FormulaError(f"a series in {variable.name} has no harmonics of {variable.name}")


def _harmonics(call: tree.Application, context: Context) -> Steps[Value]:
    from fpc.algebra.harmonics.sums import in_harmonics, normal_in_harmonics

    value = yield from _subject(call.arguments[0], context)
    listed: dict[Variable, None] = {}
    for expression in call.arguments[1:]:
        listed[(yield from context.variable(expression, within=value))] = None
    variables, speller = tuple(listed), context.simplifier.speller()
    _check_series(value, variables)
    if isinstance(value, Series):
        return value.mapped(lambda normal: normal_in_harmonics(normal, variables, speller))
    return in_harmonics(value, variables, speller)


def _coefficient(call: tree.Application, context: Context) -> Steps[Value]:
    value = yield from _subject(call.arguments[0], context)
    if len(call.arguments) == 2:
        return (yield from _of_harmonic(value, call.arguments[1], context))
    return (yield from _of_power(value, *call.arguments[1:], context=context))


def _of_power(
    value: Value, base: tree.Expression, exponent: tree.Expression, *, context: Context
) -> Steps[Value]:
    from fpc.algebra.normal_form.power_terms import coefficient_of_power

    variable = yield from context.variable(base, within=value)
    power = normal_form(not_a_series((yield context.steps(exponent)), exponent.span)).number()
    if power is None or power.imag:
        raise FormulaError("the power must come out as a rational number", exponent.span)
    of_normal = partial(coefficient_of_power, variable=variable, power=power.real)
    if isinstance(value, Series):
        return operations.coefficient_of(value, variable, power.real, of_normal)
    return of_normal(context.simplifier.without_rules(value)).formula()


def _of_harmonic(value: Value, harmonic: tree.Expression, context: Context) -> Steps[Value]:
    from fpc.algebra.harmonics.sums import coefficient_of_harmonic, harmonic_angle

    is_sine, argument = yield from _sinusoid(harmonic, context)
    try:
        variables, angle = harmonic_angle(argument)
        variables = variables or (yield from _named(harmonic, context))
    except FormulaError as error:
        raise error.at(harmonic.span) from None
    _check_series(value, variables)

    def coefficient(formula: Formula) -> Normal:
        return coefficient_of_harmonic(formula, variables, is_sine, angle)

    if isinstance(value, Series):
        return value.mapped(lambda normal: coefficient(normal.formula()))
    return coefficient(value).formula()


def _sinusoid(harmonic: tree.Expression, context: Context) -> Steps[tuple[bool, Formula]]:
    """Whether it is a sine, and its angle."""
    if isinstance(harmonic, tree.Application) and len(harmonic.arguments) == 1:
        function = SPELLINGS.get(harmonic.function.lower())
        if function in (SIN, COS) and harmonic.function not in context.scope.declared.functions:
            # Under a heading, the call cos(0*x) itself would turn into a number.
            angle = not_a_series((yield context.steps(harmonic.arguments[0])), harmonic.span)
            return function is SIN, angle
    call = yield context.steps(harmonic)
    if not isinstance(call, Call) or call.function not in (SIN, COS):
        raise FormulaError("a sine or a cosine is needed here", harmonic.span, _HINT)
    return call.function is SIN, call.operands[0]


def _named(harmonic: tree.Expression, context: Context) -> Steps[tuple[Variable, ...]]:
    """The variables in cos(0*x), which only the text still shows."""
    variables: dict[Variable, None] = {}
    for node in tree.walk(harmonic):
        if isinstance(node, tree.Name) and isinstance(
            value := (yield context.steps(node)), Variable
        ):
            variables[value] = None
    if not variables:
        raise FormulaError("the angle names no variable", hint="write cos(0*x) for the mean in x")
    return tuple(variables)


BUILTINS = (
    Builtin("HARMONICS(f, x, ...)", at_least(2), _harmonics, memberwise=True),
    Builtin(
        "COEFFICIENT(f, x, n) or COEFFICIENT(f, cos(n*x))",
        exactly(2, 3),
        _coefficient,
        memberwise=True,
    ),
)
