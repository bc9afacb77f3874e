"""The statements that work out values for several names: COEFF and SOL LIN EQ."""

from __future__ import annotations

from collections.abc import Iterator

from fpc import trampoline, warning
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.series.operations import leading_coefficients
from fpc.algebra.series.truncated import Series, Value, as_value, mapped
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.calculus import variables_of
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Formula, Variable
from fpc.program.context import Context
from fpc.program.doubts import without_truncations
from fpc.program.values import as_integer, not_a_series
from fpc.syntax import tree


def assign_coefficients(statement: tree.Command, context: Context) -> None:
    source, *targets = statement.arguments
    value, names = context.value(source), []
    if not targets:
        raise FormulaError("COEFF needs a series, and then names for its coefficients")
    for target in targets:
        for name in trampoline.run(context.names(target)):
            context.check_assignable(name, target.span)
            names += context.scope.members(name)
    values: list[Value] = [value]
    if isinstance(value, Series):
        count = 1 if accuracy() and _is_constant(value) else len(names)
        try:
            found = leading_coefficients(value, count)
        except FormulaError as error:
            raise error.at(targets[-1].span) from None
        values = [as_value(mapped(each, context.simplifier.rewritten)) for each in found]
    elif variables := variables_of([value]):
        cause = "this is no series, so COEFF takes all of it as the first coefficient"
        name = variables[0].name if len(variables) == 1 else "variable"
        warning.warn(cause, hint=f"write COEFF(SERIES(formula, {name}, {len(names) - 1}), ...)")
    context.doubts = context.doubts and without_truncations(context.doubts)
    for place, name in enumerate(names):
        context.store(name, values[place] if place < len(values) else build.ZERO)


def _is_constant(series: Series) -> bool:
    """In 1968 such a series became a plain formula."""
    if not series.is_power_series or series.degree < 0:
        return False
    first, *rest = series.between(0, series.degree)
    return isinstance(first, Normal) and not any(rest)


def solutions(statement: tree.Command, context: Context) -> Iterator[tuple[str, Formula]]:
    """Each is assigned once it has been given, unless the count is negative."""
    from fpc.algebra.linear.solving import solve

    first, *rest = statement.arguments
    order = as_integer(context.value(first), "the number of equations", first.span)
    for unknown, solution in solve(*_system(rest, abs(order), context)).items():
        value = context.simplifier.rewritten(solution).formula()
        yield unknown.name, value
        if order > 0:
            context.store(unknown.name, value)


def _system(
    expressions: list[tree.Expression], size: int, context: Context
) -> tuple[list[Variable], list[Normal]]:
    listed = trampoline.run(context.listed(expressions))
    if len(listed) != 2 * size:
        cause = f"{size} unknowns and {size} equations must follow, not {len(listed)} in all"
        raise FormulaError(cause)
    unknowns: dict[Variable, None] = {}
    for value, span in listed[:size]:
        if not isinstance(value, Variable):
            cause = "an unknown must be a variable, without a value"
            hint = "a name that was solved for has a value, unless the count was negative"
            raise FormulaError(f"singular system: {cause}" if accuracy() else cause, span, hint)
        if value in unknowns:
            raise FormulaError(f"{value.name} is listed twice", span)
        unknowns[value] = None
    normal = context.simplifier.normal
    return list(unknowns), [normal(not_a_series(*equation)) for equation in listed[size:]]
