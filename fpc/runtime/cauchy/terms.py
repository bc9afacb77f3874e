"""The order of a series' terms."""

from __future__ import annotations

import functools
import math

import numpy as np

from fpc.runtime.arrays import Array


def term_count(variables: int, degree: int) -> int:
    """How many terms have at most this total degree."""
    return math.comb(degree + variables, variables) if degree >= 0 else 0


def term_exponents(variables: int, degree: int) -> Array:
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
def small_exponents(variables: int, degree: int) -> Array:
    return term_exponents(variables, degree)


def new_exponents(variables: int, degree: int) -> Array:
    if term_count(variables, degree) > 10_000:
        return term_exponents(variables, degree)
    return small_exponents(variables, degree).copy()


def term_rank(powers: Array) -> Array:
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
