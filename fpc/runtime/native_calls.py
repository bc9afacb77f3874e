"""Hands arrays to a formula kernel's C, which is built at the first call."""

from __future__ import annotations

import ctypes
import functools
import math
import struct
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.building import build_library
from fpc.runtime.callbacks import Callbacks
from fpc.runtime.kernel import BlockFunction
from fpc.runtime.principal import NOT_REAL
from fpc.runtime.threads import in_threads, thread_count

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


def address(array: Array) -> int:
    """Several times as quick as `array.ctypes.data`, for a plain writable array."""
    return ctypes.addressof(ctypes.c_ubyte.from_buffer(array.data))


def new_output(shape: Shape, dtype: np.dtype[Any]) -> Array:
    """A large one starts on a cache line, where vectors are stored fastest."""
    size = math.prod(shape) * dtype.itemsize
    if size < 1 << 16:
        return np.empty(shape, dtype)
    memory = np.empty(size + 64, np.uint8)
    return np.ndarray(shape, dtype, memory, -address(memory) % 64)


def fill_table(form: NativeForm, points: int, table: Array) -> None:
    """The table has a row for each scalar of the arguments, and then of the outputs."""
    run = kernel_library(form).fpc_table
    if status := run(points, ctypes.c_ubyte.from_buffer(table.data)):
        raise failure(status)


def failure(status: int) -> Exception:
    if status == -2:
        return TypeError(NOT_REAL)
    return MemoryError("no memory for work space")


def run_block(
    form: NativeForm,
    outputs: list[Array],
    arguments: list[Array],
    functions: list[BlockFunction],
    real_size: int,
) -> None:
    arguments = [array if array.flags.aligned else array.copy() for array in arguments]
    callbacks = (
        Callbacks(functions, form.arities, outputs[0].dtype) if functions else None
    )
    arrays = b"".join(
        V_ARRAY.pack(
            rows.ctypes.data,
            len(rows),
            rows.strides[0] // real_size,
            rows.strides[1] // real_size if rows.shape[1] > 1 else 0,
        )
        for rows in arguments + outputs
    )
    run_described(form, arrays, outputs[0].shape[1], (arguments, outputs), callbacks)


def run_described(
    form: NativeForm,
    arrays: bytes,
    points: int,
    memory: object,
    callbacks: Callbacks | None = None,
) -> None:
    """`arrays` has a v_array for each argument and output. They point into `memory`."""
    run = kernel_library(form).fpc_points
    # Users' functions need not be safe in threads, so they get a single task.
    cuts = [0, points] if callbacks else task_bounds(points, form.effort)
    functions = callbacks and callbacks.table

    # After Ctrl-C a thread can outlive this call, and its arrays must live as long.
    def task(number: int, alive: object = memory) -> None:
        if status := run(cuts[number], cuts[number + 1], arrays, functions):
            if callbacks:
                callbacks.raise_failure()
            raise failure(status)

    if len(cuts) > 2:
        in_threads(task, len(cuts) - 1)
    else:
        task(0)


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
