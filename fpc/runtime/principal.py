"""Principal values that do not depend on the sign of a zero."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array

NOT_REAL = (
    "a complex value is compared, or given to a function that takes only real values; "
    "take re(...), im(...) or abs(...) first"
)


def require_real(unless: ArrayLike) -> None:
    if np.any(unless):
        raise TypeError(NOT_REAL)


def from_above(z: ArrayLike) -> Array:
    """Adding zero turns -0.0 into 0.0, so a cut on the real axis is met from above."""
    return np.add(z, 0j)


def off_real_cuts(z: ArrayLike) -> Array:
    """For arcsin and arccos: the cut below -1 from above, that above 1 from below."""
    w = from_above(z)
    return np.where((w.imag == 0) & (w.real > 1), np.conj(w), w)


def off_imaginary_cuts(z: ArrayLike) -> Array:
    """For arctan: the cut above i from the right, that below -i from the left."""
    w = from_above(z)
    return np.where((w.real == 0) & (w.imag < -1), -np.conj(w), w)


def whole_power(z: Any, exponent: float) -> Array:
    """By squaring, which is exact for -1 and i where a logarithm is not."""
    power = np.asarray(z)
    for bit in f"{int(exponent):b}"[1:]:
        power = power * power * z if bit == "1" else power * power
    return power
