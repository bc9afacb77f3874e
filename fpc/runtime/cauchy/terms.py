"""The order of a series' terms, and how many of them a call needs."""

from __future__ import annotations

import functools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpc.runtime.arrays import Array

_ANY = 1 << 24  # the degree of a series that is no polynomial

# Slice k of a series has the power k of time. It needs these slices of an operand:
_NOW = 0  # through k

_BEFORE = 1  # below k

_COMPANION = 2  # below k, and in slice 0 the lower degrees

_POINT = 3  # none but the value at the point


def _term_count(variables: int, degree: int) -> int:
    """How many terms have at most this total degree."""
    return math.comb(degree + variables, variables) if degree >= 0 else 0


def _exponents(variables: int, degree: int) -> Array:
    """Those terms' powers, by rising degree and then by falling powers."""
    rows = np.zeros((1, 0), np.int64)
    for _ in range(variables):
        # A term of degree n is one of degree up to n in the later variables, made up.
        heights = rows.sum(axis=1)
        counts = np.searchsorted(heights, np.arange(degree + 1), side="right")
        later = np.arange(counts.sum()) - np.repeat(counts.cumsum() - counts, counts)
        first = np.repeat(np.arange(degree + 1), counts) - heights[later]
        rows = np.column_stack([first, rows[later]])
    return rows


@functools.lru_cache(maxsize=32)
def _small_exponents(variables: int, degree: int) -> Array:
    return _exponents(variables, degree)


def _new_exponents(variables: int, degree: int) -> Array:
    if _term_count(variables, degree) > 10_000:
        return _exponents(variables, degree)
    return _small_exponents(variables, degree).copy()


def _term_rank(powers: Array) -> Array:
    """The places of terms in that order. The powers run along the last axis."""
    rank = np.zeros(powers.shape[:-1], np.int64)
    degree = np.zeros_like(rank)
    for variables in range(1, powers.shape[-1] + 1):
        degree = degree + powers[..., -variables]
        lower = np.ones_like(rank)
        for step in range(variables):
            lower = lower * (degree + step) // (step + 1)
        rank += lower
    return rank


class _Needs(NamedTuple):
    """How a problem's series, which are known by their positions, need each other."""

    # For each series, a bound on its degree in each variable.
    degrees: Sequence[Sequence[int]]
    # A reader, its operand, which slices, and how much deeper in space it reads.
    reads: Sequence[tuple[int, int, int, int]]
    unknowns: Sequence[int]
    # The data, and then the algebraic unknowns.
    fields: Sequence[int]
    data: int
    convolutions: int

    def depths(self, order: int) -> list[list[int]]:
        """By slice and series, the degree in space that is needed, or else -1."""
        depths = [[-1] * len(self.degrees) for _ in range(order + 1)]
        for k in range(order, -1, -1):
            for unknown in self.unknowns:
                depths[k][unknown] = max(depths[k][unknown], order - k)
            while self.pass_on(depths, k):
                pass
        return depths

    def pass_on(self, depths: list[list[int]], k: int) -> bool:
        """Pass on what the readers' slices k need. Tells whether that was news."""
        news = False
        for reader, operand, when, deeper in self.reads:
            depth, slice_ = depths[k][reader] + deeper, k
            if depth < deeper or k > self.degrees[reader][0]:
                continue
            if when == _POINT:
                depth = slice_ = 0
            elif when == _BEFORE or (when == _COMPANION and k):
                slice_ -= 1
            if slice_ >= 0 and depths[slice_][operand] < depth:
                depths[slice_][operand], news = depth, True
        return news

    def extent(self, order: int) -> tuple[int, int]:
        """The degree of the data, and about how many numbers all the series hold."""
        if len(self.degrees[0]) == 1:
            return 0, len(self.degrees) * (order + 1)
        depths = self.depths(order)
        numbers = sum(
            _term_count(degrees[1:].count(_ANY), row[series])
            for series, degrees in enumerate(self.degrees)
            for row in depths[: degrees[0] + 1]
        )
        data = [depths[0][series] for series in self.fields[: self.data]]
        return max([order, *data]), numbers
