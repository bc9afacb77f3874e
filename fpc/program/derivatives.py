"""Derivatives as a program sees them: with SPEC DER, REAL and the unknowns of a problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from fpc import warning
from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import calculus
from fpc.formulas.nodes import Formula, Partial, Variable, postorder
from fpc.program import unknowns
from fpc.program.context import Context
from fpc.program.substitution import substitute_in_all
from fpc.syntax.tree import Expression
from fpc.trampoline import Steps


def variable(
    expression: Expression, value: Value, within: Sequence[Value], context: Context
) -> Steps[Formula]:
    """What to differentiate by: a variable, or in a problem also a derivative of an unknown."""
    if context.problem and isinstance(value, Partial):
        return value
    return (yield from context.variable_for(expression, value, within))


def of_each(values: Sequence[Value], by: Formula, context: Context) -> tuple[Value, ...]:
    if len(values) > 1 and (rows := _at_once(values, [by], context)):
        return tuple(row[0] for row in rows)
    return tuple(_of_one(value, by, context) for value in values)


def jacobian(
    values: Sequence[Value], variables: Sequence[Formula], context: Context
) -> Sequence[Sequence[Value]]:
    rows = _at_once(values, variables, context)
    return rows or [[_of_one(value, by, context) for by in variables] for value in values]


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


def _are_special(variables: Sequence[Formula], context: Context) -> bool:
    """Whether other variables change with one of these."""
    own = context.problem.variables if context.problem else ()
    return any(v in own or v in context.scope.declared.derivatives for v in variables)


def _at_once(
    values: Sequence[Value], variables: Sequence[Formula], context: Context
) -> Sequence[Sequence[Formula]] | None:
    """All derivatives with their work shared, unless they must be taken one by one."""
    formulas = [value for value in values if isinstance(value, Formula)]
    if len(formulas) < len(values) or _are_special(variables, context):
        return None
    real = context.scope.declared.real
    if not context.problem:
        return _matrix(formulas, variables, real=real)
    count, both = len(formulas), unknowns.pushed_all([*formulas, *variables], context.problem)
    jets = (node for node in postorder(both) if isinstance(node, Partial))
    stand_ins: dict[Formula, Formula] = {jet: Variable(f"#{k}") for k, jet in enumerate(jets)}
    plain = substitute_in_all(both, stand_ins)
    if not all(isinstance(each, Variable) for each in plain[count:]):
        raise FormulaError("a variable is needed to differentiate by")
    rows = _matrix(plain[:count], plain[count:], real=real)
    originals = {stand_in: jet for jet, stand_in in stand_ins.items()}
    entries = iter(substitute_in_all([entry for row in rows for entry in row], originals))
    return [[next(entries) for _ in variables] for _ in formulas]


def _matrix(
    formulas: Sequence[Formula], variables: Sequence[Any], real: frozenset[Variable]
) -> list[list[Formula]]:
    return [[calculus.differentiate(f, by, None, real) for by in variables] for f in formulas]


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
