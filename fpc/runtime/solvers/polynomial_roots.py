"""The first zero of a polynomial between 0 and 1."""

from __future__ import annotations

from typing import NamedTuple

from fpc.runtime.solvers.lanes import (
    Mask,
    Real,
    Reals,
    anywhere,
    larger,
    magnitude,
    side_by_side,
    smaller,
    sqrt,
    summed,
    where,
)
from fpc.runtime.solvers.machine import Workspace

MOST_STRIDES = 40


class Root(NamedTuple):
    """The polynomial is positive before `place`.

    If the search has `found` a zero there, the polynomial stays negative over the next
    `stretch`. The zero is `sharp` if rounding hardly moves it.
    """

    place: Real
    found: Mask
    sharp: Mask
    stretch: Real


class Sample(NamedTuple):
    value: Real
    slope: Real
    size: Real  # the sum of the terms' sizes


class Polynomial:
    """Its first term that is not 0 must be positive."""

    work: Workspace
    degree: int
    terms: Reals

    def __init__(self, work: Workspace, degree: int) -> None:
        self.work, self.degree = work, degree
        self.terms = work.reals(degree + 1)

    def at(self, x: Real) -> Sample:
        value, slope, size = self.work.zero, self.work.zero, self.work.zero
        for k in range(self.degree, -1, -1):
            slope = slope * x + value
            value = value * x + self.terms[k]
            size = size * x + magnitude(self.terms[k])
        return Sample(value, slope, size)

    def normalise(self, lanes: Mask) -> None:
        """Divide out the zero at 0, and a scale whose square could be out of range."""
        terms, size = self.terms, self.work.zero
        for _ in range(self.degree):
            lowered = lanes & (terms[0] == 0)
            if not anywhere(lowered):
                break
            for k in side_by_side(0, self.degree):
                terms[k] = where(lowered, terms[k + 1], terms[k])
            terms[self.degree] = where(lowered, 0, terms[self.degree])
        for k in side_by_side(0, self.degree + 1):
            size = summed(size, magnitude(terms[k]))
        scale = 1 / size
        for k in side_by_side(0, self.degree + 1):
            terms[k] = terms[k] * scale

    def first_root(self, lanes: Mask) -> Root:
        """Stride as far as a bound on the curvature proves free of zeros.

        That skips none, and converges to a simple zero as fast as Newton's method. A
        dip that is only rounding counts for nothing.
        """
        work, bend = self.work, self.work.zero
        self.normalise(lanes)
        for k in range(2, self.degree + 1):
            bend = bend + k * (k - 1) * magnitude(self.terms[k])
        x, active, found = work.zero, lanes, work.nowhere
        here = self.at(x)
        for _ in range(MOST_STRIDES):
            margin = 8 * work.epsilon * here.size
            height = larger(here.value + margin, 0)
            found = found | (active & (2 * height < margin))
            active = active & ~found & (x < 1)
            if not anywhere(active):
                break
            root = sqrt(here.slope * here.slope + 2 * bend * height)
            falling = here.slope < 0
            stride = where(falling, 2 * height, root + here.slope)
            stride = stride / where(falling, root - here.slope, bend)
            x = where(active, where(x + stride < 1, x + stride, 1), x)
            here = self.at(x)
        sharp = found & (-here.slope * x > 1e-3 * here.size)
        x = where(sharp, x - here.value / here.slope, x)
        stretch = smaller(magnitude(here.slope) / bend, x)
        return Root(where(lanes, x, 1), found, sharp, stretch)
