"""Exact solutions of square systems."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mat

from fpc.algebra.linear.determinant import determinant
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal, aligned, total
from fpc.algebra.normal_form.normalise import normal_form, tidied
from fpc.algebra.normal_form.zeros import vanishes
from fpc.errors import FormulaError
from fpc.formulas import build, solves
from fpc.formulas.conditions import fold_taken, truth_of
from fpc.formulas.nodes import Call, Formula, Number

Row = dict[int, Normal]
_LARGEST_FOR_CRAMER = 16


def solved(formula: Formula, solutions: dict[Formula, list[Formula]]) -> Formula:
    """The formula with each unsolved system solved. `solutions` gives and gains those."""

    def combine(node: Formula, operands: Sequence[Formula]) -> Formula:
        if not isinstance(node, Call) or node.function is not solves.MEMBER:
            return build.rebuild(node, operands)
        solution, index = operands[0], build.integer_of(operands[1]) or 0
        if solution is build.ZERO:
            return solution
        if solution not in solutions:
            rows, right = solves.system_of(solution)
            matrix = [[normal_form(entry) for entry in row] for row in rows]
            found = solve(matrix, [normal_form(entry) for entry in right])
            solutions[solution] = [tidied(each).formula() for each in found]
        return solutions[solution][index]

    return fold_taken(formula, combine, {}, truth_of)


def rational_solutions(
    rows: Sequence[Sequence[Formula]], sides: Sequence[Sequence[Formula]]
) -> list[list[Formula]] | None:
    """The solution for each side, if all are rational numbers."""
    matrix, right = _rational(rows), _rational(sides)
    if matrix is None or right is None:
        return None
    try:
        found = matrix.solve(right.transpose()).transpose()
    except ZeroDivisionError:
        raise _singular() from None
    return [list(map(build.number, column)) for column in found.tolist()]


def _rational(rows: Sequence[Sequence[Formula]]) -> fmpq_mat | None:
    if all(isinstance(entry, Number) and not entry.value.imag for row in rows for entry in row):
        return fmpq_mat([[entry.detail.real for entry in row] for row in rows])
    return None


def _singular() -> FormulaError:
    return FormulaError("singular matrix: its determinant is 0")


def solve(matrix: Sequence[Sequence[Normal]], right: Sequence[Normal]) -> list[Normal]:
    size = len(right)
    entries = aligned([entry for row, b in zip(matrix, right, strict=True) for entry in (*row, b)])
    # In many variables, the greatest common divisors of elimination take far longer than minors.
    if size <= _LARGEST_FOR_CRAMER and len(entries[0].generators) > 3 * size:
        return _by_cramers_rule(matrix, right)
    return _by_elimination(entries, size)


def _by_cramers_rule(matrix: Sequence[Sequence[Normal]], right: Sequence[Normal]) -> list[Normal]:
    size = len(right)
    divisor = determinant(size, [entry for row in matrix for entry in row])
    if vanishes(divisor):
        raise _singular()

    def with_right_at(k: int) -> list[Normal]:
        rows = zip(matrix, right, strict=True)
        return [entry for row, b in rows for entry in (*row[:k], b, *row[k + 1 :])]

    return [settled(determinant(size, with_right_at(k)) / divisor) for k in range(size)]


def _by_elimination(entries: Sequence[Normal], size: int) -> list[Normal]:
    """It cancels at every step, and takes the smallest pivot of each column."""
    rows: list[Row] = [
        {k: entry for k, entry in enumerate(entries[start : start + size + 1]) if entry}
        for start in range(0, len(entries), size + 1)
    ]
    reduced: list[Row] = []
    for column in range(size):
        for row in rows:
            if column in row and vanishes(row[column]):
                del row[column]
        candidates = [k for k, row in enumerate(rows) if column in row]
        if not candidates:
            raise _singular()
        chosen = rows.pop(min(candidates, key=lambda k: (rows[k][column].size, len(rows[k]))))
        pivot = chosen.pop(column)
        reduced.append({k: settled(entry / pivot) for k, entry in chosen.items()})
        for row in rows:
            if column in row:
                _subtract(row, row.pop(column), reduced[-1])
    found: Row = {}
    for column, row in reversed(list(enumerate(reduced))):
        known = (-entry * found[k] for k, entry in row.items() if k < size)
        found[column] = settled(total([row.get(size, NOUGHT), *known]))
    return [found[column] for column in range(size)]


def _subtract(row: Row, factor: Normal, other: Row) -> None:
    for k, entry in other.items():
        if difference := settled(row.pop(k, NOUGHT) - factor * entry):
            row[k] = difference
