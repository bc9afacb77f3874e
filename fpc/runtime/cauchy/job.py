"""One call's values, in the form that the numpy and native engines both take."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array

_OPTIONS = ("order", "times", "tol")

_DEFAULT_MEMORY_LIMIT = 8 << 30


class _ArgumentError(TypeError, ValueError):
    """A value is missing or has no place: a fault both of the call and of the data."""


class _BadPoint(Exception):
    """Its arguments are the point's number, the cause's number and the time reached."""


class _Column:
    """An input of the shape (rows, *batch), taken a stretch of points at a time."""

    def __init__(self, array: Array, shape: tuple[int, ...], dtype: type) -> None:
        rows, *own = array.shape
        self.dtype = dtype
        if math.prod(own) == 1:
            self.array = array.reshape(rows, 1)
        else:
            array = array.reshape(rows, *[1] * (len(shape) - len(own)), *own)
            self.array = np.broadcast_to(array, (rows, *shape))
            if self.array[0].flags.c_contiguous:
                self.array = self.array.reshape(rows, -1)

    def take(self, start: int, stop: int) -> Array:
        """The shape is (rows, points), or (rows, 1) if the points are all alike."""
        array = self.array
        if array.ndim > 2:
            places = np.unravel_index(np.arange(start, stop), array.shape[1:])
            index: tuple[Any, ...] = (slice(None), *places)
            array = array[index]
        elif array.shape[1] > 1:
            array = array[:, start:stop]
        usable = array.dtype == self.dtype and array.flags.aligned
        return array if usable else array.astype(self.dtype)


class _Job(NamedTuple):
    order: int
    inputs: list[_Column]
    functions: list[Callable[..., Array]]
    out: Array  # of the shape (results, points)
    numbers: int  # about how many a point's series hold
    effort: int  # about how many operations a point takes


def _by_keyword(
    owner: str, values: Mapping[str, Any], names: Sequence[str]
) -> dict[str, Any]:
    """A name that is an option of some call goes with or without its underscore."""
    found = {}
    for given, value in values.items():
        stem = given.removesuffix("_")
        spellings = (given, stem, f"{stem}_") if stem in _OPTIONS else (given,)
        name = next((name for name in spellings if name in names), None)
        if name is None:
            takes = ", ".join(names) or "none"
            raise _ArgumentError(f"{owner} takes no value '{given}'; it takes: {takes}")
        if name in found:
            raise _ArgumentError(f"{owner} got two values for '{name}'")
        found[name] = value
    return found


def _memory_limit() -> float:
    text = os.environ.get("FPC_MAX_MEMORY", "").strip()
    if not text:
        return _DEFAULT_MEMORY_LIMIT
    size = re.fullmatch(r"(\d+\.?\d*(?:E\d+)?) *([KMGT]?)I?B?", text.upper())
    if not size:
        raise ValueError(f"$FPC_MAX_MEMORY must be a size such as 20G, not {text!r}")
    return float(size[1]) * (1 << 10 * " KMGT".index(size[2] or " "))


def _check_memory(call: str, size: int) -> None:
    if size > (limit := _memory_limit()):
        needed = f"{size / 2**30:,.3g} GiB" if size < 1e300 else "far too much"
        raise ValueError(
            f"{call} needs {needed}, past the memory limit of "
            f"{limit / 2**30:,.3g} GiB; ask for less, or raise it with $FPC_MAX_MEMORY"
        )
