"""The equations of one step of Radau's method, and its polynomial."""

from __future__ import annotations

from math import nan

from fpc.runtime.solvers.elimination import Factors
from fpc.runtime.solvers.lanes import (
    Index,
    Mask,
    Number,
    Numbers,
    Real,
    Reals,
    anywhere,
    finite,
    larger,
    largest,
    magnitude,
    side_by_side,
    smaller,
    summed,
    unless_nan,
    where,
)
from fpc.runtime.solvers.machine import Machine, Phase
from fpc.runtime.solvers.scales import weigh
from fpc.runtime.solvers.trajectories import Trajectories

STAGES = 7
MOST_SWEEPS, SLOW_SWEEPS = 12, 8
START_WEIGHT = 0.4  # a smooth defect between the first nodes, over that at the start
# Where the constants stand in the table: the nodes; the matrix D that gives the slopes
# there; T and its inverse, which bring D to blocks; and those blocks' eigenvalues.
NODES = 0
SLOPES = NODES + STAGES
TO_BLOCKS = SLOPES + STAGES * STAGES
FROM_BLOCKS = TO_BLOCKS + STAGES * STAGES
EIGENVALUES = FROM_BLOCKS + STAGES * STAGES


class Collocation:
    """The changes Z of the fields at the nodes of a step of length h have D Z = h F(Z).

    The step is one unit of time. Newton's method keeps the Jacobian J of its start, and
    in blocks its matrix D/h - J falls into one system of the problem's size and three
    of twice that. All copies of the fields share these.
    """

    work: Machine
    run: Trajectories
    count: int  # of the fields in all copies
    single: Factors
    pairs: list[Factors]
    changes: Numbers  # by stage and field, as are the next three
    residuals: Numbers
    blocks: Numbers
    terms: Numbers  # of the last polynomial, from the first power on
    side: Numbers  # of one linear system
    weights: Reals
    last_unit: Real
    last_x: Real  # where in that polynomial the present step starts
    slow: Mask

    def __init__(self, work: Machine, run: Trajectories) -> None:
        tables = work.tables
        n, count = tables.integrals, tables.copies * tables.fields
        below, above = 2 * tables.below + 1, 2 * tables.above + 1
        self.work, self.run, self.count = work, run, count
        self.single = Factors(work, n, tables.below, tables.above)
        self.pairs = [Factors(work, 2 * n, below, above) for _ in range(STAGES // 2)]
        self.changes = work.numbers(STAGES * count)
        self.residuals = work.numbers(STAGES * count)
        self.blocks = work.numbers(STAGES * count)
        self.terms = work.numbers(STAGES * count)
        self.side, self.weights = work.numbers(2 * n), work.reals(count)
        self.last_unit, self.last_x, self.slow = work.zero + 1, work.zero, work.nowhere

    def constant(self, place: int) -> float:
        value: float = self.work.tables.collocation[place]
        return value

    def forget(self, lanes: Mask) -> None:
        for i in side_by_side(0, STAGES * self.count):
            self.terms[i] = where(lanes, 0, self.terms[i])

    def go_on_from(self, x: Real) -> None:
        self.last_unit, self.last_x = self.run.unit, x

    def largest_rate(self) -> Real:
        rate = self.work.zero
        for i in side_by_side(0, self.work.tables.integrals):
            rate = largest(rate, magnitude(self.work.values[self.work.tables.rates[i]]))
        return rate

    def polynomial(self, i: Index, x: Real) -> Number:
        value: Number = self.terms[(STAGES - 1) * self.count + i] * x
        for k in range(STAGES - 2, -1, -1):
            value = (value + self.terms[k * self.count + i]) * x
        return value

    def predict(self) -> None:
        ratio = self.run.unit / self.last_unit
        for i in side_by_side(0, self.count):
            start = self.polynomial(i, self.last_x)
            for j in range(STAGES):
                x = self.last_x + self.constant(NODES + j) * ratio
                self.changes[j * self.count + i] = self.polynomial(i, x) - start

    def factor(self, share: Real) -> None:
        """`share` is 1/h."""
        self.work.run(Phase.JACOBIAN, 0)
        self.fill(self.single, 1, self.constant(EIGENVALUES) * share)
        self.single.factor()
        for p in range(STAGES // 2):
            pair, imaginary = (
                self.pairs[p],
                self.constant(EIGENVALUES + 2 * p + 2) * share,
            )
            self.fill(pair, 2, self.constant(EIGENVALUES + 2 * p + 1) * share)
            for i in side_by_side(0, self.work.tables.integrals):
                pair.matrix[2 * i * pair.stride + 2 * i + 1] = imaginary
                pair.matrix[(2 * i + 1) * pair.stride + 2 * i] = -imaginary
            pair.factor()

    def fill(self, factors: Factors, width: int, diagonal: Real) -> None:
        """The diagonal less the Jacobian, each entry as `width` entries of a block.

        Where the Jacobian has no value, as at a root's zero, 0 has to serve.
        """
        tables, matrix, stride = self.work.tables, factors.matrix, factors.stride
        for i in side_by_side(0, factors.places()):
            matrix[i] = 0
        for e in side_by_side(0, len(tables.entries)):
            corner = width * (tables.rows[e] * stride + tables.columns[e])
            entry = self.work.values[tables.entries[e]]
            for part in range(width):
                matrix[corner + part * (stride + 1)] = where(
                    finite(magnitude(entry)), -entry, 0
                )
        for i in side_by_side(0, factors.size):
            matrix[i * (stride + 1)] = matrix[i * (stride + 1)] + diagonal

    def solve(self) -> Mask:
        """Gives the lanes where Newton's method has converged."""
        work, share = self.work, self.work.direction / self.run.unit
        self.factor(share)
        self.predict()
        active, converged, last = self.run.live, work.nowhere, work.zero
        enough = max(0.01 * work.tolerance, 4 * work.epsilon)
        for sweep in range(MOST_SWEEPS):
            self.find_residuals(share)
            self.transform(TO_BLOCKS, self.residuals, self.blocks)
            self.solve_blocks()
            self.transform(FROM_BLOCKS, self.blocks, self.residuals)
            size = self.improve(active)
            done = active & (size <= enough)
            if sweep:  # what is left is the sum of a geometric series
                done = done | (active & (size * size <= enough * (last - size)))
                noise = (size >= last) & (
                    size <= 0.5 * work.tolerance + 64 * work.epsilon
                )
                done = done | (active & noise)
                if sweep > 1:
                    active = active & (size < 0.9 * last)
            converged, active, last = (
                converged | done,
                active & ~done & finite(size),
                size,
            )
            if sweep == 0 or sweep == SLOW_SWEEPS:
                self.slow = active & (work.zero + sweep > 0)
            if not anywhere(active) or work.interrupted:
                break
        return converged

    def find_residuals(self, share: Real) -> None:
        work, run, count, tables = self.work, self.run, self.count, self.work.tables
        self.transform(SLOPES, self.changes, self.residuals)
        for i in side_by_side(0, len(tables.sought)):
            work.values[tables.sought[i]] = run.start[count + i]
        for j in range(STAGES):
            for i in side_by_side(0, count):
                work.values[i] = run.start[i] + self.changes[j * count + i]
            run.set_clock(run.time + (run.lag + self.constant(NODES + j) * run.unit))
            work.evaluate(0)
            share = where(work.solved(), share, nan)
            for i in side_by_side(0, count):
                slope = self.residuals[j * count + i] * share
                self.residuals[j * count + i] = slope - work.values[tables.rates[i]]

    def transform(self, matrix: int, source: Numbers, target: Numbers) -> None:
        count = self.count
        for j in range(STAGES):
            for i in side_by_side(0, count):
                total = source[i] * self.constant(matrix + j * STAGES)
                for k in range(1, STAGES):
                    weight = self.constant(matrix + j * STAGES + k)
                    total = total + source[k * count + i] * weight
                target[j * count + i] = total

    def solve_blocks(self) -> None:
        tables, count, blocks, side = (
            self.work.tables,
            self.count,
            self.blocks,
            self.side,
        )
        self.solve_single(blocks)
        for copy in range(tables.copies):
            for p in range(STAGES // 2):
                first = (2 * p + 1) * count + copy * tables.fields
                for i in side_by_side(0, tables.integrals):
                    side[2 * i] = blocks[first + i]
                    side[2 * i + 1] = blocks[first + count + i]
                self.pairs[p].correct(side)
                for i in side_by_side(0, tables.integrals):
                    blocks[first + i] = side[2 * i]
                    blocks[first + count + i] = side[2 * i + 1]

    def solve_single(self, residuals: Numbers) -> None:
        tables = self.work.tables
        for copy in range(tables.copies):
            for i in side_by_side(0, tables.integrals):
                self.side[i] = residuals[copy * tables.fields + i]
            self.single.correct(self.side)
            for i in side_by_side(0, tables.integrals):
                residuals[copy * tables.fields + i] = self.side[i]

    def improve(self, lanes: Mask) -> Real:
        """Add the corrections that stand in `residuals`. Gives their weighted size."""
        work, count, start = self.work, self.count, self.run.start
        blur = work.zero
        if work.tables.clock >= 0:  # the rounding of the time makes an error too
            blur = self.run.rounding() / self.run.unit
            early = self.run.time - self.run.origin < 2.0**20 * self.run.rounding()
            blur = where(early, blur, smaller(blur, 1e-5)) * (1 / work.tolerance)
        for i in side_by_side(0, STAGES * count):
            improved = self.changes[i] + self.residuals[i]
            self.changes[i] = where(lanes, improved, self.changes[i])
        for i in side_by_side(0, count):
            end = start[i] + self.changes[(STAGES - 1) * count + i]
            size = larger(magnitude(start[i]), magnitude(end))
            self.weights[i] = larger(size, blur * magnitude(end - start[i]))
        weigh(self.work, self.weights)
        size = self.work.zero
        for j in range(STAGES):
            size = size + self.weighted(j * count)
        return size * (1 / STAGES)

    def weighted(self, first: int) -> Real:
        """The largest of one stage's `residuals`, or nan if one of them is that."""
        norm, total = self.work.zero, self.work.zero
        for i in side_by_side(0, self.count):
            size = magnitude(self.residuals[first + i]) * self.weights[i]
            norm, total = largest(norm, size), summed(total, size)
        return unless_nan(norm, total)

    def interpolate(self, lanes: Mask) -> None:
        """The polynomial through the stages becomes the fields' series.

        Divided differences keep the rounding errors of its terms in step.
        """
        work, count, terms = self.work, self.count, self.terms
        for i in side_by_side(0, count):
            for j in range(STAGES):
                change = where(lanes, self.changes[j * count + i], 0)
                terms[j * count + i] = change * (1 / self.constant(NODES + j))
            for k in range(1, STAGES):
                for j in range(STAGES - 1, k - 1, -1):
                    gap = self.constant(NODES + j) - self.constant(NODES + j - k)
                    rise = terms[j * count + i] - terms[(j - 1) * count + i]
                    terms[j * count + i] = rise * (1 / gap)
            for k in range(STAGES - 2, -1, -1):
                for j in range(k, STAGES - 1):
                    higher = terms[(j + 1) * count + i] * self.constant(NODES + k)
                    terms[j * count + i] = terms[j * count + i] - higher
            for k in range(STAGES):
                work.set_coefficient(k + 1, i, terms[k * count + i])
            for k in range(STAGES + 1, work.order + 1):
                work.set_coefficient(k, i, work.zero)

    def go_straight(self, lanes: Mask) -> None:
        """Follow the present rates in place of the polynomial."""
        work, count = self.work, self.count
        for i in side_by_side(0, count):
            change = work.values[work.tables.rates[i]] * (
                self.run.unit * work.direction
            )
            for k in range(STAGES):
                term = where(lanes, change, self.terms[k * count + i])
                self.terms[k * count + i], change = term, 0 * change
                work.set_coefficient(k + 1, i, term)

    def go_to(self, x: Real, perturbation: int) -> None:
        """Evaluate the problem on the polynomial."""
        work, run, tables = self.work, self.run, self.work.tables
        for i in side_by_side(0, self.count):
            work.values[i] = run.start[i] + self.polynomial(i, x)
        for i in side_by_side(0, len(tables.sought)):
            work.values[tables.sought[i]] = run.start[self.count + i]
        run.set_clock(run.time + (run.lag + x * run.unit))
        work.evaluate(perturbation)

    def error(self, perturbation: int) -> Real:
        """That of the polynomial between the nodes, so that every output time is right.

        The defect there passes through the first block, which divides a stiff part by
        its eigenvalue and multiplies any other by about a tenth of the step. Only the
        defect at the start shows a kink before the first node.
        """
        middle = 0.5 * (self.constant(NODES + 2) + self.constant(NODES + 3))
        start = self.defect(self.work.zero, perturbation)
        start = where(finite(start), START_WEIGHT * start, 0)
        both: Real = start + self.defect(self.work.zero + middle, perturbation)
        return 0.5 * both

    def defect(self, x: Real, perturbation: int) -> Real:
        work, share = self.work, self.work.direction / self.run.unit
        self.go_to(x, perturbation)
        for i in side_by_side(0, self.count):
            rate = work.values[work.tables.rates[i]]
            self.residuals[i] = work.slope(i, x) * share - rate
        self.solve_single(self.residuals)
        return where(work.solved(), self.weighted(0), nan)
