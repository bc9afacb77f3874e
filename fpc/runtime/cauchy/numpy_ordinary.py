"""Expands and integrates an ordinary differential equation in numpy, block by block."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable
from typing import Protocol

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.job import Course, Ending, Job, Log, memory_limit
from fpc.runtime.cauchy.numpy_machine import NumpyExpansion, NumpyMachine
from fpc.runtime.cauchy.numpy_workspace import (
    OWN_FUNCTIONS,
    Builtins,
    block_width,
    equal_blocks,
    refuse_first,
)
from fpc.runtime.cauchy.scheme import Scheme
from fpc.runtime.cauchy.tabulation import tabulate
from fpc.runtime.solvers.lanes import Mask
from fpc.runtime.solvers.machine import Machine, Outcome
from fpc.runtime.solvers.trajectories import Trajectories

STEPS_BETWEEN_REPORTS = 32


class Method(Protocol):
    run: Trajectories

    def begin(self, fresh: Mask, live: Mask) -> None: ...

    def advance(self) -> bool: ...


class NumpyOrdinary:
    def __init__(
        self,
        scheme: Scheme,
        builtins: Builtins,
        method: Callable[[Machine], Method],
        real: type,
        collocation: Array | None = None,
    ) -> None:
        self.scheme, self.builtins, self.method = scheme, builtins, method
        self.names = [*OWN_FUNCTIONS, *builtins]
        self.tables = functools.cache(
            lambda degree: tabulate(scheme, self.names, real, degree, collocation)
        )

    def taylor(self, job: Job) -> None:
        tables = self.tables(0)
        blocks = equal_blocks(job, tables.slots * (job.order + 1))
        series = NumpyExpansion(tables, self.names, self.builtins, job, blocks[0].stop)
        out = job.out.reshape(len(tables.unknowns), job.order + 1, -1)
        for points in blocks:
            series.load(points.start)
            faults = series.enter(~series.nowhere, one_sided=not job.order)
            series.expand(series.zero + 1)
            out[..., points] = series.table[:, tables.unknowns].swapaxes(0, 1)
            finite = np.isfinite(out[..., points]).all(axis=(0, 1))
            refuse_first(points, faults, np.asarray(finite))

    def short_cut(self, order: int, tolerance: float) -> None:
        """The steps take far longer than any call."""

    def integrate(self, job: Job, course: Course) -> Ending:
        tables, count = self.tables(course.degree), job.out.shape[1]
        matrices = 40 * tables.integrals * (1 + tables.below + tables.above)
        width = block_width(job, tables.slots * (job.order + 1) + matrices)
        events: list[Log] = []
        steps: list[Log] = []
        outcomes, ends = np.zeros(count, np.intc), np.zeros(count, course.times.dtype)
        job.out.fill(np.nan)
        room = memory_limit() / 3  # what is kept is joined and sorted afterwards
        for first in range(0, count, width):
            members = range(first, min(first + width, count))
            work = NumpyMachine(tables, self.names, self.builtins, job, course, members)
            work.room = room
            run = self.follow(work, course, count)
            outcomes[members], ends[members] = run.outcome, run.time * work.direction
            events, steps, room = (
                events + work.events,
                steps + work.steps_kept,
                work.room,
            )
            if not course.keep_going and (run.outcome > Outcome.STOPPED).any():
                break
        return Ending(outcomes, ends, events, steps)

    def follow(self, work: NumpyMachine, course: Course, count: int) -> Trajectories:
        method = self.method(work)
        run, eventful = method.run, True
        method.begin(~work.nowhere, ~work.nowhere)
        for steps in itertools.count(1):
            if eventful:
                failed = run.outcome > Outcome.STOPPED
                # Only the first member that fails is reported, so later ones can end.
                if failed.any() and not course.keep_going:
                    run.fail(np.maximum.accumulate(failed), Outcome.RUNNING)
                if not run.live.any():
                    break
            eventful = method.advance()
            if steps % STEPS_BETWEEN_REPORTS == 0:
                if course.on_stiffness and run.stiff.any():
                    course.on_stiffness()
                if course.progress:
                    shares = (run.time - work.first) / (work.last - work.first)
                    done = np.where(run.live, shares, 1).sum()
                    course.progress(float(work.first_member + done) / count)
        return run
