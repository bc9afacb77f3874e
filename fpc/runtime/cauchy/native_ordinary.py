"""Expands and integrates an ordinary differential equation in C.

One library, built once for a machine, runs any problem from its tables. A problem that
has worked long enough to pay for a build gets a library of its own, in which the tables
are constants. Both do the same arithmetic, so the change does not show in results.
"""

from __future__ import annotations

import ctypes
import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.building import build_library
from fpc.runtime.cauchy.c_ordinary import is_worth_writing, specialised
from fpc.runtime.cauchy.job import Course, Ending, Job, Log, ShortCut, memory_limit
from fpc.runtime.cauchy.native_call import (
    BAD_POINT,
    UNFINISHED,
    Call,
    NativeLog,
    Stretch,
    Supplied,
    share_out,
)
from fpc.runtime.cauchy.operations import Action, Operation
from fpc.runtime.cauchy.scheme import Scheme
from fpc.runtime.cauchy.tabulation import tabulate
from fpc.runtime.solvers.machine import Tables

# In operations: the work that pays for a build, and the least that a call counts for.
PAYING_WORK, LEAST_WORK = 1 << 28, 1 << 26
WORK_BETWEEN_PAUSES = 1 << 25
HIGHEST_FIXED_ORDER = 32  # beyond which loops are not unrolled, so one build serves


class Span(ctypes.Structure):
    _fields_ = (("at", ctypes.c_void_p), ("count", ctypes.c_int))


class Program:
    """A problem's tables, for one degree of its derivatives by data."""

    def __init__(self, tables: Tables) -> None:
        kinds = [ctypes.c_int if isinstance(one, int) else Span for one in tables]
        fields = list(zip(Tables._fields, kinds, strict=True))
        values = [t if isinstance(t, int) else (t.ctypes.data, len(t)) for t in tables]
        self.tables = tables
        self.structure = type("Tables", (ctypes.Structure,), {"_fields_": fields})(
            *values
        )
        self.address = ctypes.addressof(self.structure)
        rows = tables.operations.reshape(-1, len(Operation._fields))
        self.operations = int(rows[:, 11].sum())
        self.convolutions = int(rows[rows[:, 0] == Action.CONVOLVE, 11].sum())
        self.can_gain = is_worth_writing(tables)
        self.work: dict[tuple[int, int, bool], int] = {}
        self.libraries: dict[tuple[tuple[int, int, bool], bool], Any] = {}

    def effort(self, order: int) -> int:
        """Of one expansion."""
        return (order + 1) * (
            4 * self.operations + order * self.convolutions // 2
        ) + 200


class NativeOrdinary:
    """The problem's own C, if it has any, goes between the two `sources`."""

    def __init__(
        self,
        scheme: Scheme,
        supplied: Supplied,
        names: Sequence[str],
        sources: tuple[str, str],
        is_complex: bool,
        real: type,
        collocation: Array | None = None,
    ) -> None:
        self.scheme, self.sources, self.is_complex = scheme, sources, is_complex
        self.supplied, self.arities = (
            [*supplied.functions.values()],
            supplied.arities(scheme),
        )
        self.real_size = np.dtype(real).itemsize
        own = supplied.scheme(scheme)
        self.program = functools.cache(
            lambda degree: Program(tabulate(own, names, real, degree, collocation))
        )

    def library(self, program: Program, kind: tuple[int, int, bool], work: int) -> Any:
        """`kind` has the order, the lanes (0 for all) and whether to integrate."""
        done = program.work[kind] = program.work.get(kind, 0) + work
        own = done >= PAYING_WORK and program.can_gain
        if (kind, own) not in program.libraries:
            order, lanes, integrating = kind
            flags = [f"-DCY_COMPLEX={int(self.is_complex)}"]
            flags += [f"-DFPC_LANES={lanes}"] * bool(lanes)
            flags += ["-DCY_INTEGRATE"] * integrating + ["-DCY_SPECIALISED"] * own
            flags += [f"-DFPC_ORDER={order}"] * (own and order <= HIGHEST_FIXED_ORDER)
            text = specialised(program.tables) if own else ""
            library = build_library(
                self.sources[0], text, self.sources[1], flags=tuple(flags)
            )
            program.libraries[kind, own] = library
        return program.libraries[kind, own]

    def stretch(self, job: Job, program: Program, start: int, stop: int) -> Stretch:
        stretch = Stretch(job, job.functions + self.supplied, self.arities, start, stop)
        stretch.call.packed = stretch.hold(job.packed(start, stop))
        stretch.call.tables = program.address
        return stretch

    def taylor(self, job: Job) -> None:
        program = self.program(0)
        effort, points = program.effort(job.order), job.out.shape[1]
        work = max(effort * points, LEAST_WORK * (points >= 1 << 10))
        function = self.library(program, (job.order, 0, False), work).fpc_taylor

        def task(start: int, stop: int) -> None:
            self.stretch(job, program, start, stop).expand(function, effort)

        # A task is worth a thread, and short enough for Ctrl-C to get through.
        serial = bool(self.arities)
        share_out(job, task, (1 << 22) // effort, (1 << 28) // effort, serial)

    def lanes(self, program: Program, points: int) -> int:
        """Idle lanes only cost time, and long runs of slots fill vectors themselves."""
        if points > 2 or self.real_size == 16:
            return 0
        return 16 // self.real_size if program.can_gain else 1

    def short_cut(self, order: int, tolerance: float) -> ShortCut | None:
        """For one real member of a problem with its own library and no callbacks."""
        program = self.program(0)
        kind = order, self.lanes(program, 1), True
        if (kind, True) not in program.libraries or self.arities:
            return None
        function = program.libraries[kind, True].fpc_integrate_one
        function.argtypes = [
            ctypes.c_void_p,
            ctypes.c_size_t,
            ctypes.c_char_p,
            ctypes.c_size_t,
            ctypes.c_void_p,
        ]
        pattern = Call(order=order, count=1, out_stride=1, tolerance=tolerance)
        steps = WORK_BETWEEN_PAUSES // program.effort(order) + 1
        return functools.partial(function, ctypes.byref(pattern), steps)

    def integrate(self, job: Job, course: Course) -> Ending:
        program, points = self.program(course.degree), job.out.shape[1]
        kind = job.order, self.lanes(program, points), True
        self.library(program, kind, LEAST_WORK)
        ending = Ending(
            np.zeros(points, np.intc), np.empty(points, course.times.dtype), [], []
        )
        voyage = Voyage(self, program, kind, job, course, ending)
        try:
            share_out(job, voyage.follow, 16, 1 << 16, bool(self.arities))
        finally:
            voyage.last_wanted = -1
        return ending


class Voyage:
    """One call of `integrate`, whose stretches may run in several threads."""

    def __init__(
        self,
        engine: NativeOrdinary,
        program: Program,
        kind: tuple[int, int, bool],
        job: Job,
        course: Course,
        ending: Ending,
    ) -> None:
        self.engine, self.program, self.kind = engine, program, kind
        self.job, self.course, self.ending = job, course, ending
        self.last_wanted = job.out.shape[1]  # no stretch that starts later need go on
        self.shares: dict[int, float] = {}
        self.kept: dict[int, int] = {}

    def follow(self, start: int, stop: int) -> None:
        course, program, ending = self.course, self.program, self.ending
        stretch = self.engine.stretch(self.job, program, start, stop)
        call, status = stretch.call, UNFINISHED
        call.times, call.rows = stretch.hold(course.times), len(course.times)
        call.tolerance, call.keep_going = course.tolerance, course.keep_going
        call.outcomes = stretch.hold(ending.outcomes[start:])
        call.ends = stretch.hold(ending.ends[start:])
        call.absolute = (
            None if course.absolute is None else stretch.hold(course.absolute)
        )
        logging = course.dense or len(program.tables.conditions)
        call.dense, call.most_bytes = course.dense, memory_limit() / 3 if logging else 0
        steps = ctypes.c_size_t(
            WORK_BETWEEN_PAUSES // program.effort(self.job.order) + 1
        )
        library = self.engine.library(program, self.kind, 0)
        try:
            while start <= self.last_wanted:
                status = library.fpc_integrate(ctypes.byref(call), steps)
                if call.stiff and course.on_stiffness:
                    course.on_stiffness()
                if logging:
                    self.collect(stretch)
                if course.progress:
                    self.shares[start] = call.progress * (stop - start)
                    course.progress(sum(self.shares.values()) / self.job.out.shape[1])
                if status != UNFINISHED:
                    break
                library = self.engine.library(program, self.kind, WORK_BETWEEN_PAUSES)
        except BaseException:
            self.last_wanted = -1
            raise
        finally:
            library.fpc_release(ctypes.byref(call))
        if status == BAD_POINT:
            self.last_wanted = min(self.last_wanted, start)
        stretch.conclude(0 if status in (BAD_POINT, UNFINISHED) else status)

    def collect(self, stretch: Stretch) -> None:
        """Take over what C has kept, so that all stretches share the limit."""
        call, fields = stretch.call, self.program.tables.fields
        widths = fields, 1 + fields * (self.job.order + 1)
        logs: Any = self.ending.events, self.ending.steps
        for log, native, width in zip(
            logs, (call.events, call.steps), widths, strict=True
        ):
            if native.count:
                log.append(self.taken(native, width, stretch.start))
                size = sum(part.nbytes for part in log[-1])
                self.kept[stretch.start] = self.kept.get(stretch.start, 0) + size
        call.most_bytes = memory_limit() / 3 - sum(self.kept.values())

    def taken(self, native: NativeLog, width: int, start: int) -> Log:
        count, dtype, native.count = native.count, self.job.out.dtype, 0
        size = count * 2 * ctypes.sizeof(ctypes.c_size_t)
        keys = np.frombuffer(ctypes.string_at(native.keys, size), np.intp).reshape(
            -1, 2
        )
        size = count * (1 + width) * dtype.itemsize
        memory = (ctypes.c_char * size).from_address(native.values)
        values = np.frombuffer(memoryview(memory), dtype).reshape(count, -1).copy()
        return Log(start + keys[:, 0], keys[:, 1], values[:, 0].real, values[:, 1:])
