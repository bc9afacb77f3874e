"""Calls of the functions that a program defines, as in `f(n) := IF(n = 0, 1, n*f(n - 1))`."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.errors import FormulaError, Span
from fpc.formulas.nodes import Formula
from fpc.limits import limits, past_limit
from fpc.program.arrays import Quantity, members_of
from fpc.program.context import Context, OpenCall
from fpc.program.scope import Definition
from fpc.syntax.tree import Application
from fpc.trampoline import Steps

# A formula that grows with each call makes each slower than the last, so it must stop sooner.
_WEIGHT_OF_GROWTH = 20


def value(definition: Definition, call: Application, context: Context) -> Steps[Quantity]:
    arguments = [each for each, _ in (yield from context.quantities(call.arguments))]
    return (yield from _at(definition, arguments, call.span, context))


def _at(
    definition: Definition, arguments: Sequence[Quantity], span: Span, context: Context
) -> Steps[Quantity]:
    """One recursion works each call out once, unless something is assigned in between."""
    name, parameters, body, _ = definition.statement
    names = [parameter.text for parameter in parameters]
    if len(arguments) != len(names):
        raise FormulaError(f"wrong number of arguments: write {name.text}({', '.join(names)})")
    key = (name.text, context.strongly, context.scope.assignments, *arguments)
    if key in context.results:
        return context.results[key]
    depth = _depth(arguments, context.calls[-1]) if context.calls else 0
    if depth > limits().recursion:
        error = past_limit("recursion")
        error.hint = (
            "end it with an IF that can be decided for these arguments, or see --max-recursion"
        )
        raise error
    if len(context.results) > limits().passes:
        raise past_limit("passes")
    outer = context.locals
    context.locals = {**definition.captured, **dict(zip(names, arguments, strict=True))}
    context.calls.append(OpenCall(definition, arguments, span, depth))
    try:
        result: Quantity = yield context.quantity(body)
        context.results[key] = result
    finally:
        context.locals = outer
        context.calls.pop()
        if not context.calls:
            context.results.clear()
    return result


def _depth(arguments: Sequence[Quantity], caller: OpenCall) -> int:
    new = (m for each in arguments if each not in caller.arguments for m in members_of(each))
    grows = any(not isinstance(member, Formula) or member.operands for member in new)
    return caller.depth + (_WEIGHT_OF_GROWTH if grows else 1)
