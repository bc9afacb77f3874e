"""The solvers' machine in numpy, for one block of a batch."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.job import Course, Job, Log, LogFull
from fpc.runtime.cauchy.numpy_operations import NumpySeries
from fpc.runtime.cauchy.numpy_workspace import Builtins
from fpc.runtime.cauchy.scheme import Test
from fpc.runtime.solvers.lanes import Index, Mask, Number, Numbers, Real
from fpc.runtime.solvers.machine import Phase, Tables


class NumpyExpansion(NumpySeries):
    """All that `taylor` needs."""

    def load(self, first: int) -> None:
        positions, slots = self.tables.inputs.reshape(-1, 2).T
        self.values[slots] = self.job.packed(first, first + len(self.zero))[positions]

    def enter(self, fresh: Mask, one_sided: bool) -> Real:
        """A series that is `one_sided` may start on a switch."""
        self.fresh = fresh
        self.run(Phase.CONSTANTS, 0)
        self.evaluate(0)
        self.fresh = self.nowhere
        checks = [
            None if one_sided and check[0] == Test.OFF_SWITCH else check
            for check in self.tables.checks.reshape(-1, 3).tolist()
        ]
        return self.failed_checks(checks, self.values, self.equations)

    def evaluate(self, perturbation: int) -> None:
        self.perturbation = perturbation
        self.run(Phase.VALUES, 0)
        self.perturbation = 0

    def expand(self, unit: Real, integrating: bool = True) -> None:
        self.shares[1:] = unit / np.arange(1, self.order + 1, dtype=self.real)[:, None]
        self.run(Phase.INVERSES, 0)
        for k in range(1, self.order + 1):
            if integrating:
                self.run(Phase.INTEGRALS, k)
            if k < self.order or self.tables.complete:
                self.run(Phase.RATES, k)


class NumpyMachine(NumpyExpansion):
    """It follows the members from `first_member` on, one in each lane."""

    def __init__(
        self,
        tables: Tables,
        names: Sequence[str],
        builtins: Builtins,
        job: Job,
        course: Course,
        members: range,
    ) -> None:
        super().__init__(tables, names, builtins, job, len(members))
        self.load(members.start)
        self.direction: float = -1 if course.times[-1] < course.times[0] else 1
        self.times = np.append(course.times * self.direction, self.real.type(math.inf))
        self.first, self.last = self.times[0], self.times[-2]
        self.tiny: Any = np.finfo(self.real).tiny / self.real.type(self.epsilon**0.5)
        self.tolerance = max(course.tolerance, self.epsilon)
        self.weighted, self.interrupted = course.absolute is not None, False
        absolute = (
            np.zeros(tables.fields) if course.absolute is None else course.absolute
        )
        self.absolute = absolute[tables.positions, None].astype(self.real)
        self.first_member, self.dense = members.start, course.dense
        self.count = tables.copies * tables.fields
        out = job.out.reshape(self.count, len(course.times), -1)
        self.out = out[..., members.start : members.stop]
        copies = tables.fields * np.arange(tables.copies)[:, None]
        self.places = (copies + tables.positions).ravel()
        self.rows, self.due = np.zeros(len(members), int), self.zero + self.first
        self.events: list[Log] = []
        self.steps_kept: list[Log] = []
        self.room = math.inf  # in bytes, for what is kept

    def begin(self, fresh: Mask) -> Real:
        return self.enter(fresh, one_sided=True)

    def follow(self, unit: Real) -> None:
        self.expand(unit, integrating=False)

    def solved(self) -> Mask:
        solved = ~self.nowhere
        for equations in self.equations:
            solved = solved & equations.regular & equations.converged
        return solved

    def coefficient(self, k: int, slot: Index) -> Number:
        return np.asarray(self.table[k, slot])

    def set_coefficient(self, k: int, slot: Index, value: Number) -> None:
        self.table[k, slot] = value

    def norm(self, k: int) -> Real:
        return np.asarray(np.abs(self.table[k, : self.count]).max(axis=0))

    def change(self, slot: Index, x: Real) -> Number:
        return np.asarray(horner(self.table[1:, slot], x) * x)

    def slope(self, slot: Index, x: Real) -> Number:
        terms = self.table[1:, slot]
        powers = np.arange(1, self.order + 1, dtype=self.real)
        return horner(terms * powers.reshape(-1, *[1] * (terms.ndim - 1)), x)

    def report(
        self, lanes: Mask, start: Numbers, time: Real, unit: Real, until: Real
    ) -> None:
        passed = self.times[:-1].searchsorted(until, "right")
        counts = np.where(lanes, np.maximum(passed - self.rows, 0), 0)
        most = max(1, (1 << 20) // (self.count * self.order * len(counts)))
        while counts.any():
            now = np.minimum(counts, most)
            each = np.repeat(np.arange(len(now)), now)
            rows = np.arange(len(each)) + np.repeat(self.rows + now - now.cumsum(), now)
            x = (self.times[rows] - time[each]) / unit[each]
            change = horner(self.table[1:, : self.count][..., each], x) * x
            state = start[: self.count, each] + np.where(x == 0, 0, change)
            self.out[self.places[:, None], rows, each] = state
            self.rows, counts = self.rows + now, counts - now
        self.due = self.times[self.rows]

    def keep_step(self, lanes: Mask, start: Numbers, time: Real, unit: Real) -> None:
        if self.dense and lanes.any():
            slots = self.tables.positions.argsort()
            terms = self.table[:, slots][..., lanes]
            terms[0] = start[slots][:, lanes]
            values = np.vstack([unit[lanes], terms.reshape(-1, terms.shape[-1])])
            self.keep(self.steps_kept, lanes, 0, time, values)

    def keep_event(self, lanes: Mask, event: int, time: Real) -> None:
        values = self.values[self.tables.positions.argsort()][:, lanes]
        self.keep(self.events, lanes, event, time, values)

    def keep(
        self, logs: list[Log], lanes: Mask, kind: int, time: Real, values: Array
    ) -> None:
        members = self.first_member + np.flatnonzero(lanes)
        kinds, times = np.full(len(members), kind), time[lanes] * self.direction
        logs.append(Log(members, kinds, times, values.T))
        self.room -= sum(part.nbytes + 128 for part in logs[-1])
        if self.room < 0:
            raise LogFull


def horner(terms: Array, x: Array) -> Array:
    value: Array = terms[-1].copy()
    x = np.broadcast_to(x, value.shape).astype(value.dtype)
    for term in terms[-2::-1]:
        value *= x
        value += term
    return value
