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
    starts: Reals  # the values, with 0 for all that is as good as that
    headings: Reals
    places: Reals  # how far each guard lets the step go
    turning: Masks
    arriving: Masks  # the step ends on the guard's zero
    on_zero: Masks  # the switch has turned at this very time
    at_edge: Mask  # the step ends on any zero
    exact: Mask  # the search has cut the step
    reach: Real  # the longest step, near a zero that is hard to tell

    def __init__(self, work: Machine, run: Trajectories) -> None:
        count = len(work.tables.sides)
        self.work, self.run, self.count = work, run, count
        self.polynomial = Polynomial(work, work.order)
        self.values, self.slopes = work.reals(count), work.reals(count)
        self.starts, self.headings = work.reals(count), work.reals(count)
        self.places = work.reals(count)
        self.turning, self.arriving = work.masks(count), work.masks(count)
        self.on_zero = work.masks(count)
        self.at_edge, self.exact, self.reach = work.nowhere, work.nowhere, work.zero

    def begin(self, fresh: Mask) -> None:
        self.reach = where(fresh, inf, self.reach)
        for g in side_by_side(0, self.count):
            self.arriving[g] = self.arriving[g] & ~fresh
            self.on_zero[g] = self.on_zero[g] & ~fresh

    def guard(self, g: Index) -> Real:
        return real_part(self.work.values[self.work.tables.guards[g]])

    def side(self, g: Index) -> Real:
        return real_part(self.work.values[self.work.tables.sides[g]])

    def term(self, k: int, slot: Index) -> Real:
        return real_part(self.work.coefficient(k, slot))

    def find_turns(self) -> Mask:
        """At a zero, a guard heads for the side of its first term that is not 0."""
        work, run = self.work, self.run
        found = work.nowhere
        for g in side_by_side(0, self.count):
            slot, value, side = work.tables.guards[g], self.guard(g), self.side(g)
            slope = where(
                self.arriving[g], self.slopes[g], self.term(1, slot) / run.unit
            )
            self.values[g], self.slopes[g] = value, slope
            # The motion has been smooth, so only rounding leads to the wrong side.
            at_zero = (side * value < 0) | self.on_zero[g] | self.arriving[g]
            at_zero = at_zero | (magnitude(value) <= run.rounding() * magnitude(slope))
            start = where(at_zero, 0, value)
            heading = where(self.arriving[g], -side, sign(start))
            for k in range(1, work.order + 1):
                if not anywhere(run.live & (heading == 0)):
                    break
                term = self.term(k, slot)
                heading = where((heading == 0) & finite(term), sign(term), heading)
            turning = run.live & (heading != 0) & differs(heading, side)
            self.starts[g], self.headings[g], self.turning[g] = start, heading, turning
            self.arriving[g] = work.nowhere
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

    def overflowing(self) -> Mask:
        """The lanes whose unit of time is too long for a guard."""
        work, found = self.work, self.work.nowhere
        for i in side_by_side(0, len(work.tables.curved)):
            slot = work.tables.curved[i]
            head = magnitude(work.values[slot]) + magnitude(work.coefficient(1, slot))
            tail = magnitude(work.coefficient(work.order, slot))
            found = either(found, finite(head) & ~finite(tail))
        return found

    def swing(self, slot: Index, x: Real) -> Real:
        """A bound on a series' change within x units."""
        total = self.work.zero
        for k in range(self.work.order, 0, -1):
            total = (total + magnitude(self.work.coefficient(k, slot))) * x
        return total

    def converging(self, length: Real) -> Real:
        """A length over which the guards' polynomials are as good as the fields'."""
        work, run, order = self.work, self.run, self.work.order
        least = run.floor(length)
        while True:
            x, cut = length / run.unit, work.nowhere
            for i in side_by_side(0, len(work.tables.curved)):
                slot = work.tables.curved[i]
                tail = magnitude(work.coefficient(order, slot)) * x
                tail = tail + magnitude(work.coefficient(order - 1, slot))
                for _ in range(order - 1):
                    tail = tail * x
                size = magnitude(work.values[slot]) + self.swing(slot, x)
                cut = either(cut, tail >= 4 * work.tolerance * size + work.tiny)
            cut = cut & run.live & (length > least)
            if not anywhere(cut):
                return length
            length = where(cut, 0.7 * length, length)

    def first_root(self, slot: int, side: Real, start: Real, x: Real) -> Root:
        """That of a series within x units, unless its terms plainly exclude one."""
        work, terms = self.work, self.polynomial.terms
        swing = self.swing(slot, x)
        lanes = self.run.live & (side * start <= swing) & (side * swing != 0)
        lanes = lanes & finite(swing)
        if not anywhere(lanes):
            return Root(work.zero + 1, work.nowhere, work.nowhere, work.zero)
        terms[0], power = side * start, side
        for k in range(1, work.order + 1):
            power = power * x
            terms[k] = where(self.term(k, slot) == 0, 0, self.term(k, slot) * power)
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
            root = self.first_root(
                work.tables.guards[g], self.side(g), self.starts[g], x
            )
            place = root.place * length
            arriving = root.sharp | (root.found & (place <= 16 * run.rounding()))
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

    def within_roots(self, length: Real) -> Real:
        """The series of a root goes on through 0, where the root itself turns back.

        A step that ends while the series is negative shows that by its defect.
        """
        work, one = self.work, self.work.zero + 1
        for i in range(len(work.tables.roots)):
            slot = work.tables.roots[i]
            start = real_part(work.values[slot])
            side = where(start > 0, one, 0)
            root = self.first_root(slot, side, start, length / self.run.unit)
            end = smaller(root.place + root.stretch, 1)
            length = length * where(root.found, end, 1)
        return length

    def arrive(self, step: Step, searched: Real) -> None:
        """Note where a step has ended, which may be short of the `searched` length."""
        run = self.run
        moved = step.x * run.unit > run.rounding()
        whole = step.length == searched
        for g in side_by_side(0, self.count):
            self.arriving[g] = self.arriving[g] & whole
            self.on_zero[g] = self.on_zero[g] & ~moved
            if anywhere(self.arriving[g]):
                slope = self.work.slope(self.work.tables.guards[g], step.x)
                self.slopes[g] = real_part(slope) / run.unit
