"""Finds the steps of an iteration, such as f := f/(1 + f).

Each step reads the one before twice. Looking into it would multiply out what the chain rule shares.
"""

from __future__ import annotations

from collections.abc import Container
from weakref import WeakKeyDictionary

from fpc.formulas.nodes import Difference, Formula, Negation, Power, Product, Quotient, Sum

_ARITHMETIC = (Sum, Difference, Product, Quotient)
_NEARBY = 16
_known: WeakKeyDictionary[Formula, bool] = WeakKeyDictionary()


def is_step(node: Formula) -> bool:
    """Whether both operands read one piece of arithmetic that is more than a single operation."""
    if not isinstance(node, _ARITHMETIC):
        return False
    if node not in _known:
        left, right = node.operands
        shared = set(_nearby(left)).intersection(_nearby(right))
        _known[node] = any(
            isinstance(each, (*_ARITHMETIC, Power, Negation))
            and any(operand.operands for operand in each.operands)
            for each in shared.intersection(_nearby(left, shared))
        )
    return _known[node]


def _nearby(root: Formula, closed: Container[Formula] = ()) -> list[Formula]:
    found = [root]
    for node in found:
        if len(found) < _NEARBY and node not in closed:
            found += node.operands[:_NEARBY]
    return found
