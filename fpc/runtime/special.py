"""Special functions that SciPy lacks in one form for real and complex values."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

# The asymptotic series of polygamma is summed this far to the right of its order.
_ASYMPTOTIC_DISTANCE = 15
_ASYMPTOTIC_TERMS = 15


def _lambertw(x: ArrayLike) -> Any:
    """The principal branch. A real argument below -1/e gives nan."""
    from scipy.special import lambertw

    # SciPy gives nan at the branch point itself.
    value = np.where(np.equal(x, -np.exp(-1)), -1, lambertw(x, tol=1e-12))
    return (
        value if np.iscomplexobj(x) else np.where(value.imag == 0, value.real, np.nan)
    )


def _complex_lgamma(z: ArrayLike) -> Any:
    """On the real axis it has the real function's values."""
    from scipy.special import gammaln, loggamma

    return np.where(np.imag(z) == 0, gammaln(np.real(z)), loggamma(z))


def _polygamma(order: ArrayLike, x: ArrayLike) -> Any:
    """An order that is not a whole number, 0 or more, gives nan."""
    from scipy.special import polygamma, psi

    orders, points = np.broadcast_arrays(order, x)
    values = np.full(points.shape, np.nan, np.result_type(points, float))
    for n in np.unique(orders):
        if n.imag == 0 and n.real >= 0 and float(n.real).is_integer():
            z = points[orders == n]
            higher = _complex_polygamma if np.iscomplexobj(z) else polygamma
            values[orders == n] = higher(int(n.real), z) if n else psi(z)
    return values


def _complex_polygamma(n: int, z: Any) -> Any:
    """For n > 0. The left half plane is reflected onto the right."""
    from scipy.special import factorial

    left = z.real < 0
    values = (
        (-1) ** (n + 1) * factorial(n) * _hurwitz_zeta(n + 1, np.where(left, 1 - z, z))
    )
    values[left] = (-1) ** n * values[left] - _cotangent_derivative(n, z[left])
    return values


def _hurwitz_zeta(s: int, z: Any) -> Any:
    """By Euler and Maclaurin's formula, for z in the right half plane."""
    from scipy.special import zeta

    shift = s + _ASYMPTOTIC_DISTANCE
    far = 1 / (z + shift)
    total = (
        sum((1 / (z + k)) ** s for k in range(shift))
        + far ** (s - 1) / (s - 1)
        + far**s / 2
    )
    term = s * far ** (s + 1)
    for k in range(2, 2 * _ASYMPTOTIC_TERMS + 1, 2):
        bernoulli_over_factorial = -2 * (-1) ** (k // 2) * zeta(k) / (2 * np.pi) ** k
        total = total + bernoulli_over_factorial * term
        term = term * (s + k - 1) * (s + k) * far**2
    return total


def _cotangent_derivative(n: int, z: Any) -> Any:
    """The nth derivative of pi*cot(pi*z), as sums over the poles on each side of z."""
    from scipy.special import factorial

    z = z - np.floor(z.real)
    poles = _hurwitz_zeta(n + 1, z) - (-1) ** n * _hurwitz_zeta(n + 1, 1 - z)
    return (-1) ** n * factorial(n) * poles
