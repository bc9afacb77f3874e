"""One call's work, in the form that the numpy and native engines both take."""

from __future__ import annotations

import math
import os
import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import DTypeLike

from fpc.runtime.arrays import Array

DEFAULT_MEMORY_LIMIT = 8 << 30


class BadPoint(Exception):
    """A member of the batch has failed, with an `Outcome`, at some time."""

    def __init__(self, point: int, outcome: int, time: float = 0) -> None:
        super().__init__(point, outcome, time)
        self.point, self.outcome, self.time = point, outcome, time


class LogFull(Exception):
    """The events and steps that are kept would pass the limit on memory."""


class Column:
    """An input of the shape (rows, *batch), taken a stretch of points at a time."""

    def __init__(self, array: Array, shape: tuple[int, ...], dtype: DTypeLike) -> None:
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


class Job(NamedTuple):
    order: int
    inputs: list[Column]
    functions: list[Callable[..., Array]]
    out: Array  # of the shape (results, points)

    def packed(self, start: int, stop: int) -> Array:
        """All rows of all inputs, for these points."""
        rows = sum(len(column.array) for column in self.inputs)
        packed, row = np.empty((rows, stop - start), self.out.dtype), 0
        for column in self.inputs:
            packed[row : (row := row + len(column.array))] = column.take(start, stop)
        return packed


# It takes the times and the inputs as bytes, the number of times, and where the rows
# go. It gives 0 if the run was short and nothing happened in it that needs telling.
ShortCut = Callable[[bytes, int, int], int]


class Course(NamedTuple):
    """What an integration is asked for, besides its job."""

    times: Array
    tolerance: float
    degree: int = 0
    absolute: Array | None = None  # a tolerance for each field
    keep_going: bool = False
    dense: bool = False
    progress: Callable[[float], object] | None = None
    on_stiffness: Callable[[], object] | None = None


class Log(NamedTuple):
    """Entries in the order of time for each member. `values` has a row for each."""

    members: Array
    kinds: Array
    times: Array
    values: Array


class Ending(NamedTuple):
    """By member, its `Outcome` and the time that it reached.

    An event's values are the fields, and a step's its unit and its polynomials.
    """

    outcomes: Array
    ends: Array
    events: Sequence[Log] = ()
    steps: Sequence[Log] = ()


def memory_limit() -> float:
    text = os.environ.get("FPC_MAX_MEMORY", "").strip()
    if not text:
        return DEFAULT_MEMORY_LIMIT
    size = re.fullmatch(r"(\d+\.?\d*(?:E\d+)?) *([KMGT]?)I?B?", text.upper())
    if not size:
        raise ValueError(f"$FPC_MAX_MEMORY must be a size such as 20G, not {text!r}")
    return float(size[1]) * (1 << 10 * " KMGT".index(size[2] or " "))


def check_memory(call: str, size: int) -> None:
    if size > (limit := memory_limit()):
        needed = f"{size / 2**30:,.3g} GiB" if size < 1e300 else "far too much"
        raise ValueError(
            f"{call} needs {needed}, past the memory limit of "
            f"{limit / 2**30:,.3g} GiB; ask for less, or raise it with $FPC_MAX_MEMORY"
        )
