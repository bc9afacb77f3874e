"""An adaptive Taylor method for a block of points, each of which steps by itself."""

from __future__ import annotations

import math

import numpy as np

from ..runtime.arrays import _Array
from .numpy_expansion import _Expansion
from .numpy_newton import _EPSILON


class _Stepper:
    """Lengths are positive in both directions. `faults` is -1 where all goes well."""

    def __init__(self, expansion: _Expansion, times: _Array, tolerance: float) -> None:
        self.expansion, self.times = expansion, times
        self.tolerance = max(tolerance, _EPSILON)
        self.direction = -1 if times[-1] < times[0] else 1
        self.span = abs(times[-1] - times[0])
        series, needs = expansion.scheme.series, expansion.scheme.needs
        self.fields = needs.fields
        self.rates = [series[field].rate for field in needs.fields[: needs.data]]
        self.kept = [
            one.kind == "integral" or index in expansion.scheme.constant
            for index, one in enumerate(series)
        ]
        self.clocks = [
            index
            for index, one in enumerate(series)
            if one.kind == "integral" and index not in self.fields
        ]
        expansion.run_slice(0)
        self.faults = expansion.faults()
        self.live = np.ones(len(self.faults), bool)
        self.time = np.full(len(self.live), times[0])
        self.unit = np.full(len(self.live), self.span or 1.0)  # the last step's length
        self.strikes = np.zeros(len(self.live))  # a fading count of steps that were cut
        self.moment = np.zeros(len(self.live), int)
        self.drop(self.faults >= 0)

    def drop(self, failed: _Array) -> None:
        """Only the first point that fails is reported, so later ones need not go on."""
        if failed.any():
            self.faults[failed & (self.faults < 0)] = (
                len(self.expansion.scheme.checks) + 1
            )
            self.live[failed.argmax() :] = False

    def step(self, out: _Array) -> None:
        """`out` has the shape (fields, times, points)."""
        polynomials = self.expand()
        shortest = np.maximum(4 * _EPSILON * np.abs(self.time), 1e-300)
        overflowed = self.live & ~np.isfinite(polynomials[-2:]).all(axis=(0, 1))
        if overflowed.any():  # in a shorter unit of time the coefficients are smaller
            self.drop(overflowed & (self.unit <= shortest))
            self.unit[overflowed] *= 2.0**-20
            return
        size = np.maximum(np.abs(polynomials[0]).max(axis=0), self.tolerance**2)
        left = np.abs(self.times[-1] - self.time)
        length = self.propose(polynomials, size, left)
        miss_before, troubled = np.inf * size, np.zeros_like(self.live)
        while True:
            end = np.where(
                length < left, self.time + length * self.direction, self.times[-1]
            )
            end = np.where(self.live, end, self.time)
            taken = np.abs(end - self.time)
            miss, reached = self.attempt(polynomials, end, taken / self.unit)
            cut = self.live & ~self.stands(
                taken, np.maximum(size, reached), miss, miss_before
            )
            crawling = (length <= shortest) | (
                (self.strikes > 50) & (length < 1e-10 * left)
            )
            stuck = self.live & crawling & (cut | (length < left))
            if not (cut | stuck).any():
                break
            self.drop(stuck)
            troubled |= cut
            miss_before = np.where(cut, miss, miss_before)
            length = np.where(cut, taken / 2, length)
        self.report(polynomials, end, out)
        self.strikes = 0.999 * self.strikes + troubled
        self.time, self.unit = end, np.where(self.live, length, self.unit)

    def expand(self) -> _Array:
        """The fields' coefficients, of the shape (order + 1, fields, points)."""
        expansion = self.expansion
        expansion.unit = self.unit * self.direction
        order, dtype = expansion.job.order, expansion.job.out.dtype
        for k in range(1, order + 1):
            expansion.run_slice(k)
        polynomials = np.zeros((order + 1, len(self.fields), len(self.live)), dtype)
        for place, field in enumerate(self.fields):
            polynomials[: len(expansion.arrays[field]), place] = expansion.arrays[
                field
            ][:, 0]
        return polynomials

    def propose(self, polynomials: _Array, size: _Array, left: _Array) -> _Array:
        """Jorba and Zou's step, from the last two coefficients."""
        order = len(polynomials) - 1
        radii = [
            (size / np.abs(polynomials[n]).max(axis=0)) ** (1 / n)
            for n in (order - 1, order)
        ]
        length = self.unit * np.minimum(*radii) * math.exp(-2 - 0.7 / (order - 1))
        # Coefficients that promise far more than the span are probed at odd places.
        return np.where(length > 4 * self.span, 1.0381966 * self.span - left, length)

    def attempt(
        self, polynomials: _Array, end: _Array, x: _Array
    ) -> tuple[_Array, _Array]:
        """Move to `end`, x units on. Gives the miss there, and the state's size.

        The miss, how far the equation is from the polynomials, exposes a step that
        vanishing coefficients made too long.
        """
        expansion, values = self.expansion, self.expansion.values
        state, slopes = _horner(polynomials, x)
        for field, value in zip(self.fields, state, strict=True):
            values[field][:] = value
        for rate, slope in zip(self.rates, slopes, strict=False):
            # Starting from the polynomial keeps Newton's method on its branch.
            if expansion.scheme.series[rate].kind == "solved":
                values[rate][:] = slope / expansion.unit
        for clock in self.clocks:
            values[clock][:] = end
        expansion.run_slice(0, self.kept)
        misses = np.abs(np.array([values[field] for field in self.fields]) - state)
        for place, rate in enumerate(self.rates):
            misses[place] = x * np.abs(slopes[place] - expansion.unit * values[rate])
        miss = misses.mean(axis=0)
        for _, regular, converged in expansion.solved.values():
            miss[~(regular & converged)] = np.nan
        return miss, np.abs(state).max(axis=0)

    def stands(
        self, length: _Array, size: _Array, miss: _Array, before: _Array
    ) -> _Array:
        """A miss that halving did not shrink is rounding, and has a looser bound."""
        rounding = (12 * miss > before) & (miss <= 1e-8 * size + 64 * _EPSILON * length)
        return np.asarray(
            np.isfinite(size) & ((miss <= 64 * self.tolerance * size) | rounding)
        )

    def report(self, polynomials: _Array, end: _Array, out: _Array) -> None:
        """Write the results at the times that a step has passed."""
        passed = np.searchsorted(
            self.times * self.direction, end * self.direction, "right"
        )
        counts = np.where(self.live, passed - self.moment, 0)
        most = max(1, (1 << 20) // polynomials.size)
        while counts.any():
            now = np.minimum(counts, most)
            points = np.repeat(np.arange(len(now)), now)
            moments = np.arange(len(points)) + np.repeat(
                self.moment + now - now.cumsum(), now
            )
            x = np.abs(self.times[moments] - self.time[points]) / self.unit[points]
            out[:, moments, points] = _horner(polynomials[:, :, points], x)[0]
            self.moment, counts = self.moment + now, counts - now
        self.live &= self.moment < len(self.times)


def _horner(polynomials: _Array, x: _Array) -> tuple[_Array, _Array]:
    """Their values and slopes."""
    value, slope = polynomials[-1], np.zeros_like(polynomials[0])
    for coefficient in polynomials[-2::-1]:
        slope = slope * x + value
        value = value * x + coefficient
    return value, slope
