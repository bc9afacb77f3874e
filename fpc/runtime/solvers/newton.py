"""Implicit equations at the point."""

from __future__ import annotations

from fpc.runtime.solvers.elimination import Factors
from fpc.runtime.solvers.lanes import (
    Mask,
    Numbers,
    Real,
    Reals,
    anywhere,
    either,
    finite,
    magnitude,
    side_by_side,
    summed,
    where,
)
from fpc.runtime.solvers.machine import Workspace

MOST_ROUNDS = 100
SLOW_ROUNDS = 8  # in which the determinant keeps changing, as it does at a double root


class Equations:
    """One of a problem's systems. Once solved, `factors` are its Jacobian's."""

    work: Workspace
    system: int
    size: int
    factors: Factors
    unknowns: Numbers
    residuals: Numbers
    step: Numbers
    inverses: Reals  # the sizes of the pivots' inverses
    regular: Mask
    converged: Mask

    def __init__(self, work: Workspace, system: int, size: int) -> None:
        self.work, self.system, self.size = work, system, size
        self.factors = Factors(work, size, size, size)
        self.unknowns, self.residuals = work.numbers(size), work.numbers(size)
        self.step, self.inverses = work.numbers(size), work.reals(size)
        self.regular, self.converged = ~work.nowhere, ~work.nowhere

    def evaluate(self) -> Mask:
        """Gives the lanes where the Jacobian is regular."""
        self.work.set_unknowns(self.system, self.unknowns)
        self.work.get_equations(self.system, self.residuals, self.factors.matrix)
        return self.factors.factor()

    def solve_linear(self) -> None:
        for i in side_by_side(0, self.size):
            self.unknowns[i] = 0
        self.regular = self.evaluate()
        self.factors.correct(self.residuals)
        for i in side_by_side(0, self.size):
            self.unknowns[i] = self.residuals[i]
        self.work.set_unknowns(self.system, self.unknowns)

    def solve(self) -> None:
        """Newton's method, from the values in `unknowns`.

        A step leaves an error of its length times the Jacobian's relative change over
        it. So a lane ends one step after a short one that hardly changed the
        determinant, a test that needs no scale. At a multiple root the determinant
        changes until the residual rounds to zero.
        """
        work, close = self.work, self.work.epsilon**0.375
        active, near = ~work.nowhere, work.nowhere
        slow, last_misfit = work.zero, work.zero
        self.regular, self.converged = active, work.nowhere
        for i in side_by_side(0, self.size):
            self.inverses[i] = 0
        for rounds in range(MOST_ROUNDS + 1):
            factored = self.evaluate()
            if not anywhere(active) or rounds == MOST_ROUNDS:
                break
            misfit = self.total(self.residuals)
            self.factors.correct(self.residuals)
            ratio = self.determinant_ratio()
            sound = factored & finite(self.total(self.residuals) + self.pivots_lost())
            stuck = active & ~sound
            if rounds:
                sound = sound & (near | (misfit <= 1e3 * last_misfit))
                stuck = active & ~sound & (misfit == 0)
            found = active & sound & near & (magnitude(ratio - 1) <= close)
            multiple = (stuck & ~factored) | (found & (slow >= SLOW_ROUNDS))
            self.regular = self.regular & ~multiple
            slow = where(magnitude(ratio - 1) <= 0.2, 0, slow + 1)
            last_misfit = where(sound, misfit, last_misfit)
            near = sound & ~self.move(active & ~stuck, sound, close)
            self.converged = self.converged | found
            active = active & ~stuck & ~found
        self.regular = self.regular & ~(active & near & (slow >= SLOW_ROUNDS))

    def total(self, numbers: Numbers) -> Real:
        total = self.work.zero
        for i in side_by_side(0, self.size):
            total = summed(total, magnitude(numbers[i]))
        return total

    def determinant_ratio(self) -> Real:
        """The determinant's size, over what it was in the last round."""
        ratio = self.work.zero + 1
        for i in range(self.size):
            inverse = magnitude(self.factors.matrix[i * self.size + i])
            ratio = ratio * (self.inverses[i] / inverse)
            self.inverses[i] = inverse
        return ratio

    def pivots_lost(self) -> Real:
        """nan where a pivot has overflowed, and 0 elsewhere."""
        lost = self.work.zero
        for i in side_by_side(0, self.size):
            lost = summed(lost, 0 / self.inverses[i])
        return lost

    def move(self, moving: Mask, sound: Mask, close: float) -> Mask:
        """Where a step led nowhere, take half of it back. Tells where it is long."""
        far = self.work.nowhere
        for i in side_by_side(0, self.size):
            step = where(sound, self.residuals[i], 0.5 * self.step[i])
            moved = self.unknowns[i] + where(sound, step, -step)
            self.step[i] = step
            self.unknowns[i] = where(moving, moved, self.unknowns[i])
            far = either(far, ~(magnitude(step) <= close * (1 + magnitude(moved))))
        return far
