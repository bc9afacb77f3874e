"""A Cauchy problem in time and space."""

from __future__ import annotations

import functools
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.job import Column, Job, check_memory
from fpc.runtime.cauchy.keywords import (
    ArgumentError,
    Signature,
    Values,
    free_name,
    warn_caller,
)
from fpc.runtime.cauchy.needs import Needs
from fpc.runtime.cauchy.problem import CauchyProblem, Expanding, Outputs
from fpc.runtime.cauchy.recycling import recycled_like
from fpc.runtime.cauchy.terms import term_count


class Box(Protocol):
    def integrate(self, times: Any, tol: Any, /, **values: Any) -> Any: ...


class PartialProblem(CauchyProblem[Expanding]):
    def __init__(
        self,
        signature: Signature,
        engine: Callable[[bool], Expanding],
        box: Box | None = None,
        outputs: Outputs | None = None,
    ) -> None:
        super().__init__(signature, engine, outputs)
        self._box = box
        self._extent = functools.cache(self._find_extent)

    def integrate(self, /, *arguments: Any, **values: Any) -> Any:
        """integrate(times, tol, x=(low, high), ...): the solution on a periodic box."""
        names = [free_name(name, self._signature.keywords) for name in ("times", "tol")]
        given = dict(zip(names, arguments, strict=False))
        if len(arguments) > 2 or given.keys() & values.keys():
            raise ArgumentError("integrate takes the times, a tolerance, and keywords")
        times, tol = (given.get(name, values.pop(name, None)) for name in names)
        if self._box is None:
            raise ValueError("this problem can only be expanded")
        return self._box.integrate(times, tol, **values)

    def _find_extent(self, order: int) -> tuple[int, int]:
        scheme = self._engine(self._signature.is_complex).scheme
        depth, numbers = Needs(scheme).extent(order)
        convolving = any(
            one.products or one.divisor is not None for one in scheme.series
        )
        pairs = term_count(2 * len(self.variables) - 2, depth) * convolving
        return depth, 10 * numbers + 2 * pairs

    def _depth(self, owner: str, order: int) -> int:
        # One series alone may be too large, and then counting all would take long.
        check_memory(owner, 64 * term_count(len(self.variables), order))
        return self._extent(order)[0]

    def _room(self, order: int) -> int:
        return self._extent(order)[1]

    def _job(
        self, owner: str, order: int, given: Values, results: int, room: int
    ) -> Job:
        job = super()._job(owner, order, given, results, room)
        return job._replace(out=recycled_like(job.out))

    def _read(
        self, owner: str, values: Mapping[str, Any], order: int, depth: int
    ) -> Values:
        given = self._signature.read(
            owner, values, functools.partial(self._terms, depth)
        )
        for name in self.data:
            own = len(self._signature.shapes.get(name, ()))
            shape = np.shape(values.get(name, ()))[own:]
            if self._is_grid(shape, given, len(given.arrays[name])):
                warn_caller(
                    f"{owner} reads {name}, of the shape {shape}, as Taylor "
                    "coefficients in space, and not as values on a grid. Pass "
                    "(rows, *batch) with a row for each of data_exponents(order), "
                    "give INITIAL data, or use integrate"
                )
        return given

    def _is_grid(self, shape: tuple[int, ...], given: Values, rows: int) -> bool:
        """Whether a datum has more rows than are needed, and the points' very shape."""
        spaces = [given.arrays[name].shape[1:] for name in self.variables[1:]]
        return (
            bool(shape) and shape[0] != rows and shape == np.broadcast_shapes(*spaces)
        )

    def _terms(self, depth: int, name: str, array: Array) -> Array:
        """Data for a higher order will do: its first rows are the same."""
        space, own = len(self.variables) - 1, self._signature.shapes.get(name, ())
        rows, found = term_count(space, depth), array.shape[1] if array.ndim > 1 else 0
        while space > 1 and term_count(space, depth) < found:
            depth += 1
        if found < rows or (space > 1 and found != term_count(space, depth)):
            raise ValueError(
                f"the data {name} has the shape {own + array.shape[1:]}, but this "
                f"order needs ({', '.join(map(str, (*own, rows)))}, *batch): a Taylor "
                f"coefficient for each row of {self._signature.name}"
                ".data_exponents(order)"
            )
        return array[:, :rows]

    def _columns(self, given: Values) -> list[Column]:
        """One for each member of an array."""
        signature = self._signature
        return [
            Column(
                part,
                given.shape,
                signature.types[0] if name in signature.real else given.dtype,
            )
            for name, array in given.arrays.items()
            for part in (
                np.split(array, signature.size(name))
                if name in signature.shapes
                else [array]
            )
        ]
