"""What `taylor` returns."""

from __future__ import annotations

import copy
import functools
import math
import operator
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array, Shape, as_numbers, batch_shape
from fpc.runtime.cauchy.deferred import Deferred, refuse
from fpc.runtime.cauchy.keywords import by_keyword
from fpc.runtime.cauchy.terms import term_rank
from fpc.runtime.masks import batch_mask, with_mask


class TaylorPolynomials:
    """The Taylor polynomials of a problem's unknowns, at a batch of points.

    `coefficients` has the shape (unknowns, terms, *batch), and `exponents` has each
    term's powers of the `variables`. Calling it gives the polynomials' values.
    """

    # What the results of earlier releases lack.
    _shapes: Mapping[str, Shape] = MappingProxyType({})
    _outputs = Deferred(functools.partial(refuse, "this result has no outputs"))

    def __init__(
        self,
        coefficients: Array,
        exponents: Array,
        point: Mapping[str, Array],
        unknowns: Mapping[str, str],
        shapes: Mapping[str, Shape],
        outputs: Callable[[], TaylorPolynomials],
    ) -> None:
        self.coefficients = coefficients
        self.exponents = exponents
        self.order = int(exponents[-1, -1])
        self.variables = tuple(point)
        self.unknowns = tuple(unknowns)
        self._point = point
        self._written = tuple(unknowns.values())
        self._shapes, self._outputs = shapes, Deferred(outputs)

    @property
    def outputs(self) -> TaylorPolynomials:
        """The polynomials of the block's labelled outputs."""
        found: TaylorPolynomials = self._outputs.value()
        return found

    def as_outputs(self, shapes: Mapping[str, Shape]) -> TaylorPolynomials:
        """The same rows as the outputs of another result. `shapes` has their arrays."""
        found = copy.copy(self)
        found._shapes, found._outputs = shapes, TaylorPolynomials._outputs
        return found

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
        members = [
            k for k, one in enumerate(self._written) if one.partition("[")[0] == name
        ]
        shape = self._shapes.get(name) if name not in spellings else None
        if name not in spellings and not (shape and len(members) == math.prod(shape)):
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
        term = int(term_rank(np.array(powers)))
        if shape:
            return self.coefficients[members, term].reshape(
                *shape, *self.coefficients.shape[2:]
            )
        found: Array = self.coefficients[spellings.index(name), term]
        return found

    def __call__(self, /, **point: ArrayLike) -> Array:
        """The values, of shape (unknowns, *batch). Variables left out do not move."""
        return self.summed({name: [value] for name, value in point.items()})

    def mean(self, /, **box: Any) -> Array:
        """Like the call, but averaged over each variable that is given as a tuple."""
        if any(isinstance(value, tuple) and len(value) != 2 for value in box.values()):
            raise ValueError("a range to average over is a pair: (low, high)")
        return self.summed(
            {n: v if isinstance(v, tuple) else [v] for n, v in box.items()}
        )

    def summed(self, places: Mapping[str, Any]) -> Array:
        """Each variable has one place, or the two ends of a range."""
        given = by_keyword("the series", places, dict.fromkeys(self.variables))
        arrays = {
            name: [as_numbers(name, end) for end in given[name]] for name in given
        }
        coefficients = np.asarray(self.coefficients)
        unknowns, _, *batch = coefficients.shape
        shapes = {
            f"{name}{' (high)' * k}": end.shape
            for name in arrays
            for k, end in enumerate(arrays[name])
        }
        shape = batch_shape({"the batch": tuple(batch), **shapes})
        widened = (unknowns, *[1] * (len(shape) - len(batch)), *batch)
        steps = [
            [
                np.subtract(e, origin, dtype=self.type_with(e, origin))
                for e in arrays.get(name, ())
            ]
            for name, origin in self._point.items()
        ]
        dtype = np.result_type(coefficients, *(end for step in steps for end in step))

        def nested(terms: Array, axis: int) -> Array:
            """By Horner's rule, because a step's powers alone may overflow.

            A mean is the divided difference of the integral, which cancels nothing.
            """
            if axis == len(steps):
                return np.asarray(coefficients[:, terms[0]].reshape(widened))
            powers, ends = self.exponents[terms, axis], steps[axis]
            if not ends:
                return nested(terms[powers == 0], axis + 1)
            totals = np.zeros((len(ends), unknowns, *shape), dtype)
            for power in range(powers.max(), -1, -1):
                part = nested(terms[powers == power], axis + 1)
                for total, end in zip(totals, ends, strict=True):
                    total *= end
                totals[0] += part / (power + 1) if len(ends) > 1 else part
                totals[1:] += totals[0]
            return np.asarray(totals[-1])

        values = nested(np.arange(len(self.exponents)), 0)
        masked = [(end, 0) for ends in given.values() for end in ends]
        mask = batch_mask([(self.coefficients, 2), *masked], shape)
        return with_mask(values if arrays else values.copy(), mask)

    def type_with(self, place: Array, origin: Array) -> np.dtype[Any]:
        """The coefficients decide the precision."""
        return np.result_type(
            self.coefficients.real, origin, 1j if place.dtype.kind == "c" else 1
        )
