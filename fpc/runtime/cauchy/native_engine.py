"""Runs a Cauchy problem's C, which is built at the first call."""

from __future__ import annotations

import ctypes
import functools
import struct
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fpc.runtime.arrays import Array
from fpc.runtime.building import build_library
from fpc.runtime.callbacks import Callbacks
from fpc.runtime.cauchy.job import _BadPoint, _Job
from fpc.runtime.threads import in_threads, thread_count

_BAD_POINT = -3

_UNFINISHED = -4

_HIGHEST_FIXED_ORDER = 32  # beyond which loops are not unrolled, so one build serves


class _Call(ctypes.Structure):
    """The C type taylor_call."""

    _fields_ = (
        ("order", ctypes.c_int),
        ("count", ctypes.c_size_t),
        ("inputs", ctypes.c_char_p),
        ("functions", ctypes.c_char_p),
        ("out", ctypes.c_void_p),
        ("out_stride", ctypes.c_ssize_t),
        ("times", ctypes.c_void_p),
        ("moments", ctypes.c_size_t),
        ("tolerance", ctypes.c_double),
        ("abandoned", ctypes.c_int),
        ("point", ctypes.c_size_t),
        ("cause", ctypes.c_int),
        ("time", ctypes.c_double),
    )


class _Stretch:
    """A call for the points from `start` to `stop`, and all that it points to."""

    def __init__(
        self, job: _Job, arities: Sequence[int], start: int, stop: int
    ) -> None:
        self.start = start
        self.arrays = [column.take(start, stop) for column in job.inputs]
        self.callbacks = Callbacks(job.functions, arities, job.out.dtype)
        inputs = b"".join(
            struct.pack(
                "Pnn",
                array.ctypes.data,
                array.strides[1] // 8 if array.shape[1] > 1 else 0,
                array.strides[0] // 8,
            )
            for array in self.arrays
        )
        out = job.out.ctypes.data + start * job.out.itemsize
        functions = self.callbacks.table
        stride = job.out.strides[0] // 8
        self.call = _Call(job.order, stop - start, inputs, functions, out, stride)

    def conclude(self, status: int) -> None:
        self.callbacks.raise_failure()
        if status == _BAD_POINT:
            raise _BadPoint(
                self.start + self.call.point, self.call.cause, self.call.time
            )
        if status:
            raise MemoryError


@functools.cache
def _problem_library(sources: tuple[str, ...], **macros: int) -> ctypes.CDLL:
    flags = tuple(f"-D{name}={value}" for name, value in macros.items())
    return build_library(*sources, flags=flags)


class _NativeEngine(NamedTuple):
    sources: tuple[str, ...]
    is_ordinary: bool
    arities: Sequence[int]  # of the declared functions

    def library(self, job: _Job, specialised: bool, **macros: int) -> ctypes.CDLL:
        """An ordinary equation's `specialised` code has a build for each order."""
        if specialised and self.is_ordinary and job.order <= _HIGHEST_FIXED_ORDER:
            macros["FPC_ORDER"] = job.order
        return _problem_library(
            self.sources, CY_COMPLEX=int(job.out.dtype.kind == "c"), **macros
        )

    def taylor(self, job: _Job) -> None:
        run = self.library(job, job.out.shape[1] >= 1 << 12).fpc_taylor

        def task(_: int, stretch: _Stretch) -> int:
            work = functools.partial(run, ctypes.byref(stretch.call))
            return (
                int(work())
                if job.effort < 1 << 28
                else _interruptibly(work, stretch.call)
            )

        # A task is worth a thread, and short enough for Ctrl-C to get through.
        self.share_out(job, task, (1 << 22) // job.effort, (1 << 28) // job.effort)

    def integrate(self, job: _Job, times: Array, tolerance: float) -> None:
        # Wide vectors that are mostly idle would only slow a single trajectory down.
        narrow = {"FPC_LANES": 2} if job.out.shape[1] <= 2 else {}
        library = self.library(job, True, FPC_INTEGRATE=1, **narrow)
        library.fpc_run_size.restype = ctypes.c_size_t
        steps = ctypes.c_size_t((1 << 25) // job.effort + 1)
        ended: list[int] = []  # the tasks that failed, or -1 when the caller has left

        def task(number: int, stretch: _Stretch) -> int:
            call = stretch.call
            call.times, call.moments, call.tolerance = (
                times.ctypes.data,
                len(times),
                tolerance,
            )
            memory = ctypes.create_string_buffer(
                library.fpc_run_size(ctypes.byref(call))
            )
            try:
                while not any(other < number for other in ended):
                    status: int = library.fpc_integrate(
                        ctypes.byref(call), memory, steps
                    )
                    if status != _UNFINISHED:
                        ended.extend([number] if status else [])
                        return status
            except BaseException:
                ended.append(-1)
                raise
            return 0

        try:
            self.share_out(job, task, 16, 1 << 16)
        finally:
            ended.append(-1)

    def share_out(
        self, job: _Job, task: Callable[[int, _Stretch], int], least: int, most: int
    ) -> None:
        """Cut the batch into stretches of about `least` to `most` points."""
        points = job.out.shape[1]
        # Users' functions need not be safe in threads.
        threads = 1 if job.functions or points <= least else thread_count()
        size = max(least, points // (4 * threads)) if threads > 1 else points
        # Inputs may have to be converted, which takes memory.
        rows = sum(len(column.array) for column in job.inputs)
        size = -(-max(1, min(size, most, (1 << 21) // (rows * threads))) // 8) * 8

        def run(number: int) -> None:
            stretch = _Stretch(
                job, self.arities, number * size, min(number * size + size, points)
            )
            stretch.conclude(task(number, stretch))

        count = -(-points // size)
        if threads > 1:
            in_threads(run, count)
        else:
            for number in range(count):
                run(number)


def _interruptibly(work: Callable[[], Any], call: _Call) -> int:
    """Python notices Ctrl-C only outside C, so another thread makes a long call."""
    statuses: list[int] = []
    done = threading.Event()

    def finish() -> None:
        statuses.append(work())
        done.set()

    threading.Thread(target=finish).start()
    try:
        done.wait()
    finally:
        call.abandoned = 1
        done.wait()
    return statuses[0]
