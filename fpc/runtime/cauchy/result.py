"""What `taylor` returns."""

from __future__ import annotations

import operator
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array, as_numbers, batch_shape
from fpc.runtime.cauchy.job import _by_keyword
from fpc.runtime.cauchy.terms import _term_rank


class _TaylorPolynomials:
    """The Taylor polynomials of a problem's unknowns, at a batch of points.

    `coefficients` has the shape (unknowns, terms, *batch), and `exponents` has each
    term's powers of the `variables`. Calling it gives the polynomials' values.
    """

    def __init__(
        self,
        coefficients: Array,
        exponents: Array,
        point: Mapping[str, Array],
        unknowns: Mapping[str, str],
    ) -> None:
        self.coefficients = coefficients
        self.exponents = exponents
        self.order = int(exponents[-1, -1])
        self.variables = tuple(point)
        self.unknowns = tuple(unknowns)
        self._point = point
        self._written = tuple(unknowns.values())

    def __repr__(self) -> str:
        return (
            f"<Taylor polynomials of {', '.join(self.unknowns)} in "
            f"{', '.join(self.variables)}: order {self.order}, "
            f"batch {self.coefficients.shape[2:]}>"
        )

    def coefficient(self, unknown: str, *powers: int) -> Array:
        """An unknown's coefficient of these powers of the variables, over the batch."""
        name = unknown.replace(" ", "") if isinstance(unknown, str) else unknown
        spellings = self.unknowns if name in self.unknowns else self._written
        if name not in spellings:
            listed = ", ".join(self.unknowns)
            raise ValueError(f"{unknown!r} is not among the unknowns: {listed}")
        powers = tuple(map(operator.index, powers))
        if len(powers) != len(self.variables) or min(powers) < 0:
            listed = ", ".join(self.variables)
            raise ValueError(f"give a power of 0 or more for each of {listed}")
        if sum(powers) > self.order:
            raise ValueError(
                f"the term has degree {sum(powers)}, but the order is {self.order}"
            )
        term = int(_term_rank(np.array(powers)))
        found: Array = self.coefficients[spellings.index(name), term]
        return found

    def __call__(self, /, **point: ArrayLike) -> Array:
        """The values, of shape (unknowns, *batch). Variables left out do not move."""
        given = _by_keyword("the series", point, self.variables)
        arrays = {name: as_numbers(name, value) for name, value in given.items()}
        unknowns, _, *batch = self.coefficients.shape
        shapes = {name: array.shape for name, array in arrays.items()}
        shape = batch_shape({"the batch": tuple(batch), **shapes})
        widened = (unknowns, *[1] * (len(shape) - len(batch)), *batch)
        dtype = np.result_type(self.coefficients, *arrays.values())
        steps = [
            np.subtract(
                arrays[name], origin, dtype=np.result_type(arrays[name], origin)
            )
            if name in arrays
            else None
            for name, origin in self._point.items()
        ]

        def nested(terms: Array, axis: int) -> Array:
            """By Horner's rule, because a step's powers alone may overflow."""
            if axis == len(steps):
                return np.asarray(self.coefficients[:, terms[0]].reshape(widened))
            powers, step = self.exponents[terms, axis], steps[axis]
            if step is None:
                return nested(terms[powers == 0], axis + 1)
            total = np.zeros((unknowns, *shape), dtype)
            for power in range(powers.max(), -1, -1):
                total *= step
                total += nested(terms[powers == power], axis + 1)
            return total

        values = nested(np.arange(len(self.exponents)), 0)
        return values if arrays else values.copy()
