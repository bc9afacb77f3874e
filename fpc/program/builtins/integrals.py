"""Integrals."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fpc.algebra.normal_form.dependence import holds
from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series import operations
from fpc.algebra.series.substitution import substitute
from fpc.algebra.series.truncated import Series, Value, check_outside
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula, Variable
from fpc.program import unknowns
from fpc.program.calling import Builtin, exactly, operand
from fpc.program.context import Context
from fpc.program.series_literal import scale_about
from fpc.syntax.tree import Application, Expression
from fpc.trampoline import Steps

if TYPE_CHECKING:
    from fpc.algebra.integrals.definite import Bound


def _integral(call: Application, context: Context) -> Steps[Value]:
    from fpc.algebra.harmonics.sums import periodic_integral
    from fpc.algebra.integrals.antiderivatives import antiderivative
    from fpc.algebra.integrals.definite import definite_integral

    value = yield from operand(call.arguments[0], context)
    variable = yield from context.variable(call.arguments[1], within=value)
    _check_independent(value, variable, context)
    if context.scope.declared.rules:
        value = context.simplifier.simplified(value)
    bounds = []
    for expression in call.arguments[2:]:
        bounds.append((yield from _bound(expression, context)))

    def integral(integrand: Formula) -> Normal:
        if bounds:
            return definite_integral(integrand, variable, *bounds)
        return antiderivative(integrand, variable)

    if not isinstance(value, Series):
        periodic = None
        if bounds in ([], [NOUGHT, Normal.generator(variable)]):
            speller = context.simplifier.speller()
            periodic = periodic_integral(value, variable, speller, from_zero=bool(bounds))
        return periodic or integral(value).formula()
    if bounds and value.variable is not variable and not value.nests(variable):
        for end in (bound.formula() for bound in bounds if isinstance(bound, Normal)):
            check_outside(value, end, "a bound")
        return value.mapped(lambda normal: integral(normal.formula()))
    if bounds and _starts_at_centre(value, variable, *reversed(bounds)):
        value, bounds = value.mapped(Normal.__neg__), bounds[::-1]
    if bounds and not _starts_at_centre(value, variable, *bounds):
        return integral(operations.as_polynomial(value)).formula()
    series = operations.integral_of(
        value, variable, lambda normal: antiderivative(normal.formula(), variable)
    )
    end = bounds[1].formula() if bounds and isinstance(bounds[1], Normal) else variable
    return series if end is variable else substitute(series, {variable: end})


def _starts_at_centre(series: Series, variable: Variable, low: Bound, high: Bound) -> bool:
    """Whether the integral is the indefinite one at the upper bound, which can keep its O term."""
    if series.variable is not variable or not isinstance(high, Normal):
        return False
    scale = series.scale
    if isinstance(low, Normal):
        return low.formula() is scale.point and series.valuation > -1
    is_far = scale.point is None and low.sign == scale.side and series.valuation > 1
    return is_far and isinstance(high.formula(), Variable)


def _check_independent(value: Value, variable: Variable, context: Context) -> None:
    """Unknowns, and what SPEC DER lists, depend on the variable although they do not hold it."""
    problem, specified = context.problem, context.scope.declared.derivatives.get(variable, {})
    if problem and variable in problem.variables and unknowns.held(value, problem):
        raise FormulaError(f"cannot integrate an unknown by {variable.name}, on which it depends")
    if specified and holds(operations.as_polynomial(value), specified):
        raise FormulaError(f"cannot integrate what depends on {variable.name} through SPEC DER")


def _bound(expression: Expression, context: Context) -> Steps[Bound]:
    from fpc.algebra.integrals.definite import Infinity

    # A bound may hold the variable of integration, which the centre of a series may not.
    scale = yield from scale_about(Variable("#bound"), expression, context)
    return Infinity(scale.side) if scale.point is None else normal_form(scale.point)


BUILTINS = (
    Builtin("INTEGRAL(f, x) or INTEGRAL(f, x, a, b)", exactly(2, 4), _integral, memberwise=True),
)
