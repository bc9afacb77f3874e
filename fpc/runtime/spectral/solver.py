"""`integrate` for a partial equation: the call, its batch and its result."""

from __future__ import annotations

import copy
import functools
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Shape
from fpc.runtime.cauchy.deferred import Deferred, refuse
from fpc.runtime.cauchy.keywords import (
    ArgumentError,
    Signature,
    Values,
    as_times,
    by_keyword,
    free_name,
)
from fpc.runtime.cauchy.path import Path
from fpc.runtime.cauchy.problem import Outputs
from fpc.runtime.masks import with_mask
from fpc.runtime.spectral.batch import Batch
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.members import (
    Member,
    as_field,
    constants_of_member,
    rows_of_member,
)
from fpc.runtime.spectral.options import (
    as_interval,
    as_tolerance,
    fixed_shape,
    flat_data,
)
from fpc.runtime.spectral.system import BoxSystem


class Findings:
    """The attributes of a result."""

    attributes = ("times", "status", "end", "grid", "outputs")

    def __init__(self, taken: frozenset[str], outputs: Deferred, **found: Any) -> None:
        self._taken, self._outputs = taken, outputs
        vars(self).update(found)

    @property
    def outputs(self) -> Any:
        return self._outputs.value()

    def is_taken(self, name: str) -> bool:
        return name in self._taken

    def at(self, times: ArrayLike) -> NoReturn:
        refuse("a partial equation has no dense output: list the times in the call")


class BoxSolver:
    """`parameters` has the scalars of the signature's, as the kernels call them."""

    def __init__(
        self,
        signature: Signature,
        system: BoxSystem,
        parameters: Sequence[str],
        kind: type[Path],
        outputs: Outputs | None = None,
    ) -> None:
        self._signature, self._system, self._parameters = signature, system, parameters
        self._kind, self._outputs = kind, outputs
        self._owner = f"{signature.name}.integrate"

    def integrate(self, times: ArrayLike, tol: object, /, **values: Any) -> Path:
        try:
            with np.errstate(all="ignore"):
                return self._integrate(times, tol, values)
        except MemoryError:
            raise ValueError(
                f"{self._owner} is past the system's limit on memory"
            ) from None

    def _integrate(
        self, listed: ArrayLike, tol: object, values: dict[str, Any]
    ) -> Path:
        signature = self._signature
        read_later = dict.fromkeys(self._outputs.keywords if self._outputs else ())
        taken = signature.taken.union(read_later)
        points, errors, progress = (
            values.pop(free_name(option, taken), None)
            for option in ("points", "errors", "progress")
        )
        if errors not in (None, "raise", "keep"):
            raise ValueError(f'errors must be "raise" or "keep", not {errors!r}')
        values = by_keyword(self._owner, values, signature.keywords | read_later)
        # The caller may change its arrays before the outputs are read.
        later = {k: _copied(values[k]) for k in read_later if k in values}
        values = {k: v for k, v in values.items() if k in signature.keywords}
        times = as_times(listed, np.result_type(signature.types[0], np.float64))
        grid, given, shapes = self._read(values, points, times.dtype)
        members = functools.partial(self._member, given, shapes, grid.dtype)
        batch = Batch(self._owner, self._system, grid, times, given.shape, members)
        given.arrays.update({k: given.arrays[k].copy() for k in signature.parameters})
        failed = None if errors == "keep" else functools.partial(self._refuse, given)
        batch.solve(given.mask, as_tolerance(tol, signature.types[0]), failed, progress)
        return self._result(batch, taken, later)

    def _result(
        self, batch: Batch, taken: frozenset[str], later: Mapping[str, Any]
    ) -> Path:
        signature, mask = self._signature, batch.mask
        ends = np.cumsum(list(map(signature.size, signature.fields)))
        rows = np.split(with_mask(batch.fields, mask), ends[:-1])
        shapes = (signature.shapes.get(name, ()) for name in signature.fields)
        path = self._kind._make(map(as_field, rows, shapes))
        coordinates = (axis.ravel() for axis in batch.grid.coordinates())
        path._details = Findings(
            taken,
            Deferred(functools.partial(self._outputs_of, batch, later)),
            times=batch.times,
            status=with_mask(np.where(batch.has_failed, "failed", "done"), mask)[()],
            end=with_mask(batch.ends, mask)[()],
            grid=dict(zip(signature.variables[1:], coordinates, strict=True)),
        )
        return path

    def _read(
        self, values: dict[str, Any], points: object, wide: np.dtype[Any]
    ) -> tuple[Grid, Values, dict[str, Shape]]:
        """The grid, of the shape 0 unless it is fixed; the values; the data's grids."""
        signature, (time, *space) = self._signature, self._signature.variables
        if time in values:
            raise ArgumentError(
                f"integrate takes no value '{time}': it starts at times[0]"
            )
        box = [as_interval(self._owner, x, values.pop(x, None), wide) for x in space]
        shapes = {}
        for name in (name for name in signature.data if name in values):
            values[name], shapes[name] = flat_data(
                signature, name, values[name], len(box)
            )
        given = signature.read(self._owner, values, lambda _, array: array)
        shape = fixed_shape(space, points, shapes) or (0,) * len(box)
        dtype = signature.types[1] if self._system.is_complex else given.dtype
        return Grid(box, shape, dtype), given, shapes

    def _member(
        self,
        given: Values,
        shapes: Mapping[str, Shape],
        dtype: np.dtype[Any],
        index: Shape,
    ) -> Member:
        signature = self._signature
        data = [
            field
            for name in signature.data
            for field in rows_of_member(given, name, index).reshape(-1, *shapes[name])
        ]
        values = constants_of_member(signature, self._parameters, given, index, dtype)
        return Member(values, dict(zip(self._system.given, data, strict=True)))

    def _refuse(self, given: Values, index: Shape, cause: str) -> NoReturn:
        if index:
            cause += f"; this is member {index if index[1:] else index[0]} of the batch"
            scalars = (
                k for k in self._signature.parameters if k not in self._signature.shapes
            )
            listed = [f"{k}={rows_of_member(given, k, index)[0]:.12g}" for k in scalars]
            cause += f" ({', '.join(listed[:9])})" if listed else ""
        raise ValueError(f"{self._owner}: {cause}") from None

    def _outputs_of(self, batch: Batch, values: Mapping[str, Any]) -> Any:
        if self._outputs is None:
            refuse(f"the block of {self._signature.name} has no labelled output")
        return self._outputs.of_path(batch, values, lambda: None)


def _copied(value: Any) -> Any:
    return value if callable(value) else copy.deepcopy(value)
