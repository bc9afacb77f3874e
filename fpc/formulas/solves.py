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


def inverse(rows: Rows) -> list[list[Formula]]:
    matrix, span = _matrix(rows), range(len(rows))
    columns = [solve_with(matrix, [build.number(int(j == k)) for j in span]) for k in span]
    return [list(row) for row in zip(*columns, strict=True)]


def _matrix(rows: Rows) -> Formula:
    return Call(MATRIX, *(entry for row in rows for entry in row))


def solve_with(
    matrix: Formula, right: Sequence[Formula], transposed: bool = False
) -> list[Formula]:
    solution = build.call(TRANSPOSED_SOLUTION if transposed else SOLUTION, matrix, *right)
    return members(solution, len(right))


def members(solution: Formula, size: int) -> list[Formula]:
    return [build.call(MEMBER, solution, build.number(k)) for k in range(size)]


def rows_of(matrix: Formula, transposed: bool = False) -> list[tuple[Formula, ...]]:
    entries, size = matrix.operands, math.isqrt(len(matrix.operands))
    if transposed:
        return [entries[k::size] for k in range(size)]
    return [entries[k * size : (k + 1) * size] for k in range(size)]


def system_of(solution: Formula) -> tuple[list[tuple[Formula, ...]], tuple[Formula, ...]]:
    """The rows and the right side of the system that a solution solves."""
    matrix, *right = solution.operands
    return rows_of(matrix, solution.detail is TRANSPOSED_SOLUTION), tuple(right)


def derivative(node: Call, slopes: Sequence[Formula]) -> Formula:
    """A node of the same shape. From A x = b follows A x' = b' - A' x, with the same factors."""
    if node.function is MATRIX:
        return Call(MATRIX, *slopes)
    if node.function is MEMBER:
        return build.call(MEMBER, slopes[0], node.operands[1])
    changes, *right = slopes
    if changes is not build.ZERO:
        solution = members(node, len(right))
        for k, row in enumerate(rows_of(changes, node.function is TRANSPOSED_SOLUTION)):
            right[k] = build.subtract(right[k], build.total(map(build.multiply, row, solution)))
    return build.call(node.function, node.operands[0], *right)
