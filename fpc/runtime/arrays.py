"""Arguments as arrays, and batches in blocks."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
_Array = Array

Function = Callable[..., ArrayLike]


def as_numbers(name: str, value: ArrayLike, real: bool = False) -> Array:
    """`value` as an array of any numeric type, not copied if it is one already."""
    array = np.asarray(value)
    if array.dtype.kind in "biuf":
        return array
    if array.dtype == object and all(isinstance(x, numbers.Number) for x in array.flat):
        # Long integers, fractions, and the numbers of other libraries.
        imaginary = any(
            isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real)
            for x in array.flat
        )
        array = array.astype(np.complex128 if imaginary else np.float64)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be a number or an array of numbers")
    if real and array.dtype.kind == "c":
        raise TypeError(f"{name} is declared REAL, but its value is complex")
    return array


def batch_shape(shapes: Mapping[str, tuple[int, ...]]) -> tuple[int, ...]:
    """The shape that the named shapes broadcast to."""
    distinct = set(shapes.values()) - {()}
    try:
        return distinct.pop() if len(distinct) == 1 else np.broadcast_shapes(*distinct)
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"these shapes do not broadcast together: {listed}") from None


def batch_blocks(shape: tuple[int, ...], size: int) -> list[tuple[Any, ...]]:
    """Indices that cut `shape` into blocks of at most `size` consecutive points."""
    if math.prod(shape) <= size:
        return [(...,)] if all(shape) else []
    axis = next(k for k in range(len(shape)) if math.prod(shape[k + 1 :]) <= size)
    step = size // math.prod(shape[axis + 1 :])
    cuts = [slice(start, start + step) for start in range(0, shape[axis], step)]
    return [(*outer, cut) for outer in np.ndindex(shape[:axis]) for cut in cuts]


def call_declared(
    name: str, function: Function, dtype: type, *arguments: Array
) -> Array:
    """A declared function's values, as a new array of the type `dtype`."""
    # It gets copies, which it is free to keep or to overwrite.
    common = np.result_type(*arguments)
    copies = [array.astype(common) for array in np.broadcast_arrays(*arguments)]
    values = as_numbers(f"the value of {name}", function(*copies))
    if values.dtype.kind == "c" and dtype is not np.complex128:
        raise TypeError(
            f"{name} gave complex values in a real computation; "
            "pass a complex argument to compute in complex numbers"
        )
    if values.shape not in ((), copies[0].shape):
        raise ValueError(
            f"{name} must be vectorised: it gave the shape {values.shape} "
            f"for arguments of the shape {copies[0].shape}"
        )
    return np.broadcast_to(values, copies[0].shape).astype(dtype)
