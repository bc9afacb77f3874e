"""Computes a labelled output from the rows of a solution on a box."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array, Shape, batch_shape
from fpc.runtime.cauchy.deferred import Deferred, refuse
from fpc.runtime.cauchy.job import check_memory
from fpc.runtime.cauchy.keywords import Signature
from fpc.runtime.masks import with_mask
from fpc.runtime.spectral.batch import Batch
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.members import (
    as_field,
    constants_of_member,
    index_within,
    member_of,
)
from fpc.runtime.spectral.system import Plan, Unsolvable


class BoxOutput(NamedTuple):
    """It `takes` its functions, and the `parameters` that the equations lack."""

    label: str
    takes: Signature
    parameters: Sequence[str]  # as the kernels call them
    plan: Plan | str  # or why there is none

    def deferred(
        self,
        path: Batch,
        values: Mapping[str, Any],
        dense: object,
        shapes: Mapping[str, Shape],
    ) -> dict[str, Deferred]:
        own = {name: values[name] for name in self.takes.keywords if name in values}
        work = functools.partial(self.computed, path, own, shapes[self.label])
        return {self.label: Deferred(work)}

    def computed(self, batch: Batch, values: Mapping[str, Any], own: Shape) -> Array:
        owner, plan = f"{self.takes.name}.outputs.{self.label}", self.plan
        if isinstance(plan, str):
            refuse(f"{owner}: {plan}")
        given, grid = self.takes.read(owner, values), batch.grid
        if plan.is_complex or given.dtype.kind == "c":
            grid = Grid(grid.box, grid.shape, grid.spectral_type)
        shape = batch_shape({"the batch": batch.shape, "the values": given.shape})
        size = (math.prod(own), len(batch.times), *grid.shape, *shape)
        check_memory(owner, math.prod(size) * grid.dtype.itemsize)
        found = np.full(size, np.nan, grid.dtype)
        for index in np.ndindex(shape):
            solved = index_within(index, batch.shape)
            named = constants_of_member(
                self.takes, self.parameters, given, index, grid.dtype
            )
            named |= batch.members(solved).values
            try:
                with np.errstate(all="ignore"):
                    for row, each in enumerate(
                        batch.derived(plan, named, grid, solved)
                    ):
                        member_of(found, index)[:, row] = each
                        if not (batch.keeps_going or np.isfinite(each).all()):
                            refuse(
                                f"{owner} has no finite value at {batch.when(row)}; "
                                'errors="keep" lets such values stand'
                            )
            except Unsolvable as failure:
                refuse(f"{owner}: {failure}")
        masks = [each for each in (batch.mask, given.mask) if each is not None]
        mask = functools.reduce(np.logical_or, masks) if masks else None
        return as_field(with_mask(found, mask), own)
