"""Arithmetic that moves minus signs outward, to where a sum absorbs them."""

from __future__ import annotations

from fpc.formulas import build
from fpc.formulas.build import MINUS_ONE, ONE, ZERO
from fpc.formulas.nodes import Formula, Negation


def _unsigned(formula: Formula) -> tuple[bool, Formula]:
    if isinstance(formula, Negation):
        return True, formula.operand
    return (True, ONE) if formula is MINUS_ONE else (False, formula)


def _signed(negative: bool, formula: Formula) -> Formula:
    return build.negate(formula) if negative else formula


def times(left: Formula, right: Formula) -> Formula:
    (first, left), (second, right) = _unsigned(left), _unsigned(right)
    return _signed(first != second, build.multiply(left, right))


def over(top: Formula, bottom: Formula) -> Formula:
    negative, top = _unsigned(top)
    return top if top is ZERO else _signed(negative, build.divide(top, bottom))


def plus(left: Formula, right: Formula) -> Formula:
    if left is ZERO or right is ZERO:
        return right if left is ZERO else left
    (first, left), (second, right) = _unsigned(left), _unsigned(right)
    if first == second:
        return _signed(first, build.add(left, right))
    return build.subtract(right, left) if first else build.subtract(left, right)
