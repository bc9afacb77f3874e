"""What the formula kernels of both Python targets do with their arguments."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Generic, TypeVar

import numpy as np

from fpc.runtime.arrays import (
    _Array,
    _as_numbers,
    _batch_blocks,
    _batch_shape,
    _call_declared,
)

_Form = TypeVar("_Form")

_BlockFunction = Callable[..., _Array]


class _FormulaKernel(Generic[_Form]):
    """Formulas in real and in complex arithmetic. Those with i have no real form."""

    def __init__(
        self,
        *,
        arguments: Sequence[str] = (),
        real: Sequence[str] = (),
        functions: Sequence[str] = (),
        outputs: int,
        real_form: _Form | None = None,
        complex_form: _Form | None = None,
    ) -> None:
        declared_real = set(real)
        self.arguments = arguments
        self.is_real = [name in declared_real for name in arguments]
        self.functions = functions
        self.outputs = outputs
        self.real_form = real_form
        self.complex_form = complex_form

    def evaluate(self, *values: Any) -> list[_Array]:
        """The outputs, from the arguments and then the declared functions."""
        arrays = list(map(_as_numbers, self.arguments, values, self.is_real))
        shape = _batch_shape({k: arrays[n].shape for n, k in enumerate(self.arguments)})
        form: _Form | None = self.real_form
        dtype: type = np.float64
        if form is None or "c" in [array.dtype.kind for array in arrays]:
            form, dtype = self.complex_form, np.complex128
        assert form is not None
        functions: list[_BlockFunction] = []
        for name, function in zip(self.functions, values[len(arrays) :], strict=True):
            if not callable(function):
                raise TypeError(f"{name} must be a vectorised callable")
            functions.append(functools.partial(_call_declared, name, function, dtype))
        outputs: list[_Array] = [np.empty(shape, dtype) for _ in range(self.outputs)]
        self.fill(form, outputs, arrays, functions)
        return outputs if shape else [output[()] for output in outputs]

    def fill(
        self,
        form: _Form,
        outputs: list[_Array],
        arrays: list[_Array],
        functions: list[_BlockFunction],
    ) -> None:
        raise NotImplementedError

    def blocks(
        self, outputs: list[_Array], arrays: list[_Array], size: int
    ) -> Iterator[tuple[list[_Array], list[_Array]]]:
        """Flat pieces of the outputs and the arguments, converted a block at a time.

        An argument with a single value keeps the length 1.
        """
        shape, dtype = outputs[0].shape, outputs[0].dtype
        types = [np.float64 if real else dtype for real in self.is_real]
        arrays = [
            a if a.size == 1 or a.shape == shape else np.broadcast_to(a, shape)
            for a in arrays
        ]
        for index in _batch_blocks(shape, size):
            pieces = (array if array.size == 1 else array[index] for array in arrays)
            flat = [piece.reshape(-1) for piece in map(np.asarray, pieces, types)]
            yield [output[index].reshape(-1) for output in outputs], flat
