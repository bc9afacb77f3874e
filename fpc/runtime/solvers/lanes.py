"""Arithmetic on lanes. A lane is one member of a batch, which computes by itself.

A solver is plain Python in which `Real`, `Number` and `Mask` hold a value for each
lane. An `if` cannot ask one lane, so solvers choose by `where`, and loop while a mask
holds `anywhere`. For the translation into C, every parameter and attribute has an
annotation, and a value in lanes is never changed in place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

Real: TypeAlias = NDArray[Any]
Number: TypeAlias = NDArray[Any]  # real or complex, as the problem is
Mask: TypeAlias = NDArray[Any]
# Arrays of those.
Reals: TypeAlias = NDArray[Any]
Numbers: TypeAlias = NDArray[Any]
Masks: TypeAlias = NDArray[Any]
# Tables that are the same in all lanes.
Ints: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[Any]
# An int, or all the ints of a loop that goes `side_by_side`.
Index: TypeAlias = Any

Function = TypeVar("Function", bound=Callable[..., Any])


def inline(function: Function) -> Function:
    """Marks what every step does, for C to inline."""
    return function


def rare(function: Function) -> Function:
    """Marks what few steps do, for C to keep out of their way."""
    return function


def side_by_side(first: int, last: int) -> Iterator[Index]:
    """A range whose passes are independent, so that numpy makes them all at once."""
    if first < last:
        yield np.arange(first, last)


def where(mask: Mask, yes: Any, no: Any) -> NDArray[Any]:
    chosen: NDArray[Any] = np.where(mask, yes, no)
    return chosen


def anywhere(mask: Mask) -> bool:
    return bool(np.count_nonzero(mask))


def larger(a: Real, b: Real | float) -> Real:
    return np.maximum(a, b)


def smaller(a: Real, b: Real | float) -> Real:
    return np.minimum(a, b)


def magnitude(a: Number) -> Real:
    """The modulus, or up to 1.5 times that."""
    return np.asarray(np.abs(a))


def real_part(a: Number) -> Real:
    return a.real


def finite(a: Real) -> Mask:
    return np.asarray(np.isfinite(a))


def unless_nan(a: Real, other: Real) -> Real:
    """a, or nan where the other is not finite."""
    return np.asarray(a + 0 * other)


def sign(a: Real) -> Real:
    """-1, 0, 1 or nan."""
    return np.asarray(np.sign(a))


def floor(a: Real) -> Real:
    return np.asarray(np.floor(a))


def sqrt(a: Real) -> Real:
    return np.asarray(np.sqrt(a))


def rough_root(a: Real, b: Real, degree: int) -> Real:
    """A root of a/b, to a few per cent, even where that quotient overflows."""
    return a ** (1 / degree) / b ** (1 / degree)


def power_of_two(a: Real) -> Real:
    """The largest that is not above a."""
    return np.asarray(np.ldexp(np.full_like(a, 0.5), np.frexp(a)[1]))


# These gather the passes of a loop that goes side by side.


def largest(so_far: Real, each: Real) -> Real:
    return larger(so_far, each.max(axis=0))


def summed(so_far: Real, each: Real) -> Real:
    return np.asarray(so_far + each.sum(axis=0))


def either(so_far: Mask, each: Mask) -> Mask:
    return np.asarray(so_far | each.any(axis=0))
