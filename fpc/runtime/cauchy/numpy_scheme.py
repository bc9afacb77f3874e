"""A problem as the numpy engine takes it: series, each with its recurrence."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.principal import _from_above, _off_imaginary_cuts, _off_real_cuts


class _Term(NamedTuple):
    """A number times a series, or its derivative along `axis`, times a constant."""

    number: complex
    series: int
    axis: int | None = None
    factor: int | None = None


class _Product(NamedTuple):
    """Likewise, for the sum over j of (j + bias*(n - j))/n * left[j] * right[n - j].

    In the weight, j and n count powers of time, or degrees where there are none.
    """

    number: complex
    left: int
    right: int
    bias: float = 1.0
    factor: int | None = None


class _Start(NamedTuple):
    """A value at the point. A declared function is known by its position."""

    function: str | int
    arguments: Sequence[int]
    real: bool = False


class _Series(NamedTuple):
    """A recurrence is its terms and products, over the divisor if it has one.

    An integral over time, a coordinate and Newton's method start from `origin`.
    """

    kind: str
    terms: Sequence[_Term] = ()
    products: Sequence[_Product] = ()
    divisor: int | None = None
    bias: float = 1.0
    start: _Start | None = None
    origin: int = 0
    rate: int = 0
    position: int = 0


class _System(NamedTuple):
    unknowns: Sequence[int]
    residuals: Sequence[int]
    jacobian: Sequence[int]
    linear: bool


class _Stage(NamedTuple):
    """Series that need each other, so that they go degree by degree."""

    members: range
    system: _System | None = None


class _Check(NamedTuple):
    """Where `reader` is computed, `subject` must pass the test."""

    reader: int
    test: str
    subject: int


class _Base(NamedTuple):
    """The base of a high power, whose exponent is `power` times a constant."""

    series: int
    power: float
    factor: int | None
    in_divisor: bool


def _sech2(z: Array) -> Array:
    """1/cosh^2, by way of an exponential that cannot overflow."""
    small = np.exp(np.where(z.real > 0, -2, 2) * z)
    return np.asarray(4 * small / (1 + small) ** 2)


def _among(n: Array, members: Array) -> Array:
    """Whether n is the place of a set bit in `members`."""
    bits = int(members[0].real)
    return np.isin(n, [k for k in range(bits.bit_length()) if bits >> k & 1])


def _start_value(name: str, first: Array, *others: Array) -> Array:
    own: dict[str, Callable[..., Array]] = {
        "same": np.asarray,
        "sech2": _sech2,
        "among": _among,
        "ln": np.log,
    }
    if first.dtype.kind == "c":
        cuts = {
            "arcsin": _off_real_cuts,
            "arccos": _off_real_cuts,
            "arctan": _off_imaginary_cuts,
        }
        first = cuts[name](first) if name in cuts else _from_above(first)
    function: Callable[..., Array] = own.get(name) or getattr(np, name)
    return function(first, *others)
