"""Derivatives, substitution and conjugates."""

from __future__ import annotations

from collections.abc import Sequence

from fpc import warning
from fpc.algebra.normal_form.conjugation import may_be_on_cut
from fpc.algebra.series import operations
from fpc.algebra.series.substitution import substitute
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import build, calculus
from fpc.formulas.conventions import accuracy
from fpc.formulas.layouts import stem
from fpc.formulas.nodes import Call, Formula, Number, Variable
from fpc.limits import limits, past_limit
from fpc.program import arrays, derivatives, unknowns
from fpc.program.arrays import Array, Quantity
from fpc.program.calling import Builtin, at_least, exactly
from fpc.program.context import Context
from fpc.program.doubts import TakenAsReal
from fpc.program.substitution import cancelled_for, substitute_in_all
from fpc.syntax.tree import Application, Expression, Name
from fpc.trampoline import Steps


def _derivative(call: Application, context: Context) -> Steps[Quantity]:
    subject, *rest = call.arguments
    whole: Quantity = yield context.quantity(subject)
    given = values = arrays.members_of(whole)
    order: list[Formula] = []
    may_count = False
    for expression in rest:
        by = yield context.quantity(expression)
        if isinstance(by, Array):
            hint = "write GRADIENT(f, q) or JACOBIAN(f, q)"
            raise FormulaError("wrong shape: DER is by a scalar", expression.span, hint)
        if (
            may_count
            and isinstance(by, Number)
            and not _spells_variable(expression, given, context)
        ):
            order[-1:] *= _count(by, expression.span)
            may_count = False
            continue
        by = yield from derivatives.variable(expression, by, given, context)
        if context.problem and any(unknowns.held(each, context.problem) for each in given):
            context.stray.check(subject, given, by, context.place(call.span).span, context.problem)
        order.append(by)
        may_count = True
    derivatives.warn_of_labels(given, order, call.span, context)
    for by in order:
        values = derivatives.of_each(values, by, context)
    return whole.with_members(values) if isinstance(whole, Array) else values[0]


def _spells_variable(expression: Expression, values: Sequence[Value], context: Context) -> bool:
    """A name that has a value may still stand as a variable in an older formula."""
    if not isinstance(expression, Name) or context.is_parameter(expression.text):
        return False
    held = calculus.variables_of(map(operations.as_polynomial, values))
    if expression.indices:
        return any(stem(variable.name) == expression.text for variable in held)
    return Variable(expression.text) in held


def _count(number: Number, span: Span) -> int:
    count = build.integer_of(number)
    if count is None or count < 0:
        raise FormulaError("the order of a derivative must be a whole number, 0 or more", span)
    if count > limits().degree:
        raise past_limit("degree", span)
    return count


def _substitution(call: Application, context: Context) -> Steps[Quantity]:
    whole: Quantity = yield context.quantity(call.arguments[0])
    values = [context.pushed(v) if isinstance(v, Formula) else v for v in arrays.members_of(whole)]
    replacements: dict[Formula, Value] = {}
    for old, new in zip(call.arguments[1::2], call.arguments[2::2], strict=True):
        subject = yield context.quantity(old)
        targets = yield from _targets(old, subject, values, context)
        image = yield context.quantity(new)
        if image is build.ZERO:
            image = arrays.memberwise(lambda _: build.ZERO, subject)
        if not arrays.same_shape(arrays.bounds_of(subject), arrays.bounds_of(image)):
            raise arrays.unequal_shapes(subject, image).at(new.span)
        for target, member in zip(targets, arrays.members_of(image), strict=True):
            if isinstance(target, Variable) and target in replacements:
                raise FormulaError(f"{target.name} is substituted twice", old.span)
            replacements[target] = member
    if problem := context.problem:
        for value in values:
            unknowns.check_substitution(value, replacements, problem)
    results = _substituted(values, replacements, context)
    return whole.with_members(results) if isinstance(whole, Array) else results[0]


def _targets(
    old: Expression, subject: Quantity, within: Sequence[Value], context: Context
) -> Steps[Sequence[Formula]]:
    if subject is build.PI:
        return [build.PI]
    if isinstance(subject, Array):
        return (yield from context.variables(old, subject, within))
    return [(yield from context.variable_for(old, subject, within))]


def _substituted(
    values: Sequence[Value], replacements: dict[Formula, Value], context: Context
) -> Sequence[Value]:
    images = {old: new for old, new in replacements.items() if isinstance(new, Formula)}
    formulas = [value for value in values if isinstance(value, Formula)]
    if len(images) < len(replacements) or len(formulas) < len(values):
        return [substitute(context.simplifier.solved(v), replacements) for v in values]
    if accuracy():
        formulas = [cancelled_for(formula, images) for formula in formulas]
    return substitute_in_all(formulas, images)


def _conjugate(call: Application, context: Context) -> Steps[Value]:
    value: Value = yield context.steps(call.arguments[0])
    if context.problem and unknowns.held(value, context.problem):
        hint = "write conj in place of CC"
        raise FormulaError("CC of an unknown would take it as real", hint=hint)
    place = context.place(call.span)
    formula = operations.as_polynomial(value)
    if not accuracy() and (node := may_be_on_cut(formula)):
        what = node.function.name if isinstance(node, Call) else "a power"
        cause = f"CC leaves {what} as it is, which is not the conjugate on its cut"
        hint = "write conj in place of CC, or declare the variables POSITIVE"
        warning.warn(cause, place.span, hint)
    if context.doubts is not None:
        held = calculus.variables_of([formula])
        real = context.scope.declared.real
        context.doubts.update(TakenAsReal(place, each) for each in held if each not in real)
    return operations.conjugate(value)


BUILTINS = (
    Builtin("DER(f, x, ...)", at_least(2), _derivative),
    Builtin("SUBST(f, x, a, y, b, ...)", lambda count: count > 1 and count % 2 == 1, _substitution),
    Builtin("CC(f)", exactly(1), _conjugate, memberwise=True),
)
