"""Calls of a Cauchy problem's C, on stretches of a batch."""

from __future__ import annotations

import ctypes
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from fpc.runtime.arrays import Array
from fpc.runtime.callbacks import Callbacks
from fpc.runtime.cauchy.job import BadPoint, Job, LogFull
from fpc.runtime.cauchy.scheme import Scheme
from fpc.runtime.threads import in_threads, thread_count

BAD_POINT, UNFINISHED, LOG_FULL = -3, -4, -5


class NativeLog(ctypes.Structure):
    """The C type taylor_log."""

    _fields_ = (
        ("keys", ctypes.c_void_p),
        ("values", ctypes.c_void_p),
        ("count", ctypes.c_size_t),
        ("room", ctypes.c_size_t),
    )


class Call(ctypes.Structure):
    """The C type taylor_call."""

    _fields_ = (
        ("order", ctypes.c_int),
        ("count", ctypes.c_size_t),
        ("out", ctypes.c_void_p),
        ("out_stride", ctypes.c_ssize_t),
        ("packed", ctypes.c_void_p),
        ("tables", ctypes.c_void_p),
        ("times", ctypes.c_void_p),
        ("rows", ctypes.c_size_t),
        ("tolerance", ctypes.c_double),
        ("outcomes", ctypes.c_void_p),
        ("ends", ctypes.c_void_p),
        ("inputs", ctypes.c_char_p),
        ("functions", ctypes.c_char_p),
        ("absolute", ctypes.c_void_p),
        ("keep_going", ctypes.c_int),
        ("dense", ctypes.c_int),
        ("most_bytes", ctypes.c_double),
        ("events", NativeLog),
        ("steps", NativeLog),
        ("state", ctypes.c_void_p),
        ("abandoned", ctypes.c_int),
        ("stiff", ctypes.c_int),
        ("progress", ctypes.c_double),
        ("point", ctypes.c_size_t),
        ("outcome", ctypes.c_int),
        ("time", ctypes.c_double),
    )


class Supplied(NamedTuple):
    """The built-in functions that C lacks. They come after the declared ones."""

    functions: dict[str, Callable[..., Any]]
    declared: int

    def scheme(self, scheme: Scheme) -> Scheme:
        number = {name: self.declared + k for k, name in enumerate(self.functions)}
        series = [
            one._replace(start=one.start._replace(function=number[one.start.function]))
            if one.start and one.start.function in number
            else one
            for one in scheme.series
        ]
        return scheme._replace(series=tuple(series))

    def arities(self, scheme: Scheme) -> list[int]:
        starts = [one.start for one in scheme.series if one.start]
        found = {start.function: len(start.arguments) for start in starts}
        return [found.get(key, 1) for key in (*range(self.declared), *self.functions)]


def address(array: Array) -> int:
    """Of a contiguous array with room for something. This is the quickest way to it."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array.data))


class Stretch:
    """A call for the points from `start` to `stop`, and all that it points to."""

    def __init__(
        self,
        job: Job,
        functions: Sequence[Callable[..., Array]],
        arities: Sequence[int],
        start: int,
        stop: int,
    ) -> None:
        out = job.out
        self.start, self.stop, self.held = start, stop, list[object]()
        stride = out.shape[1] * (2 if out.dtype.kind == "c" else 1)
        self.call = Call(
            job.order, stop - start, address(out) + start * out.itemsize, stride
        )
        self.callbacks = Callbacks(functions, arities, out.dtype) if functions else None
        if self.callbacks:
            self.call.functions = self.callbacks.table

    def hold(self, array: Array) -> int:
        self.held.append(array)
        return address(array)

    def conclude(self, status: int) -> None:
        if self.callbacks:
            self.callbacks.raise_failure()
        if status == BAD_POINT:
            raise BadPoint(self.start + self.call.point, self.call.outcome)
        if status:
            raise LogFull if status == LOG_FULL else MemoryError

    def expand(self, function: Callable[[Any], int], effort: int) -> None:
        """Python notices Ctrl-C only outside C, so another thread makes a long call."""
        if effort < 1 << 28:
            self.conclude(function(ctypes.byref(self.call)))
            return
        statuses: list[int] = []
        done = threading.Event()

        def finish() -> None:
            statuses.append(function(ctypes.byref(self.call)))
            done.set()

        threading.Thread(target=finish).start()
        try:
            done.wait()
        finally:
            self.call.abandoned = 1
            done.wait()
        self.conclude(statuses[0])


def share_out(
    job: Job, task: Callable[[int, int], None], least: int, most: int, serial: bool
) -> None:
    """Cut the batch into stretches of about `least` to `most` points.

    Users' functions need not be safe in threads, and so they make the work `serial`.
    """
    points = job.out.shape[1]
    threads = 1 if serial or points <= least else thread_count()
    size = max(least, points // (4 * threads)) if threads > 1 else points
    # Inputs may have to be converted, which takes memory.
    rows = sum(len(column.array) for column in job.inputs)
    size = -(-max(1, min(size, most, (1 << 21) // (rows * threads))) // 16) * 16
    starts = range(0, points, size)
    if threads > 1:
        in_threads(
            lambda k: task(starts[k], min(starts[k] + size, points)), len(starts)
        )
    else:
        for start in starts:
            task(start, min(start + size, points))
