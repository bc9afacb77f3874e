"""An adaptive Taylor method, in which each lane takes its own steps."""

from __future__ import annotations

from math import exp, inf, nan
from typing import NamedTuple

from fpc.runtime.solvers.lanes import (
    Mask,
    Numbers,
    Real,
    Reals,
    anywhere,
    finite,
    inline,
    larger,
    largest,
    magnitude,
    rare,
    rough_root,
    side_by_side,
    smaller,
    summed,
    unless_nan,
    where,
)
from fpc.runtime.solvers.machine import Machine, Outcome
from fpc.runtime.solvers.scales import scale_of, weigh
from fpc.runtime.solvers.trajectories import Step, Trajectories

HARD_CUT = 4  # halvings
SAMPLING = 128  # steps between two looks for stiffness
STIFF_SAMPLES, STIFF_STEPS = 6, 20_000


class Norms(NamedTuple):
    """The fields' size, and their largest coefficients order/2, order - 1 and order."""

    size: Real
    middle: Real
    last_but_one: Real
    last: Real


class Trial(NamedTuple):
    """The defect is how far the equation at a step's end is from the polynomials."""

    defect: Real
    size: Real


class TaylorMethod:
    work: Machine
    run: Trajectories
    weights: Reals
    predicted: Numbers  # the algebraic unknowns, by their polynomials
    size: Real
    retrying: bool  # whether the last expansion was of no use
    steps: int
    stiff_samples: Real

    def __init__(self, work: Machine) -> None:
        self.work, self.run = work, Trajectories(work)
        self.weights = work.reals(work.tables.copies * work.tables.fields)
        self.predicted = work.numbers(work.tables.fields)
        self.size, self.stiff_samples = work.zero, work.zero
        self.retrying, self.steps = False, 0

    def begin(self, fresh: Mask, live: Mask) -> None:
        self.stiff_samples = where(fresh, 0, self.stiff_samples)
        self.run.begin(fresh, live)
        self.finish()

    def finish(self) -> None:
        """End the lanes that have written all their rows."""
        run, done = self.run, self.run.live & (self.work.due == inf)
        if anywhere(done):
            run.report_state(done)
            run.fail(done, Outcome.DONE)

    @inline
    def advance(self) -> bool:
        """One step in every live lane. Tells whether any may have ended.

        What is rare stands behind branches, because each step waits for the last.
        """
        work, run = self.work, self.run
        work.expand(run.unit * work.direction)
        length = self.propose(work.zero + work.epsilon, work.nowhere)
        if self.retrying:
            return True
        step = run.rounded_step(length)
        doubtful = self.fails(self.attempt(step, 0)) | (length <= run.rounding())
        eventful = anywhere(run.live & (doubtful | (step.end >= work.due)))
        if eventful:
            if anywhere(run.live & doubtful):
                step = self.shorten(length, work.nowhere, work.nowhere)
            run.report(step.end)
        run.commit(step, step.length)
        if eventful:
            self.finish()
        return eventful

    @inline
    def is_weighted(self) -> bool:
        return self.work.weighted or self.work.tables.copies > 1

    @inline
    def norms(self, blur: Real) -> Norms:
        """The size is no less than the change over `blur` units."""
        work, order = self.work, self.work.order
        if self.is_weighted():
            return self.weighted_norms(blur)
        size = scale_of(work, larger(work.norm(0), blur * work.norm(1)))
        return Norms(
            size, work.norm(order // 2), work.norm(order - 1), work.norm(order)
        )

    @rare
    def weighted_norms(self, blur: Real) -> Norms:
        work, order = self.work, self.work.order
        for i in side_by_side(0, work.tables.copies * work.tables.fields):
            rise = blur * magnitude(work.coefficient(1, i))
            self.weights[i] = larger(magnitude(work.values[i]), rise)
        weigh(work, self.weights)
        middle = self.weighted_norm(order // 2)
        last = self.weighted_norm(order)
        return Norms(work.zero + 1, middle, self.weighted_norm(order - 1), last)

    def weighted_norm(self, k: int) -> Real:
        work = self.work
        norm, total = work.zero, work.zero
        for i in side_by_side(0, work.tables.copies * work.tables.fields):
            size = magnitude(work.coefficient(k, i)) * self.weights[i]
            norm, total = largest(norm, size), summed(total, size)
        return unless_nan(norm, total)

    @inline
    def propose(self, blur: Real, unfit: Mask) -> Real:
        """Jorba and Zou's step, from the last two coefficients.

        Where those overflow, or others that the caller finds `unfit`, they are smaller
        in a shorter unit of time. Then the method is `retrying`.
        """
        work, run, order = self.work, self.run, self.work.order
        norms = self.norms(blur)
        radius = smaller(
            rough_root(norms.size, norms.last_but_one, order - 1),
            rough_root(norms.size, norms.last, order),
        )
        ratio = radius * exp(-2.03 - 0.7 / (order - 1))
        usual, tail = run.unit * ratio, norms.last_but_one + norms.last
        middle = where(norms.middle > 0, norms.middle, inf)
        falling = rough_root(middle, norms.last, order - order // 2)
        unfit = unfit | ~((tail < 1 / work.tiny) & (ratio >= 2.0**-24))
        plain = (
            (tail > 0) & (ratio <= falling) & (usual <= 4 * (work.last - work.first))
        )
        length = usual
        self.retrying = False
        if anywhere(run.live & (unfit | ~plain)):
            self.retrying = anywhere(run.live & unfit)
            if self.retrying:
                run.fail(unfit & (run.unit <= run.shortest()), Outcome.BLOW_UP)
                run.unit = where(run.live & unfit, run.unit * 2.0**-20, run.unit)
                return length
            length = self.cautious(usual, run.unit * falling, tail == 0)
        self.steps += 1
        if self.steps % SAMPLING == 0:
            self.look_for_stiffness(usual, run.unit * falling)
        self.size = norms.size
        run.remember()
        return run.clear_of_pulses(length, usual)

    @rare
    def cautious(self, usual: Real, falling: Real, vanishing: Mask) -> Real:
        """Small last terms prove nothing while the terms still grow.

        They do so on the way to a pulse, and so a step stays where they are `falling`.
        Coefficients that promise far more than the whole span are probed at a few odd
        places, and coefficients that vanish, at many.
        """
        run, span = self.run, self.work.last - self.work.first
        length = smaller(usual, larger(falling, run.floor(usual)))
        probe = 0.0381966 * span + where(vanishing, 0, run.time - self.work.first)
        probe = larger(probe, 4 * run.rounding())
        return where(vanishing | (length > 4 * span), probe, length)

    @rare
    def look_for_stiffness(self, usual: Real, falling: Real) -> None:
        """Where stability alone limits the step, the terms hardly fall towards it."""
        run = self.run
        limited = (falling < 3 * usual) & (run.horizon - run.time > STIFF_STEPS * usual)
        self.stiff_samples = where(limited, self.stiff_samples + 1, 0)
        run.stiff = run.stiff | (run.live & (self.stiff_samples >= STIFF_SAMPLES))

    @inline
    def attempt(self, step: Step, perturbation: int) -> Trial:
        """Move to a step's end, whose defect shows if the terms promised too much."""
        work, tables = self.work, self.work.tables
        self.run.move(step)
        for i in side_by_side(tables.integrals, tables.fields):
            self.predicted[i] = work.values[i]
        work.evaluate(perturbation)
        unit, weighted = self.run.unit * work.direction, self.is_weighted()
        defect, size, total = work.zero, self.size, work.zero
        for j in side_by_side(0, len(tables.checked)):
            i = tables.checked[j]
            error = magnitude(
                work.slope(i, step.x) - unit * work.values[tables.rates[i]]
            )
            if weighted:
                error = error * self.weights[i]
            defect = summed(defect, step.x * error)
        for i in side_by_side(tables.integrals, tables.fields):
            error = magnitude(work.values[i] - self.predicted[i])
            if weighted:
                error = error * self.weights[i]
            defect = summed(defect, error)
        for i in side_by_side(0, tables.fields):
            reached = magnitude(work.values[i])
            if weighted:
                reached = reached * self.weights[i]
            size, total = largest(size, reached), summed(total, reached)
        defect = where(
            work.solved(), unless_nan(defect * (1 / tables.fields), total), nan
        )
        return Trial(defect, size)

    @rare
    def attempt_again(self, step: Step, perturbation: int) -> Trial:
        return self.attempt(step, perturbation)

    @inline
    def fails(self, trial: Trial) -> Mask:
        return ~(trial.defect <= 64 * self.work.tolerance * trial.size)

    @rare
    def shorten(self, length: Real, exact: Mask, at_edge: Mask) -> Step:
        """Halve the steps that fail until they stand, or their lanes cannot go on.

        A defect is the equation's own rounding, which no shorter step would cure, if it
        changes much when all values are perturbed by a few dozen roundings. A step that
        ends `at_edge` of a branch may find that branch undefined.
        """
        run = self.run
        hard, halvings = self.work.nowhere, 0
        while True:
            step = run.step(length, exact)
            perturbed = self.attempt_again(step, halvings + 1).defect
            trial = self.attempt_again(step, 0)
            change = magnitude(perturbed - trial.defect)
            excused = finite(perturbed) & (4 * change > trial.defect)
            excused = excused | (at_edge & ~finite(trial.defect))
            cut = run.live & self.fails(trial) & ~excused
            lost = cut | (run.live & ~exact & (step.end < run.horizon))
            stuck = lost & (length <= run.shortest())
            if halvings == HARD_CUT:
                hard = cut
            if not anywhere(cut | stuck) or self.work.interrupted:
                break
            run.fail(stuck, Outcome.BLOW_UP)
            length = where(cut, 0.5 * step.x * run.unit, length)
            exact, at_edge = exact & ~cut, at_edge & ~cut
            halvings += 1
        run.watch_progress(length, hard)
        return Step(length, step.x, smaller(step.end, run.horizon), step.lag)
