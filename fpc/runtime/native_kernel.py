"""Runs a formula kernel's C, which is built at the first call."""

from __future__ import annotations

import ctypes
import functools
import itertools
import math
import struct
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.building import build_library
from fpc.runtime.callbacks import Callbacks
from fpc.runtime.kernel import BlockFunction, FormulaKernel, aligned_with
from fpc.runtime.principal import NOT_REAL
from fpc.runtime.threads import in_threads, thread_count

REAL_SCALARS = {float, int, bool, *(np.dtype(code).type for code in "?bhilqBHILQefd")}

SCALARS = {*REAL_SCALARS, complex, np.complex64, np.complex128}

V_ARRAY = struct.Struct("PNnn")  # the C type v_array


class NativeForm(NamedTuple):
    """C texts, their instructions a point, and the arities of the functions they call.

    Those are the declared ones, and then the `supplied` built-ins, which C lacks.
    """

    sources: tuple[str, ...]
    effort: int
    units: int = 1
    arities: tuple[int, ...] = ()
    supplied: tuple[BlockFunction, ...] = ()


@functools.cache
def kernel_library(form: NativeForm) -> ctypes.CDLL:
    # The code is in vectors and in order already: -O2 would only build slower.
    library = build_library(*form.sources, flags=("-O1",), units=form.units)
    library.fpc_points.argtypes = [ctypes.c_size_t] * 2 + [ctypes.c_void_p] * 2
    library.fpc_table.argtypes = [ctypes.c_size_t, ctypes.POINTER(ctypes.c_ubyte)]
    return library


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
        """A single point takes a short cut past numpy's broadcasting."""
        if self.calls_back[0]:
            return super().evaluate(*values)
        if self.has_arrays:
            return self.at_real_point(values) or super().evaluate(*values)
        form, dtype = self.real_form, self.real_type
        if not (form and REAL_SCALARS.issuperset(map(type, values))):
            form, dtype = self.complex_form, self.complex_type
            scalars = not self.calls_back[1] and all(
                map(is_scalar, values, self.is_real)
            )
            if not (form and scalars):
                return super().evaluate(*values)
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
                table[start : (start := start + len(array))] = aligned_with(
                    array, shape
                )
            fill_table(form, points, table)
            for output in outputs:
                output[...] = table[start : (start := start + len(output))]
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


def fill_table(form: NativeForm, points: int, table: Array) -> None:
    """The table has a row for each scalar of the arguments, and then of the outputs."""
    run = kernel_library(form).fpc_table
    if status := run(points, ctypes.c_ubyte.from_buffer(table.data)):
        raise failure(status)


def failure(status: int) -> Exception:
    return (
        TypeError(NOT_REAL) if status == -2 else MemoryError("no memory for work space")
    )


def run_block(
    form: NativeForm,
    outputs: list[Array],
    arguments: list[Array],
    functions: list[BlockFunction],
    real_size: int,
) -> None:
    run = kernel_library(form).fpc_points
    arguments = [array if array.flags.aligned else array.copy() for array in arguments]
    callbacks = Callbacks(functions, form.arities, outputs[0].dtype)
    arrays = b"".join(
        V_ARRAY.pack(
            rows.ctypes.data,
            len(rows),
            rows.strides[0] // real_size,
            rows.strides[1] // real_size if rows.shape[1] > 1 else 0,
        )
        for rows in arguments + outputs
    )
    points = outputs[0].shape[1]
    # Users' functions need not be safe in threads, so they get a single task.
    cuts = [0, points] if functions else task_bounds(points, form.effort)

    # After Ctrl-C a thread can outlive this call, and its arrays must live as long.
    def task(number: int, alive: object = (arguments, outputs)) -> None:
        if status := run(cuts[number], cuts[number + 1], arrays, callbacks.table):
            callbacks.raise_failure()
            raise failure(status)

    in_threads(task, len(cuts) - 1)


def task_bounds(points: int, effort: int) -> list[int]:
    """Tasks get shorter, so that threads seldom meet in Python and yet end together.

    The longest still lets Ctrl-C through, and less than four of the shortest is not
    worth a thread.
    """
    shortest, longest = (1 << 23) // effort, (1 << 30) // effort
    if points <= 4 * shortest:
        return [0, points]
    cuts, shares = [0], 2 * thread_count()
    while left := points - cuts[-1]:
        size = max(shortest, min(left // shares, longest))
        cuts.append(min(cuts[-1] + size // 64 * 64 + 64, points))
    return cuts
