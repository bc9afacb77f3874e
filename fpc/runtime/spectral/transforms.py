"""Fourier transforms along one axis. Those to modes are divided by the points."""

from __future__ import annotations

import functools
import math
from types import ModuleType
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array

_AS_IT_IS, _BY_POINTS = 0, 2  # how the backend scales its result
_REAL, _COMPLEX = np.dtype(np.float64), np.dtype(np.complex128)


@functools.cache
def _fft() -> ModuleType:
    import scipy.fft  # slow to import, and `taylor` has no use for it

    return scipy.fft  # type: ignore[no-any-return]


@functools.cache
def _backend() -> Any:
    """SciPy's checks take longer than a short transform. They can be left out where
    this SciPy has the backend that they lead to, which is private, and it answers well.
    """
    try:
        backend = _fft()._pocketfft.pypocketfft
        modes = backend.r2c(np.array([3.0, 1.0]), (-1,), True, _BY_POINTS)
        values = backend.c2r(modes, (-1,), 2, False, _AS_IT_IS)
        again = backend.c2c(modes, (-1,), False, _AS_IT_IS, None)
    except (AttributeError, TypeError):
        return None
    return backend if [*modes, *values, *again] == [2, 1, 3, 1, 3, 1] else None


def fast_size(least: float) -> int:
    """An even number of points that has only small prime factors."""
    return 2 * int(_fft().next_fast_len(math.ceil(least / 2), real=True))


def to_modes(values: Array, axis: int, may_overwrite: bool) -> Any:
    if (backend := _backend()) and getattr(values, "dtype", None) == _COMPLEX:
        room = values if may_overwrite else None
        return backend.c2c(values, (axis,), True, _BY_POINTS, room)
    return _fft().fft(values, None, axis, "forward", may_overwrite)


def from_modes(modes: Array, axis: int, may_overwrite: bool) -> Any:
    if (backend := _backend()) and modes.dtype == _COMPLEX:
        room = modes if may_overwrite else None
        return backend.c2c(modes, (axis,), False, _AS_IT_IS, room)
    return _fft().ifft(modes, None, axis, "forward", may_overwrite)


def real_to_modes(values: Array) -> Any:
    """Along the last axis."""
    if (backend := _backend()) and getattr(values, "dtype", None) == _REAL:
        return backend.r2c(values, (-1,), True, _BY_POINTS)
    return _fft().rfft(values, None, -1, "forward")


def real_from_modes(modes: Array, points: int) -> Any:
    """Along the last axis. The modes that are missing are 0."""
    if (backend := _backend()) and modes.dtype == _COMPLEX:
        padded = np.zeros((*modes.shape[:-1], points // 2 + 1), _COMPLEX)
        padded[..., : modes.shape[-1]] = modes[..., : points // 2 + 1]
        return backend.c2r(padded, (-1,), points, False, _AS_IT_IS)
    return _fft().irfft(modes, points, -1, "forward")
