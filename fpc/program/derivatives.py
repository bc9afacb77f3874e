"""Derivatives as a program sees them: with SPEC DER, REAL and the unknowns of a problem."""

from __future__ import annotations

from collections.abc import Sequence

from fpc import warning
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import calculus, derivations
from fpc.formulas.nodes import Formula, Partial, Variable, postorder
from fpc.program import unknowns
from fpc.program.context import Context
from fpc.syntax.tree import Expression
from fpc.trampoline import Steps

Rows = Sequence[Sequence[Value]]


def variable(
    expression: Expression, value: Value, within: Sequence[Value], context: Context
) -> Steps[Formula]:
    """What to differentiate by: a variable, or in a problem also a derivative of an unknown."""
    if context.problem and isinstance(value, Partial):
        return value
    return (yield from context.variable_for(expression, value, within))


def of_each(values: Sequence[Value], by: Formula, context: Context) -> tuple[Value, ...]:
    formulas, declared = _formulas(values), context.scope.declared
    if formulas and isinstance(by, Variable) and not context.problem:
        known = declared.derivatives.get(by)
        return tuple(derivations.derivatives(formulas, by, known, declared.real))
    if len(values) > 1:
        return tuple(row[0] for row in jacobian(values, [by], context))
    return (_of_one(values[0], by, context),)


def jacobian(values: Sequence[Value], variables: Sequence[Formula], context: Context) -> Rows:
    formulas, declared, problem = _formulas(values), context.scope.declared, context.problem
    if formulas and not problem:
        return derivations.jacobian(formulas, variables, declared.derivatives, declared.real)
    if formulas and problem:
        if not any(by in problem.variables or by in declared.derivatives for by in variables):
            return unknowns.jacobian(formulas, variables, problem, declared.real)
    return [[_of_one(value, by, context) for by in variables] for value in values]


def hessian(value: Value, variables: Sequence[Formula], context: Context) -> Rows:
    declared = context.scope.declared
    if isinstance(value, Formula) and not context.problem:
        return derivations.hessian(value, variables, declared.derivatives, declared.real)
    return jacobian(jacobian([value], variables, context)[0], variables, context)


def _formulas(values: Sequence[Value]) -> list[Formula] | None:
    """None if there is a series among them."""
    formulas = [value for value in values if isinstance(value, Formula)]
    return formulas if len(formulas) == len(values) else None


def _of_one(value: Value, by: Formula, context: Context) -> Value:
    problem, declared = context.problem, context.scope.declared
    if problem and isinstance(value, Formula):
        if isinstance(by, Partial) or unknowns.held(value, problem):
            return unknowns.derivative(value, by, problem, declared.real)
    if not isinstance(by, Variable):
        raise FormulaError("a series has no derivative by the derivative of an unknown")
    known = declared.derivatives.get(by, {})
    if isinstance(value, Formula):
        return calculus.differentiate(value, by, known, declared.real)
    return operations.differentiate(value, by, known)


def warn_of_labels(
    values: Sequence[Value], variables: Sequence[Formula], span: Span, context: Context
) -> None:
    """A label is no name with a value, so its formula is not differentiated."""
    labels, problem = context.scope.labels, context.problem
    if not labels:
        return
    sought = set(variables)
    special = {
        key
        for by, known in context.scope.declared.derivatives.items()
        if by in sought
        for key in known
    }
    for label in calculus.variables_of(map(operations.as_polynomial, values)):
        if label not in labels or label in sought or label in special:
            continue
        if problem and problem.owns(label):
            continue
        pending, seen = [labels[label]], set[Formula]()
        for formula in pending:
            nodes = list(postorder([formula], skip=seen))
            seen.update(nodes)
            pending += (labels[n] for n in nodes if isinstance(n, Variable) and n in labels)
        moves = (
            problem
            and not sought.isdisjoint(problem.variables)
            and any(n in problem.unknowns for n in seen)
        )
        if moves or not sought.isdisjoint(seen):
            cause = f"{label.name} is only the label of an output, so its derivative is taken as 0"
            hint = (
                f"assign it first: {label.name} := formula; OUTPUT R({label.name} := {label.name})"
            )
            warning.warn(cause, context.place(span).span, hint)
            return
