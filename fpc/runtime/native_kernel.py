"""A formula kernel on the native target, with short cuts for the usual calls."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.kernel import REAL_SCALARS, BlockFunction, FormulaKernel, aligned_with
from fpc.runtime.native_calls import (
    V_ARRAY,
    NativeForm,
    address,
    fill_table,
    new_output,
    run_block,
    run_described,
)

SCALARS = {*REAL_SCALARS, complex, np.complex64, np.complex128}


class NativeKernel(FormulaKernel[NativeForm]):
    def __init__(self, **description: Any) -> None:
        super().__init__(**description)
        shapes = [*self.shapes, *self.outputs]
        starts = [0, *itertools.accumulate(map(math.prod, shapes))]
        # The rows of each argument and output, in a table of them all.
        places = [
            (slice(start, stop) if own else start, own)
            for start, stop, own in zip(starts, starts[1:], shapes, strict=False)
        ]
        self.argument_places = places[: len(self.shapes)]
        self.output_places = places[len(self.shapes) :]
        self.table_rows = starts[-1]
        self.has_arrays = any(shapes)
        forms = self.real_form, self.complex_form
        self.calls_back = [bool(form and form.arities) for form in forms]

    def evaluate(self, *values: Any) -> list[Array]:
        """A single point or a plain batch takes a short cut past broadcasting."""
        if self.calls_back[0]:
            return super().evaluate(*values)
        if self.has_arrays:
            found = self.at_real_point(values) or self.on_real_batch(values)
            return found or super().evaluate(*values)
        form, dtype = self.real_form, self.real_type
        if not (form and REAL_SCALARS.issuperset(map(type, values))):
            form, dtype = self.complex_form, self.complex_type
            scalars = all(map(is_scalar, values, self.is_real))
            if not (form and scalars) or self.calls_back[1]:
                return self.on_real_batch(values) or super().evaluate(*values)
        table: Array = np.array(values + (0.0,) * len(self.outputs), dtype)
        fill_table(form, 1, table)
        return [table[k] for k in range(len(values), len(table))]

    def at_real_point(self, values: Sequence[Any]) -> list[Array] | None:
        """The outputs, if the values are plain real arrays and scalars of one point."""
        if self.real_form is None or not self.table_rows:
            return None
        table = np.empty(self.table_rows, self.real_type)
        for value, (place, own) in zip(values, self.argument_places, strict=True):
            kind = type(value)
            if kind is np.ndarray and value.shape == own and value.dtype.kind in "fi":
                table[place] = value.ravel() if len(own) > 1 else value
            elif kind in REAL_SCALARS and not own:
                table[place] = value
            else:
                return None
        fill_table(self.real_form, 1, table)
        return [
            table[place].reshape(own) if len(own) > 1 else table[place]
            for place, own in self.output_places
        ]

    def on_real_batch(self, values: Sequence[Any]) -> list[Array] | None:
        """The outputs, if each value is real, and one point or the whole batch."""
        form, dtype = self.real_form, self.real_type
        if form is None:
            return None
        scalars, shape, points = np.empty(len(values) + 1, dtype), None, 0
        described, spare = [], address(scalars)
        for number, (value, own) in enumerate(zip(values, self.shapes, strict=True)):
            if type(value) is not np.ndarray:
                if own or type(value) not in REAL_SCALARS:
                    return None
                scalars[number] = value
                described.append(V_ARRAY.pack(spare + number * dtype.itemsize, 1, 0, 0))
            elif value.dtype != dtype or not (value.flags.carray and value.size):
                return None
            elif value.shape == own:
                described.append(V_ARRAY.pack(address(value), value.size, 1, 0))
            else:
                if shape is None:
                    points = math.prod(shape := value.shape[len(own) :])
                if value.shape != own + shape:
                    return None
                members = value.size // points
                described.append(V_ARRAY.pack(address(value), members, points, 1))
        if not shape:
            return None
        outputs = [new_output(own + shape, dtype) for own in self.outputs]
        described += [
            V_ARRAY.pack(address(output), output.size // points, points, 1)
            for output in outputs
            if output.size
        ]
        run_described(form, b"".join(described), points, (values, scalars, outputs))
        return outputs

    def unchecked(self, values: Sequence[Any], shape: Shape) -> list[Array]:
        form, dtype = self.form_for(values[: len(self.arguments)])
        points = math.prod(shape)
        if form.arities or not 0 < points * self.table_rows <= 1 << 16:
            return self.evaluate(*values)
        table = np.empty((self.table_rows, *shape), dtype)
        for row, value in enumerate(values):
            table[row] = value
        fill_table(form, points, table)
        return [table[row] for row in range(len(values), self.table_rows)]

    def fill(
        self,
        form: NativeForm,
        outputs: list[Array],
        arrays: list[Array],
        functions: list[BlockFunction],
    ) -> None:
        shape, dtype = outputs[0].shape[1:], outputs[0].dtype
        points, functions = math.prod(shape), [*functions, *form.supplied]
        few = points <= 256 and points * self.table_rows <= 1 << 15
        if few and not functions:
            # Copying so few points takes less time than finding their addresses.
            table, start = np.empty((self.table_rows, *shape), dtype), 0
            for array in arrays:
                table[start : start + len(array)] = aligned_with(array, shape)
                start += len(array)
            fill_table(form, points, table)
            for output in outputs:
                output[...] = table[start : start + len(output)]
                start += len(output)
            return
        # A block bounds the memory of arguments that must be converted or spread out.
        copies = sum(
            len(a)
            for a in arrays
            if a.size > len(a)
            and not (a.shape[1:] == shape and a.dtype == dtype and a.flags.carray)
        )
        size = (8 << 20) // (dtype.itemsize * copies) + 1 if copies else points
        for targets, arguments in self.blocks(outputs, arrays, size):
            run_block(form, targets, arguments, functions, self.real_type.itemsize)


def is_scalar(value: object, real: bool) -> bool:
    return type(value) in (REAL_SCALARS if real else SCALARS)
