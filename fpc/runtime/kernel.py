"""What the formula kernels of both Python targets do with their arguments."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from fpc.runtime.arrays import (
    Array,
    as_numbers,
    batch_blocks,
    batch_shape,
    call_declared,
)

Form = TypeVar("Form")

BlockFunction = Callable[..., Array]


class FormulaKernel(Generic[Form]):
    """Formulas in real and in complex arithmetic. Those with i have no real form."""

    def __init__(
        self,
        *,
        arguments: Sequence[str] = (),
        real: Sequence[str] = (),
        functions: Sequence[str] = (),
        outputs: int,
        real_form: Form | None = None,
        complex_form: Form | None = None,
    ) -> None:
        declared_real = set(real)
        self.arguments = arguments
        self.is_real = [name in declared_real for name in arguments]
        self.functions = functions
        self.outputs = outputs
        self.real_form = real_form
        self.complex_form = complex_form

    def evaluate(self, *values: Any) -> list[Array]:
        """The outputs, from the arguments and then the declared functions."""
        arrays = list(map(as_numbers, self.arguments, values, self.is_real))
        shape = batch_shape({k: arrays[n].shape for n, k in enumerate(self.arguments)})
        form: Form | None = self.real_form
        dtype: type = np.float64
        if form is None or "c" in [array.dtype.kind for array in arrays]:
            form, dtype = self.complex_form, np.complex128
        assert form is not None
        functions: list[BlockFunction] = []
        for name, function in zip(self.functions, values[len(arrays) :], strict=True):
            if not callable(function):
                raise TypeError(f"{name} must be a vectorised callable")
            functions.append(functools.partial(call_declared, name, function, dtype))
        outputs: list[Array] = [np.empty(shape, dtype) for _ in range(self.outputs)]
        self.fill(form, outputs, arrays, functions)
        return outputs if shape else [output[()] for output in outputs]

    def fill(
        self,
        form: Form,
        outputs: list[Array],
        arrays: list[Array],
        functions: list[BlockFunction],
    ) -> None:
        raise NotImplementedError

    def blocks(
        self, outputs: list[Array], arrays: list[Array], size: int
    ) -> Iterator[tuple[list[Array], list[Array]]]:
        """Flat pieces of the outputs and the arguments, converted a block at a time.

        An argument with a single value keeps the length 1.
        """
        shape, dtype = outputs[0].shape, outputs[0].dtype
        types = [np.float64 if real else dtype for real in self.is_real]
        arrays = [
            a if a.size == 1 or a.shape == shape else np.broadcast_to(a, shape)
            for a in arrays
        ]
        for index in batch_blocks(shape, size):
            pieces = (array if array.size == 1 else array[index] for array in arrays)
            flat = [piece.reshape(-1) for piece in map(np.asarray, pieces, types)]
            yield [output[index].reshape(-1) for output in outputs], flat
