"""Runs a formula kernel's C, which is built at the first call."""

from __future__ import annotations

import ctypes
import functools
import struct
from typing import Any, NamedTuple

import numpy as np

from .arrays import _Array
from .building import _build_library
from .kernel import _BlockFunction, _FormulaKernel
from .threads import _in_threads

_REAL_SCALARS = frozenset({float, int, bool, np.float64, np.int64})

_COMPLEX_SCALARS = frozenset({complex, np.complex128})

_CALLBACK = ctypes.CFUNCTYPE(
    ctypes.c_int, ctypes.c_size_t, ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p
)


class _NativeForm(NamedTuple):
    """C texts, their instructions a point, and the declared functions' arities."""

    sources: tuple[str, ...]
    effort: int
    arities: tuple[int, ...] = ()


@functools.cache
def _kernel_library(sources: tuple[str, ...]) -> ctypes.CDLL:
    # The code is in vectors and in order already: -O2 would only build slower.
    library = _build_library(*sources, flags=("-O1",))
    library.fpc_points.argtypes = [ctypes.c_size_t] * 2 + [ctypes.c_void_p] * 4
    return library


class _NativeKernel(_FormulaKernel[_NativeForm]):
    def evaluate(self, *values: Any) -> list[_Array]:
        """A single point takes a short cut past numpy's broadcasting."""
        if not self.functions:
            if self.real_form and _REAL_SCALARS.issuperset(map(type, values)):
                return self.at_point(self.real_form, values, np.float64, 1)
            if self.complex_form and all(map(_is_scalar, values, self.is_real)):
                parts = [part for value in values for part in (value.real, value.imag)]
                return self.at_point(self.complex_form, parts, np.complex128, 2)
        return super().evaluate(*values)

    def at_point(
        self, form: _NativeForm, parts: Any, dtype: type, width: int
    ) -> list[_Array]:
        results = (ctypes.c_double * (width * self.outputs))()
        arguments = struct.pack(f"{len(parts)}d", *map(float, parts))
        if _kernel_library(form.sources).fpc_point(arguments, results):
            raise MemoryError("no memory for the kernel's work space")
        array: _Array = np.frombuffer(memoryview(results), dtype)
        return [array[k] for k in range(self.outputs)]

    def fill(
        self,
        form: _NativeForm,
        outputs: list[_Array],
        arrays: list[_Array],
        functions: list[_BlockFunction],
    ) -> None:
        # A block bounds the memory of arguments that must be converted or spread out.
        size = (24 << 20) // (outputs[0].itemsize * (len(arrays) + 1)) + 1
        for targets, arguments in self.blocks(outputs, arrays, size):
            _run_native_block(form, targets, arguments, functions)


def _is_scalar(value: object, real: bool) -> bool:
    kind = type(value)
    return kind in _REAL_SCALARS or (kind in _COMPLEX_SCALARS and not real)


def _run_native_block(
    form: _NativeForm,
    outputs: list[_Array],
    arguments: list[_Array],
    functions: list[_BlockFunction],
) -> None:
    run = _kernel_library(form.sources).fpc_points
    arguments = [array if array.flags.aligned else array.copy() for array in arguments]
    failures: list[BaseException] = []
    callbacks = [
        _callback(function, arity, outputs[0].dtype, failures)
        for function, arity in zip(functions, form.arities, strict=True)
    ]
    columns = (
        [array.ctypes.data for array in arguments],
        [array.strides[0] // 8 if len(array) > 1 else 0 for array in arguments],
        [array.ctypes.data for array in outputs],
    )
    tables = [struct.pack(f"{len(column)}P", *column) for column in columns]
    tables.append(b"".join(map(bytes, callbacks)))
    points = len(outputs[0])
    # A task is worth starting a thread for, and short enough for Ctrl-C to get through.
    # Users' functions need not be safe in threads, so they get a single task.
    step = points if functions else ((1 << 23) // form.effort // 64 + 1) * 64

    # After Ctrl-C a thread can outlive this call, and its arrays must live as long.
    def task(number: int, alive: object = (arguments, outputs)) -> None:
        if run(number * step, min(number * step + step, points), *tables):
            raise failures[0] if failures else MemoryError("no memory for work space")

    _in_threads(task, -(-points // step))


def _callback(
    function: _BlockFunction,
    arity: int,
    dtype: np.dtype[Any],
    failures: list[BaseException],
) -> Any:
    """`function` as C calls it. An error cannot pass through C, so it is kept."""

    def view(address: int, count: int) -> _Array:
        memory = ctypes.c_char * (count * dtype.itemsize)
        return np.frombuffer(memoryview(memory.from_address(address)), dtype)

    def call(count: int, passed: int, real: int, returned: int) -> int:
        try:
            rows = view(passed, arity * count).reshape(arity, count)
            with np.errstate(all="ignore"):
                view(returned, count)[:] = function(*(rows.real if real else rows))
        except BaseException as error:
            failures.append(error)
            return 1
        return 0

    return _CALLBACK(call)
