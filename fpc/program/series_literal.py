"""Reads a printed series back: `c0 + c1*x + c2*x^2 + O(x^3)`.

Plain arithmetic would not do, because coefficients that are series of unequal degrees would cut
each other down to the least.
"""

from __future__ import annotations

from fpc.algebra.series import operations
from fpc.algebra.series.truncated import Coefficient, Series, scaled
from fpc.errors import FormulaError
from fpc.formulas.nodes import Variable
from fpc.program.context import Context
from fpc.syntax import tree
from fpc.trampoline import Steps


def is_series(operation: tree.Operation, context: Context) -> bool:
    return operation.operator == "+" and _is_big_o(operation.right, context)


def _is_big_o(expression: tree.Expression, context: Context) -> bool:
    return (
        isinstance(expression, tree.Application)
        and expression.function in ("O", "o")
        and expression.function not in context.scope.declared.functions
    )


def big_o(call: tree.Application, context: Context) -> Steps[Series]:
    base, exponent = _as_power(call.arguments[0])
    variable = yield from context.variable(base)
    power = (yield from context.integer(exponent, "the power in O")) if exponent else 1
    if power < 0:
        raise FormulaError("the power in O cannot be negative")
    return operations.from_terms(variable, (), power - 1)


def value(whole: tree.Operation, context: Context) -> Steps[Series]:
    rest: Series = yield context.steps(whole.right)
    addends, head = [], whole.left
    while isinstance(head, tree.Operation) and head.operator in "+-":
        if _is_big_o(head.right, context):
            break
        addends.append((head.right, -1 if head.operator == "-" else 1))
        head = head.left
    terms = []
    for addend, sign in [(head, 1), *reversed(addends)]:
        power, coefficient = yield from _term(addend, rest.variable, context)
        terms.append((power, scaled(coefficient, sign)))
    return operations.from_terms(rest.variable, terms, rest.degree)


def _term(
    addend: tree.Expression, variable: Variable, context: Context
) -> Steps[tuple[int, Coefficient]]:
    power = 0
    if isinstance(addend, tree.Operation) and addend.operator == "*":
        base, exponent = _as_power(addend.right)
        whole = exponent is None or (isinstance(exponent, tree.Numeral) and exponent.text.isdigit())
        if whole and isinstance(base, tree.Name) and (yield context.steps(base)) is variable:
            power = (yield from context.integer(exponent)) if exponent else 1
            addend = addend.left
    return power, operations.as_coefficient((yield context.steps(addend)))


def _as_power(expression: tree.Expression) -> tuple[tree.Expression, tree.Expression | None]:
    if isinstance(expression, tree.Operation) and expression.operator == "^":
        return expression.left, expression.right
    return expression, None
