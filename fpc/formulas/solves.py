"""Linear systems left unsolved, so that compiled code can eliminate numerically.

Only a `MEMBER` is a scalar formula:

    MEMBER(SOLUTION(MATRIX(entries, by rows), right side), index from 0)

Equal nodes are one object, so all solutions with one matrix share its factors.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula
from fpc.formulas.record import Kind, Record

Rows = Sequence[Sequence[Formula]]


def _is_zero(*formulas: Formula) -> Formula | None:
    return build.ZERO if all(formula is build.ZERO for formula in formulas) else None


MATRIX = Record("MATRIX", "", kind=Kind.LINEAR_SOLVE, hidden=True)
SOLUTION, TRANSPOSED_SOLUTION = (
    Record(name, "", kind=Kind.LINEAR_SOLVE, hidden=True, fold=lambda _, *right: _is_zero(*right))
    for name in ("SOLUTION", "TRANSPOSED_SOLUTION")
)
MEMBER = Record("SOLVE", "x, k", kind=Kind.LINEAR_SOLVE, hidden=True, fold=lambda x, _: _is_zero(x))


def solve(rows: Rows, right: Sequence[Formula]) -> list[Formula]:
    """The x of A x = right."""
    return solve_with(_matrix(rows), right)


def solve_with(matrix: Formula, right: Sequence[Formula]) -> list[Formula]:
    return members(build.call(SOLUTION, matrix, *right), len(right))


def inverse(rows: Rows) -> list[list[Formula]]:
    matrix, size = _matrix(rows), len(rows)
    units = ([build.number(int(j == k)) for j in range(size)] for k in range(size))
    columns = [solve_with(matrix, unit) for unit in units]
    return [list(row) for row in zip(*columns, strict=True)]


def _matrix(rows: Rows) -> Formula:
    return Call(MATRIX, *(entry for row in rows for entry in row))


def is_solution(node: Formula) -> bool:
    return node.detail is SOLUTION or node.detail is TRANSPOSED_SOLUTION


def resolved(solution: Formula, right: Sequence[Formula], transposed: bool) -> Formula:
    """The solution for another right side, of the same system or of its transpose."""
    turned = transposed != (solution.detail is TRANSPOSED_SOLUTION)
    return build.call(TRANSPOSED_SOLUTION if turned else SOLUTION, solution.operands[0], *right)


def member(solution: Formula, index: int) -> Formula:
    return build.call(MEMBER, solution, build.number(index))


def members(solution: Formula, size: int) -> list[Formula]:
    return [member(solution, index) for index in range(size)]


def rows_of(matrix: Formula, transposed: bool = False) -> list[tuple[Formula, ...]]:
    entries, size = matrix.operands, math.isqrt(len(matrix.operands))
    if transposed:
        return [entries[k::size] for k in range(size)]
    return [entries[k * size : (k + 1) * size] for k in range(size)]


def system_of(solution: Formula) -> tuple[list[tuple[Formula, ...]], tuple[Formula, ...]]:
    """The rows and the right side of the system that a solution solves."""
    matrix, *right = solution.operands
    return rows_of(matrix, solution.detail is TRANSPOSED_SOLUTION), tuple(right)
