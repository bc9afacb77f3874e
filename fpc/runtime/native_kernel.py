"""Runs a formula kernel's C, which is built at the first call."""

from __future__ import annotations

import ctypes
import functools
import struct
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.building import build_library
from fpc.runtime.callbacks import Callbacks
from fpc.runtime.kernel import BlockFunction, FormulaKernel
from fpc.runtime.threads import in_threads, thread_count

REAL_SCALARS = {float, int, bool, *(np.dtype(code).type for code in "?bhilqBHILQefd")}

SCALARS = {*REAL_SCALARS, complex, np.complex64, np.complex128}


class NativeForm(NamedTuple):
    """C texts, their instructions a point, and the declared functions' arities."""

    sources: tuple[str, ...]
    effort: int
    units: int = 1
    arities: tuple[int, ...] = ()


@functools.cache
def kernel_library(form: NativeForm) -> ctypes.CDLL:
    # The code is in vectors and in order already: -O2 would only build slower.
    library = build_library(*form.sources, flags=("-O1",), units=form.units)
    library.fpc_points.argtypes = [ctypes.c_size_t] * 2 + [ctypes.c_void_p] * 4
    library.fpc_table.argtypes = [ctypes.c_size_t, ctypes.POINTER(ctypes.c_double)]
    return library


class NativeKernel(FormulaKernel[NativeForm]):
    def evaluate(self, *values: Any) -> list[Array]:
        """A single point takes a short cut past numpy's broadcasting."""
        form: NativeForm | None = None
        dtype: type = np.float64
        if self.real_form and REAL_SCALARS.issuperset(map(type, values)):
            form = self.real_form
        elif all(map(is_scalar, values, self.is_real)):
            form, dtype = self.complex_form, np.complex128
        if form is None or self.functions:
            return super().evaluate(*values)
        table: Array = np.array(values + (0.0,) * self.outputs, dtype)
        fill_table(form, 1, table)
        return [table[k] for k in range(len(values), len(table))]

    def fill(
        self,
        form: NativeForm,
        outputs: list[Array],
        arrays: list[Array],
        functions: list[BlockFunction],
    ) -> None:
        shape, dtype = outputs[0].shape, outputs[0].dtype
        if 0 < outputs[0].size <= 256 and not functions:
            # Copying so few points takes less time than finding their addresses.
            table = np.empty((len(arrays) + len(outputs), *shape), dtype)
            for row, array in enumerate(arrays):
                table[row] = array
            fill_table(form, outputs[0].size, table)
            for row, output in enumerate(outputs, len(arrays)):
                output[...] = table[row]
            return
        # A block bounds the memory of arguments that must be converted or spread out.
        copies = sum(
            a.size > 1
            and not (a.shape == shape and a.dtype == dtype and a.flags.carray)
            for a in arrays
        )
        size = (8 << 20) // (dtype.itemsize * copies) + 1 if copies else outputs[0].size
        for targets, arguments in self.blocks(outputs, arrays, size):
            run_native_block(form, targets, arguments, functions)


def is_scalar(value: object, real: bool) -> bool:
    return type(value) in (REAL_SCALARS if real else SCALARS)


def fill_table(form: NativeForm, points: int, table: Array) -> None:
    """The table has a row for each argument, and then one for each output."""
    if kernel_library(form).fpc_table(points, ctypes.c_double.from_buffer(table.data)):
        raise MemoryError("no memory for work space")


def run_native_block(
    form: NativeForm,
    outputs: list[Array],
    arguments: list[Array],
    functions: list[BlockFunction],
) -> None:
    run = kernel_library(form).fpc_points
    arguments = [array if array.flags.aligned else array.copy() for array in arguments]
    callbacks = Callbacks(functions, form.arities, outputs[0].dtype)
    columns = (
        [array.ctypes.data for array in arguments],
        [array.strides[0] // 8 if len(array) > 1 else 0 for array in arguments],
        [array.ctypes.data for array in outputs],
    )
    tables = [struct.pack(f"{len(column)}P", *column) for column in columns]
    tables.append(callbacks.table)
    points = len(outputs[0])
    # Users' functions need not be safe in threads, so they get a single task.
    cuts = [0, points] if functions else task_bounds(points, form.effort)

    # After Ctrl-C a thread can outlive this call, and its arrays must live as long.
    def task(number: int, alive: object = (arguments, outputs)) -> None:
        if run(cuts[number], cuts[number + 1], *tables):
            callbacks.raise_failure()
            raise MemoryError("no memory for work space")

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
