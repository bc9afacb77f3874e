"""Formulas without variables, in ball arithmetic."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterator, Sequence
from typing import Any
from weakref import WeakSet

from flint import acb, arb

from fpc.formulas.locking import precision
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Negation,
    Number,
    Pi,
    Polynomial,
    Power,
    Product,
    Quotient,
    Shaped,
    Sum,
    Variable,
    fold,
)
from fpc.formulas.numbers import Gaussian
from fpc.formulas.record import Record

_PRECISIONS = (64, 512, 4096)
_found_to_vary: WeakSet[Formula] = WeakSet()
_OPERATIONS: dict[type[Formula], Callable[..., acb]] = {
    Negation: operator.neg,
    Sum: operator.add,
    Difference: operator.sub,
    Product: operator.mul,
    Quotient: operator.truediv,
    Power: operator.pow,
    Pi: acb.pi,
}


def is_constant(formula: Formula) -> bool:
    """Breadth first and with a memory, so that a long chain is not walked again and again."""
    pending, seen = [formula], {formula}
    for node in pending:
        is_declared = isinstance(node, Call) and not node.function.builtin
        if isinstance(node, Variable) or is_declared or node in _found_to_vary:
            _found_to_vary.add(formula)
            return False
        pending += (operand for operand in node.operands if operand not in seen)
        seen.update(node.operands)
    return True


def enclosures(formula: Formula) -> Iterator[acb]:
    """Ever tighter finite balls about a constant, and none about any other formula."""
    for bits in _PRECISIONS if is_constant(formula) else ():
        with precision(bits):
            value = fold(formula, node_ball)
        if value.is_finite():
            yield value


def node_ball(node: Formula, operands: Sequence[acb]) -> acb:
    """A node's value at the precision in force. It is not finite where it is not known."""
    match node:
        case Number(value):
            return ball_of(value)
        case Call(Record(arb=function)) if function:
            return acb(function(*operands))
        case Shaped():
            return operands[0]
        case Expanded(normal):
            return _polynomial(normal.top, operands) / _polynomial(normal.bottom, operands)
        case Polynomial(terms):
            return acb(
                sum(
                    math.prod((operands[k] ** n for k, n in powers), start=ball_of(coefficient))
                    for coefficient, powers in terms
                )
            )
    operation = _OPERATIONS.get(type(node))
    return operation(*operands) if operation else acb("nan")


def ball_of(number: Gaussian) -> acb:
    return acb(arb(number.real), arb(number.imag))


def _polynomial(poly: Any, bases: Sequence[acb]) -> acb:
    return acb(
        sum(
            math.prod(map(operator.pow, bases, exponents), start=acb(coefficient))
            for exponents, coefficient in poly.terms()
        )
    )
