"""The series of a partial differential equation at a block of points, in numpy."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.job import Job
from fpc.runtime.cauchy.needs import Needs
from fpc.runtime.cauchy.numpy_products import Convolver, Space
from fpc.runtime.cauchy.numpy_sums import Step, Sum, run_steps
from fpc.runtime.cauchy.numpy_workspace import Builtins, NumpyWorkspace, gate
from fpc.runtime.cauchy.scheme import Mode, Scheme, Start, Term, remembered
from fpc.runtime.solvers.lanes import Numbers
from fpc.runtime.solvers.newton import Equations


class Layout:
    """What all blocks of a call share. `depths[k][s]` is the degree to compute."""

    def __init__(self, scheme: Scheme, order: int) -> None:
        needs = Needs(scheme)
        variables = len(needs.degrees[0]) - 1
        self.depths = needs.depths(order)
        for k, row in enumerate(self.depths):
            for series, (in_time, *in_space) in enumerate(needs.degrees):
                row[series] = min(row[series], sum(in_space)) if k <= in_time else -1
        self.space = Space(variables, max(order, *self.depths[0]))
        # The slices above 0 of a series that is not remembered take turns in one place.
        most = dict.fromkeys(remembered(scheme.series, scheme.fields), order + 1)
        self.shapes = [
            (
                max(1, min(sum(depth >= 0 for depth in column), most.get(series, 2))),
                self.space.starts[max(column[0], 0) + 1],
            )
            for series, column in enumerate(zip(*self.depths, strict=True))
        ]


class Expansion(NumpyWorkspace):
    """Arrays of the shape (slices, terms in space, points), and steps to fill them."""

    def __init__(
        self, scheme: Scheme, builtins: Builtins, layout: Layout, job: Job, width: int
    ) -> None:
        # The first axis of the lanes lets one Jacobian serve many terms at once.
        super().__init__((1, width), job.out.dtype, builtins)
        self.scheme, self.job = scheme, job
        self.depths, self.space, dtype = layout.depths, layout.space, job.out.dtype
        self.arrays = [np.zeros((*shape, width), dtype) for shape in layout.shapes]
        self.values = [array[0, 0] for array in self.arrays]
        self.convolver = Convolver(self.space, job.order, width, dtype)
        self.spare, self.known = np.empty((2, self.space.starts[-1], width), dtype)
        self.equations = [
            Equations(self, number, len(system.unknowns))
            for number, system in enumerate(scheme.systems)
        ]
        self.point_steps: dict[int, list[Step]] = {}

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

    def slice_steps(self, k: int) -> Iterator[Step]:
        depths = self.depths[k]
        for stage in self.scheme.stages:
            members = [s for s in range(stage.first, stage.last) if depths[s] >= 0]
            if stage.system is not None and members:
                if not k:
                    self.point_steps[stage.system] = list(
                        self.degree_steps(members, 0, 0)
                    )
                    yield partial(self.solve, stage.system)
                yield from self.system_steps(stage.system, members, k)
            elif k or (len(members) == 1 and not self.scheme.series[members[0]].start):
                for series in members:
                    yield from self.series_steps(series, k, range(depths[series] + 1))
            else:
                for degree in range(max((depths[s] for s in members), default=-1) + 1):
                    yield from self.degree_steps(members, 0, degree)

    def degree_steps(self, members: list[int], k: int, degree: int) -> Iterator[Step]:
        for series in members:
            if degree <= self.depths[k][series]:
                yield from self.series_steps(series, k, range(degree, degree + 1))

    def solve(self, number: int) -> None:
        system, equations = self.scheme.systems[number], self.equations[number]
        for place, unknown in enumerate(system.unknowns):
            equations.unknowns[place] = self.values[
                self.scheme.series[unknown].origin or 0
            ]
        equations.solve_linear() if system.linear else equations.solve()

    def set_unknowns(self, system: int, unknowns: Numbers) -> None:
        for place, unknown in enumerate(self.scheme.systems[system].unknowns):
            self.values[unknown][:] = unknowns[place, 0]
        run_steps(self.point_steps[system])

    def get_equations(self, system: int, residuals: Numbers, jacobian: Numbers) -> None:
        residuals[:, 0] = [
            self.values[s] for s in self.scheme.systems[system].residuals
        ]
        jacobian[:, 0] = [self.values[s] for s in self.scheme.systems[system].jacobian]

    def system_steps(self, number: int, members: list[int], k: int) -> Iterator[Step]:
        """A residual's coefficient is linear in the unknowns', through the Jacobian."""
        system = self.scheme.systems[number]
        first, transient = system.unknowns[0], set(self.scheme.transient)
        lasting = [series for series in members if series not in transient]

        def correct(rows: slice) -> None:
            residuals = np.array([self.slice_of(s, k)[rows] for s in system.residuals])
            self.equations[number].factors.correct(residuals)
            for unknown, correction in zip(system.unknowns, residuals, strict=True):
                self.arrays[unknown][k, rows] = correction

        for degree in range(int(not k), self.depths[k][first] + 1):
            rows = self.space.rows(degree, degree)
            for unknown in system.unknowns:
                yield partial(self.arrays[unknown][k, rows].fill, 0)
            yield from self.degree_steps(members, k, degree)
            yield partial(correct, rows)
            yield from self.degree_steps(lasting, k, degree)

    def series_steps(self, index: int, k: int, degrees: range) -> Iterator[Step]:
        """For the terms of a series in slice k that have these degrees in space."""
        series = self.scheme.series[index]
        rows = self.space.rows(degrees[0], degrees[-1])
        out = self.slice_of(index, k)[rows]
        if series.start and k == degrees[-1] == 0:
            yield partial(self.start, out, series.start)
        elif series.kind == "recurrence":
            yield from self.recurrence_steps(index, k, degrees, out)
        elif series.kind == "integral":
            source = self.slice_of(
                (series.rate if k else series.origin) or 0, max(k - 1, 0)
            )
            part, share = source[rows], self.real.type(1) / max(k, 1)
            yield partial(np.multiply, part, share, out[: len(part)])
        elif series.kind == "coordinate":
            slopes = self.space.exponents[rows] @ series.degrees[1:]
            yield partial(np.copyto, out, slopes[:, None])
            yield partial(np.copyto, out[0], self.values[series.origin or 0])

    def start(self, out: Array, start: Start) -> None:
        function, operands, real = start
        arguments = [self.values[s].real if real else self.values[s] for s in operands]
        if isinstance(function, int):
            out[:] = self.job.functions[function](*arguments)
        else:
            out[:] = self.builtins[function](*arguments)

    def recurrence_steps(
        self, index: int, k: int, degrees: range, out: Array
    ) -> Iterator[Step]:
        series, arrays = self.scheme.series[index], self.arrays
        rows = self.space.rows(degrees[0], degrees[-1])
        total = Sum(out if series.divisor is None else self.known[rows], self.spare)
        for term in series.terms:
            yield from self.term_steps(total, term, k, rows)
        for number, factor, left, right, bias in series.products:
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

    def term_steps(self, total: Sum, term: Term, k: int, rows: slice) -> Iterator[Step]:
        source, factor = self.slice_of(term.series, k), self.factor(term.factor)
        if term.mode != Mode.PLAIN:
            part = source[rows]
            room = total.room(len(part))
            if term.mode == Mode.GATED:
                yield partial(gate, factor, part, room)
            else:
                yield partial(np.conj, part, room)
            yield from total.add(room, term.number)
            return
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
        checks = [
            (test, subject, when) if self.depths[0][reader] >= 0 else None
            for reader, test, subject, _, when in self.scheme.checks
        ]
        return self.failed_checks(checks, self.values, self.equations)[0]  # type: ignore[no-any-return]
