"""The constants of Radau IIA collocation, in the order that its solver reads."""

from __future__ import annotations

import functools

import numpy as np
from numpy.polynomial import legendre

from fpc.runtime.arrays import Array


@functools.cache
def radau_constants(stages: int = 7) -> Array:
    """Only the nodes and the slopes decide the result, and so need all their digits."""
    radau = np.array([*[0] * (stages - 1), -1, 1], np.longdouble)
    zeros = legendre.legroots(radau.astype(float)).astype(np.longdouble)
    for _ in range(3):
        zeros -= legendre.legval(zeros, radau) / legendre.legval(
            zeros, legendre.legder(radau)
        )
    nodes = np.concatenate([[0], (zeros[:-1] + 1) / 2, [1]])
    gaps = nodes[:, None] - nodes + np.eye(stages + 1)
    slopes = gaps.prod(axis=1)[:, None] / gaps.prod(axis=1) / gaps
    slopes -= np.diag(slopes.sum(axis=1))
    values, vectors = np.linalg.eig(slopes[1:, 1:].astype(float))
    real, *pairs = np.argsort(values.imag)[stages // 2 :]
    columns, eigenvalues = [vectors[:, real].real], [values[real].real]
    for pair in pairs:
        columns += [vectors[:, pair].real, vectors[:, pair].imag]
        eigenvalues += [values[pair].real, values[pair].imag]
    basis = np.array(columns).T
    parts = [
        nodes[1:],
        slopes[1:, 1:],
        np.linalg.inv(basis),
        basis,
        np.array(eigenvalues),
    ]
    return np.concatenate([part.ravel() for part in parts])
