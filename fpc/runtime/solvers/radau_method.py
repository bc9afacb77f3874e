"""Radau IIA collocation with seven stages, of order 13, for stiff equations."""

from __future__ import annotations

from fpc.runtime.solvers.collocation import STAGES, Collocation
from fpc.runtime.solvers.events import Events
from fpc.runtime.solvers.lanes import (
    Mask,
    Real,
    anywhere,
    finite,
    larger,
    rough_root,
    smaller,
    where,
)
from fpc.runtime.solvers.machine import Machine, Outcome
from fpc.runtime.solvers.scales import scale_of
from fpc.runtime.solvers.trajectories import Trajectories


class RadauMethod:
    """A step gives polynomials, as in the Taylor method, so all else is the same."""

    work: Machine
    run: Trajectories
    events: Events
    collocation: Collocation
    length: Real  # of the next step, or 0 for a new start
    failures: Real  # since the last step
    noisy: Mask  # the last step's error was only the equation's own rounding

    def __init__(self, work: Machine) -> None:
        self.work, self.run = work, Trajectories(work)
        self.events = Events(work, self.run)
        self.collocation = Collocation(work, self.run)
        self.length, self.failures, self.noisy = work.zero, work.zero, work.nowhere

    def begin(self, fresh: Mask, live: Mask) -> None:
        self.run.begin(fresh, live)
        self.events.begin(fresh)
        self.length = where(fresh, 0, self.length)
        self.failures, self.noisy = where(fresh, 0, self.failures), self.noisy & ~fresh
        self.collocation.forget(fresh)

    def advance(self) -> bool:
        """Try one step in every live lane, or else turn some switches."""
        work, run, collocation = self.work, self.run, self.collocation
        if len(work.tables.sides):
            work.expand(run.unit * work.direction)
        if not self.events.handle():
            collocation.forget(self.events.changed)
            return True
        run.remember()
        self.choose_first_length()
        # A polynomial that is far longer than a bounce would not show it.
        bounce = 16 * self.events.switches.soonest_return()
        wanted = smaller(self.length, larger(bounce, 16 * run.shortest()))
        run.unit = where(run.live, smaller(wanted, self.left()), 1)
        converged = collocation.solve()
        collocation.interpolate(converged)
        error = collocation.error(0)
        accepted = converged & (error <= work.tolerance)
        doubtful = run.live & ~accepted & ((self.failures > 0) | self.noisy)
        self.noisy = work.nowhere
        if anywhere(doubtful):
            self.noisy = self.excused(doubtful & converged, error)
            accepted = accepted | self.noisy | self.creep(doubtful & ~self.noisy)
        length = self.within_series(where(accepted, run.unit, 0))
        # A root that turns back can hide a pulse between the nodes.
        clear = self.events.switches.within_roots(length)
        turning_back = clear < 0.99 * length
        accepted, length = accepted & ~turning_back, where(turning_back, 0, length)
        searched = self.events.switches.search(length)
        step = run.step(searched, self.events.switches.exact | ~accepted)
        run.move(step)
        work.evaluate(0)
        collocation.go_on_from(step.x)
        factor = 0.75 * rough_root(work.zero + work.tolerance, error, STAGES + 1)
        factor = smaller(larger(factor, 0.2), where(self.failures > 0, 1, 4))
        factor = where(collocation.slow, smaller(factor, 0.8), factor)
        factor = where(converged & finite(error), factor, 0.3)
        factor = where(accepted & ~(error <= work.tolerance), 1, factor)
        factor = where(self.noisy, 2, factor)
        self.length = where(turning_back, clear, run.unit * factor)
        self.length = where(
            searched < run.unit, smaller(self.length, wanted), self.length
        )
        self.failures = where(accepted, 0, self.failures + 1)
        run.watch_progress(run.unit, self.failures == 4)
        run.fail(
            (self.length <= run.shortest()) & (wanted < self.left()), Outcome.BLOW_UP
        )
        self.events.conclude(step, searched, self.length)
        return True

    def excused(self, lanes: Mask, error: Real) -> Mask:
        """An error that a few dozen roundings change much is the equation's own."""
        perturbed = self.collocation.error(1)
        lanes = lanes & (self.run.unit > 2.0**16 * self.run.rounding())
        return lanes & finite(perturbed) & (perturbed > 8 * error)

    def creep(self, lanes: Mask) -> Mask:
        """Stages past a branch's end may have no value. Euler's method gets there."""
        work, run = self.work, self.run
        lanes = lanes & (run.unit <= 16 * run.instant(run.unit))
        if not anywhere(lanes):
            return lanes
        self.collocation.go_to(work.zero, 0)
        change = self.collocation.largest_rate() * run.unit
        lanes = lanes & (change <= work.tolerance * work.norm(0))
        self.collocation.go_straight(lanes)
        return lanes

    def left(self) -> Real:
        return larger(self.run.horizon - self.run.time - self.run.lag, self.work.tiny)

    def choose_first_length(self) -> None:
        """Short beside the span, and beside the time in which the state changes."""
        work, run = self.work, self.run
        starting = run.live & (self.length == 0)
        if anywhere(starting):
            span = work.zero + (work.last - work.first)
            change = scale_of(work, work.norm(0)) / self.collocation.largest_rate()
            length = 0.00381966 * where(change < span, change, span)
            self.length = where(
                starting, larger(length, 16 * run.shortest()), self.length
            )

    def within_series(self, length: Real) -> Real:
        """All else follows from the fields' polynomials, by its own recurrences."""
        work, tables = self.work, self.work.tables
        watched = len(tables.sides) + len(tables.exponents) + len(tables.bases)
        if watched + len(tables.curved) + len(tables.sought) + len(tables.roots) == 0:
            return length
        self.collocation.go_to(work.zero, 0)
        work.follow(self.run.unit * work.direction)
        return self.run.clear_of_pulses(length, length)
