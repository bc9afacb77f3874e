"""Determinants of matrices of normal forms."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq_mat

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, aligned, total
from fpc.algebra.polynomials.rings import check_size
from fpc.formulas import build
from fpc.formulas.calculus import variables_of
from fpc.formulas.nodes import Formula

Matrix = list[list[Normal]]
# Expansion by minors never swells, and wins by far in many variables; elimination does in few.
_FEW_VARIABLES = 3
_MOST_MINORS, _MOST_MINORS_IN_FEW_VARIABLES = 100_000, 500
# A full matrix of n rows has 2^n minors.
_SMALL, _LARGEST_WRITTEN = 4, 12


def determinant(size: int, entries: Sequence[Normal]) -> Normal:
    entries = aligned(entries)
    rows = [entries[k * size : (k + 1) * size] for k in range(size)]
    if all(entry.is_polynomial and entry.top.is_constant() for entry in entries):
        numbers = [[entry.top.leading_coefficient() for entry in row] for row in rows]
        return Normal.of(fmpq_mat(numbers).det())
    divisor = UNITY
    for row in rows:
        for k in range(size):
            if not row[k].is_polynomial:
                factor = row[k].denominator
                row[:] = [entry * factor for entry in row]
                divisor *= factor
    few = len(entries[0].generators) <= _FEW_VARIABLES
    rows, sign = _staircase(rows)
    cheap = _has_few_minors(rows, _MOST_MINORS_IN_FEW_VARIABLES if few else _MOST_MINORS)
    return settled((_by_minors(rows) if cheap else _by_elimination(rows)).scaled(sign) / divisor)


def as_written(size: int, entries: Sequence[Formula]) -> Formula | None:
    """The expansion by minors, with nothing multiplied out, where that is the better code."""
    if size > _SMALL and (size > _LARGEST_WRITTEN or len(variables_of(entries)) <= _FEW_VARIABLES):
        return None
    minors = {0: build.ONE}
    for k in reversed(range(size)):
        larger: dict[int, Formula] = {}
        for column, entry in enumerate(entries[k * size : (k + 1) * size]):
            for used, minor in minors.items() if entry is not build.ZERO else ():
                if not used >> column & 1:
                    join = build.subtract if (used % (1 << column)).bit_count() % 2 else build.add
                    columns = used | 1 << column
                    term = build.multiply(entry, minor)
                    larger[columns] = join(larger.get(columns, build.ZERO), term)
        minors = larger
    return next(iter(minors.values()), build.ZERO)


def _staircase(rows: Matrix) -> tuple[Matrix, int]:
    """The rows by their first entry that is not zero, and the sign of that permutation."""
    starts = [next((k for k, entry in enumerate(row) if entry), 0) for row in rows]
    order = sorted(range(len(rows)), key=starts.__getitem__)
    inversions = sum(a > b for k, a in enumerate(order) for b in order[k:])
    return [rows[k] for k in order], (-1) ** inversions


def _moves(rows: Matrix, k: int, used: int) -> list[int]:
    """The columns that row k can take, when those in the bit set `used` are taken."""
    return [c for c, entry in enumerate(rows[k]) if entry and not used >> c & 1]


def _required(rows: Matrix) -> list[int]:
    """For each row, the columns that no later row can take, as a bit set."""
    later, required = 0, []
    for row in reversed(rows):
        required.append((1 << len(rows)) - 1 & ~later)
        later |= sum(1 << c for c, entry in enumerate(row) if entry)
    return required[::-1]


def _has_few_minors(rows: Matrix, most: int) -> bool:
    level = {0}
    for k, required in enumerate(_required(rows)):
        grown = (used | 1 << c for used in level for c in _moves(rows, k, used))
        level = {used for used in grown if used & required == required}
        most -= len(level)
        if most < 0:
            return False
    return True


def _by_minors(rows: Matrix) -> Normal:
    minors = {0: UNITY}
    for k, required in enumerate(_required(rows)):
        ways: dict[int, list[tuple[int, int]]] = {}
        for used in minors:
            for column in _moves(rows, k, used):
                if (used | 1 << column) & required == required:
                    ways.setdefault(used | 1 << column, []).append((used, column))
        larger, terms = {}, 0
        for columns, parts in ways.items():
            larger[columns] = minor = total(
                minors[used] * rows[k][c].scaled((-1) ** (used >> c).bit_count())
                for used, c in parts
            )
            terms += len(minor.top)
            check_size(terms, len(minor.generators), 0)
        minors = larger
    return next(iter(minors.values()), NOUGHT)


def _by_elimination(rows: Matrix) -> Normal:
    """Bareiss's method, in which every division is exact."""
    previous = UNITY
    while len(rows) > 1:
        candidates = [k for k, row in enumerate(rows) if row[0]]
        if not candidates:
            return NOUGHT
        chosen = min(candidates, key=lambda k: rows[k][0].size)
        pivot, *rest = rows.pop(chosen)
        if chosen % 2:
            rows[0] = [-entry for entry in rows[0]]
        rows = [
            [(pivot * a - first * b) / previous for a, b in zip(others, rest, strict=True)]
            for first, *others in rows
        ]
        previous = pivot
    return rows[0][0]
