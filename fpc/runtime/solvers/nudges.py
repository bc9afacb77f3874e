"""Steps off singularities such as that of max(0, x)^1.5, where no series exists.

Euler's method will do there, for a few roundings of time.
"""

from __future__ import annotations

from math import inf

from fpc.runtime.solvers.lanes import (
    Mask,
    Numbers,
    Real,
    Reals,
    anywhere,
    either,
    finite,
    larger,
    magnitude,
    rare,
    side_by_side,
    where,
)
from fpc.runtime.solvers.machine import Machine, Outcome
from fpc.runtime.solvers.trajectories import Step, Trajectories

MOST_NUDGES = 5


class Nudges:
    work: Machine
    run: Trajectories
    drift: Numbers  # the fields' slopes at the end of the last step
    owed: Reals  # by field: a delay over which its rate is still to be followed
    count: Real  # since the last step
    recent: Mask

    def __init__(self, work: Machine, run: Trajectories) -> None:
        self.work, self.run = work, run
        self.drift = work.numbers(work.tables.copies * work.tables.fields)
        self.owed = work.reals(work.tables.copies * work.tables.fields)
        self.count, self.recent = work.zero, work.nowhere

    def begin(self, fresh: Mask) -> None:
        self.count, self.recent = where(fresh, 0, self.count), self.recent & ~fresh
        for i in side_by_side(0, self.work.tables.copies * self.work.tables.fields):
            self.drift[i] = where(fresh, 0, self.drift[i])
            self.owed[i] = where(fresh, 0, self.owed[i])
        if anywhere(fresh & self.run.live & (self.run.faults != 0)):
            self.leave_roots(fresh & self.run.live & (self.run.faults != 0))

    @rare
    def leave_roots(self, lanes: Mask) -> None:
        """A start on a root's zero stands if the motion leads off it."""
        work, run = self.work, self.run
        for _ in range(MOST_NUDGES):
            if anywhere(lanes):
                self.push(lanes)
                work.expand(self.length() * work.direction)
                lanes = lanes & ~(self.has_series() & work.solved())
        run.time = where(lanes, work.first, run.time)
        run.end(lanes, run.faults)

    def has_series(self) -> Mask:
        return finite(self.work.norm(1) + self.work.norm(2))

    def leave(self, at_zero: Mask) -> bool:
        """Tells whether a lane that is at a guard's zero had to be moved."""
        lanes = at_zero & self.run.live & (self.count < MOST_NUDGES)
        if not anywhere(lanes) or not anywhere(lanes & ~self.has_series()):
            return False
        lanes, pole = lanes & ~self.has_series(), self.work.nowhere
        for i in side_by_side(0, self.work.tables.integrals):
            rate = self.work.values[self.work.tables.rates[i]]
            pole = either(pole, magnitude(rate) == inf)
        self.run.fail(lanes & pole, Outcome.BLOW_UP)
        self.push(lanes & ~pole)
        return True

    def length(self) -> Real:
        work, run = self.work, self.run
        span = work.last - work.first
        length = 4 * run.rounding_of(larger(magnitude(run.time), work.epsilon * span))
        for count in range(MOST_NUDGES):
            length = where(self.count > count, 16 * length, length)
        return length

    @rare
    def push(self, lanes: Mask) -> None:
        work, run, tables, length = self.work, self.run, self.work.tables, self.length()
        for i in side_by_side(0, tables.copies * tables.fields):
            rate = work.values[tables.rates[i]] * work.direction
            rate = where(finite(magnitude(rate)), rate, self.drift[i])
            moved = work.values[i] + rate * length
            work.values[i] = where(lanes, moved, work.values[i])
        run.time = where(lanes, run.time + length, run.time)
        run.set_clock(run.time)
        work.evaluate(0)
        for copy in range(1, tables.copies):
            self.follow_rates(copy, work.zero, lanes)
        self.count, self.recent = self.count + where(lanes, 1, 0), self.recent | lanes
        run.restart(lanes)

    def follow_rates(self, copy: int, delay: Real, lanes: Mask) -> None:
        """Move a copy by the rates times a delay, as soon as they have a value."""
        work, tables = self.work, self.work.tables
        for i in side_by_side(0, tables.integrals):
            slot, rate = copy * tables.fields + i, work.values[tables.rates[i]]
            whole = self.owed[slot] + delay
            moving = lanes & (whole != 0) & finite(magnitude(rate))
            moved = work.values[slot] + rate * (whole * work.direction)
            work.values[slot] = where(moving, moved, work.values[slot])
            self.owed[slot] = where(moving, 0, where(lanes, whole, self.owed[slot]))

    def follow_drift(self, copy: int, lanes: Mask) -> None:
        """A branch that has no value at its end has had these rates."""
        work, tables = self.work, self.work.tables
        for i in side_by_side(0, tables.integrals):
            slot = copy * tables.fields + i
            moved = work.values[slot] + self.drift[i] * self.owed[slot]
            work.values[slot] = where(lanes, moved, work.values[slot])
            self.owed[slot] = where(lanes, 0, self.owed[slot])

    def blur(self) -> Real:
        """In units. Beside a singularity, the time is known only to its rounding."""
        run = self.run
        self.recent = self.recent & (run.time - run.origin < 2.0**20 * run.rounding())
        blur = where(self.recent, magnitude(run.time) / run.unit, 0)
        return larger(blur, self.work.epsilon)

    def note_step(self, step: Step, at_edge: Mask) -> None:
        work = self.work
        self.count = work.zero
        if anywhere(at_edge):
            for i in side_by_side(0, work.tables.copies * work.tables.fields):
                slope = work.slope(i, step.x) * (1 / self.run.unit)
                self.drift[i] = where(at_edge, slope, self.drift[i])
