"""Finds where guards change their sign: within a step, at its start, or by a jump."""

from __future__ import annotations

from math import inf

from fpc.runtime.solvers.lanes import (
    Index,
    Mask,
    Masks,
    Real,
    Reals,
    anywhere,
    either,
    finite,
    inline,
    larger,
    magnitude,
    real_part,
    side_by_side,
    sign,
    smaller,
    where,
)
from fpc.runtime.solvers.machine import Machine
from fpc.runtime.solvers.polynomial_roots import Polynomial, Root
from fpc.runtime.solvers.trajectories import Step, Trajectories


def differs(a: Real, b: Real) -> Mask:
    unequal: Mask = a != b
    return unequal & (finite(a) | finite(b))


class Switches:
    """A switch keeps its side during a step, so that the series stay smooth.

    A step that would take a guard through 0 ends there. The switch is then `turning`,
    which means that it is to take the side of its `heading`.
    """

    work: Machine
    run: Trajectories
    count: int
    polynomial: Polynomial
    values: Reals  # of the guards, when they were last seen
    slopes: Reals  # by rising time
    rates: Reals  # the slopes of the series
    starts: Reals  # the values, with 0 for all that is as good as that
    headings: Reals
    places: Reals  # how far each guard lets the step go
    turning: Masks
    arriving: Masks  # the step ends on the guard's zero
    on_zero: Masks  # the switch has turned at this very time
    flat: Masks  # the guard's series is 0
    lost: Masks  # the step may pass a singularity of the guard, which hides its zeros
    blind: Mask  # that may be so for any guard
    at_zero: Mask  # the step starts on any zero
    at_edge: Mask  # the step ends on any zero
    exact: Mask  # the search has cut the step
    reach: Real  # the longest step, near a zero that is hard to tell

    def __init__(self, work: Machine, run: Trajectories) -> None:
        count = len(work.tables.sides)
        self.work, self.run, self.count = work, run, count
        self.polynomial = Polynomial(work, work.order)
        self.values, self.slopes = work.reals(count), work.reals(count)
        self.starts, self.headings = work.reals(count), work.reals(count)
        self.places, self.rates = work.reals(count), work.reals(count)
        self.turning, self.arriving = work.masks(count), work.masks(count)
        self.on_zero, self.lost = work.masks(count), work.masks(count)
        self.flat = work.masks(count)
        self.blind, self.at_zero = work.nowhere, work.nowhere
        self.at_edge, self.exact, self.reach = work.nowhere, work.nowhere, work.zero

    def begin(self, fresh: Mask) -> None:
        self.reach = where(fresh, inf, self.reach)
        for g in side_by_side(0, self.count):
            self.arriving[g] = self.arriving[g] & ~fresh
            self.on_zero[g] = self.on_zero[g] & ~fresh
            self.lost[g] = self.lost[g] & ~fresh

    def guard(self, g: Index) -> Real:
        return real_part(self.work.values[self.work.tables.guards[g]])

    def side(self, g: Index) -> Real:
        return real_part(self.work.values[self.work.tables.sides[g]])

    def term(self, k: int, slot: Index) -> Real:
        return real_part(self.work.coefficient(k, slot))

    def find_turns(self) -> Mask:
        """At a zero, a guard heads for the side of its first term that is not 0."""
        work, run = self.work, self.run
        found, self.at_zero = work.nowhere, work.nowhere
        for g in side_by_side(0, self.count):
            slot, value, side = work.tables.guards[g], self.guard(g), self.side(g)
            # If the problem is stiff, the last step has a better slope than the series.
            rate = self.term(1, slot) / run.unit
            unchanged = 2 * magnitude(rate - self.rates[g]) < magnitude(self.slopes[g])
            crossing = self.on_zero[g] & unchanged & (side * self.slopes[g] > 0)
            slope = where(self.arriving[g] | crossing, self.slopes[g], rate)
            self.values[g], self.slopes[g], self.rates[g] = value, slope, rate
            # The motion has been smooth, so only rounding leads to the wrong side.
            near = finite(slope) & (
                magnitude(value) <= run.rounding() * magnitude(slope)
            )
            at_zero = (side * value < 0) | near | self.on_zero[g] | self.arriving[g]
            at_zero = at_zero & ~self.lost[g]
            start = where(at_zero, 0, value)
            heading = where(self.arriving[g], -side, where(crossing, side, sign(start)))
            for k in range(1, work.order + 1):
                if not anywhere(run.live & (heading == 0)):
                    break
                term = self.term(k, slot)
                heading = where((heading == 0) & finite(term), sign(term), heading)
            turning = run.live & (heading != 0) & differs(heading, side)
            self.starts[g], self.headings[g], self.turning[g] = start, heading, turning
            self.arriving[g], self.flat[g] = work.nowhere, heading == 0
            self.at_zero = either(self.at_zero, start == 0)
            found = either(found, turning)
        return found

    def find_jumps(self) -> Mask:
        """After an action or a turn, a guard that has jumped takes its value's side."""
        work, run = self.work, self.run
        found = work.nowhere
        instant = larger(run.rounding(), 1024 * work.epsilon * run.unit)
        for g in side_by_side(0, self.count):
            value, before = self.guard(g), self.values[g]
            speed = where(finite(self.slopes[g]), magnitude(self.slopes[g]), 0)
            jumped = ~(magnitude(value - before) <= instant * speed)
            jumped = jumped & (finite(value) | finite(before))
            rounding = run.rounding() * speed + 64 * work.epsilon * magnitude(before)
            heading = where(magnitude(value) <= rounding, 0, sign(value))
            turning = run.live & jumped & differs(heading, self.side(g))
            self.on_zero[g] = where(jumped, heading == 0, self.on_zero[g])
            self.values[g], self.headings[g], self.turning[g] = value, heading, turning
            found = either(found, turning)
        return found

    def is_defined(self, slot: Index) -> Mask:
        value, slope = self.work.values[slot], self.work.coefficient(1, slot)
        return finite(magnitude(value) + magnitude(slope))

    def overflowing(self) -> Mask:
        """The lanes whose unit of time is too long for a guard."""
        work, found = self.work, self.work.nowhere
        for i in side_by_side(0, len(work.tables.curved)):
            slot = work.tables.curved[i]
            tail = magnitude(work.coefficient(work.order, slot))
            found = either(found, self.is_defined(slot) & ~finite(tail))
        return found

    def swing(self, slot: Index, x: Real) -> Real:
        """A bound on a series' change within x units."""
        total = self.work.zero
        for k in range(self.work.order, 0, -1):
            total = (total + magnitude(self.work.coefficient(k, slot))) * x
        return total

    def errs(self, slot: Index, x: Real, share: float) -> Mask:
        """Where a series' last terms at x units are past this share of all."""
        work, order = self.work, self.work.order
        tail = magnitude(work.coefficient(order, slot)) * x
        tail = tail + magnitude(work.coefficient(order - 1, slot))
        for _ in range(order - 1):
            tail = tail * x
        size = magnitude(work.values[slot]) + self.swing(slot, x)
        erring: Mask = tail >= share * size + work.tiny
        return erring

    def converging(self, length: Real) -> Real:
        """A length over which the guards' polynomials are as good as the fields'.

        A guard's singularity, such as a pole, is passed in one very short `blind` step.
        One that has no series where a switch has turned may soon have one.
        """
        work, run, curved = self.work, self.run, self.work.tables.curved
        least, undefined = run.instant(length), work.nowhere
        for i in side_by_side(0, len(curved)):
            undefined = either(undefined, ~self.is_defined(curved[i]))
        if anywhere(undefined):
            turned = run.time == run.origin
            for g in side_by_side(0, self.count):
                turned = either(turned, self.on_zero[g])
            length = where(undefined & turned, smaller(least, length), length)
            self.reach = where(undefined & turned, length, self.reach)
        while True:
            x, cut = length / run.unit, work.nowhere
            for i in side_by_side(0, len(curved)):
                cut = either(cut, self.errs(curved[i], x, 4 * work.tolerance))
            self.blind, cut = cut & run.live, cut & run.live & (length > least)
            if not anywhere(cut):
                return length
            length = where(cut, 0.7 * length, length)

    @inline
    def least_slope(self, slot: int, side: Real, x: Real) -> Real:
        """Of the chords from a series' start, by Horner's rule on intervals."""
        least = self.work.zero
        for k in range(self.work.order, 0, -1):
            least = side * self.term(k, slot) + smaller(least, 0) * x
        return least

    def first_root(self, slot: int, side: Real, start: Real, x: Real) -> Root:
        """That of a series within x units, unless its terms plainly exclude one."""
        work, terms = self.work, self.polynomial.terms
        least = self.least_slope(slot, side, x)
        lanes = self.run.live & (least < 0) & (side * start + least * x <= 0)
        if anywhere(lanes):
            swing = self.swing(slot, x)
            lanes = lanes & finite(swing)
        if not anywhere(lanes):
            return Root(work.zero + 1, work.nowhere, work.nowhere, work.zero)
        terms[0], power = side * start, side
        for k in range(1, work.order + 1):
            power = power * x
            terms[k] = where(self.term(k, slot) == 0, 0, self.term(k, slot) * power)
        # Off a zero, an implicit method's first terms may err against the heading.
        leading, noise = lanes & (start == 0), work.tolerance**0.5 * swing
        for k in range(1, work.order + 1):
            if not anywhere(leading):
                break
            leading = leading & (terms[k] <= 0) & (terms[k] >= -noise)
            terms[k] = where(leading, 0, terms[k])
        return self.polynomial.first_root(lanes)

    def search(self, proposed: Real) -> Real:
        """The length of a step that ends at the first zero of a guard, if not before.

        A zero that is hard to tell is approached, to be seen in a later series.
        """
        work, run = self.work, self.run
        length = smaller(
            smaller(proposed, self.reach), run.horizon - run.time - run.lag
        )
        length = self.within_roots(self.converging(larger(length, 0)))
        x, shortest, unsure = length / run.unit, length, work.nowhere
        for g in range(self.count):
            slot = work.tables.guards[g]
            lost = ~self.is_defined(slot)
            if anywhere(self.blind):
                lost = lost | (self.blind & self.errs(slot, x, 1e-3))
            side = where(lost | self.flat[g], 0, self.side(g))
            root = self.first_root(slot, side, self.starts[g], x)
            place, sharp = root.place * length, root.sharp
            if anywhere(sharp) and self.is_curved(slot):
                sharp = sharp & ~self.errs(slot, root.place * x, 32 * work.epsilon)
            arriving = sharp | (root.found & (place <= 16 * run.rounding()))
            self.lost[g] = lost
            place = where(root.found & ~arriving, 0.9 * place, place)
            self.places[g], self.arriving[g] = place, arriving
            unsure = unsure | (~arriving & (place < length))
            shortest = smaller(shortest, place)
        self.at_edge = work.nowhere
        same = shortest * (1 + 32 * work.epsilon) + run.rounding()
        for each in side_by_side(0, self.count):
            self.arriving[each] = self.arriving[each] & (self.places[each] <= same)
            self.at_edge = either(self.at_edge, self.arriving[each])
        self.exact = self.at_edge | (shortest < length) | (self.reach < proposed)
        self.reach = where(unsure & ~self.at_edge, 2 * shortest, 4 * self.reach)
        at_horizon = ~self.exact & (shortest >= run.horizon - run.time - run.lag)
        return where(at_horizon, proposed, shortest)

    def is_curved(self, slot: int) -> bool:
        found = False
        for i in range(len(self.work.tables.curved)):
            found = found or self.work.tables.curved[i] == slot
        return found

    def soonest_return(self) -> Real:
        """When a guard that leaves its zero may be back there, by its first terms."""
        soonest: Real = self.work.zero + inf
        for g in range(self.count):
            slot, side = self.work.tables.guards[g], self.side(g)
            away, back = side * self.term(1, slot), -side * self.term(2, slot)
            time = self.run.unit * away / back
            returning = self.on_zero[g] & (away > 0) & (back > 0)
            soonest = where(returning, smaller(soonest, time), soonest)
        return soonest

    def within_roots(self, length: Real) -> Real:
        """The series of a root goes on through 0, where the root itself turns back.

        A step that ends while just one series is negative shows that by its defect.
        """
        work, one = self.work, self.work.zero + 1
        end, first = one, 2 * one
        for i in range(len(work.tables.roots)):
            slot = work.tables.roots[i]
            start = real_part(work.values[slot])
            side = where(start > 0, one, 0)
            root = self.first_root(slot, side, start, length / self.run.unit)
            end = where(root.found, smaller(end, root.place + root.stretch), end)
            apart = root.found & (magnitude(root.place - first) > 1e-6 * first)
            end = where(apart, smaller(end, 0.5 * (first + root.place)), end)
            first = where(root.found, smaller(first, root.place), first)
        return where(end < 1, length * end, length)

    def arrive(self, step: Step, searched: Real) -> None:
        """Note where a step has ended, which may be short of the `searched` length."""
        run = self.run
        moved = step.x * run.unit > run.rounding()
        whole = step.length == searched
        for g in side_by_side(0, self.count):
            self.arriving[g] = self.arriving[g] & whole
            self.on_zero[g] = self.on_zero[g] & ~moved & ~self.arriving[g]
            if anywhere(self.arriving[g]):
                slope = self.work.slope(self.work.tables.guards[g], step.x)
                self.slopes[g] = real_part(slope) / run.unit
