"""The series of a problem at a block of points, in numpy."""

from __future__ import annotations

import math
from collections.abc import Container, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.job import _Job
from fpc.runtime.cauchy.numpy_newton import _Factors, _solve_at_point
from fpc.runtime.cauchy.numpy_products import _Convolver, _Space
from fpc.runtime.cauchy.numpy_scheme import (
    _Base,
    _Check,
    _Series,
    _Stage,
    _Start,
    _start_value,
    _System,
    _Term,
)
from fpc.runtime.cauchy.numpy_sums import _run_steps, _Step, _Sum
from fpc.runtime.cauchy.terms import _Needs


class _Scheme(NamedTuple):
    series: Sequence[_Series]
    stages: Sequence[_Stage]
    checks: Sequence[_Check]
    constant: Sequence[int]  # the series that depend on no variable
    remembered: Sequence[int]  # those whose earlier slices are read
    transient: Sequence[int]  # those that only serve to solve a system
    exponents: Sequence[int]  # the arguments of exponential functions
    bases: Sequence[_Base]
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
        # The slices above 0 of a series that is not remembered take turns in one place.
        most = dict.fromkeys(scheme.remembered, order + 1)
        self.shapes = [
            (
                max(1, min(sum(depth >= 0 for depth in column), most.get(series, 2))),
                self.space.starts[max(column[0], 0) + 1],
            )
            for series, column in enumerate(zip(*self.depths, strict=True))
        ]


class _Expansion:
    """Arrays of the shape (slices, terms in space, points), and steps to fill them."""

    def __init__(self, scheme: _Scheme, layout: _Layout, job: _Job, width: int) -> None:
        self.scheme, self.job = scheme, job
        self.depths, self.space = layout.depths, layout.space
        dtype = job.out.dtype.type
        self.arrays = [np.zeros((*shape, width), dtype) for shape in layout.shapes]
        self.values = [array[0, 0] for array in self.arrays]
        self.convolver = _Convolver(self.space, job.order, width, dtype)
        self.spare, self.known = np.empty((2, self.space.starts[-1], width), dtype)
        # In row k - 1, the unit in which time is counted, over k.
        self.shares = np.ones(width, dtype) / np.arange(1, job.order + 1)[:, None]
        self.shaking = 0
        # By a system's first unknown: its factors, where regular, where converged.
        self.solved: dict[int, tuple[_Factors, Array, Array]] = {}

    def read_inputs(self, points: slice) -> None:
        for series, array in zip(self.scheme.series, self.arrays, strict=True):
            if series.kind == "one":
                array[0, 0] = 1
            elif series.kind == "input":
                column = self.job.inputs[series.position]
                array[0] = column.take(points.start, points.stop)[: array.shape[1]]

    def slice_of(self, series: int, k: int) -> Array:
        """It has no rows where the series has no such power of time."""
        array = self.arrays[series]
        found: Array = array[min(k, len(array) - 1)]
        return found if self.depths[k][series] >= 0 else found[:0]

    def slice_steps(self, k: int, kept: Container[int] = ()) -> Iterator[_Step]:
        """For slice k of the series that are not `kept` as they are."""
        depths = self.depths[k]
        for stage in self.scheme.stages:
            members = [s for s in stage.members if depths[s] >= 0 and s not in kept]
            if stage.system and depths[stage.system.unknowns[0]] >= 0:
                if not k:
                    yield self.root_step(stage.system, members, bool(kept))
                yield from self.system_steps(stage.system, members, k)
            elif k or (len(members) == 1 and not self.scheme.series[members[0]].start):
                for series in members:
                    yield from self.series_steps(series, k, range(depths[series] + 1))
            else:
                for degree in range(max((depths[s] for s in members), default=-1) + 1):
                    yield from self.degree_steps(members, 0, degree)

    def degree_steps(self, members: list[int], k: int, degree: int) -> Iterator[_Step]:
        for series in members:
            if degree <= self.depths[k][series]:
                yield from self.series_steps(series, k, range(degree, degree + 1))

    def root_step(self, system: _System, members: list[int], predicted: bool) -> _Step:
        """Solves a system at the point, from the guesses unless it is `predicted`."""
        unknowns, values = system.unknowns, self.values
        steps = list(self.degree_steps(members, 0, 0))
        starts = [s if predicted else self.scheme.series[s].origin for s in unknowns]

        def evaluate(trial: Array) -> tuple[Array, _Factors]:
            for unknown, value in zip(unknowns, trial, strict=True):
                values[unknown][:] = value
            _run_steps(steps)
            matrix = np.array([values[entry] for entry in system.jacobian])
            residuals = np.array([values[residual] for residual in system.residuals])
            return residuals, _Factors(matrix.reshape(len(trial), *trial.shape))

        def solve() -> None:
            start = np.array([values[series] for series in starts])
            self.solved[unknowns[0]] = _solve_at_point(evaluate, start, system.linear)

        return solve

    def system_steps(
        self, system: _System, members: list[int], k: int
    ) -> Iterator[_Step]:
        """A residual's coefficient is linear in the unknowns', through the Jacobian."""
        first, transient = system.unknowns[0], set(self.scheme.transient)
        lasting = [series for series in members if series not in transient]

        def correct(rows: slice) -> None:
            residuals = np.array([self.slice_of(s, k)[rows] for s in system.residuals])
            corrections = self.solved[first][0].correction(residuals)
            for unknown, correction in zip(system.unknowns, corrections, strict=True):
                self.arrays[unknown][k, rows] = correction

        for degree in range(int(not k), self.depths[k][first] + 1):
            rows = self.space.rows(degree, degree)
            for unknown in system.unknowns:
                yield partial(self.arrays[unknown][k, rows].fill, 0)
            yield from self.degree_steps(members, k, degree)
            yield partial(correct, rows)
            yield from self.degree_steps(lasting, k, degree)

    def series_steps(self, index: int, k: int, degrees: range) -> Iterator[_Step]:
        """For the terms of a series in slice k that have these degrees in space."""
        series = self.scheme.series[index]
        rows = self.space.rows(degrees[0], degrees[-1])
        out = self.slice_of(index, k)[rows]
        if series.start and k == degrees[-1] == 0:
            yield partial(self.start, out, series.start)
        elif series.kind == "recurrence":
            yield from self.recurrence_steps(index, k, degrees, out)
        elif series.kind == "integral":
            source = self.slice_of(series.rate if k else series.origin, max(k - 1, 0))
            part, share = source[rows], self.shares[k - 1] if k else 1
            yield partial(np.multiply, part, share, out[: len(part)])
        elif series.kind == "coordinate":
            slopes = self.space.exponents[rows] @ self.scheme.needs.degrees[index][1:]
            yield partial(np.copyto, out, slopes[:, None])
            yield partial(np.copyto, out[0], self.values[series.origin])
        if series.kind == "recurrence" and not k and not self.space.variables:
            # Users' functions may be far less exact than the library's.
            declared = series.start and isinstance(series.start.function, int)
            yield partial(self.shake, index, 2.0**-30 if declared else 2.0**-46)

    def shake(self, series: int, share: float) -> None:
        """Unless `shaking` is 0, change a value by about that share of itself."""
        if self.shaking:
            self.values[series] *= 1 + share * math.sin(self.shaking * (series + 0.5))

    def start(self, out: Array, start: _Start) -> None:
        function, operands, real = start
        arguments = [self.values[s].real if real else self.values[s] for s in operands]
        if isinstance(function, int):
            out[:] = self.job.functions[function](*arguments)
        else:
            out[:] = _start_value(function, *arguments)

    def recurrence_steps(
        self, index: int, k: int, degrees: range, out: Array
    ) -> Iterator[_Step]:
        series, arrays = self.scheme.series[index], self.arrays
        rows = self.space.rows(degrees[0], degrees[-1])
        total = _Sum(out if series.divisor is None else self.known[rows], self.spare)
        for term in series.terms:
            yield from self.term_steps(total, term, k, rows)
        for number, left, right, bias, factor in series.products:
            room, sides = total.room(len(out)), (arrays[left], arrays[right])
            yield from self.convolver.convolve(room, *sides, bias, k, degrees)
            yield from total.add(room, number, self.factor(factor))
        yield from total.finish()
        if series.divisor is None:
            return
        yield partial(out.fill, 0)  # which leaves the sought terms out of their sums
        sides, divisor = (
            (arrays[index], arrays[series.divisor]),
            self.values[series.divisor],
        )
        for degree in degrees:
            rows, one = self.space.rows(degree, degree), range(degree, degree + 1)
            known, past = self.known[rows], self.spare[rows]
            if k or degree:
                yield from self.convolver.convolve(past, *sides, series.bias, k, one)
                yield partial(np.subtract, known, past, known)
            if series.divisor == index:
                yield partial(np.multiply, known, 0.5, known)
            yield partial(np.divide, known, divisor, self.slice_of(index, k)[rows])

    def term_steps(
        self, total: _Sum, term: _Term, k: int, rows: slice
    ) -> Iterator[_Step]:
        source, factor = self.slice_of(term.series, k), self.factor(term.factor)
        if term.axis is None:
            yield from total.add(source[rows], term.number, factor)
            return
        raised = self.space.raised[term.axis][rows]
        raised = raised[raised < len(source)]
        powers = self.space.exponents[raised, term.axis, None]
        if self.space.variables == 1:
            part = source[rows.start + 1 : rows.stop + 1]
        else:
            part = total.room(len(raised))
            yield partial(source.take, raised, 0, part, "clip")
        yield from total.add(part, term.number * powers, factor)

    def factor(self, series: int | None) -> Array | None:
        return None if series is None else self.values[series]

    def faults(self) -> Array:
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
