"""Finds the linear relations, over the rationals, among normal forms."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from fpc.algebra.normal_form.normal import UNITY, Normal


class Lattice(NamedTuple):
    """Values that are related, each as whole multiples of an independent basis."""

    basis: list[Normal]
    # By the value's position in the input.
    multiples: dict[int, list[int]]


def lattices(values: Sequence[Normal]) -> list[Lattice]:
    """One lattice for each connected set of related values; earlier values make the basis.

    A value that is independent of all others is in none.
    """
    vectors = _coordinates(values)
    found = []
    for group in _connected(vectors):
        if len(group) > 1:
            rows = _dependencies([vectors[k] for k in group])
            for related in _connected(rows):
                if len(related) > 1:
                    found.append(_lattice(values, group, {k: rows[k] for k in related}))
    return found


def _coordinates(values: Sequence[Normal]) -> list[dict[Hashable, fmpq]]:
    common = UNITY
    for value in values:
        if not value.is_polynomial:
            common *= (value * common).denominator
    vectors: list[dict[Hashable, fmpq]] = []
    for value in values:
        cleared = value if common is UNITY else value * common
        vectors.append(
            {
                frozenset(p for p in zip(cleared.generators, powers, strict=True) if p[1]): number
                for powers, number in cleared.top.terms()
            }
        )
    return vectors


def _connected(items: Sequence[Iterable[Hashable]]) -> list[list[int]]:
    """The items' positions, grouped wherever they share a key."""
    leaders = list(range(len(items)))

    def leader(k: int) -> int:
        while leaders[k] != k:
            leaders[k] = leaders[leaders[k]]
            k = leaders[k]
        return k

    holders: dict[Hashable, int] = {}
    for k, keys in enumerate(items):
        for key in keys:
            leaders[leader(k)] = leader(holders.setdefault(key, k))
    groups: dict[int, list[int]] = {}
    for k in range(len(items)):
        groups.setdefault(leader(k), []).append(k)
    return list(groups.values())


def _dependencies(vectors: list[dict[Hashable, fmpq]]) -> list[dict[int, fmpq]]:
    """Each vector as a combination of the earliest independent ones."""
    axes = dict.fromkeys(axis for vector in vectors for axis in vector)
    echelon, rank = fmpq_mat([[vector.get(axis, 0) for vector in vectors] for axis in axes]).rref()
    combinations: list[dict[int, fmpq]] = [{} for _ in vectors]
    for row in echelon.tolist()[:rank]:
        entries = [(k, entry) for k, entry in enumerate(row) if entry]
        for k, entry in entries:
            combinations[k][entries[0][0]] = entry
    return combinations


def _lattice(
    values: Sequence[Normal], group: list[int], rows: dict[int, dict[int, fmpq]]
) -> Lattice:
    steps: dict[int, fmpq] = {}
    for row in rows.values():
        for pivot, weight in row.items():
            steps[pivot] = steps.get(pivot, fmpq(0)).gcd(weight)
    basis = [values[group[pivot]].scaled(step) for pivot, step in steps.items()]
    multiples = {
        group[k]: [int((row.get(pivot, 0) / step).p) for pivot, step in steps.items()]
        for k, row in rows.items()
    }
    return Lattice(basis, multiples)
