"""Carries out a plan: derivatives in Fourier space, and products at the points."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.spectral.grid import Grid
from fpc.runtime.spectral.symbols import Symbols, applied
from fpc.runtime.spectral.system import (
    BoxSystem,
    NamedValues,
    Plan,
    Pointwise,
    Unsolvable,
)

# By name, each of the shape (times, *modes).
Spectra = dict[str, Array]

_MOST_ITERATIONS = 50


class NoRoot(Unsolvable):
    """Newton's method failed, which a shorter step may mend."""


class Evaluation:
    """A plan on the modes of `grid`, with its products formed on the shape `padded`."""

    def __init__(
        self,
        system: BoxSystem,
        plan: Plan,
        values: NamedValues,
        grid: Grid,
        padded: Shape,
    ) -> None:
        self.plan, self.grid, self.padded = plan, grid, padded
        self.coefficients = plan.coefficients(values) if plan.coefficients else []
        if not np.isfinite(self.coefficients).all():
            raise Unsolvable("a coefficient of the equations is not finite")
        self.symbols = Symbols(plan, self.coefficients, grid.wavenumbers())
        if subject := self.symbols.undetermined:
            raise Unsolvable(f"on this box, the equations do not determine {subject}")
        self._time, *space = system.variables
        self._values = dict(values)
        if any(name in stage.formulas.names for stage in plan.stages for name in space):
            coordinates = grid.with_shape(padded).coordinates()
            self._values.update(zip(space, coordinates, strict=True))
        self._column = (-1, *[1] * len(padded))

    def complete(
        self, times: Array, spectra: Spectra, stages: int | None = None
    ) -> Spectra:
        """`spectra`, with those of the products of so many stages, or of all."""
        for number, stage in enumerate(self.plan.stages[:stages]):
            for row, values in enumerate(self.products(number, times, spectra)):
                spectra[stage.products[row]] = self.grid.spectrum(values)
        return spectra

    def arguments(self, number: int, times: Array, spectra: Spectra) -> dict[str, Any]:
        """What a stage reads, at the points."""
        grid, values = self.grid, self._values.copy()
        if self._time in self.plan.stages[number].formulas.names:
            values[self._time] = times.astype(grid.real_type).reshape(self._column)
        for name, symbol in self.symbols.inputs[number].items():
            if symbol:
                values[name] = grid.values(applied(symbol, spectra), self.padded)
            else:
                values[name] = np.zeros((len(times), *self.padded), grid.dtype)
        return values

    def products(self, number: int, times: Array, spectra: Spectra) -> list[Array]:
        """What a stage gives, at the points."""
        stage, shape = self.plan.stages[number], (len(times), *self.padded)
        values = self.arguments(number, times, spectra)
        found = (
            _roots(stage, values)
            if stage.subject
            else stage.formulas.over(shape, values)
        )
        return [
            each
            if getattr(each, "shape", ()) == shape
            else np.full(shape, each, self.grid.dtype)
            for each in found
        ]

    def check_conditions(self, spectra: Spectra, tolerance: float) -> None:
        """An operator that leaves a mean free asks for a right side without one."""
        for subject, side, residue in self.symbols.conditions:
            size = _sum(factor * spectra[name] for name, factor in side.items())
            if _sum([applied(residue, spectra)]) > tolerance * size:
                raise Unsolvable(
                    f"no periodic {subject} solves its equation, because the other "
                    "terms have a mean that is not 0; subtract it"
                )


def _sum(spectra: Iterable[Array]) -> float:
    return sum(float(np.abs(each).sum()) for each in spectra)


def products_of(stage: Pointwise, values: NamedValues) -> list[Array]:
    return _roots(stage, values) if stage.subject else stage.formulas(values)


def _roots(stage: Pointwise, starts: NamedValues) -> list[Array]:
    """By Newton's method, at all points at once."""
    count, values = len(stage.products), dict(starts)
    roots = np.stack([values[name] for name in stage.products], -1)
    rounding = np.finfo(roots.dtype).eps
    solved = np.complex128 if roots.dtype.kind == "c" else np.float64
    for iteration in range(_MOST_ITERATIONS):
        found = np.stack(stage.formulas(values), -1)
        residuals, slopes = found[..., :count], found[..., count:]
        try:
            if count == 1:
                steps = residuals / slopes
            else:
                jacobian = slopes.reshape(*slopes.shape[:-1], count, count)
                sides = residuals[..., None].astype(solved)
                steps = np.linalg.solve(jacobian.astype(solved), sides)[..., 0]
        except np.linalg.LinAlgError:
            steps = np.full_like(residuals, np.inf)
        if not np.isfinite(steps).all():
            if np.isfinite(found).all():
                raise NoRoot(f"the equations do not determine {stage.subject}")
            break
        roots = roots - steps.astype(roots.dtype)
        values.update(zip(stage.products, np.moveaxis(roots, -1, 0), strict=True))
        # The error is the square of the last step. Roots near 0 may be all rounding.
        change, size = (abs(a).reshape(-1, count).max(0) for a in (steps, roots))
        if (change <= rounding**0.7 * size + 8 * rounding * (iteration > 8)).all():
            return [values[name] for name in stage.products]
    raise NoRoot(f"Newton's method does not converge for {stage.subject}")
