"""What the formula kernels of both Python targets do with their arguments."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from fpc.runtime.arrays import (
    Array,
    Shape,
    as_numbers,
    batch_blocks,
    batch_of,
    batch_shape,
    call_declared,
    number_types,
)
from fpc.runtime.masks import batch_mask, fill_masked, with_mask

REAL_SCALARS = {float, int, bool, *(np.dtype(code).type for code in "?bhilqBHILQefd")}

Form = TypeVar("Form")

BlockFunction = Callable[..., Array]


class FormulaKernel(Generic[Form]):
    """Formulas in real and in complex arithmetic. Those with i have no real form.

    `shapes` has the own axes of the arguments that are arrays, and `outputs` those of
    each output. `real_members` lists what is REAL in an array that is not wholly so.
    """

    def __init__(
        self,
        *,
        arguments: Sequence[str] = (),
        shapes: Mapping[str, Shape] = {},
        real: Sequence[str] = (),
        real_members: Mapping[str, list[int]] = {},
        functions: Sequence[str] = (),
        outputs: Sequence[Shape],
        dtype: str = "float64",
        real_form: Form | None = None,
        complex_form: Form | None = None,
    ) -> None:
        declared_real = set(real)
        self.arguments = arguments
        self.shapes = [shapes.get(name, ()) for name in arguments]
        self.is_real = [name in declared_real for name in arguments]
        self.real_members = [real_members.get(name) for name in arguments]
        self.functions = functions
        self.outputs = outputs
        self.real_type, self.complex_type = number_types(dtype)
        self.real_form = real_form
        self.complex_form = complex_form

    def evaluate(self, *values: Any) -> list[Array]:
        """The outputs, from the arguments and then the declared functions."""
        arrays, shape, mask = self.read(values)
        form, dtype = self.form_for(arrays)
        functions: list[BlockFunction] = []
        for name, function in zip(self.functions, values[len(arrays) :], strict=True):
            if not callable(function):
                raise TypeError(f"{name} must be a vectorised callable")
            functions.append(functools.partial(call_declared, name, function, dtype))
        outputs: list[Array] = [np.empty(own + shape, dtype) for own in self.outputs]
        tables = [output.reshape(-1, *shape) for output in outputs if output.size]
        if tables and (mask is None or not mask.all()):
            self.fill(form, tables, arrays, functions)
        if mask is not None:
            outputs = [with_mask(output, mask) for output in outputs]
        return outputs if shape else [output[()] for output in outputs]

    def unchecked(self, values: Sequence[Any], shape: Shape) -> list[Array]:
        """A quicker `evaluate` for solvers, if the kernel has only scalars.

        The arguments must be numpy's, in the kernel's precision, unmasked, and all
        complex if one is, unless REAL. They broadcast to `shape`, and so do the
        results, which may be the arguments themselves. numpy's warnings must be off.
        """
        return self.evaluate(*values)

    def form_for(self, arrays: Sequence[Array]) -> tuple[Form, np.dtype[Any]]:
        if self.real_form and "c" not in [array.dtype.kind for array in arrays]:
            return self.real_form, self.real_type
        assert self.complex_form
        return self.complex_form, self.complex_type

    def read(self, values: Sequence[Any]) -> tuple[list[Array], Shape, Array | None]:
        """The arguments with a row for each member, the batch's shape, and its mask."""
        arrays, batches = [], {}
        for number, name in enumerate(self.arguments):
            own, real = self.shapes[number], self.is_real[number]
            array = as_numbers(name, values[number], real, self.real_type)
            batches[name] = batch = batch_of(name, array, own) if own else array.shape
            arrays.append(array.reshape(math.prod(own), *batch) if own else array[None])
        shape = batch_shape(batches)
        mask = batch_mask(zip(values, map(len, self.shapes), strict=False), shape)
        if mask is not None:  # fill values must not reach a declared function
            arrays = [fill_masked(array, 1, mask) for array in arrays]
        for number, members in enumerate(self.real_members):
            if members and arrays[number][members].imag.any():
                name = self.arguments[number]
                raise TypeError(f"a member of {name} is declared REAL, but is complex")
        return arrays, shape, mask

    def fill(
        self,
        form: Form,
        outputs: list[Array],
        arrays: list[Array],
        functions: list[BlockFunction],
    ) -> None:
        """Compute the outputs. They and the arguments have a row for each member."""
        raise NotImplementedError

    def blocks(
        self, outputs: list[Array], arrays: list[Array], size: int
    ) -> Iterator[tuple[list[Array], list[Array]]]:
        """Pieces of the outputs and the arguments, of the shape (members, points).

        They are converted a block at a time. An argument of one point keeps that one.
        """
        shape, dtype = outputs[0].shape[1:], outputs[0].dtype
        types = [self.real_type if real else dtype for real in self.is_real]
        arrays = [a if a.size == len(a) else over_batch(a, shape) for a in arrays]
        for block in batch_blocks(shape, size):
            index = (slice(None), *block)
            pieces = (a if a.size == len(a) else a[index] for a in arrays)
            yield (
                [output[index].reshape(len(output), -1) for output in outputs],
                [
                    rows.reshape(len(rows), -1)
                    for rows in map(np.asarray, pieces, types)
                ],
            )


def over_batch(rows: Array, shape: Shape) -> Array:
    """Each of the rows, broadcast to `shape`."""
    if rows.shape[1:] == shape:
        return rows
    return np.broadcast_to(aligned_with(rows, shape), (len(rows), *shape))


def aligned_with(rows: Array, shape: Shape) -> Array:
    """The rows with as many axes as `shape`, so that they broadcast to it."""
    missing = len(shape) + 1 - rows.ndim
    return rows.reshape(len(rows), *[1] * missing, *rows.shape[1:]) if missing else rows
