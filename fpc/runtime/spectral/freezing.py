"""How short waves behave, with the coefficients frozen at single points.

That tells an ill-posed problem, and finds a stiff part where coefficients vary.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.dynamics import Dynamics
from fpc.runtime.spectral.evaluation import products_of
from fpc.runtime.spectral.symbols import Symbol, Symbols, combined
from fpc.runtime.spectral.system import Pointwise

_MOST_PROBED, _MOST_FROZEN = 4096, 32


def is_plain_transport(dynamics: Dynamics) -> bool:
    """One real equation of the first order, which cannot be ill posed."""
    system, plan = dynamics.system, dynamics.system.rates
    if (
        not dynamics.grid.is_real
        or system.fields[1:]
        or plan.operators
        or plan.stages[1:]
    ):
        return False
    inputs = [terms for stage in plan.stages for terms in stage.inputs.values()]
    inner, outer = (
        max((sum(by) for terms in sums for _, by, _ in terms), default=0)
        for sums in (inputs, plan.results)
    )
    return inner + outer <= 1


class Frozen:
    """The products' slopes by their inputs, at the points where one is extreme."""

    def __init__(self, dynamics: Dynamics, time: Array, state: Array) -> None:
        self._dynamics, evaluation = dynamics, dynamics.evaluation
        self.is_analytic = True  # which conj, abs, re and im of complex values are not
        shape, total = (1, *evaluation.padded), math.prod(evaluation.padded)
        probed = np.linspace(0, total - 1, min(total, _MOST_PROBED)).astype(int)
        self._slopes: list[dict[str, Array]] = []
        spectra = evaluation.complete(time[None], dynamics.spectra(state[None]), -1)
        for number, stage in enumerate(evaluation.plan.stages):
            values = evaluation.arguments(number, time[None], spectra)
            at_points = {
                name: np.broadcast_to(value, shape).flat[probed]
                if np.ndim(value)
                else value
                for name, value in values.items()
            }
            self._slopes.append(
                {name: self._slope(stage, at_points, name) for name in stage.inputs}
            )
        rows = [row for each in self._slopes for s in each.values() for row in s]
        parts = [part for row in rows for part in (row.real, row.imag) if part.any()]
        extremes = {int(end(part)) for part in parts for end in (np.argmin, np.argmax)}
        self._points = sorted({0, *extremes})[:_MOST_FROZEN]

    def _slope(self, stage: Pointwise, values: dict[str, Any], name: str) -> Array:
        """By central differences, which need nothing of a declared function."""
        middle, grid = values[name], self._dynamics.grid
        step = grid.rounding ** (1 / 3) * (float(abs(middle).max()) or 1)

        def along(shift: complex) -> Array:
            above, below = (
                np.array(products_of(stage, values | {name: middle + each}))
                for each in (shift, -shift)
            )
            slope = (above - below) / (2 * shift)
            return np.where(np.isfinite(slope), slope, 0)

        if name in stage.products:  # where Newton's method starts
            return np.zeros((len(stage.products), len(middle)))
        slope = along(step)
        if grid.is_real:
            return slope
        across = along(1j * step)
        self.is_analytic &= bool(abs(slope - across).max() <= 0.01 * abs(slope).max())
        return np.asarray((slope + across) / 2)

    def _rates(self, symbols: Symbols, point: int) -> list[Symbol]:
        """The linearised rates, as sums over the fields."""
        system = self._dynamics.system
        linear: dict[str, Symbol] = {name: {name: 1} for name in system.fields}

        def in_fields(symbol: Symbol) -> Symbol:
            return combined((f, linear.get(name, {})) for name, f in symbol.items())

        stages = zip(system.rates.stages, symbols.inputs, self._slopes, strict=True)
        for stage, inputs, slopes in stages:
            read = {name: in_fields(symbol) for name, symbol in inputs.items()}
            for row, product in enumerate(stage.products):
                linear[product] = combined(
                    (slopes[n][row, point], read[n]) for n in read
                )
        return list(map(in_fields, symbols.results[: len(system.fields)]))

    def is_ill_posed(self, span: float) -> bool:
        """Whether ever shorter waves grow ever faster, in the direction of `span`."""
        grid, fields = self._dynamics.grid, self._dynamics.system.fields
        headings = np.array(list(itertools.product((1, 0, -1), repeat=len(grid.box))))
        waves = np.multiply.outer([1e6, 4e6], headings[headings.any(1)])
        lengths = [float(right - left) for left, right in grid.box]
        wavenumbers: Sequence[Array] = list(np.moveaxis(waves / lengths, -1, 0))
        evaluation = self._dynamics.evaluation
        symbols = Symbols(evaluation.plan, evaluation.coefficients, wavenumbers)
        shape = (len(self._points), *waves.shape[:2], len(fields), len(fields))
        matrices = np.zeros(shape, np.complex128)
        for matrix, point in zip(matrices, self._points, strict=True):
            for row, rate in enumerate(self._rates(symbols, point)):
                for name, factor in rate.items():
                    matrix[..., row, fields.index(name)] = span * factor
        if not np.isfinite(matrices).all():
            return False
        values = np.linalg.eigvals(matrices)
        growth, size = values.real.max(-1), abs(values).max((0, -1))
        is_rising = growth[:, 1] > 1.4 * abs(growth[:, 0])
        # A coefficient that is 0 but for rounding does nothing to a grid's waves.
        power = np.log(growth[:, 1] / growth[:, 0]) / math.log(4)
        is_rising &= growth[:, 0] * (max(grid.shape) / 1e5) ** power > 1e-6
        share = np.where(is_rising, growth[:, 1] / size[1], 0)
        # Terms of lower order may grow at some points and yet do no harm, as in
        # (a(x) u_x)_xx, so only the leading ones count unless all points agree.
        noise = (
            1e4 * grid.rounding if len(fields) == 1 else 30 * grid.rounding ** (1 / 3)
        )
        return bool((share > max(0.01, noise)).any() or (share > noise).all(0).any())

    def stiff_part(self) -> list[Symbol]:
        """For each rate, the middle of the range of N's factors that keep one sign."""
        dynamics, extremes = self._dynamics, dict[tuple[int, str], Array]()
        symbols, grid = dynamics.evaluation.symbols, dynamics.grid
        for point in self._points:
            for row, rate in enumerate(self._rates(symbols, point)):
                for name, whole in rate.items():
                    own = np.full(
                        grid.modes, whole - symbols.results[row].get(name, 0), complex
                    )
                    both = np.array([own.view(float), -own.view(float)])
                    extremes[row, name] = np.maximum(
                        extremes.get((row, name), both), both
                    )
        parts: list[Symbol] = [{} for _ in dynamics.system.fields]
        for (row, name), (most, opposite) in extremes.items():
            size, middle = np.maximum(most, opposite), (most - opposite) / 2
            # Beyond the middle, so that the sweeps contract even if it is 0 somewhere.
            factor = 0.8 * middle + 0.2 * np.sign(middle) * size
            overlap = np.minimum(most, opposite)
            factor[overlap > 0.01 * size] = 0
            # Moving waves at half the top speed is no help where they stand still.
            factor[..., 1::2][overlap[..., 1::2] > -0.1 * size[..., 1::2]] = 0
            if factor.any():
                parts[row][name] = factor.view(complex).astype(grid.spectral_type)
        return parts
