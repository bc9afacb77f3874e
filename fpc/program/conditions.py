"""From the syntax tree of a condition to its value, which is decided wherever that is cheap."""

from __future__ import annotations

from contextlib import suppress

from fpc import warning
from fpc.algebra.normal_form.assumptions import assumptions
from fpc.algebra.normal_form.conditions import compare as truth_of
from fpc.algebra.normal_form.normalise import simplified
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.conditions import FALSE, TRUE, both, compare, either, negation
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Expanded, Formula, Number, Variable
from fpc.limits import Limits, limited_to
from fpc.program.context import Context
from fpc.program.values import not_a_series
from fpc.syntax import tree
from fpc.trampoline import Steps

# A comparison in a formula is compiled as written, so only a small one is worth expanding.
_FEW_NODES = 40
_QUICK = Limits(terms=2000, digits=2000)


def condition(expression: tree.Expression, context: Context, *, now: bool) -> Steps[Formula]:
    """With `now`, the result is `TRUE` or `FALSE`, and `=` asks for an identity."""
    try:
        match expression:
            case tree.Comparison(left, relation, right):
                sides = []
                for side in left, right:
                    sides.append(not_a_series((yield context.steps(side)), side.span))
                if now:
                    return _decided(relation, sides[0], sides[1], context)
                return _compared(relation, sides[0], sides[1])
            case tree.Logic("NOT", (operand,)):
                return negation((yield condition(operand, context, now=now)))
            case tree.Logic(word, (left, right)):
                first: Formula = yield condition(left, context, now=now)
                if first is (TRUE if word == "OR" else FALSE):
                    return first
                second = yield condition(right, context, now=now)
                return either(first, second) if word == "OR" else both(first, second)
        hint = "compare two values, as in x > 0"
        raise FormulaError("a condition is needed here", hint=hint)
    except FormulaError as error:
        raise context.placed(error, expression.span) from None


def _compared(relation: str, left: Formula, right: Formula) -> Formula:
    if accuracy() and isinstance(left, Number) and isinstance(right, Number):
        left, right = simplified(left), simplified(right)  # rounded numbers are snapped again
    written = compare(relation, left, right)
    if isinstance(written, Number) or not _is_worth_expanding(written):
        return written
    truth = None
    with suppress(FormulaError), limited_to(_QUICK), warning.reported_to(None):
        truth = truth_of(relation, left, right)
    return written if truth is None else TRUE if truth else FALSE


def _is_worth_expanding(comparison: Formula) -> bool:
    """Not if it is large, nor if its variables are free of assumptions and cannot cancel."""
    pending, seen, repeats = [comparison], {comparison}, False
    for node in pending:
        if len(seen) > _FEW_NODES or (isinstance(node, Expanded) and node.normal.size > _FEW_NODES):
            return False
        for operand in node.operands:
            if operand not in seen:
                pending.append(operand)
                seen.add(operand)
            elif not isinstance(operand, Number):
                repeats = True
    variables = [node for node in pending if isinstance(node, Variable)]
    return repeats or not variables or not assumptions().real.isdisjoint(variables)


def _decided(relation: str, left: Formula, right: Formula, context: Context) -> Formula:
    if isinstance(left, Number) and isinstance(right, Number) and not accuracy():
        if not (left.value.imag or right.value.imag):
            return compare(relation, left, right)
    difference = context.simplifier.normal(context.pushed(build.subtract(left, right))).formula()
    truth = truth_of(relation, difference, build.ZERO, identically=True)
    if truth is None:
        hint = "for a value that depends on variables, write the formula IF(condition, a, b)"
        raise FormulaError("this condition cannot be decided when the program runs", hint=hint)
    return TRUE if truth else FALSE
