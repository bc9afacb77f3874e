"""A system on one grid, as y' = L y + N(t, y), with L linear and made diagonal."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.spectral.evaluation import Evaluation, Spectra
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.symbols import Symbol, applied, combined
from fpc.runtime.spectral.system import BoxSystem, NamedValues
from fpc.runtime.spectral.transforms import fast_size


def padded_shape(system: BoxSystem, shape: Shape) -> Shape:
    """On so many points, no product aliases to a mode of `shape`."""
    return tuple(fast_size(size * (system.degree + 1) / 2) for size in shape)


def diagonal_of(rates: Sequence[Symbol], fields: Sequence[str], grid: Grid) -> Array:
    """The factor of each field in its own rate."""
    diagonal = np.zeros((len(fields), *grid.modes), grid.spectral_type)
    for row, name in enumerate(fields):
        diagonal[row] = rates[row].get(name, 0)
    return diagonal


class Dynamics:
    """States have the shape (fields, *modes), and `seeds` one row for each root."""

    def __init__(
        self, system: BoxSystem, values: NamedValues, grid: Grid, duration: float
    ) -> None:
        self.system, self.grid, self._duration = system, grid, duration
        padded = padded_shape(system, grid.shape)
        self.evaluation = Evaluation(system, system.rates, values, grid, padded)
        self.seeds = np.zeros((0, *grid.modes), grid.spectral_type)
        self.split([{}] * len(system.fields))

    def split(self, shift: Sequence[Symbol]) -> None:
        """`shift` moves from N to L, which changes only how long the steps can be."""
        fields, grid = self.system.fields, self.grid
        linear: list[Symbol] = []
        self._rest: list[Symbol] = []
        for rate, moved in zip(self.evaluation.symbols.results, shift, strict=False):
            own = {name: rate[name] for name in rate if name in fields}
            others = {name: rate[name] for name in rate if name not in own}
            linear.append(combined([(1, own), (1, moved)]))
            self._rest.append(others | combined([(-1, moved)]))
        self.eigenvalues = diagonal_of(linear, fields, grid)
        pairs = [
            (k, fields.index(name)) for k, rate in enumerate(linear) for name in rate
        ]
        self.coupled = sorted({k for pair in pairs if len({*pair}) > 1 for k in pair})
        if self.coupled:
            self._decouple(linear)
        self.is_linear = not any(self._rest)

    def _decouple(self, linear: Sequence[Symbol]) -> None:
        rows, dtype = self.coupled, self.grid.spectral_type
        names = [self.system.fields[row] for row in rows]
        matrix = np.zeros((*self.grid.modes, len(rows), len(rows)), dtype)
        for i, row in enumerate(rows):
            for name, factor in linear[row].items():
                matrix[..., i, names.index(name)] = factor
        values, vectors, inverse = _eigensystem(matrix, self._duration)
        # What the eigenvectors miss by more than rounding stays in N.
        missed = matrix - (vectors * values[..., None, :]) @ inverse
        bound = abs(vectors * values[..., None, :]) @ abs(inverse)
        missed[abs(missed) <= 16 * self.grid.rounding * bound] = 0
        self.eigenvalues[rows] = np.moveaxis(values, -1, 0)
        missed, self._vectors, self._inverse = (
            np.moveaxis(each, (-2, -1), (0, 1)).copy()
            for each in (missed, vectors, inverse)
        )
        for row, factors in zip(rows, missed, strict=True):
            left = {n: f for n, f in zip(names, factors, strict=True) if f.any()}
            self._rest[row] = combined([(1, self._rest[row]), (1, left)])

    def to_eigenbasis(self, states: Array) -> Array:
        return self._multiplied(self._inverse, states) if self.coupled else states

    def from_eigenbasis(self, states: Array) -> Array:
        return self._multiplied(self._vectors, states) if self.coupled else states

    def _multiplied(self, matrix: Array, states: Array) -> Array:
        result = states.copy()
        for row, factors in zip(self.coupled, matrix, strict=True):
            pairs = zip(factors, self.coupled, strict=True)
            result[:, row] = sum(factor * states[:, k] for factor, k in pairs)
        return result

    def spectra(self, states: Array, seeds: Array | None = None) -> Spectra:
        """By name, from the states at several times."""
        spectra = {name: states[:, row] for row, name in enumerate(self.system.fields)}
        for row, name in enumerate(self.system.seeds):
            seed = (self.seeds if seeds is None else seeds)[row]
            spectra[name] = np.broadcast_to(seed, (len(states), *seed.shape))
        return spectra

    def nonlinear(self, times: Array, states: Array) -> Array:
        """N at several times, in the eigenbasis."""
        spectra = self.evaluation.complete(times, self.spectra(states))
        return self.nonlinear_of(spectra, len(times))

    def nonlinear_of(self, spectra: Spectra, count: int) -> Array:
        grid = self.grid
        rates = np.empty((count, len(self._rest), *grid.modes), grid.spectral_type)
        for row, rest in enumerate(self._rest):
            rates[:, row] = applied(rest, spectra)
        return self.to_eigenbasis(rates)


def _eigensystem(matrices: Array, duration: float) -> tuple[Array, Array, Array]:
    """Values, vectors, their inverse. A nearly defective matrix gives its diagonal."""
    limit = float(np.finfo(matrices.dtype).eps) ** -0.2
    unit = np.eye(matrices.shape[-1])
    values, vectors = np.linalg.eig(matrices.astype(np.complex128))
    # The fields have units of their own, so each row counts by its own size.
    sizes = abs(vectors).max(-1, keepdims=True)
    scaled = np.nan_to_num(vectors / sizes)
    is_bad = ~(abs(np.linalg.det(scaled)) > 1e-100)
    inverse = np.linalg.inv(np.where(is_bad[..., None, None], unit, scaled))
    is_bad |= abs(inverse).max((-2, -1)) > limit
    inverse /= sizes.swapaxes(-1, -2)
    # Those units cannot excuse vectors that are close because their values are.
    gaps = abs(values[..., None] - values[..., None, :])
    is_close = limit * gaps < np.maximum(abs(values[..., None]), 1 / duration)
    is_double = (is_close & (unit == 0)).any((-2, -1))
    is_bad |= is_double & ~(abs(inverse).max((-2, -1)) < limit)
    vectors[is_bad] = inverse[is_bad] = unit
    values, vectors, inverse = (
        each.astype(matrices.dtype) for each in (values, vectors, inverse)
    )
    values[is_bad] = np.einsum("...ii->...i", matrices)[is_bad]
    return values, vectors, 2 * inverse - inverse @ vectors @ inverse
