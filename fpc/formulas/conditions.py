"""Conditions, and the choice between two formulas. A decided condition is `TRUE` or `FALSE`."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from flint import acb

from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.balls import enclosures, is_constant
from fpc.formulas.nodes import Call, Difference, Formula, Number, fold
from fpc.formulas.record import Kind, Record

Result = TypeVar("Result")
TRUE, FALSE = build.ONE, build.ZERO


def _comparison(sign: str, holds: Callable[[Any, Any], bool], latex: str, sympy: str) -> Record:
    def truth(difference: Any) -> bool | None:
        """Balls that overlap leave it open."""
        return holds(difference, 0) if difference < 0 or difference > 0 or difference == 0 else None

    def decided(left: Formula, right: Formula) -> Formula | None:
        if left is right:
            return TRUE if holds(0, 0) else FALSE
        if isinstance(left, Number) and isinstance(right, Number):
            return TRUE if holds(left.value.real, right.value.real) else FALSE
        if not (is_constant(left) and is_constant(right)):
            return None
        for ball in enclosures(Difference(left, right)):
            if not ball.imag.contains(0):
                raise record.refusal_of_complex()
            if (known := truth(ball.real)) is not None:
                return TRUE if known else FALSE
        return None

    def in_balls(left: acb, right: acb) -> acb:
        known = truth((left - right).real) if left.imag == 0 == right.imag else None
        return acb("nan" if known is None else int(known))

    record = Record(
        sign,
        "x, y",
        kind=Kind.CONDITION,
        hidden=True,
        real_only=True,
        fold=decided,
        arb=in_balls,
        latex=latex,
        sympy=sympy,
    )
    return record


LESS = _comparison("<", operator.lt, "<", "Lt")
LESS_OR_EQUAL = _comparison("<=", operator.le, r"\leq", "Le")
EQUAL = _comparison("=", operator.eq, "=", "Eq")
UNEQUAL = _comparison("<>", operator.ne, r"\neq", "Ne")
GREATER_OR_EQUAL = _comparison(">=", operator.ge, r"\geq", "Ge")
GREATER = _comparison(">", operator.gt, ">", "Gt")
COMPARISONS = {
    record.name: record
    for record in (LESS, LESS_OR_EQUAL, EQUAL, UNEQUAL, GREATER_OR_EQUAL, GREATER)
}


def _junction(word: str, decisive: Formula, arb: Callable[..., acb], latex: str) -> Record:
    def decided(left: Formula, right: Formula) -> Formula | None:
        if decisive in (left, right) or _negated(left) is right or _negated(right) is left:
            return decisive
        if left is right or isinstance(right, Number):
            return left
        return right if isinstance(left, Number) else None

    return Record(
        word,
        "p, q",
        kind=Kind.CONDITION,
        hidden=True,
        variadic=True,
        fold=decided,
        arb=arb,
        latex=latex,
        sympy=word.title(),
    )


def _negated(condition: Formula) -> Formula | None:
    """NOT x < y is not x >= y, since either may be nan."""
    if isinstance(condition, Number):
        return FALSE if condition is TRUE else TRUE
    is_negation = isinstance(condition, Call) and condition.function is NOT
    return condition.operands[0] if is_negation else None


def _chosen(condition: Formula, yes: Formula, no: Formula) -> Formula | None:
    if condition is TRUE or yes is no:
        return yes
    return no if condition is FALSE else None


AND = _junction("AND", FALSE, operator.mul, r"\land")
OR = _junction("OR", TRUE, lambda p, q: p + q - p * q, r"\lor")
NOT = Record(
    "NOT",
    "p",
    kind=Kind.CONDITION,
    hidden=True,
    fold=_negated,
    arb=lambda p: 1 - p,
    latex=r"\lnot",
    sympy="Not",
)
IF = Record(
    "IF",
    "p, x, y",
    kind=Kind.CHOICE,
    hidden=True,
    fold=_chosen,
    arb=lambda p, x, y: x if p == 1 else y if p == 0 else acb("nan"),
)


def compare(sign: str, left: Formula, right: Formula) -> Formula:
    return build.call(COMPARISONS[sign], left, right)


def both(left: Formula, right: Formula) -> Formula:
    return left if right is TRUE else build.call(AND, left, right)


def either(left: Formula, right: Formula) -> Formula:
    return build.call(OR, left, right)


def negation(condition: Formula) -> Formula:
    return build.call(NOT, condition)


def choose(condition: Formula, yes: Formula, no: Formula) -> Formula:
    return build.call(IF, condition, yes, no)


def fold_taken(
    root: Formula,
    combine: Callable[[Formula, Sequence[Result]], Result],
    known: dict[Formula, Result],
    truth: Callable[[Result], bool | None],
) -> Result:
    """Like `fold`, but an error in a branch that is not taken is no error.

    `truth` tells whether the result for a condition is decided, and how.
    """
    return folder_of_taken(combine, known, truth)(root)


def folder_of_taken(
    combine: Callable[[Formula, Sequence[Result]], Result],
    known: dict[Formula, Result],
    truth: Callable[[Result], bool | None],
) -> Callable[[Formula], Result]:
    """`fold_taken` for one root after another, with their work shared."""
    results: dict[Formula, Any] = dict(known)

    def attempt(node: Formula, operands: Sequence[Any]) -> Any:
        function = node.detail if isinstance(node, Call) else None
        if function in (IF, AND, OR) and not isinstance(operands[0], FormulaError):
            holds = truth(operands[0])
            if holds is not None and function is IF:
                return operands[1 if holds else 2]
            if holds is (function is OR):
                return operands[0]
        for operand in operands:
            if isinstance(operand, FormulaError):
                return operand
        try:
            return combine(node, operands)
        except FormulaError as error:
            return error

    def folded(root: Formula) -> Result:
        result: Result = fold(root, attempt, results)
        if isinstance(result, FormulaError):
            raise result
        return result

    return folded


def truth_of(condition: Formula) -> bool | None:
    return condition is TRUE if isinstance(condition, Number) else None
