"""An adaptive Taylor method for a block of points, each of which steps by itself."""

from __future__ import annotations

import math

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.numpy_expansion import _Expansion
from fpc.runtime.cauchy.numpy_newton import _EPSILON
from fpc.runtime.cauchy.numpy_sums import _run_steps


class _Stepper:
    """Times here are multiplied by the direction, so that they rise.

    `faults` is -1 where all goes well, and `unit` is a power of 2 near the last step's
    length. `strikes` counts the steps that had to be cut hard, `since` that time.
    """

    def __init__(self, expansion: _Expansion, times: Array, tolerance: float) -> None:
        self.expansion, self.tolerance = expansion, max(tolerance, _EPSILON)
        self.direction = -1 if times[-1] < times[0] else 1
        self.times, self.span = times * self.direction, abs(times[-1] - times[0])
        series, needs = expansion.scheme.series, expansion.scheme.needs
        self.fields = needs.fields
        self.rates = [series[field].rate for field in needs.fields[: needs.data]]
        integrals = {i for i, one in enumerate(series) if one.kind == "integral"}
        self.clocks = integrals - set(self.fields)
        self.orders = np.arange(1, expansion.job.order + 1)
        self.point_steps = list(
            expansion.slice_steps(0, {*integrals, *expansion.scheme.constant})
        )
        self.higher_steps = [
            step for k in self.orders.tolist() for step in expansion.slice_steps(k)
        ]
        _run_steps(expansion.slice_steps(0))
        self.faults = expansion.faults()
        count = len(self.faults)
        self.live, self.moment = np.ones(count, bool), np.zeros(count, int)
        self.time = self.since = np.full(count, self.times[0])
        self.unit = _unit_for(np.full(count, max(self.span, 1e-300)))
        self.strikes = np.zeros(count, int)
        self.polynomials = np.zeros(
            (len(self.orders) + 1, len(self.fields), count), expansion.job.out.dtype
        )
        self.drop(self.faults >= 0)

    def drop(self, failed: Array) -> None:
        """Only the first point that fails is reported, so later ones need not go on."""
        if failed.any():
            blow_up = len(self.expansion.scheme.checks) + 1
            self.faults[failed & (self.faults < 0)] = blow_up
            self.live[failed.argmax() :] = False

    def step(self, out: Array) -> None:
        """`out` has the shape (fields, times, points)."""
        norms = self.expand()
        shortest = np.maximum(4 * _EPSILON * np.abs(self.time), 1e-300)
        # Errors are measured against this. A state of 0 has no scale of its own.
        size = np.maximum(norms[0], _EPSILON * norms[1])
        size = np.where(size > 0, np.maximum(size, 1e-280), 1e-30)
        length = self.propose(norms, size, shortest)
        fitting = (norms[-2] + norms[-1] < 1e300) & (length >= self.unit * 2.0**-24)
        if (unfit := self.live & ~fitting).any():
            # In a shorter unit of time the coefficients are smaller.
            self.drop(unfit & (self.unit <= shortest))
            self.unit[unfit] *= 2.0**-20
            return
        end, length = self.settle(length, size, shortest)
        self.report(end, out)
        self.time, self.unit = end, np.where(self.live, _unit_for(length), self.unit)

    def expand(self) -> Array:
        """Find the polynomials. Gives the largest coefficient of each power."""
        expansion = self.expansion
        expansion.shares[:] = self.unit * self.direction / self.orders[:, None]
        _run_steps(self.higher_steps)
        for place, field in enumerate(self.fields):
            found = expansion.arrays[field][:, 0]
            self.polynomials[: len(found), place] = found
        return np.asarray(np.abs(self.polynomials).max(axis=1))

    def propose(self, norms: Array, size: Array, shortest: Array) -> Array:
        """Jorba and Zou's step, from the last two coefficients.

        Small last terms prove nothing while the terms still grow, as they do on the way
        to a pulse, so the step also stays where they are below the middle one, and
        where no pulse can hide. Those two cautions have a floor: they would otherwise
        never pass a zero of high order.
        """
        order = len(norms) - 1
        radii = [size ** (1 / n) / norms[n] ** (1 / n) for n in (order - 1, order)]
        usual = self.unit * np.minimum(*radii) * math.exp(-2 - 0.7 / (order - 1))
        floor = np.maximum(2.0**-30 * np.minimum(usual, self.span), 4 * shortest)
        middle = np.where(norms[order // 2] > 0, norms[order // 2], np.inf)
        falling = self.unit * (middle / norms[order]) ** (1 / (order - order // 2))
        length: Array = np.minimum(usual, np.maximum(falling, floor))
        # Coefficients that promise far more than the span are probed at a few odd
        # places, and coefficients that vanish, at many.
        if (probed := length > 4 * self.span).any():
            covered = np.where(length == np.inf, 0, self.time - self.times[0])
            probe = np.maximum(0.0381966 * self.span + covered, 4 * shortest)
            length = np.where(probed, probe, length)
        while (cut := self.hiding(length / self.unit) & (length > 2 * floor)).any():
            length = np.where(cut, length / 2, length)
        return length

    def hiding(self, x: Array) -> Array:
        """The points where a pulse could lie within x units.

        There an exponent changes much; or the base of a high power may turn round while
        the power changes much; or a base in a divisor may come near 0.
        """
        expansion, found = self.expansion, np.zeros(len(x), bool)

        def parts(series: int) -> tuple[Array, Array, Array]:
            value, *others = expansion.arrays[series][:4, 0]
            slope, *bends = (abs(c) * x**k for k, c in enumerate(others, 1))
            return value, slope, sum(bends, np.zeros_like(slope))

        for series in expansion.scheme.exponents:
            value, slope, bend = parts(series)
            found |= 4 * (slope + bend) > np.maximum(len(self.orders), abs(value.real))
        for series, power, factor, in_divisor in expansion.scheme.bases:
            value, slope, bend = parts(series)
            scale = 1 if factor is None else abs(expansion.values[factor])
            found |= (4 * bend > slope) & (power * scale * bend > abs(value))
            found |= in_divisor & (2 * (slope + bend) > abs(value))
        return found & self.live

    def settle(
        self, length: Array, size: Array, shortest: Array
    ) -> tuple[Array, Array]:
        """Halve the steps that miss until they stand. Gives their ends and lengths."""
        halvings = np.zeros(len(size), int)
        while True:
            end = np.minimum(self.time + length, self.times[-1])
            end = np.where(self.live, end, self.time)
            cut = self.misses(end, size, int(halvings.sum()) + 1)
            stuck = self.live & (length <= shortest) & (cut | (end < self.times[-1]))
            if not (cut | stuck).any():
                break
            self.drop(stuck)
            halvings += cut
            length = np.where(cut, (end - self.time) / 2, length)
        if halvings.any():
            self.drop(self.crawling(halvings > 4))
        return end, length

    def misses(self, end: Array, size: Array, shaking: int) -> Array:
        """The points whose step does not stand.

        A miss is the equation's own rounding, which no shorter step would cure, if it
        changes much when all values at the point are shaken by a few dozen roundings.
        """
        miss, reached = self.attempt(end)
        bound = 64 * self.tolerance * np.maximum(size, reached)
        missed: Array = self.live & ~(miss <= bound)
        if missed.any():
            shaken, _ = self.attempt(end, shaking)
            missed &= ~(np.isfinite(shaken) & (4 * np.abs(shaken - miss) > miss))
            self.attempt(end)
        return missed

    def crawling(self, struck: Array) -> Array:
        """The points whose steps are cut hard again and again, and get nowhere."""
        self.since = np.where(self.strikes == 0, self.time, self.since)
        self.strikes += struck
        counted = self.strikes >= 200
        self.strikes[counted] = 0
        return np.asarray(counted & (self.time - self.since < 1e-4 * self.span))

    def attempt(self, end: Array, shaking: int = 0) -> tuple[Array, Array]:
        """Move to `end`. Gives the miss there, and the state's size.

        The miss, how far the equation is from the polynomials, exposes a step that
        vanishing coefficients made too long.
        """
        expansion, values = self.expansion, self.expansion.values
        expansion.shaking, x = shaking, (end - self.time) / self.unit
        state, unit = _horner(self.polynomials, x), self.unit * self.direction
        slopes = _horner(self.polynomials[1:] * self.orders[:, None, None], x)
        for field, value in zip(self.fields, state, strict=True):
            values[field][:] = value
        for rate, slope in zip(self.rates, slopes, strict=False):
            # Starting from the polynomial keeps Newton's method on its branch.
            if expansion.scheme.series[rate].kind == "solved":
                values[rate][:] = slope / unit
        for clock in self.clocks:
            values[clock][:] = end * self.direction
        _run_steps(self.point_steps)
        misses = np.abs(np.array([values[field] for field in self.fields]) - state)
        rates = np.array([values[rate] for rate in self.rates])
        misses[: len(rates)] += x * np.abs(slopes[: len(rates)] - unit * rates)
        miss = misses.sum(axis=0) / len(misses)
        for _, regular, converged in expansion.solved.values():
            miss[~(regular & converged)] = np.nan
        return miss, np.abs(state).max(axis=0)

    def report(self, end: Array, out: Array) -> None:
        """Write the results at the times that a step has passed."""
        passed = self.times.searchsorted(end, "right")
        counts = np.where(self.live, passed - self.moment, 0)
        most = max(1, (1 << 20) // self.polynomials.size)
        while counts.any():
            now = np.minimum(counts, most)
            points = np.repeat(np.arange(len(now)), now)
            first = self.moment + now - now.cumsum()
            moments = np.arange(len(points)) + np.repeat(first, now)
            x = (self.times[moments] - self.time[points]) / self.unit[points]
            out[:, moments, points] = _horner(self.polynomials[:, :, points], x)
            self.moment, counts = self.moment + now, counts - now
        self.live &= self.moment < len(self.times)


def _unit_for(length: Array) -> Array:
    return np.asarray(np.ldexp(0.5, np.frexp(length)[1]))


def _horner(polynomials: Array, x: Array) -> Array:
    value: Array = polynomials[-1].copy()
    x = np.broadcast_to(x, value.shape).astype(value.dtype)
    for coefficient in polynomials[-2::-1]:
        value *= x
        value += coefficient
    return value
