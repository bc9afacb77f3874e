"""Evenly spaced points on a periodic box, and their Fourier modes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array, Shape, number_types
from fpc.runtime.spectral.transforms import (
    from_modes,
    real_from_modes,
    real_to_modes,
    to_modes,
)


class Grid:
    """Spectra and values have the grid's axes last. A real spectrum is half a one."""

    def __init__(
        self, box: Sequence[tuple[Any, Any]], shape: Shape, dtype: np.dtype[Any]
    ) -> None:
        self.box, self.shape, self.dtype = box, shape, dtype
        self.is_real = dtype.kind == "f"
        self.real_type, self.spectral_type = number_types(np.finfo(dtype).dtype)
        self.rounding = float(np.finfo(dtype).eps)
        *others, last = shape
        self.modes = (*others, last // 2 + 1 if self.is_real else last)
        self._harmonics: list[Array] = []

    def with_shape(self, shape: Sequence[int]) -> Grid:
        return Grid(self.box, tuple(shape), self.dtype)

    def coordinates(self) -> list[Array]:
        """One array for each axis. They broadcast to the grid."""
        real = self.real_type
        wide = np.result_type(real, np.float64)
        axes = (
            (left + (right - left) * np.arange(size, dtype=wide) / size).astype(real)
            for (left, right), size in zip(self.box, self.shape, strict=True)
        )
        return _crossed(axes)

    def harmonics(self) -> list[Array]:
        """How many waves each mode has along each axis."""
        if not self._harmonics:
            halves = ((size, (size - 1) // 2) for size in self.shape)
            pairs = zip(self.modes, halves, strict=True)
            self._harmonics = _crossed(
                (np.arange(m) + h) % n - h for m, (n, h) in pairs
            )
        return self._harmonics

    def wavenumbers(self) -> list[Array]:
        real = self.real_type
        turn = 8 * np.arctan(np.result_type(real, np.float64).type(1))
        return [
            (waves * (turn / (right - left))).astype(real)
            for waves, (left, right) in zip(self.harmonics(), self.box, strict=True)
        ]

    def resized(self, spectrum: Array, shape: Shape) -> Array:
        """A spectrum of this grid, as one of a grid of that shape."""
        for axis in range(-len(shape), 0):
            spectrum = self._resized_along(spectrum, axis, shape[axis])
        return spectrum

    def values(self, spectrum: Array, shape: Shape) -> Array:
        """At the points of a grid of that shape, which is no coarser."""
        # An axis is padded only when its turn comes, so no row of zeros is transformed.
        for axis in range(-len(shape), -self.is_real):
            padded = self._resized_along(spectrum, axis, shape[axis])
            spectrum = from_modes(padded, axis, padded is not spectrum)
        if self.is_real:
            spectrum = real_from_modes(spectrum, shape[-1])
        return spectrum

    def spectrum(self, values: Array) -> Array:
        """This grid's modes of the values on any grid."""
        size = values.shape
        for axis in range(-1, -len(self.shape) - 1, -1):
            if self.is_real and axis == -1:
                values = real_to_modes(values)
            else:
                values = to_modes(values, axis, axis < -1)
            values = _recut(values, axis, size[axis], self.shape[axis], self.is_real)
        return values

    def _resized_along(self, spectrum: Array, axis: int, size: int) -> Array:
        return _recut(spectrum, axis, self.shape[axis], size, self.is_real)

    def amplitudes(self, spectrum: Array) -> Array:
        """Their sum bounds the values."""
        amplitudes: Array = np.abs(spectrum)
        if self.is_real:
            amplitudes[..., 1:] *= 2
        return amplitudes

    def tails(self, amplitudes: Array, axis: int) -> Array:
        """For each n, the sum over the modes with n or more waves along an axis."""
        others = tuple(k for k in range(amplitudes.ndim) if k != axis)
        waves = np.abs(self.harmonics()[axis]).ravel()
        shells = np.bincount(waves, amplitudes.sum(others).astype(np.float64))
        return np.cumsum(shells[::-1])[::-1]


def _crossed(axes: Iterable[Array]) -> list[Array]:
    listed = list(axes)
    return [a.reshape([-1 if b is a else 1 for b in listed]) for a in listed]


def _recut(spectrum: Array, axis: int, old: int, new: int, is_real: bool) -> Array:
    """From `old` points to `new`, less the wave of two points, which has no slope."""
    if old == new:
        return spectrum
    highest, is_half = (min(old, new) - 1) // 2, is_real and axis == -1
    if is_half and new < old:
        result = spectrum[..., : new // 2 + 1].copy()
        result[..., highest + 1 :] = 0
        return result
    shape = list(spectrum.shape)
    shape[axis] = new // 2 + 1 if is_half else new
    result = np.zeros(shape, spectrum.dtype)
    after = (slice(None),) * (-1 - axis)
    rising: Any = (..., slice(highest + 1), *after)
    result[rising] = spectrum[rising]
    if highest and not is_half:
        falling: Any = (..., slice(-highest, None), *after)
        result[falling] = spectrum[falling]
    return result
