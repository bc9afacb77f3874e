"""One solution through time, with the steps and the grid that the tolerance needs."""

from __future__ import annotations

import contextlib
import math
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple, NoReturn

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.spectral.collocation import SMALL_GRID, node_count
from fpc.runtime.spectral.control import Control
from fpc.runtime.spectral.dynamics import Dynamics, padded_shape
from fpc.runtime.spectral.evaluation import Evaluation, NoRoot
from fpc.runtime.spectral.freezing import Frozen, is_plain_transport
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.resolution import Finding, Inspector
from fpc.runtime.spectral.sampling import (
    PROBE_POINTS,
    Data,
    has_periodic_coefficients,
    has_sources_in_time,
    is_at_the_ends,
    pulse_times,
    roughest,
    seam_text,
    shape_for_coefficients,
)
from fpc.runtime.spectral.step import TimeStep, Tolerance, sizes_of
from fpc.runtime.spectral.symbols import applied
from fpc.runtime.spectral.system import BoxSystem, NamedValues, Unsolvable
from fpc.runtime.spectral.transforms import fast_size

# By the number of space variables: a chosen grid's points along an axis, and in all.
_FEWEST = {1: 64, 2: 16, 3: 16}
_MOST_ALONG = {1: 1 << 14, 2: 1 << 11, 3: 1 << 9}
_MOST_IN_ALL = {1: 1 << 14, 2: 1 << 19, 3: 1 << 21}
_ROOM = {1: 16, 2: 4, 3: 4}  # or so many times those of the data, if that is more
# In units of the tolerance: a defect in space that calls for more points in the next
# step, and one that refutes this step.
_REFINE, _REFUTE = 0.3, 10
_BLOW_UP = "the solution blows up or stops being analytic"
# A run stalls if so many steps cover so little of the time that is left.
_STALL_STEPS, _STALL_SHARE = 2000, 1e-5


class Task(NamedTuple):
    """What the members of a batch share. The grid's shape is 0 unless it is fixed.

    `reserve` takes the work's bytes and the results' shape, or refuses them.
    """

    system: BoxSystem
    grid: Grid
    times: Array
    tolerance: float
    reserve: Callable[[int, Shape], None]
    report: Callable[[float], object]  # takes the share of the time that is done


class Evolution:
    """`time` is how far it has come."""

    def __init__(self, task: Task, values: NamedValues) -> None:
        self._task, self._system, self._values = task, task.system, values
        self.time = task.times[0]
        self._duration = float(abs(task.times[-1] - task.times[0]))
        self._direction = -1.0 if task.times[-1] < task.times[0] else 1.0
        self._tolerance = Tolerance(task.tolerance)
        self._control = Control(task.times[-1] - task.times[0], self._tolerance)

    def rows(self, given: Mapping[str, Array]) -> Iterator[tuple[Grid, Array]]:
        """For each time, the spectra of the fields and then of the seeds."""
        times, direction = self._task.times, self._direction
        pulses = pulse_times(self._system, self._values, times, self._task.grid)
        stops = np.append(pulses, times[-1])
        self._start(given, np.append(times[0], stops))
        done = int((times == self.time).sum())
        yield from [(self._grid, self._with_seeds(self._state))] * done
        steps, milestone = 0, self.time
        for stop in stops:
            while self.time != stop:
                step, end, found, excess = self._next_step(stop)
                upto = int(np.searchsorted(direction * times, direction * end, "right"))
                inside = int(np.searchsorted(direction * times, direction * end))
                shares = (times[done:inside] - self.time) / step.length
                at_once = max(1, SMALL_GRID // step.end.size)
                for first in range(0, len(shares), at_once):
                    for state in step.within(shares[first:][:at_once]):
                        yield self._grid, self._with_seeds(state)
                for _ in range(max(inside, done), upto):
                    yield self._grid, self._with_seeds(step.end)
                self._arrive(step, end, found, excess)
                done, steps = upto, steps + 1
                self._task.report(float(abs(end - times[0])) / self._duration)
                if self._system.rates.stages and (steps % 16 == 0 or end == times[-1]):
                    self._check_posed()
                if steps % _STALL_STEPS == 0:
                    if abs(end - milestone) < _STALL_SHARE * abs(times[-1] - end):
                        self._fail("the steps have become too short to reach the end")
                    milestone = end

    def _with_seeds(self, state: Array) -> Array:
        return np.concatenate([state, self._dynamics.seeds])

    def _start(self, given: Mapping[str, Array], times: Array) -> None:
        task, system, values = self._task, self._system, self._values
        fixed = task.grid.shape if all(task.grid.shape) else None
        if fixed:
            task.reserve(0, fixed)
        tolerance = max(task.tolerance, 100 * task.grid.rounding)
        data = Data(
            system, values, self.time, tolerance, lambda size: task.reserve(size, ())
        )
        data.read(task.grid, given)
        seen = shape_for_coefficients(system, values, times, task.grid, tolerance)
        needs = zip(data.shape(fixed), seen, strict=True)
        shape = tuple(fast_size(max(*each, _FEWEST[len(seen)])) for each in needs)
        most, room = _MOST_ALONG[len(shape)], _ROOM[len(shape)]
        self._most = fixed or tuple(max(most, room * size) for size in shape)
        self._most_in_all = max(
            _MOST_IN_ALL[len(shape)], room * math.prod(fixed or shape)
        )
        self._use(tuple(map(min, shape, self._most)))
        self._state = data.state(self._grid)
        self._first_size = size = float(sizes_of(self._state[None]).max())
        self._tolerance.largest = size
        if system.guesses:
            padded = self._dynamics.evaluation.padded
            guesses = Evaluation(system, system.guesses, values, self._grid, padded)
            spectra = dict(zip(system.fields, self._state[:, None], strict=True))
            guesses.complete(self.time[None], spectra)
            roots = [applied(root, spectra) for root in guesses.symbols.results]
            self._dynamics.seeds = np.concatenate(roots)
        self._resume()
        if not np.isfinite(self._control.rate).all():
            self._fail("the equations have no finite value")
        self._check_posed()
        speed = float(sizes_of(self._control.rate[None]).max())
        natural = size / speed if speed and size else math.inf
        length = min(self._duration, natural / 8)
        self._control.begin(length, not has_sources_in_time(system))

    def _use(self, shape: Shape) -> None:
        task, system = self._task, self._system
        self._grid = grid = task.grid.with_shape(shape)
        points = math.prod(padded_shape(system, shape))
        nodes = node_count(points, task.tolerance)
        # The weights and some states at each node; the stages, and the defect.
        arrays = len(system.fields) * (nodes + 6) * nodes * math.prod(grid.modes)
        stages = sum(len(s.inputs) + 3 * len(s.products) for s in system.rates.stages)
        arrays += (stages + 4 * len(system.fields)) * points if stages else 0
        task.reserve(arrays * grid.spectral_type.itemsize, shape)
        self._tolerance.use(grid)
        self._dynamics = Dynamics(system, self._values, grid, self._duration or 1)

    def _resume(self) -> None:
        tolerance = 100 * self._tolerance.relative
        self._inspector = Inspector(self._dynamics, self._values, tolerance)
        found = self._inspector.inspect(self.time, self._state)
        self._dynamics.seeds = found.seeds
        self._control.restart(self._dynamics, found.rate)

    def _next_step(self, stop: Array) -> tuple[TimeStep, Array, Finding, Array]:
        """A step that passes, its end, what is found there, and its error in space."""
        control = self._control
        while True:
            cause = _BLOW_UP
            try:
                step, end = control.attempt(self.time, stop, self._state)
                if (error := step.error) <= 1 or self._is_within_rounding(step):
                    found = self._inspector.inspect(end, step.end)
                    excess = self._inspector.errors(
                        found, step, self._allowed_in_space(step)
                    )
                    if excess.max() <= _REFUTE:
                        return step, end, found, excess
                    if np.isfinite(excess).all():
                        self._refute(found, excess, step)
                        continue
            except NoRoot as failure:
                cause, error = str(failure), math.inf
            control.reject(error, self.time, self._state)
            self._check_length(cause)

    def _check_length(self, cause: str) -> None:
        least = 16 * np.finfo(self.time.dtype).eps
        if self._control.length < least * max(abs(self.time), least * self._duration):
            self._fail(cause)

    def _is_within_rounding(self, step: TimeStep) -> bool:
        """Whether the error is no more than a shift in time that rounding might cause.

        Only so can a step pass a source that sets in at once, on a solution that is 0.
        """
        if not has_sources_in_time(self._system):
            return False
        shift = 64 * np.finfo(self.time.dtype).eps * max(abs(self.time), self._duration)
        speeds = sizes_of((step.end - self._state)[None]) / abs(step.length)
        return bool(
            step.error <= (shift * speeds / self._tolerance.allowed(step.sizes)).max()
        )

    def _allowed_in_space(self, step: TimeStep) -> Array:
        allowed = np.maximum(
            self._tolerance.allowed(step.sizes), 10 * self._tolerance.noise * step.sizes
        )
        if self._grid.shape == self._most:  # then only the solution's size is promised
            allowed[:] = allowed.max()
        return allowed

    def _arrive(
        self, step: TimeStep, end: Array, found: Finding, excess: Array
    ) -> None:
        self.time, self._state, self._dynamics.seeds = end, step.end, found.seeds
        self._tolerance.largest = max(self._tolerance.largest, float(step.sizes.max()))
        self._control.accept(step, end, found.rate)
        if end == self._task.times[-1]:
            return
        # Steps may also shrink without a single one failing.
        self._check_length(_BLOW_UP)
        self._refine(np.flatnonzero(excess > _REFINE).tolist())

    def _refine(self, axes: list[int]) -> bool:
        """Whether there was room for more points along some of these axes."""
        old, seeds, shape = self._grid, self._dynamics.seeds, list(self._grid.shape)
        # A new grid costs about a step, which on few points is mostly overhead.
        growth = 1.15 if len(shape) > 1 else 2 if shape[0] < 256 else 1.4
        for axis in axes:
            size = min(fast_size(growth * shape[axis]), self._most[axis])
            if math.prod(shape) // shape[axis] * size <= self._most_in_all:
                shape[axis] = size
        if tuple(shape) == old.shape:
            return False
        self._use(tuple(shape))
        self._state = old.resized(self._state, self._grid.shape)
        self._dynamics.seeds = old.resized(seeds, self._grid.shape)
        self._resume()
        return True

    def _refute(self, found: Finding, excess: Array, step: TimeStep) -> None:
        """Refine the grid, or say why that cannot help."""
        system, grid, axis = self._system, self._grid, int(excess.argmax())
        field = int(
            (
                sizes_of(found.defect[None]) / self._tolerance.allowed(step.sizes)
            ).argmax()
        )
        fine = self._inspector.grid
        point = roughest(fine, found.defect[field], axis)
        is_seam = is_at_the_ends(fine, axis, point)
        is_seam = is_seam and not has_periodic_coefficients(
            system, self._values, self.time, grid, axis
        )
        self._check_posed()
        # The ends may yet join well enough, where the solution is small there.
        is_hopeless = is_seam and 4 * grid.shape[axis] >= PROBE_POINTS[len(grid.shape)]
        if not is_hopeless and self._refine(np.flatnonzero(excess > _REFUTE).tolist()):
            return
        if is_seam:
            raise Unsolvable(
                "a coefficient or a source is not periodic on the box: "
                + seam_text(system, grid, axis)
            )
        place = fine.coordinates()[axis].flat[point]
        grows = self._tolerance.largest > 100 * self._first_size > 0
        self._fail(
            f"the solution {'blows up, and ' * grows}is no longer resolved by "
            f"{' by '.join(map(str, grid.shape))} points",
            f", near {system.variables[axis + 1]} = {place:.6g}"
            + ": a shock or a kink, or else ask for a finer grid with points=N"
            * (not grows),
        )

    def _check_posed(self, has_failed: bool = False) -> None:
        if is_plain_transport(self._dynamics):
            return
        frozen = Frozen(self._dynamics, self.time, self._state)
        is_sure = frozen.is_analytic or has_failed
        if is_sure and frozen.is_ill_posed(self._direction * self._duration):
            raise Unsolvable(
                f"the problem is ill posed {self._when()}: the shorter a wave, the "
                "faster it grows, as in heat flow backwards"
            )

    def _when(self) -> str:
        return f"at {self._system.variables[0]} = {self.time:.10g}"

    def _fail(self, cause: str, details: str = "") -> NoReturn:
        with contextlib.suppress(NoRoot):
            self._check_posed(has_failed=True)
        raise Unsolvable(f"{cause} {self._when()}{details}")
