"""Which entries of a matrix are identically 0."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from math import isqrt
from typing import Any

from flint import acb, acb_mat

from fpc.algebra.linear.systems import solved
from fpc.algebra.normal_form.normalise import normal_form
from fpc.errors import FormulaError
from fpc.formulas import build, solves
from fpc.formulas.balls import node_ball
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Call, Formula, Partial, Variable, fold
from fpc.formulas.record import Kind, kind_of
from fpc.limits import limited_to, limits

_BITS = 256
_MOST_TERMS = 100_000


def nonzero_places(entries: Sequence[Formula]) -> list[int]:
    """A value at one point shows most entries not to vanish, and only the rest are expanded."""
    chance = random.Random(0)
    balls: dict[Formula, Any] = {}
    solutions: dict[Formula, list[Formula]] = {}

    def ball(node: Formula, operands: Sequence[Any]) -> Any:
        is_declared = isinstance(node, Call) and not node.function.builtin
        if isinstance(node, Variable | Partial) or is_declared:
            return acb(chance.uniform(0.25, 0.75))
        if kind_of(node) is Kind.LINEAR_SOLVE:
            return _system_ball(node, operands)
        return node_ball(node, operands)

    def is_zero(entry: Formula) -> bool:
        with precision(_BITS):
            if not fold(entry, ball, balls).contains(0):
                return False
        with suppress(FormulaError), limited_to(limits()._replace(terms=_MOST_TERMS)):
            return not normal_form(solved(entry, solutions))
        return False

    return [k for k, entry in enumerate(entries) if entry is not build.ZERO and not is_zero(entry)]


def _system_ball(node: Formula, operands: Sequence[Any]) -> Any:
    if node.detail is solves.MATRIX:
        size = isqrt(len(operands))
        return acb_mat(size, size, list(operands))
    if node.detail is solves.MEMBER:
        return operands[0][build.integer_of(node.operands[1]), 0]
    matrix, *right = operands
    matrix = matrix.transpose() if node.detail is solves.TRANSPOSED_SOLUTION else matrix
    return matrix.solve(acb_mat(len(right), 1, right), nonstop=True)
