"""The names that a problem's methods take, and the values that a call gives them."""

from __future__ import annotations

import functools
import math
import sys
import warnings
from collections.abc import Callable, Container, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from fpc.runtime.arrays import (
    Array,
    Shape,
    as_numbers,
    batch_of,
    batch_shape,
    number_types,
)
from fpc.runtime.masks import batch_mask, fill_masked

OLD_OPTIONS = ("order", "times", "tol")
PLAIN_NUMBERS = frozenset({float, int, np.float64, np.int64})


class ArgumentError(TypeError, ValueError):
    """A value is missing or has no place: a fault both of the call and of the data."""


def free_name(wish: str, taken: Container[str]) -> str:
    """An option or an attribute gives way to the problem's own names."""
    while wish in taken:
        wish += "_"
    return wish


def by_keyword(
    owner: str, values: Mapping[str, Any], names: Mapping[str, object]
) -> dict[str, Any]:
    """A name that is an option of some call goes with or without its underscore."""
    if values.keys() <= names.keys():
        return dict(values)
    found = {}
    for given, value in values.items():
        stem = given.removesuffix("_")
        spellings = (given, stem, f"{stem}_") if stem in OLD_OPTIONS else (given,)
        name = next((name for name in spellings if name in names), None)
        if name is None:
            takes = ", ".join(names) or "none"
            raise ArgumentError(f"{owner} takes no value '{given}'; it takes: {takes}")
        if name in found:
            raise ArgumentError(f"{owner} got two values for '{name}'")
        found[name] = value
    return found


def are_times(times: list[float]) -> bool:
    """A quick test for a few, which lets only the usual ones pass."""
    return math.isfinite(sum(map(abs, times))) and times == sorted(times)


def as_times(times: ArrayLike, real: DTypeLike = np.float64) -> Array:
    array = as_numbers("times", times, dtype=real)
    if array.ndim != 1 or not array.size or array.dtype.kind == "c":
        raise ValueError("times must be a list of real numbers, with the start first")
    if isinstance(times, list | tuple) and len(times) < 9 and real == np.float64:
        if PLAIN_NUMBERS.issuperset(map(type, times)) and are_times(array.tolist()):
            return np.array(array, real)
    if batch_mask([(times, 1)], ()):
        raise ValueError("times cannot be masked")
    with np.errstate(all="ignore"):
        array = np.array(array, real)
        if not (np.isfinite(array).all() and np.isfinite(array[-1] - array[0])):
            raise ValueError("times must be finite")
    if (array[1:] < array[:-1]).any() and (array[1:] > array[:-1]).any():
        raise ValueError("times must be sorted, either rising or falling")
    return array


class Values(NamedTuple):
    """A call's inputs in order, each of the shape (rows, *its batch).

    An array's rows are its members or, for a partial equation's data, their terms.
    """

    arrays: dict[str, Array]
    functions: dict[str, Callable[..., ArrayLike]]
    shape: Shape
    dtype: np.dtype[Any]
    mask: Array | None = None
    table: Array | None = None  # all rows, where each input is one plain number


class Signature:
    """A problem's names. Each list is given as one text, with blanks between."""

    def __init__(
        self,
        name: str,
        *,
        variables: str,
        unknowns: str,
        fields: str,
        written: str = "",
        parameters: str = "",
        data: str = "",
        functions: str = "",
        real: str = "",
        varied: str = "",
        events: str = "",
        shapes: Mapping[str, Shape] | None = None,
        is_complex: bool = False,
        dtype: DTypeLike = np.float64,
    ) -> None:
        self.name = name
        self.variables, self.unknowns = (
            tuple(variables.split()),
            tuple(unknowns.split()),
        )
        self.written = tuple(written.split()) or self.unknowns  # as in the program
        self.parameters, self.data = tuple(parameters.split()), tuple(data.split())
        self.functions, self.fields = tuple(functions.split()), tuple(fields.split())
        self.varied, self.events = tuple(varied.split()), tuple(events.split())
        self.real, self.shapes = frozenset(real.split()), dict(shapes or {})
        self.is_complex, self.precision = is_complex, dtype
        self.inputs = (*self.variables, *self.parameters, *self.data)
        self.keywords = dict.fromkeys((*self.inputs, *self.functions))

    @functools.cached_property
    def types(self) -> tuple[np.dtype[Any], np.dtype[Any]]:
        return number_types(self.precision)

    @functools.cached_property
    def taken(self) -> frozenset[str]:
        return frozenset((*self.keywords, *self.fields))

    def size(self, name: str) -> int:
        return math.prod(self.shapes.get(name, ()))

    def read(
        self,
        owner: str,
        values: Mapping[str, Any],
        terms: Callable[[str, Array], Array] | None = None,
    ) -> Values:
        """`terms` cuts a partial equation's datum, of (members, terms, *batch)."""
        given: dict[str, Any] = dict.fromkeys(self.variables, 0.0)
        given |= by_keyword(owner, values, self.keywords)
        if len(given) < len(self.keywords):
            self.refuse_missing(owner, given)
        if not (terms or self.shapes) and (plain := self.read_plain(given)):
            return plain
        functions = {name: given[name] for name in self.functions}
        for name, function in functions.items():
            if not callable(function):
                raise TypeError(f"{name} must be a function that takes arrays")
        arrays, axes, data = {}, [], set(self.data) if terms else ()
        for name in self.inputs:
            array = as_numbers(name, given[name], name in self.real, self.precision)
            own = self.shapes.get(name, ())
            array = array.reshape(math.prod(own), *batch_of(name, array, own))
            if terms and name in data:
                array = terms(name, array)
                array = array.reshape(math.prod(array.shape[:2]), *array.shape[2:])
            arrays[name] = array
            axes.append((given[name], len(own) + (name in data)))
        shape = batch_shape({name: array.shape[1:] for name, array in arrays.items()})
        is_complex = any(array.dtype.kind == "c" for array in arrays.values())
        dtype = self.types[is_complex or self.is_complex]
        if (mask := batch_mask(axes, shape)) is not None:
            arrays = {name: fill_masked(a, 1, mask) for name, a in arrays.items()}
        return Values(arrays, functions, shape, dtype, mask)

    def read_plain(self, given: Mapping[str, Any]) -> Values | None:
        """A short cut for one point, which matters with thousands of names."""
        numbers = [given[name] for name in self.keywords]
        if (
            self.types[0] != np.float64
            or not PLAIN_NUMBERS.issuperset(map(type, numbers))
            or self.functions
        ):
            return None
        table = np.array(numbers, np.float64)
        arrays = dict(zip(self.inputs, table[:, None], strict=True))
        return Values(arrays, {}, (), self.types[self.is_complex], None, table)

    def refuse_missing(self, owner: str, given: Container[str]) -> None:
        wanted: dict[str, Sequence[str]] = {
            "parameter": self.parameters,
            "data": self.data,
            "function": self.functions,
        }
        missing = [
            f"the {kind} {name}"
            for kind in wanted
            for name in wanted[kind]
            if name not in given
        ]
        if missing:
            raise ArgumentError(f"{owner} is missing {', '.join(missing)}")


def warn_caller(message: str) -> None:
    """A warning at the nearest line that belongs to neither this module nor fpc."""
    frame, level = sys._getframe(), 1
    while frame.f_back and (
        frame.f_globals is globals()
        or frame.f_globals.get("__name__", "").partition(".")[0] == "fpc"
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, RuntimeWarning, stacklevel=level)
