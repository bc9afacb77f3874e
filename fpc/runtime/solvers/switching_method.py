"""The Taylor method for equations with switches or events."""

from __future__ import annotations

from fpc.runtime.solvers.events import Events
from fpc.runtime.solvers.lanes import (
    Mask,
    Numbers,
    Real,
    anywhere,
    either,
    finite,
    larger,
    magnitude,
    side_by_side,
    where,
)
from fpc.runtime.solvers.machine import Machine
from fpc.runtime.solvers.taylor_method import TaylorMethod
from fpc.runtime.solvers.trajectories import Step, Trajectories

MOST_NUDGES = 5


class SwitchingMethod:
    work: Machine
    taylor: TaylorMethod
    run: Trajectories
    events: Events
    drift: Numbers  # the fields' slopes at the end of the last step
    nudges: Real  # since the last step
    nudged: Mask  # since the last switch

    def __init__(self, work: Machine) -> None:
        self.work, self.taylor = work, TaylorMethod(work)
        self.run = self.taylor.run
        self.events = Events(work, self.run)
        self.drift = work.numbers(work.tables.copies * work.tables.fields)
        self.nudges, self.nudged = work.zero, work.nowhere

    def begin(self, fresh: Mask, live: Mask) -> None:
        self.taylor.begin(fresh, live)
        self.events.begin(fresh)
        self.nudges, self.nudged = where(fresh, 0, self.nudges), self.nudged & ~fresh
        for i in side_by_side(0, self.work.tables.copies * self.work.tables.fields):
            self.drift[i] = where(fresh, 0, self.drift[i])

    def advance(self) -> bool:
        """One step in every live lane, or else the turn of some switches."""
        work, run, taylor = self.work, self.run, self.taylor
        switches = self.events.switches
        work.expand(run.unit * work.direction)
        if not self.events.handle() or self.nudge():
            return True
        # Beside a singularity, the time itself is known only to its rounding.
        self.nudged = self.nudged & (run.time - run.origin < 2.0**20 * run.rounding())
        blur = where(self.nudged, magnitude(run.time) / run.unit, 0)
        proposed = taylor.propose(larger(blur, work.epsilon), switches.overflowing())
        if taylor.retrying:
            return True
        length = switches.search(proposed)
        step = run.step(length, switches.exact)
        doubtful = taylor.fails(taylor.attempt_again(step, 0))
        if anywhere(run.live & (doubtful | (length <= run.rounding()))):
            step = taylor.shorten(length, switches.exact, switches.at_edge)
        self.note_drift(step)
        whole = switches.exact & (step.length == length)
        self.events.conclude(step, length, where(whole, proposed, step.length))
        return True

    def note_drift(self, step: Step) -> None:
        work, at_edge = self.work, self.events.switches.at_edge
        self.nudges = work.zero
        if anywhere(at_edge):
            for i in side_by_side(0, work.tables.copies * work.tables.fields):
                slope = work.slope(i, step.x) * (1 / self.run.unit)
                self.drift[i] = where(at_edge, slope, self.drift[i])

    def nudge(self) -> bool:
        """Where a branch starts on a singularity, as max(0, x)^1.5 does, step off it.

        No series exists there, but Euler's method will do for a few roundings of time.
        """
        work, run, tables = self.work, self.run, self.work.tables
        starts, at_zero = self.events.switches.starts, work.nowhere
        for g in side_by_side(0, len(tables.sides)):
            at_zero = either(at_zero, starts[g] == 0)
        at_zero = at_zero & run.live & (self.nudges < MOST_NUDGES)
        if not anywhere(at_zero):
            return False
        lanes = at_zero & ~finite(work.norm(1) + work.norm(2))
        if not anywhere(lanes):
            return False
        span = work.last - work.first
        length = 4 * run.rounding_of(larger(magnitude(run.time), work.epsilon * span))
        for count in range(MOST_NUDGES):
            length = where(self.nudges > count, 16 * length, length)
        for i in side_by_side(0, tables.copies * tables.fields):
            rate = work.values[tables.rates[i]] * work.direction
            rate = where(finite(magnitude(rate)), rate, self.drift[i])
            work.values[i] = where(
                lanes, work.values[i] + rate * length, work.values[i]
            )
        run.time = where(lanes, run.time + length, run.time)
        run.set_clock(run.time)
        work.evaluate(0)
        self.nudges = self.nudges + where(lanes, 1, 0)
        self.nudged = self.nudged | lanes
        run.restart(lanes)
        return True
