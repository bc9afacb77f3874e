"""Solves the members of a batch one by one, and puts their rows on one grid."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.cauchy.job import check_memory
from fpc.runtime.spectral.evaluation import Evaluation
from fpc.runtime.spectral.evolution import Evolution, Task
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.members import Member, member_of
from fpc.runtime.spectral.system import BoxSystem, NamedValues, Plan, Unsolvable

_POINTS_OF_NO_ROW = 16


class Batch:
    """Each member takes its own steps on its own grids. `grid` ends as the finest."""

    def __init__(
        self,
        owner: str,
        system: BoxSystem,
        grid: Grid,
        times: Array,
        shape: Shape,
        members: Callable[[Shape], Member],
    ) -> None:
        self._owner, self._system, self.members = owner, system, members
        self.grid, self.times, self.shape = grid, times, shape
        algebraic = system.algebraic.stages[-1].products if system.algebraic else ()
        self._count = len(system.fields) + len(algebraic) + len(system.seeds)
        self._reserve(0, (_POINTS_OF_NO_ROW,))
        self.ends = np.full(shape, times[0])
        self.has_failed = np.zeros(shape, bool)
        self._reached = np.zeros(shape, int)  # the number of rows
        self._stepped = [*range(len(system.fields)), *range(-len(system.seeds), 0)]

    def _reserve(self, work: int, shape: Shape) -> None:
        """The rows are held as spectra, and in the end as values."""
        points = max(math.prod(shape), math.prod(self.grid.shape))
        rows = self._count * len(self.times) * math.prod(self.shape)
        check_memory(self._owner, work + 2 * rows * points * self.grid.dtype.itemsize)

    def when(self, row: int) -> str:
        return f"{self._system.variables[0]} = {self.times[row]:.10g}"

    def solve(
        self,
        mask: Array | None,
        tolerance: float,
        refuse: Callable[[Shape, str], None] | None,
        progress: Callable[[float], object] | None,
    ) -> None:
        """`refuse` raises for a member that fails. Without it the others go on."""
        self.mask, self.keeps_going = mask, refuse is None
        failed = refuse or (lambda index, cause: None)
        grid, spectra = self.grid, {}
        self._slack = 100 * max(tolerance, 100 * grid.rounding)
        for number, index in enumerate(np.ndindex(self.shape)):

            def report(share: float, before: int = number) -> None:
                if progress:
                    progress((before + share) / self.ends.size)

            if mask is not None and mask[index]:
                continue
            member, rows = self.members(index), list[tuple[Grid, Array]]()
            task = Task(
                self._system, grid, self.times, tolerance, self._reserve, report
            )
            evolution, spectra[index] = Evolution(task, member.values), rows
            try:
                rows.extend(evolution.rows(member.data))
            except Unsolvable as failure:
                self.has_failed[index] = True
                failed(index, str(failure))
            self.ends[index], self._reached[index] = evolution.time, len(rows)
            if rows:
                shape = np.maximum(self.grid.shape, rows[-1][0].shape)
                self.grid = grid.with_shape(shape.tolist())
        self._gather(spectra)
        if self._system.algebraic:
            for index in spectra:
                self._fill_algebraic(self._system.algebraic, index, failed)

    def _gather(self, spectra: Mapping[Shape, list[tuple[Grid, Array]]]) -> None:
        shape = tuple(size or _POINTS_OF_NO_ROW for size in self.grid.shape)
        self.grid = self.grid.with_shape(shape)
        size = (self._count, len(self.times), *shape, *self.shape)
        self._rows = np.full(size, np.nan, self.grid.dtype)
        for index, rows in spectra.items():
            while rows:
                grid, spectrum = rows.pop()
                own = member_of(self._rows, index)
                own[self._stepped, len(rows)] = grid.values(spectrum, shape)

    @property
    def fields(self) -> Array:
        """With the algebraic unknowns, of the shape (fields, times, *grid, *batch)."""
        return self._rows[: self._count - len(self._system.seeds)]

    def _fill_algebraic(
        self, plan: Plan, index: Shape, failed: Callable[[Shape, str], None]
    ) -> None:
        own, done = member_of(self.fields, index), 0
        try:
            for found in self.derived(
                plan, self.members(index).values, self.grid, index
            ):
                if not np.isfinite(found).all():
                    raise Unsolvable(
                        f"an algebraic unknown is not finite at {self.when(done)}"
                    )
                own[len(self._system.fields) :, done], done = found, done + 1
        except Unsolvable as failure:
            own[:, done:], self._reached[index] = np.nan, done
            self.has_failed[index], self.ends[index] = (
                True,
                self.times[max(done - 1, 0)],
            )
            failed(index, str(failure))

    def derived(
        self, plan: Plan, values: NamedValues, grid: Grid, index: Shape
    ) -> Iterator[Array]:
        """The values of a plan's last stage, at each time that a member has reached."""
        system, own = self._system, member_of(self._rows, index)
        if not self._reached[index]:
            return
        # Products that a later stage differentiates must keep their shorter waves.
        stride = 2 if plan.stages[1:] else 1
        fine = grid.with_shape([stride * size for size in grid.shape])
        arrays = sum(len(stage.inputs) + len(stage.products) for stage in plan.stages)
        self._reserve(
            3 * (arrays + 2) * math.prod(fine.shape) * grid.dtype.itemsize, ()
        )
        evaluation = Evaluation(system, plan, values, fine, fine.shape)
        points: Any = (0, *[slice(None, None, stride)] * len(grid.shape))
        for row, time in enumerate(self.times[: self._reached[index]]):
            whole = grid.resized(grid.spectrum(own[self._stepped, row]), fine.shape)
            names = (*system.fields, *system.seeds)
            spectra = dict(zip(names, whole[:, None], strict=True))
            found = evaluation.products(
                -1, time[None], evaluation.complete(time[None], spectra, -1)
            )
            evaluation.check_conditions(spectra, self._slack)
            yield np.array([each[points] for each in found])
