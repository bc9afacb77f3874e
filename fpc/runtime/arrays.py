"""Arguments as arrays, and batches in blocks."""

from __future__ import annotations

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Array = NDArray[Any]

Shape = tuple[int, ...]

Function = Callable[..., ArrayLike]


def number_types(real: DTypeLike) -> tuple[np.dtype[Any], np.dtype[Any]]:
    """The real and the complex type of a precision."""
    dtype = np.dtype(real)
    if dtype.char == "g" and dtype.itemsize == 8:
        raise RuntimeError(
            "numpy has no extended precision on this platform: use double precision"
        )
    return dtype, np.result_type(dtype, np.complex64)


def as_numbers(
    name: str, value: ArrayLike, real: bool = False, dtype: DTypeLike = np.float64
) -> Array:
    """`value` as an array of any numeric type, not copied if it is one already.

    Numbers that numpy does not know are rounded to the precision of `dtype`.
    """
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise ValueError(f"{name} is not an array with rows of one length") from error
    if array.dtype.kind in "biuf":
        return array
    if array.dtype == object and all(isinstance(x, numbers.Number) for x in array.flat):
        array = from_objects(array, dtype)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} must be a number or an array of numbers")
    if real and array.dtype.kind == "c":
        raise TypeError(f"{name} is declared REAL, but its value is complex")
    return array


def from_objects(array: Array, dtype: DTypeLike) -> Array:
    """Long integers, fractions, and the numbers of other libraries."""
    real_type, complex_type = number_types(np.result_type(dtype, np.float64))
    real_type = np.finfo(real_type).dtype

    def part(x: Any) -> Any:
        if real_type == np.float64 or isinstance(x, float | np.floating):
            return real_type.type(x)
        if isinstance(x, numbers.Rational):
            return real_type.type(int(x.numerator)) / real_type.type(int(x.denominator))
        return real_type.type(str(x))  # any other way leads through a double

    if not any(
        isinstance(x, numbers.Complex) and not isinstance(x, numbers.Real)
        for x in array.flat
    ):
        return np.array([part(x) for x in array.flat], real_type).reshape(array.shape)
    pairs = np.array([(part(x.real), part(x.imag)) for x in array.flat], real_type)
    return pairs.view(complex_type).reshape(array.shape)


def batch_of(name: str, array: Array, own: Shape) -> Shape:
    """The shape of an array's batch, which follows its `own` axes."""
    if array.shape[: len(own)] != own:
        wanted = f"{own} or ({', '.join(map(str, own))}, *batch)"
        raise ValueError(f"{name} must have the shape {wanted}, not {array.shape}")
    return array.shape[len(own) :]


def batch_shape(shapes: Mapping[str, Shape]) -> Shape:
    """The shape that the named shapes broadcast to."""
    distinct = set(shapes.values()) - {()}
    try:
        return distinct.pop() if len(distinct) == 1 else np.broadcast_shapes(*distinct)
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items() if shape)
        raise ValueError(f"these shapes do not broadcast together: {listed}") from None


def batch_blocks(shape: Shape, size: int) -> list[tuple[Any, ...]]:
    """Indices that cut `shape` into blocks of at most `size` consecutive points."""
    if math.prod(shape) <= size:
        return [(...,)] if all(shape) else []
    axis = next(k for k in range(len(shape)) if math.prod(shape[k + 1 :]) <= size)
    step = size // math.prod(shape[axis + 1 :])
    cuts = [slice(start, start + step) for start in range(0, shape[axis], step)]
    return [(*outer, cut) for outer in np.ndindex(shape[:axis]) for cut in cuts]


def call_declared(
    name: str, function: Function, dtype: DTypeLike, *arguments: Array
) -> Array:
    """A declared function's values, as a new array of the type `dtype`."""
    # It gets copies, which it is free to keep or to overwrite.
    common = np.result_type(*arguments)
    copies = [array.astype(common) for array in np.broadcast_arrays(*arguments)]
    values = as_numbers(f"the value of {name}", function(*copies), dtype=dtype)
    if values.dtype.kind == "c" and np.dtype(dtype).kind != "c":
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
