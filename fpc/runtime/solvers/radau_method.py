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

    def __init__(self, work: Machine) -> None:
        self.work, self.run = work, Trajectories(work)
        self.events = Events(work, self.run)
        self.collocation = Collocation(work, self.run)
        self.length, self.failures = work.zero, work.zero

    def begin(self, fresh: Mask, live: Mask) -> None:
        self.run.begin(fresh, live)
        self.events.begin(fresh)
        self.length = where(fresh, 0, self.length)
        self.failures = where(fresh, 0, self.failures)
        self.collocation.forget(fresh)

    def advance(self) -> bool:
        """Try one step in every live lane, or else turn some switches."""
        work, run, collocation = self.work, self.run, self.collocation
        if len(work.tables.sides):
            work.expand(run.unit * work.direction)
        if not self.events.handle():
            collocation.forget(run.origin == run.time)
            return True
        run.remember()
        self.choose_first_length()
        wanted = self.length
        run.unit = where(run.live, smaller(wanted, self.left()), 1)
        converged = collocation.solve()
        collocation.interpolate(converged)
        error = collocation.error()
        accepted = converged & (error <= work.tolerance)
        length = self.within_series(where(accepted, run.unit, 0))
        searched = self.events.switches.search(length)
        step = run.step(searched, self.events.switches.exact | ~accepted)
        run.move(step)
        work.evaluate(0)
        collocation.go_on_from(step.x)
        factor = 0.75 * rough_root(work.zero + work.tolerance, error, STAGES + 1)
        factor = smaller(larger(factor, 0.2), where(self.failures > 0, 1, 4))
        factor = where(collocation.slow, smaller(factor, 0.8), factor)
        factor = where(converged & finite(error), factor, 0.3)
        self.length = run.unit * factor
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
        if watched + len(tables.curved) + len(tables.sought) == 0:
            return length
        self.collocation.go_to(work.zero)
        work.follow(self.run.unit * work.direction)
        return self.run.clear_of_pulses(length, length)
