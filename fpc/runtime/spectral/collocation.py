"""One step of exponential collocation.

Over a step, N is taken for the polynomial through its values at Lobatto's points, and
y' = L y + N is then solved exactly. Sweeps over the points repeat that until the values
agree. The polynomial's last coefficients tell the error, at any time within the step.
"""

from __future__ import annotations

import functools
import math

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.dynamics import Dynamics
from fpc.runtime.spectral.quadrature import lobatto, weights
from fpc.runtime.spectral.step import TimeStep, Tolerance, mixed, sizes_of, work_of

# Up to so many points, one transform for all the nodes saves time.
SMALL_GRID = 1 << 12
_MOST_SWEEPS = 30
# The share of the allowed error that unfinished sweeps may leave, rounding apart.
_ITERATION_SHARE = 0.05
_UNKNOWN = 1e300


def node_count(points: int, tolerance: float) -> int:
    return 7 if points > SMALL_GRID else 12 if tolerance < 1e-7 else 9


class Collocation:
    def __init__(self, dynamics: Dynamics, tolerance: Tolerance) -> None:
        self._dynamics, self._tolerance = dynamics, tolerance
        self._points = math.prod(dynamics.evaluation.padded)
        self._is_small = self._points <= SMALL_GRID
        self.order = node_count(self._points, tolerance.relative)
        self._real = dynamics.grid.real_type
        self._nodes = lobatto(self.order, np.result_type(self._real, np.float64))
        self._analysis = self._nodes.coefficients.astype(self._real)
        exponents = dynamics.eigenvalues.ravel()
        exponents = exponents.astype(np.result_type(exponents, np.float64))
        self._exponents = exponents if exponents.imag.any() else exponents.real
        self._modes: Array | None = None  # for each, the place of its exponent
        if not exponents.any():
            self._exponents = self._exponents[:1]
        elif not self._is_small:
            self._exponents, self._modes = np.unique(
                self._exponents, return_inverse=True
            )
        self._tables: dict[float, Array] = {}
        # The time, length and Legendre coefficients of the last converged sweeps.
        self._before: tuple[Array, float, Array] | None = None
        # Those of each mode that foretold its last rates best.
        self._trusted = np.arange(self.order)[:, None] <= self.order // 2
        self._sums = np.tri(self.order, dtype=self._real)

    def inherit(self, coarser: Collocation) -> None:
        """What it has found on its grid is a good start on this one."""
        if coarser._before and coarser.order == self.order:
            time, length, coefficients = coarser._before
            old, shape = coarser._dynamics.grid, self._dynamics.grid.shape
            spectra = old.resized(
                coefficients.reshape(self.order, -1, *old.modes), shape
            )
            self._before = time, length, spectra.reshape(self.order, -1)

    def attempt(
        self, time: Array, length: float, state: Array, rate: Array
    ) -> TimeStep:
        """`rate` is N at the start."""
        dynamics, count = self._dynamics, self.order
        # The start and the rates are the terms of the state at any time.
        terms = np.empty(
            (1 if dynamics.is_linear else count + 1, *state.shape), state.dtype
        )
        terms[0], terms[1:] = dynamics.to_eigenbasis(state[None])[0], rate
        within = functools.partial(self._within, length, terms)
        if dynamics.is_linear:
            end = within(self._nodes.points[-1:])
            error = 0.0 if np.isfinite(end).all() else math.inf
            return TimeStep(length, end[0], sizes_of(end), error, within, 0)
        table, times = self._table_for(length), time + length * self._nodes.points[1:]
        forecasts = self._predict(times, terms[2:])
        # Node by node, each sees its forerunners' new rates, so fewer sweeps will do.
        size = count - 1 if self._is_small else 1
        groups = [slice(first, first + size) for first in range(0, count - 1, size)]
        watched = slice(None) if self._is_small else slice(2, None, 3)
        states, at_start = self._states(table[watched], terms), sizes_of(state[None])
        changes: list[float] = []
        tolerance, error = self._tolerance, math.inf
        share = _ITERATION_SHARE + 0.2 * tolerance.noise / tolerance.relative
        for sweep in range(1, _MOST_SWEEPS + 1):
            for group in groups:
                inner = states if self._is_small else self._states(table[group], terms)
                terms[2:][group] = dynamics.nonlinear(times[group], inner)
            states, before = self._states(table[watched], terms), states
            if sweep & (sweep - 1) == 0:
                allowed = tolerance.allowed(np.maximum(at_start, sizes_of(states)))
            changes.append(tolerance.measure(states - before, allowed))
            if not share < (rest := _still_to_come(changes, share)) < math.inf:
                break
        sizes = np.maximum(at_start, sizes_of(states))
        if rest <= share:
            coefficients = mixed(self._analysis, terms[1:].reshape(count, -1))
            effects = self._effects(length, coefficients[-2:].copy())
            error = float((sizes_of(effects) / tolerance.allowed(sizes)).max())
            self._before = time, length, coefficients
            if forecasts is not None:  # the highest terms may be noise, and run wild
                best = abs(forecasts - terms[-1].ravel()).argmin(0)
                self._trusted = np.arange(count)[:, None] <= best
        work = 1.3 * work_of(sweep * len(groups), size * self._points)
        return TimeStep(length, states[-1], sizes, error, within, work, sweep)

    def _within(self, length: float, terms: Array, shares: Array) -> Array:
        return self._states(self._table(length, shares), terms)

    def _table_for(self, length: float) -> Array:
        if self._tables and not self._exponents.any():  # then the weights just scale
            ((other, table),) = self._tables.items()
            return np.hstack([table[:, :1], table[:, 1:] * float(length / other)])
        if length not in self._tables:
            if len(self._tables) >= (4 if self._is_small else 1):
                del self._tables[next(iter(self._tables))]
            self._tables[length] = self._table(length, self._nodes.points[1:])
        return self._tables[length]

    def _table(self, length: float, shares: Array) -> Array:
        """For each share and exponent, the weights of the start and of the rates."""
        exponents = length * self._exponents
        count = 0 if self._dynamics.is_linear else self.order
        spectral = self._dynamics.grid.spectral_type
        if self._modes is None and self._exponents.any():
            # Each mode's matrix lies together in memory.
            table = np.empty((len(exponents), len(shares), 1 + count), spectral)
            table = table.transpose(1, 2, 0)
        else:
            dtype = spectral if exponents.imag.any() else self._real
            table = np.empty((len(shares), 1 + count, len(exponents)), dtype)
        table[:, 0] = np.exp(np.multiply.outer(shares, exponents))
        for first in range(0, len(exponents) if count else 0, SMALL_GRID):
            part = slice(first, first + SMALL_GRID)
            table[:, 1:, part] = length * weights(self._nodes, shares, exponents[part])
        return table

    def _states(self, table: Array, terms: Array) -> Array:
        rows = terms.reshape(len(terms), -1)
        if table.shape[-1] == 1 and table.dtype.kind == "f":
            states = mixed(table[..., 0], rows)
        elif self._modes is None:
            states = (table.transpose(2, 0, 1) @ rows.T.copy()[..., None]).T[0].copy()
        else:
            states = np.zeros((len(table), rows.shape[1]), rows.dtype)
            for state, factors in zip(states, table, strict=True):
                for factor, row in zip(factors, rows, strict=True):
                    state += factor[self._modes] * row
        return self._dynamics.from_eigenbasis(states.reshape(-1, *terms.shape[1:]))

    def _predict(self, times: Array, rates: Array) -> Array | None:
        """Carry on the last polynomial. Gives its partial sums at the end."""
        if self._before is None:
            return None
        time, length, coefficients = self._before
        places = (times - time) / length
        if places[-1] > 4.5:
            return None
        powers = np.vander(places, self.order, increasing=True)
        basis = (powers @ self._nodes.powers.T).astype(self._real)
        is_inside = places[-1] < 1.05  # as it is when a step is tried again
        kept = coefficients if is_inside else coefficients * self._trusted
        rates[:] = mixed(basis, kept).reshape(rates.shape)
        return None if is_inside else mixed(self._sums * basis[-1], coefficients)

    def _effects(self, length: float, last: Array) -> Array:
        """What the last two coefficients add, since symmetry may cancel one of them."""
        last[0] *= 0.03
        decay = abs(self._dynamics.eigenvalues.real)
        effect = last.reshape(2, *decay.shape)
        effect /= decay + 3 * self.order / abs(length)
        return self._dynamics.from_eigenbasis(effect)


def _still_to_come(changes: list[float], share: float) -> float:
    """The sum of the changes that further sweeps would make, infinite if they diverge.

    Changes are compared two sweeps apart: in a wave they pass from field to field.
    """
    if not math.isfinite(changes[-1]):
        return math.inf
    if len(changes) < 3:
        return changes[-1] if changes[1:] else _UNKNOWN
    first, second, last = changes[-3:]
    ratio = last / (first or 1)
    if ratio > 1 and len(changes) > 4 and last > share / 10:
        return math.inf
    ratio = min(max(ratio, 0.01), 0.8)
    return (second + last) * ratio / (1 - ratio)
