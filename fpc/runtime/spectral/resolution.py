"""Measures the error in space, by what a grid cannot hold of the rates."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.dynamics import Dynamics, diagonal_of
from fpc.runtime.spectral.evaluation import Evaluation, Spectra
from fpc.runtime.spectral.step import TimeStep
from fpc.runtime.spectral.symbols import Symbol, applied
from fpc.runtime.spectral.system import NamedValues


class Finding(NamedTuple):
    """At the end of a step."""

    rate: Array  # N
    seeds: Array
    defect: Array  # what the rates lack, on the inspector's grid
    # For each axis, its part in the defect within the grid's own modes.
    blame: Array | None = None


class Inspector:
    """Forms the products as a step does, but on a `grid` that keeps all their modes."""

    def __init__(
        self, dynamics: Dynamics, values: NamedValues, tolerance: float
    ) -> None:
        self._dynamics, self._tolerance = dynamics, tolerance
        system, coarse = dynamics.system, dynamics.grid
        self._fine: Evaluation | None = None
        if system.rates.stages:
            self.grid = coarse.with_shape(dynamics.evaluation.padded)
            self._fine = Evaluation(
                system, system.rates, values, self.grid, self.grid.shape
            )
            rates = self._fine.symbols.results
            self._diagonal = abs(diagonal_of(rates, system.fields, self.grid))
            self._decay, self._decay_of = self._diagonal, self._diagonal
            sizes = zip(
                self.grid.harmonics(), coarse.harmonics(), coarse.shape, strict=True
            )
            self._beyond, self._edges = zip(
                *(
                    (2 * abs(wide) >= n, 2 * abs(own) >= min(n - n // 16, n - 2))
                    for wide, own, n in sizes
                ),
                strict=True,
            )

    def inspect(self, time: Array, state: Array) -> Finding:
        dynamics, fine, count = self._dynamics, self._fine, len(state)
        coarse, spectra = dynamics.grid, dynamics.spectra(state[None])
        defect, blame, results = state[:0], None, dynamics.evaluation.symbols.results
        if fine:
            resized = coarse.resized(
                np.concatenate([state, dynamics.seeds]), fine.padded
            )
            whole = dynamics.spectra(resized[None, :count], resized[count:])
            fine.complete(time[None], whole)
            defect = _rows(fine.symbols.results[:count], whole, resized[0])
            *earlier, last = fine.plan.stages
            if earlier:  # then a step's last stage reads products that were cut short
                dynamics.evaluation.complete(time[None], spectra)
                kept = _rows(results[:count], spectra, state[0])
                cut = (
                    abs(whole[name][0]) for stage in earlier for name in stage.products
                )
                blame = np.sum([self._outside(a) / (a.sum() or 1) for a in cut], 0)
            else:
                for name in last.products:
                    spectra[name] = fine.grid.resized(whole[name], coarse.shape)
                kept = fine.grid.resized(defect, coarse.shape)
            defect -= coarse.resized(kept, fine.padded)
        dynamics.evaluation.check_conditions(spectra, self._tolerance)
        seeds = _rows(results[count:], spectra, state[0])
        return Finding(dynamics.nonlinear_of(spectra, 1)[0], seeds, defect, blame)

    def _outside(self, amplitudes: Array) -> Array:
        return np.array([(amplitudes * beyond).sum() for beyond in self._beyond])

    def _decay_rates(self) -> Array:
        """How fast L undoes, or averages out, a change of each mode.

        L may have gained a part of N, which is no less beyond the grid than at its end.
        """
        dynamics = self._dynamics
        if self._decay_of is not dynamics.eigenvalues:
            self._decay_of, own = dynamics.eigenvalues, abs(dynamics.eigenvalues)
            if dynamics.coupled:
                own[dynamics.coupled] = own[dynamics.coupled].min(0)
            is_edge = sum(self._edges, np.zeros(own.shape[1:], bool))
            is_beyond = sum(self._beyond, np.zeros(self.grid.modes, bool))
            least = own[:, is_edge].min(1, initial=own.max())
            inside = dynamics.grid.resized(own, self.grid.shape)
            self._decay = np.maximum(
                self._diagonal, inside + np.multiply.outer(least, is_beyond)
            )
        return self._decay

    def errors(self, found: Finding, step: TimeStep, allowed: Array) -> Array:
        """For each axis, what the step has lost, in units of what is `allowed`."""
        if not self._fine:
            return np.zeros(1)
        lost = abs(found.defect) / (self._decay_rates() + 1 / abs(step.length))
        lost = np.einsum("f...,f", lost, 1 / allowed)
        errors = self._outside(lost)
        if found.blame is not None:
            inside = max(lost.sum() - errors.sum(), 0)
            errors += inside * found.blame / (found.blame.max() or 1)
        # Very short steps each lose little, but their sum shows in the shortest waves.
        amplitudes = np.einsum("f...,f", abs(step.end), 1 / allowed)
        return np.maximum(
            errors, [(amplitudes * edge).sum() / 5 for edge in self._edges]
        )


def _rows(symbols: Sequence[Symbol], spectra: Spectra, like: Array) -> Array:
    rows = np.empty((len(symbols), *like.shape), like.dtype)
    for row, symbol in enumerate(symbols):
        rows[row] = applied(symbol, spectra)
    return rows
