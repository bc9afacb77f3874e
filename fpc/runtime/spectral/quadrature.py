"""Exact integrals of an exponential times the polynomial through a step's nodes."""

from __future__ import annotations

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import legendre

from fpc.runtime.arrays import Array
from fpc.runtime.spectral.step import mixed


class Nodes(NamedTuple):
    """Lobatto's points in [0, 1], and the Legendre polynomials on that interval."""

    points: Array
    coefficients: Array  # from the values at the points to the Legendre coefficients
    powers: Array  # each Legendre polynomial's coefficients of 1, s, s^2, ...


@functools.cache
def lobatto(count: int, dtype: np.dtype[Any]) -> Nodes:
    inner = legendre.legroots(legendre.legder([0] * (count - 1) + [1]))
    points = ((np.concatenate([[-1], inner, [1]]) + 1) / 2).astype(dtype)
    values = legendre.legvander(2 * points - 1, count - 1)
    inverse = np.linalg.inv(values.astype(np.float64)).astype(dtype)
    powers = [
        [(-1) ** (n + j) * math.comb(n, j) * math.comb(n + j, j) for j in range(count)]
        for n in range(count)
    ]
    inverse = 2 * inverse - inverse @ values @ inverse
    return Nodes(points, inverse, np.array(powers, dtype))


def weights(nodes: Nodes, shares: Array, exponents: Array) -> Array:
    """The integral of exp(z (s - r)) p(r) for r from 0 to s, by p at the nodes.

    The shape is (shares s, nodes, exponents z).
    """
    count = len(nodes.points)
    moments = _moments(np.multiply.outer(shares, exponents), count).swapaxes(0, 1)
    scales = shares[:, None] ** np.arange(1, count + 1)
    # In this order, what cancels among the powers spoils only the weights of the high
    # Legendre polynomials, whose coefficients are tiny.
    of_legendre = mixed(nodes.powers * scales[:, None], moments)
    return mixed(nodes.coefficients.T, of_legendre)


def _moments(z: Array, count: int) -> Array:
    """For j below `count`, the integral of exp(z (1 - r)) r^j for r from 0 to 1.

    They are j! phi_(j+1)(z). Their recurrence is stable upwards for large z, and
    downwards for small z, where any start is soon forgotten.
    """
    moments = np.empty((count, *z.shape), z.dtype)
    is_small = abs(z) < 3
    inverse = 1 / np.where(is_small, 1, z)
    moment = moments[0] = (np.exp(z) - 1) * inverse
    for j in range(1, count):
        moment = moments[j] = (j * moment - 1) * inverse
    small = z[is_small]
    moment = np.zeros_like(small)
    for j in range(32, 0, -1):
        moment *= small
        moment += 1
        moment *= 1 / small.real.dtype.type(j)
        if j <= count:
            moments[j - 1][is_small] = moment
    return moments
