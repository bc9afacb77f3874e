"""Where each lane is on its way, whatever the method that takes the steps."""

from __future__ import annotations

from math import inf
from typing import NamedTuple

from fpc.runtime.solvers.lanes import (
    Index,
    Mask,
    Numbers,
    Real,
    anywhere,
    either,
    finite,
    inline,
    larger,
    magnitude,
    power_of_two,
    rare,
    real_part,
    side_by_side,
    smaller,
    summed,
    where,
)
from fpc.runtime.solvers.machine import Machine, Outcome

MOST_SHORT_STEPS = 20_000
STALL_STEPS = 200


class Step(NamedTuple):
    """It ends at x units, which is the time `end` plus a `lag` below its rounding."""

    length: Real
    x: Real
    end: Real
    lag: Real


class Trajectories:
    work: Machine
    live: Mask
    outcome: Real
    faults: Real  # of the start
    time: Real
    lag: Real
    horizon: Real  # the last time or, in a lane that is not live, its own
    unit: Real  # a power of 2 near the last step's length
    start: Numbers  # the fields, and then what is sought, at the start of a step
    origin: Real  # the time of the start or of the last switch
    short_steps: Real  # since then, that were below the rounding of the time
    hard_steps: Real  # that had to be cut hard
    hard_since: Real
    stiff: Mask  # where an explicit method proves the wrong choice

    def __init__(self, work: Machine) -> None:
        tables = work.tables
        self.work = work
        self.live, self.stiff = work.nowhere, work.nowhere
        self.outcome, self.time, self.lag = work.zero, work.zero, work.zero
        self.horizon, self.unit, self.origin = work.zero, work.zero + 1, work.zero
        self.start = work.numbers(tables.copies * tables.fields + len(tables.sought))
        self.short_steps, self.faults = work.zero, work.zero
        self.hard_steps, self.hard_since = work.zero, work.zero

    def begin(self, fresh: Mask, live: Mask) -> None:
        """Start the `fresh` lanes, of which only the `live` have a member to follow."""
        work = self.work
        self.faults = work.begin(fresh)
        self.live, self.stiff = self.live | live, self.stiff & ~fresh
        self.outcome = where(fresh, Outcome.RUNNING, self.outcome)
        self.time = where(fresh, work.first, self.time)
        self.lag = where(fresh, 0, self.lag)
        self.horizon = where(live, work.last, where(fresh, work.first, self.horizon))
        span = work.zero + max(work.last - work.first, work.tiny)
        self.unit = where(fresh, power_of_two(span), self.unit)
        self.hard_steps = where(fresh, 0, self.hard_steps)
        self.restart(fresh)
        if anywhere(live & (self.faults != 0)):
            self.end(live & (self.faults != 0) & ~self.is_on_root(), self.faults)
        self.report_state(live & self.live)

    @rare
    def is_on_root(self) -> Mask:
        """Where a root is 0 but all has a value, a nudge may lead to a series."""
        work, tables = self.work, self.work.tables
        found, total = work.nowhere, work.norm(0)
        for i in side_by_side(0, len(tables.roots)):
            found = either(found, magnitude(work.values[tables.roots[i]]) == 0)
        for i in side_by_side(0, tables.integrals):
            total = summed(total, magnitude(work.values[tables.rates[i]]))
        return found & finite(total) & work.solved()

    def restart(self, lanes: Mask) -> None:
        self.origin = where(lanes, self.time, self.origin)
        self.short_steps = where(lanes, 0, self.short_steps)

    @rare
    def end(self, lanes: Mask, outcome: Real) -> None:
        self.outcome = where(lanes & self.live, outcome, self.outcome)
        self.live = self.live & ~lanes
        self.horizon = where(self.live, self.horizon, self.time)

    def fail(self, lanes: Mask, outcome: int) -> None:
        if anywhere(lanes & self.live):
            self.end(lanes, self.work.zero + outcome)

    @inline
    def rounding_of(self, time: Real) -> Real:
        """Times this close to it are as good as equal."""
        return larger(4 * self.work.epsilon * magnitude(time), self.work.tiny)

    @inline
    def rounding(self) -> Real:
        return self.rounding_of(self.time)

    def shortest(self) -> Real:
        """A motion may begin faster than the time can resolve, but not end so.

        Nor may a row fall in such a start, since it would be for another time.
        """
        window = 1024 * self.rounding()
        early = self.time - self.origin <= window
        crowded = self.work.due - self.work.first <= window
        allowed = early & ~crowded & (self.short_steps < MOST_SHORT_STEPS)
        return where(allowed, self.work.tiny, self.rounding())

    @inline
    def rounded_step(self, length: Real) -> Step:
        """The step to the nearest time that can be written down."""
        end = smaller(self.time + length, self.horizon)
        x = (end - self.time - self.lag) * (1 / self.unit)
        return Step(length, x, end, self.work.zero)

    def step(self, length: Real, exact: Mask) -> Step:
        """A step is rounded unless it must be `exact`, or would be lost."""
        rounded = self.rounded_step(length)
        exact = exact | (length <= self.rounding())
        exact = exact & (length < self.horizon - self.time - self.lag)
        end = where(exact, self.time + (self.lag + length), rounded.end)
        lag = where(exact, self.lag + length - (end - self.time), 0)
        return Step(length, where(exact, length / self.unit, rounded.x), end, lag)

    @inline
    def remember(self) -> None:
        """Keep the values that `move` overwrites."""
        work, tables = self.work, self.work.tables
        fields = tables.copies * tables.fields
        for i in side_by_side(0, fields):
            self.start[i] = work.values[i]
        for i in side_by_side(0, len(tables.sought)):
            self.start[fields + i] = work.values[tables.sought[i]]

    @inline
    def move(self, step: Step) -> None:
        """Give the fields and the time their values at the end of a step."""
        work, tables = self.work, self.work.tables
        fields = tables.copies * tables.fields
        for i in side_by_side(0, fields):
            work.values[i] = self.start[i] + work.change(i, step.x)
        # Starting from the polynomial keeps Newton's method on its branch.
        for i in side_by_side(0, len(tables.sought)):
            slot = tables.sought[i]
            work.values[slot] = self.start[fields + i] + work.change(slot, step.x)
        self.set_clock(step.end)

    @inline
    def set_clock(self, time: Real) -> None:
        if self.work.tables.clock >= 0:
            self.work.values[self.work.tables.clock] = time * self.work.direction

    @inline
    def commit(self, step: Step, length: Real) -> None:
        """Go on from the end of a step, in a unit that suits this `length`."""
        self.work.keep_step(self.live & (step.x > 0), self.start, self.time, self.unit)
        self.time, self.lag = step.end, step.lag
        self.unit = power_of_two(where(self.live, length, self.unit))

    def report(self, until: Real) -> None:
        if anywhere(self.live & (until >= self.work.due)):
            time = self.time + self.lag
            self.work.report(self.live, self.start, time, self.unit, until)

    def report_state(self, lanes: Mask) -> None:
        """Write the values as they are, at the output times that have come."""
        if anywhere(lanes):
            self.remember()
            until = self.time + where(self.time > self.work.first, self.rounding(), 0)
            self.work.report(lanes, self.start, self.time, self.work.zero + inf, until)
            self.work.keep_step(lanes, self.start, self.time, self.work.zero + inf)

    def watch_progress(self, length: Real, hard: Mask) -> None:
        """Fail the lanes that stall: cut `hard` again and again, they get nowhere."""
        self.short_steps = self.short_steps + where(length <= self.rounding(), 1, 0)
        self.hard_since = where(self.hard_steps == 0, self.time, self.hard_since)
        self.hard_steps = self.hard_steps + where(hard, 1, 0)
        counted = self.hard_steps >= STALL_STEPS
        self.hard_steps = where(counted, 0, self.hard_steps)
        span = self.work.last - self.work.first
        stalled = counted & (self.time - self.hard_since < 1e-4 * span)
        self.fail(stalled, Outcome.BLOW_UP)

    @inline
    def floor(self, usual: Real) -> Real:
        """Caution cuts a step no further, or it would never pass a multiple zero."""
        span = self.work.last - self.work.first
        return larger(2.0**-30 * smaller(usual, span), 4 * self.rounding())

    def instant(self, usual: Real) -> Real:
        """A length that is next to nothing, even at a time of 0."""
        span = self.work.last - self.work.first
        return 4 * self.rounding_of(larger(magnitude(self.time), smaller(usual, span)))

    @inline
    def clear_of_pulses(self, length: Real, usual: Real) -> Real:
        """A term can be negligible at both ends of a step, and large in between."""
        if len(self.work.tables.exponents) + len(self.work.tables.bases) == 0:
            return length
        least = 2 * self.floor(usual)
        while True:
            cut = self.live & self.hiding(length / self.unit) & (length > least)
            if not anywhere(cut):
                return length
            length = where(cut, 0.5 * length, length)

    @inline
    def hiding(self, x: Real) -> Mask:
        """The lanes where a pulse could lie within x units.

        There an exponent changes much; or the base of a high power may turn round while
        the power changes much; or a base in a divisor may come near 0.
        """
        work, tables = self.work, self.work.tables
        found = work.nowhere
        for i in side_by_side(0, len(tables.exponents)):
            slot = tables.exponents[i]
            change = self.rise(slot, x) + self.bend(slot, x)
            size = larger(magnitude(real_part(work.values[slot])), work.order)
            found = either(found, 4 * change > size)
        for i in side_by_side(0, len(tables.bases)):
            slot, power = tables.bases[i], magnitude(work.values[tables.powers[i]])
            bend, size = self.bend(slot, x), magnitude(work.values[slot])
            found = either(
                found, (4 * bend > self.rise(slot, x)) & (power * bend > size)
            )
        for i in side_by_side(0, len(tables.divisors)):
            slot = tables.divisors[i]
            change = self.rise(slot, x) + self.bend(slot, x)
            found = either(found, 2 * change > magnitude(work.values[slot]))
        return found

    @inline
    def rise(self, slot: Index, x: Real) -> Real:
        return magnitude(self.work.coefficient(1, slot)) * x

    @inline
    def bend(self, slot: Index, x: Real) -> Real:
        third = magnitude(self.work.coefficient(3, slot)) * x
        bend: Real = (magnitude(self.work.coefficient(2, slot)) + third) * x * x
        return bend
