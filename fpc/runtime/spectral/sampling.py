"""Looks at the data and the coefficients on a fine grid, before the first step."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.system import BoxSystem, Formulas, NamedValues, Unsolvable
from fpc.runtime.spectral.transforms import fast_size

# By the number of space variables.
PROBE_POINTS = {1: 4096, 2: 256, 3: 64}
_MOST_SAMPLED = 1 << 22
# Data may miss the tolerance by this factor, as the tail of a soliton does at the ends.
_SLACK = 30
_TIMES_SCANNED, _POINTS_SCANNED = 1 << 14, 32


def sampled(
    system: BoxSystem, formulas: Formulas, values: NamedValues, time: Array, grid: Grid
) -> Array:
    places = [time.astype(grid.real_type), *grid.coordinates()]
    found = formulas({**values, **dict(zip(system.variables, places, strict=True))})
    return np.array([np.broadcast_to(each, grid.shape) for each in found], grid.dtype)


def roughest(grid: Grid, spectrum: Array, axis: int) -> int:
    """The point along an axis where a spectrum's shortest waves meet."""
    waves = abs(grid.harmonics()[axis]) / grid.shape[axis]
    ripples = abs(grid.values(spectrum * np.sin(np.pi * waves) ** 16, grid.shape))
    return int(np.unravel_index(ripples.argmax(), grid.shape)[axis])


def is_at_the_ends(grid: Grid, axis: int, point: int) -> bool:
    return min(point, grid.shape[axis] - point) <= 2


def seam_text(system: BoxSystem, grid: Grid, axis: int) -> str:
    (left, right), name = grid.box[axis], system.variables[axis + 1]
    return f"it does not join smoothly from {name} = {right:g} to {name} = {left:g}"


class Data:
    """The fields at the start."""

    def __init__(
        self,
        system: BoxSystem,
        values: NamedValues,
        time: Array,
        tolerance: float,
        reserve: Callable[[int], None],
    ) -> None:
        self._system, self._values, self._time = system, values, time
        self._tolerance, self._reserve = tolerance, reserve
        self._spectra: dict[str, tuple[Grid, Array]] = {}
        self._largest = 0.0

    def read(self, grid: Grid, given: Mapping[str, Array]) -> None:
        """`grid` has the points that the call fixes, if any."""
        for name, field in given.items():
            own = grid.with_shape([max(size, 4) for size in field.shape])
            self._keep(own, {name: np.full(own.shape, field, grid.dtype)})
        if self._system.initial:
            self._probe(self._system.initial, grid)
        for name in given:
            for axis in self._unresolved(name, _SLACK):
                self._refuse(name, axis)

    def _keep(self, grid: Grid, fields: Mapping[str, Array]) -> None:
        for name, field in fields.items():
            for index in np.argwhere(~np.isfinite(field))[:1]:
                place = zip(
                    self._system.variables[1:], grid.coordinates(), index, strict=True
                )
                at = ", ".join(f"{x} = {axis.flat[k]:.6g}" for x, axis, k in place)
                raise Unsolvable(f"the data {name} is not finite at {at}")
            self._spectra[name] = grid, grid.spectrum(field)
            size = float(grid.amplitudes(self._spectra[name][1]).sum())
            self._largest = max(self._largest, size)

    def _probe(self, formulas: Formulas, fixed: Grid) -> None:
        system = self._system
        names = [name for name in system.fields if name not in system.given]
        least = PROBE_POINTS[len(fixed.box)]
        shape = [fast_size(max(least, 1.25 * size)) for size in fixed.shape]
        while True:
            self._reserve(48 * len(names) * math.prod(shape))
            grid = fixed.with_shape(shape)
            fields = sampled(system, formulas, self._values, self._time, grid)
            self._keep(grid, dict(zip(names, fields, strict=True)))
            rough = {axis: name for name in names for axis in self._unresolved(name, 1)}
            if not rough and self._is_confirmed(formulas, names):
                return
            shape = [n << (axis in rough or not rough) for axis, n in enumerate(shape)]
            if math.prod(shape) > min(_MOST_SAMPLED, 64 * least ** len(shape)):
                for axis, name in rough.items():
                    self._refuse(name, axis)
                raise Unsolvable("the data is not resolved: its waves are too short")

    def _is_confirmed(self, formulas: Formulas, names: Sequence[str]) -> bool:
        """Waves too short for a grid pass for long ones, but not alike on two."""
        grid = self._spectra[names[0]][0]
        other = grid.with_shape([fast_size(size + 1) for size in grid.shape])
        fields = sampled(self._system, formulas, self._values, self._time, other)
        differences = grid.spectrum(fields) - [self._spectra[n][1] for n in names]
        return bool(abs(differences).max() <= _SLACK * self._tolerance * self._largest)

    def _tails(self, name: str) -> list[Array]:
        grid, spectrum = self._spectra[name]
        amplitudes = grid.amplitudes(spectrum)
        return [grid.tails(amplitudes, axis) for axis in range(len(grid.shape))]

    def _unresolved(self, name: str, slack: float) -> list[int]:
        """The axes along which the shortest waves matter."""
        limit = slack * self._tolerance * self._largest
        return [k for k, tail in enumerate(self._tails(name)) if _edge(tail) > limit]

    def _refuse(self, name: str, axis: int) -> None:
        grid, spectrum = self._spectra[name]
        point = roughest(grid, spectrum, axis)
        if is_at_the_ends(grid, axis, point):
            raise Unsolvable(
                f"the data {name} is not periodic on the box, to within tol: "
                + seam_text(self._system, grid, axis)
            )
        place = grid.coordinates()[axis].flat[point]
        raise Unsolvable(
            f"the data {name} is not resolved by {grid.shape[axis]} points, to within "
            f"tol: it is roughest near {self._system.variables[axis + 1]} = {place:.6g}"
        )

    def shape(self, fixed: Shape | None) -> Shape:
        """The fewest points that hold all the data."""
        loosest = _SLACK * self._tolerance * self._largest
        needs: dict[int, int] = {}
        for name, (grid, _) in self._spectra.items():
            for axis, tail in enumerate(self._tails(name)):
                # A small ripple on a constant may be the seed of all that follows.
                wanted = max(
                    self._tolerance / 10 * tail[1], 4 * grid.rounding * tail[0]
                )
                limit = min(loosest, max(wanted, _SLACK * _edge(tail)))
                need = 2 * int((tail > limit).sum())
                needs[axis] = max(need, needs.get(axis, 0))
                if fixed and tail[(fixed[axis] + 1) // 2 :][:1].sum() > loosest:
                    raise Unsolvable(
                        f"the data {name} is not resolved by {fixed[axis]} points "
                        f"along {self._system.variables[axis + 1]}; it needs {need}"
                    )
        return tuple(needs.values())

    def state(self, grid: Grid) -> Array:
        """With no mode of two points a wave."""
        wider = grid.with_shape([size + 2 for size in grid.shape])
        spectra = [self._spectra[name] for name in self._system.fields]
        state = np.array([own.resized(each, wider.shape) for own, each in spectra])
        return wider.resized(state, grid.shape)


def _edge(tail: Array) -> float:
    """The sum over the shortest waves of a grid."""
    return float(tail[-min(max(2, len(tail) // 16), len(tail) - 1)])


def has_sources_in_time(system: BoxSystem) -> bool:
    return system.varying is not None and system.variables[0] in system.varying.names


def pulse_times(
    system: BoxSystem, values: NamedValues, ends: Array, grid: Grid
) -> Array:
    """When a coefficient or a source turns. Steps end there, so none passes a pulse."""
    time, *space = system.variables
    if not system.varying or not has_sources_in_time(system):
        return ends[:0]
    real = grid.real_type
    times = np.linspace(ends[0], ends[-1], _TIMES_SCANNED + 1)
    places = {time: times.astype(real)[:, None]}
    for axis, (name, (left, right)) in enumerate(zip(space, grid.box, strict=True)):
        shares = np.arange(1, _POINTS_SCANNED + 1) * math.sqrt((5, 2, 3)[axis] / 4) % 1
        places[name] = (left + (right - left) * shares).astype(real)
    is_turn = np.zeros(len(times), bool)
    for each in system.varying({**values, **places}):
        each = np.where(np.isfinite(each), each.real + each.imag / 3, 0)
        signal = each @ np.sqrt(np.arange(1, each.shape[1] + 1))
        noise = 1e4 * grid.rounding * abs(each).max()
        steps = np.diff(signal)
        moves = np.flatnonzero(abs(steps) > noise)
        turns = np.flatnonzero(np.diff(np.sign(steps[moves])))
        is_turn[moves[turns] + 1] = True
    return times[is_turn]


def shape_for_coefficients(
    system: BoxSystem, values: NamedValues, times: Array, grid: Grid, tolerance: float
) -> Shape:
    """So many points that no feature of a coefficient or a source lies between them."""
    needs = [0] * len(grid.box)
    varying = system.varying
    if not varying or set(varying.names).isdisjoint(system.variables[1:]):
        return tuple(needs)
    grid = grid.with_shape([PROBE_POINTS[len(needs)]] * len(needs))
    bell = np.sin(np.pi * np.arange(grid.shape[0]) / grid.shape[0]) ** 8
    window = math.prod(np.ix_(*[bell.astype(grid.real_type)] * len(needs)))
    count = min(len(times), 8) if has_sources_in_time(system) else 1
    for time in times[np.linspace(0, len(times) - 1, count).astype(int)]:
        for field in sampled(system, varying, values, time, grid):
            field[~np.isfinite(field)] = 0
            whole, inner = (
                grid.amplitudes(grid.spectrum(field * w)) for w in (1, window)
            )
            for axis, need in enumerate(needs):
                tail, limit = (
                    grid.tails(whole, axis),
                    max(tolerance, 1e3 * grid.rounding),
                )
                # One that is not periodic does no harm where the solution vanishes.
                if _edge(tail) > limit * tail[0]:
                    tail, limit = grid.tails(inner, axis), 1e-4
                needs[axis] = max(need, int((tail > limit * tail[0]).sum()))
    return tuple(needs)


def has_periodic_coefficients(
    system: BoxSystem, values: NamedValues, time: Array, grid: Grid, axis: int
) -> bool:
    if not system.varying:
        return True
    box, (left, right) = list(grid.box), grid.box[axis]
    box[axis] = right, 2 * right - left
    here, there = (
        sampled(
            system, system.varying, values, time, Grid(b, (16,) * len(b), grid.dtype)
        )
        for b in (grid.box, box)
    )
    noise = math.sqrt(grid.rounding) * float(np.nanmax(abs(here)))
    return np.allclose(here, there, 0, noise, equal_nan=True)
