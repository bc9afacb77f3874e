"""The series of a problem at a block of points, in numpy."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import _Array
from .job import _Job
from .numpy_newton import _Factors, _solve_at_point
from .numpy_products import _Space
from .numpy_scheme import _Check, _Series, _Stage, _start_value, _System, _Term
from .terms import _Needs


class _Scheme(NamedTuple):
    series: Sequence[_Series]
    stages: Sequence[_Stage]
    checks: Sequence[_Check]
    constant: Sequence[int]  # the series that depend on no variable
    needs: _Needs


class _Layout:
    """What all blocks of a call share. `depths[k][s]` is the degree to compute."""

    def __init__(self, scheme: _Scheme, order: int) -> None:
        needs = scheme.needs
        variables = len(needs.degrees[0]) - 1
        self.depths = needs.depths(order)
        if not variables:  # where all values at the point are checked
            self.depths[0] = [0] * len(needs.degrees)
        for k, row in enumerate(self.depths):
            for series, (in_time, *in_space) in enumerate(needs.degrees):
                row[series] = min(row[series], sum(in_space)) if k <= in_time else -1
        self.space = _Space(variables, max(order * bool(variables), *self.depths[0]))
        self.shapes = [
            (
                max(1, sum(depth >= 0 for depth in column)),
                self.space.starts[max(column[0], 0) + 1],
            )
            for column in zip(*self.depths, strict=True)
        ]


class _Expansion:
    def __init__(
        self, scheme: _Scheme, layout: _Layout, job: _Job, points: range
    ) -> None:
        self.scheme, self.job = scheme, job
        self.depths, self.space = layout.depths, layout.space
        self.arrays = [
            np.zeros((*shape, len(points)), job.out.dtype) for shape in layout.shapes
        ]
        self.values = [array[0, 0] for array in self.arrays]
        self.unit: _Array | float = 1.0  # time is counted in this
        # By a system's first unknown: its factors, where regular, where converged.
        self.solved: dict[int, tuple[_Factors, _Array, _Array]] = {}
        for series, array in zip(scheme.series, self.arrays, strict=True):
            if series.kind == "one":
                array[0, 0] = 1
            elif series.kind == "input":
                array[0] = job.inputs[series.position].take(points.start, points.stop)[
                    : array.shape[1]
                ]

    def run_slice(self, k: int, kept: Sequence[bool] = ()) -> None:
        """Compute slice k of the series that are not `kept` as they are."""
        depths = self.depths[k]
        for stage in self.scheme.stages:
            members = [
                s for s in stage.members if depths[s] >= 0 and not (kept and kept[s])
            ]
            if stage.system and depths[stage.system.unknowns[0]] >= 0:
                self.run_system(stage.system, members, k, bool(kept))
            elif k or (len(members) == 1 and not self.scheme.series[members[0]].start):
                for series in members:
                    self.compute(series, k, 0, depths[series])
            else:
                for degree in range(max((depths[s] for s in members), default=-1) + 1):
                    self.run_degree(members, 0, degree)

    def run_degree(self, members: Sequence[int], k: int, degree: int) -> None:
        for series in members:
            if degree <= self.depths[k][series]:
                self.compute(series, k, degree, degree)

    def run_system(
        self, system: _System, members: list[int], k: int, predicted: bool
    ) -> None:
        """A residual's coefficient is linear in the unknowns', through the Jacobian."""
        unknowns, values = system.unknowns, self.values

        def evaluate(trial: _Array) -> tuple[_Array, _Factors]:
            for unknown, value in zip(unknowns, trial, strict=True):
                values[unknown][:] = value
            self.run_degree(members, 0, 0)
            matrix = np.array([values[entry] for entry in system.jacobian])
            factors = _Factors(matrix.reshape(len(trial), *trial.shape))
            return np.array(
                [values[residual] for residual in system.residuals]
            ), factors

        if not k:
            starts = (
                unknowns
                if predicted
                else [self.scheme.series[s].origin for s in unknowns]
            )
            start = np.array([values[series] for series in starts])
            self.solved[unknowns[0]] = _solve_at_point(evaluate, start, system.linear)
        for degree in range(int(not k), self.depths[k][unknowns[0]] + 1):
            rows = self.space.rows(degree, degree)
            for unknown in unknowns:
                self.arrays[unknown][k, rows] = 0
            self.run_degree(members, k, degree)
            residuals = np.zeros(
                (len(unknowns), *self.arrays[unknowns[0]][k, rows].shape),
                self.job.out.dtype,
            )
            for series, residual in zip(system.residuals, residuals, strict=True):
                self.add_term(residual, _Term(1, series), k, rows)
            corrections = self.solved[unknowns[0]][0].correction(residuals)
            for unknown, correction in zip(unknowns, corrections, strict=True):
                self.arrays[unknown][k, rows] = correction
            self.run_degree(members, k, degree)

    def compute(self, index: int, k: int, low: int, high: int) -> None:
        """The terms of a series in slice k whose degree in space is `low` to `high`."""
        series, rows = self.scheme.series[index], self.space.rows(low, high)
        out = self.arrays[index][k, rows]
        if series.kind == "recurrence" and not (series.start and k == high == 0):
            out[:] = 0
            for term in series.terms:
                self.add_term(out, term, k, rows)
            if series.products or series.divisor is not None:
                for degree in range(low, high + 1):
                    self.add_products(index, k, degree)
        elif series.start:
            function, operands, real = series.start
            arguments = [
                self.values[s].real if real else self.values[s] for s in operands
            ]
            if isinstance(function, int):
                out[:] = self.job.functions[function](*arguments)
            else:
                out[:] = _start_value(function, *arguments)
        elif series.kind == "integral":
            out[:] = 0
            self.add_term(
                out, _Term(1, series.rate if k else series.origin), max(k - 1, 0), rows
            )
            if k:
                out *= self.unit / k
        elif series.kind == "coordinate":
            out[0] = self.values[series.origin]
            out[1:] = (
                self.space.exponents[rows] @ self.scheme.needs.degrees[index][1:]
            )[1:, None]

    def add_term(self, out: _Array, term: _Term, k: int, rows: slice) -> None:
        source = self.arrays[term.series]
        if k >= len(source):
            return
        scale = self.scale(term.number, term.factor)
        if term.axis is None:
            part = source[k, rows]
        else:
            raised = self.space.raised[term.axis][rows]
            part = source[k, raised[raised < source.shape[1]]]
            scale = scale * (
                self.space.exponents[rows][: len(part), term.axis, None] + 1
            )
        out[: len(part)] += scale * part

    def add_products(self, index: int, k: int, degree: int) -> None:
        series, arrays, space = self.scheme.series[index], self.arrays, self.space
        out = arrays[index][k, space.rows(degree, degree)]
        for number, left, right, bias, factor in series.products:
            product = space.convolve(arrays[left], arrays[right], bias, k, degree)
            out += self.scale(number, factor) * product
        if series.divisor is not None:
            known, out[:] = (
                out.copy(),
                0,
            )  # which leaves the sought terms out of the sum
            if k or degree:
                known -= space.convolve(
                    arrays[index], arrays[series.divisor], series.bias, k, degree
                )
            out[:] = known / (
                (1 + (series.divisor == index)) * self.values[series.divisor]
            )

    def scale(self, number: complex, factor: int | None) -> _Array | complex:
        return number if factor is None else number * self.values[factor]

    def faults(self) -> _Array:
        """At each point, the number of the first check that fails, or else -1."""
        faults = np.full(len(self.values[0]), -1)
        for number, (reader, test, subject) in enumerate(self.scheme.checks):
            if self.depths[0][reader] < 0:
                continue
            if test in ("finite", "nonzero"):
                value = self.values[subject]
                passed = np.isfinite(value) if test == "finite" else value != 0
            else:
                passed = self.solved[reader][1 if test == "regular" else 2]
            faults[(faults < 0) & ~passed] = number
        return faults
