"""`integrate` for a partial equation: the call, its batch and its result."""

from __future__ import annotations

import copy
import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array, Shape, batch_shape
from fpc.runtime.cauchy.deferred import Deferred, refuse
from fpc.runtime.cauchy.job import check_memory
from fpc.runtime.cauchy.keywords import (
    ArgumentError,
    Signature,
    Values,
    as_times,
    by_keyword,
    free_name,
)
from fpc.runtime.cauchy.path import Path
from fpc.runtime.masks import with_mask
from fpc.runtime.spectral.batch import Batch, Member, member_of
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.options import (
    as_interval,
    as_tolerance,
    fixed_shape,
    flat_data,
)
from fpc.runtime.spectral.system import BoxSystem, Plan, Unsolvable


class Labelled(NamedTuple):
    """A block's outputs. Their `signature` has the keywords that only they read."""

    signature: Signature
    parameters: Sequence[str]  # as the kernels call them
    kind: type[Path]
    shapes: Sequence[Shape]
    plan: Plan | str  # or why there is none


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
        labelled: Labelled | None = None,
    ) -> None:
        self._signature, self._system, self._parameters = signature, system, parameters
        self._kind, self._labelled = kind, labelled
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
        signature, labelled = self._signature, self._labelled
        optional = labelled.signature.keywords if labelled else {}
        taken = signature.taken | {*optional}
        points, errors, progress = (
            values.pop(free_name(option, taken), None)
            for option in ("points", "errors", "progress")
        )
        if errors not in (None, "raise", "keep"):
            raise ValueError(f'errors must be "raise" or "keep", not {errors!r}')
        values = by_keyword(self._owner, values, signature.keywords | optional)
        # The caller may change these before the outputs are read.
        extra = {k: _copied(values.pop(k)) for k in optional if k in values}
        times = as_times(listed, np.result_type(signature.types[0], np.float64))
        grid, given, shapes = self._read(values, points, times.dtype)
        members = functools.partial(self._member, given, shapes)
        batch = Batch(self._owner, self._system, grid, times, given.shape, members)
        # Members are read again when the outputs are, so the parameters are copied.
        given.arrays.update({k: given.arrays[k].copy() for k in signature.parameters})

        def failed(index: Shape, cause: str) -> None:
            if errors != "keep":
                raise ValueError(
                    f"{self._owner}: {cause}{self._place(given, index)}"
                ) from None

        batch.solve(given.mask, as_tolerance(tol, signature.types[0]), failed, progress)
        own = [signature.shapes.get(name, ()) for name in signature.fields]
        path = self._kind._make(_fields(own, with_mask(batch.fields, given.mask)))
        coordinates = (axis.ravel() for axis in batch.grid.coordinates())
        outputs = functools.partial(self._outputs, batch, extra, given.mask)
        path._details = Findings(
            taken,
            Deferred(outputs),
            times=times,
            status=with_mask(np.where(batch.has_failed, "failed", "done"), given.mask)[
                ()
            ],
            end=with_mask(batch.ends, given.mask)[()],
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
        self, given: Values, shapes: Mapping[str, Shape], index: Shape
    ) -> Member:
        signature, system = self._signature, self._system
        dtype = signature.types[1] if system.is_complex else given.dtype
        data = [
            field
            for name in signature.data
            for field in _at(given, name, index).reshape(-1, *shapes[name])
        ]
        values = _constants(signature, self._parameters, given, index, dtype)
        return Member(values, dict(zip(system.given, data, strict=True)))

    def _place(self, given: Values, index: Shape) -> str:
        if not index:
            return ""
        names = self._signature.parameters[:9]
        listed = ", ".join(
            f"{name}={_at(given, name, index)[0]:.12g}" for name in names
        )
        member = (
            f"; this is member {index[0] if len(index) == 1 else index} of the batch"
        )
        return f"{member} ({listed})" if listed else member

    def _outputs(
        self,
        batch: Batch,
        extra: Mapping[str, Any],
        mask: Array | None,
    ) -> Path:
        if self._labelled is None:
            refuse(f"the block of {self._signature.name} has no labelled output")
        signature, parameters, kind, shapes, plan = self._labelled
        owner = f"{self._signature.name}.outputs"
        if isinstance(plan, str):
            refuse(f"{owner}: {plan}")
        given, grid = signature.read(owner, extra), batch.grid
        if plan.is_complex or given.dtype.kind == "c":
            grid = grid._replace(dtype=grid.spectral_type)
        shape = batch_shape(
            {"the batch": batch.shape, "the outputs' values": given.shape}
        )
        size = (len(plan.stages[-1].products), len(batch.times), *grid.shape, *shape)
        check_memory(owner, math.prod(size) * grid.dtype.itemsize)
        found = np.full(size, np.nan, grid.dtype)
        for index in np.ndindex(shape):
            own = _within(index, batch.shape)
            values = _constants(signature, parameters, given, index, grid.dtype)
            values |= batch.members(own).values
            try:
                with np.errstate(all="ignore"):
                    for row, each in enumerate(batch.derived(plan, values, grid, own)):
                        member_of(found, index)[:, row] = each
            except Unsolvable as failure:
                refuse(f"{owner}: {failure}")
        masks = [each for each in (mask, given.mask) if each is not None]
        mask = functools.reduce(np.logical_or, masks) if masks else None
        return kind._make(_fields(shapes, with_mask(found, mask)))


def _copied(value: Any) -> Any:
    return value if callable(value) else copy.deepcopy(value)


def _within(index: Shape, shape: Shape) -> Shape:
    """The index into an array of this shape that broadcasting takes for `index`."""
    last = index[len(index) - len(shape) :]
    return tuple(min(place, size - 1) for place, size in zip(last, shape, strict=True))


def _at(given: Values, name: str, index: Shape) -> Array:
    array = given.arrays[name]
    return member_of(array, _within(index, array.shape[1:]))


def _constants(
    signature: Signature,
    names: Sequence[str],
    given: Values,
    index: Shape,
    dtype: np.dtype[Any],
) -> dict[str, Any]:
    scalars = [
        scalar
        for name in signature.parameters
        for scalar in _at(given, name, index).astype(
            signature.types[0] if name in signature.real else dtype
        )
    ]
    functions = {name.removesuffix("_"): f for name, f in given.functions.items()}
    return functions | given.functions | dict(zip(names, scalars, strict=True))


def _fields(shapes: Sequence[Shape], rows: Array) -> list[Array]:
    """An array's own axes follow that of the times."""
    fields, first = [], 0
    for own in shapes:
        members = rows[first : (first := first + math.prod(own))].swapaxes(0, 1)
        fields.append(members.reshape(len(members), *own, *members.shape[2:]))
    return fields
