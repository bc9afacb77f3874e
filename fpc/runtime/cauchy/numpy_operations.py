"""The operations of an ordinary differential equation, as steps in numpy."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.job import Job
from fpc.runtime.cauchy.numpy_sums import Step, run_steps
from fpc.runtime.cauchy.numpy_workspace import Builtins, NumpyWorkspace, gate
from fpc.runtime.cauchy.operations import Action, Flag, Operation, phase_of
from fpc.runtime.solvers.lanes import Numbers
from fpc.runtime.solvers.machine import Phase, Tables
from fpc.runtime.solvers.newton import Equations


class NumpySeries(NumpyWorkspace):
    """`table` has the shape (coefficients, slots, lanes)."""

    def __init__(
        self,
        tables: Tables,
        names: Sequence[str],
        builtins: Builtins,
        job: Job,
        width: int,
    ) -> None:
        super().__init__((width,), job.out.dtype, builtins)
        self.tables, self.names, self.job, self.order = tables, names, job, job.order
        self.table = np.zeros((job.order + 1, tables.slots, width), self.dtype)
        self.values = self.table[0]
        numbers = tables.numbers.view(np.result_type(self.real, 1j))
        numbers = numbers if self.dtype.kind == "c" else numbers.real
        self.values[tables.number_slots] = numbers[:, None]
        self.constants = dict(zip(tables.number_slots.tolist(), numbers, strict=True))
        self.systems = tables.systems.reshape(-1, 4).tolist()
        self.equations = [
            Equations(self, number, size if own == number else 0)
            for number, (size, _, own, _) in enumerate(self.systems)
        ]
        longest = tables.operations.reshape(-1, len(Operation._fields))[:, 11].max()
        self.spare = np.empty((longest, width), self.dtype)
        self.shares = np.ones((job.order + 1, width), self.dtype)
        self.fresh, self.perturbation = self.nowhere, 0
        self.listed: dict[tuple[int, int, bool], list[Step]] = {}

    def run(self, phase: int, k: int) -> None:
        key = phase, k, bool(self.perturbation)
        if key not in self.listed:
            operations = phase_of(self.tables, phase)
            chosen = [one for one in operations if k <= one.degree]
            self.listed[key] = [step for one in chosen for step in self.steps(one, k)]
        run_steps(self.listed[key])

    def view(self, slot: int, stride: int, count: int) -> Array:
        """A run of series, with one slot for all if they are the same."""
        end = slot + stride * (count - 1) + 1
        return self.table[:, slot : end : stride or 1]

    def steps(self, one: Operation, k: int) -> Iterator[Step]:
        out, spare = self.view(one.out, 1, one.count)[k], self.spare[: one.count]
        left = self.view(one.left, one.left_stride, one.count)
        right = self.view(one.right, one.right_stride, one.count)
        action = one.action
        if action == Action.ADD:
            yield from self.added(one, k, left[k], out)
        elif action <= Action.CONVOLVE:
            if action == Action.GATE:
                condition = self.view(one.scale, one.scale_stride, one.count)[0]
                yield partial(gate, condition, left[k], spare)
            elif action == Action.CONJUGATE:
                yield partial(np.conj, left[k], spare)
            elif action == Action.MULTIPLY:
                yield partial(np.multiply, left[0], right[0], spare)
            else:
                yield self.convolution(one, k, left, right, spare)
            yield from self.added(one, k, spare, out)
        elif action == Action.DIVIDE:
            base = self.view(one.base, one.base_stride, one.count)[0]
            yield partial(np.divide, base, left[0], out)
        elif action == Action.INTEGRATE:
            yield partial(np.multiply, left[k - 1], self.shares[k], out)
        elif action in (Action.START, Action.LATCH):
            function = self.builtins[self.names[one.detail]]
            arguments = [left[0], right[0]][: arity_of(function)]
            yield partial(self.start, function, arguments, out, action == Action.LATCH)
        elif action == Action.CALL:
            yield partial(self.call, one.detail, out)
        else:
            yield partial(
                self.solve if action == Action.SOLVE else self.correct, one.detail, k
            )
        if self.perturbation and one.flags & (Flag.ROUNDED | Flag.ROUGH):
            yield partial(self.perturb, one, out)

    def added(self, one: Operation, k: int, part: Array, out: Array) -> Iterator[Step]:
        """With the fewest passes."""
        number = None if one.scale_stride else self.constants.get(one.scale)
        scale: Any = self.view(one.scale, one.scale_stride, one.count)[0]
        if number is not None:
            scale = number = number / 2 if one.flags & Flag.SQUARE else number
        elif one.flags & Flag.SQUARE:
            yield partial(np.multiply, part, 0.5, part)
        if one.base in self.constants:
            yield partial(np.multiply, part, scale, out)
            return
        if number not in (1, -1):
            yield partial(np.multiply, part, scale, self.spare[: one.count])
            part = self.spare[: one.count]
        yield partial(np.subtract if number == -1 else np.add, out, part, out)

    def convolution(
        self, one: Operation, k: int, left: Array, right: Array, out: Array
    ) -> Step:
        """A square's sum is whole here, and is halved afterwards."""
        bias = 1 if one.detail < 0 else self.tables.biases[one.detail]
        dividing = bool(one.flags & Flag.DIVIDING)
        skipped = not bias or (dividing and one.flags & Flag.SQUARE)
        first = max(int(bool(skipped)), k - one.right_degree)
        last = min(k - dividing, one.left_degree)
        if first > last:
            return partial(out.fill, 0)
        shape = (last + 1 - first, *out.shape)
        a = np.broadcast_to(left[first : last + 1], shape)
        b = np.broadcast_to(right[k - last : k - first + 1][::-1], shape)
        if bias == 1:
            return partial(np.einsum, "jnp,jnp->np", a, b, out=out)
        grades = np.arange(first, last + 1, dtype=self.real)
        weights = ((grades + bias * (k - grades)) / k).astype(self.dtype)
        return partial(np.einsum, "j,jnp,jnp->np", weights, a, b, out=out)

    def start(
        self, function: Callable[..., Array], of: list[Array], out: Array, latched: bool
    ) -> None:
        if not latched:
            out[:] = function(*of)
        elif self.fresh is not self.nowhere:
            np.copyto(out, function(*of), where=self.fresh)

    def call(self, place: int, out: Array) -> None:
        function, real, count = self.tables.members[place : place + 3]
        arguments = self.values[self.tables.members[place + 3 : place + 3 + count]]
        out[0] = self.job.functions[function](*(arguments.real if real else arguments))

    def perturb(self, one: Operation, out: Array) -> None:
        share = self.epsilon**0.58 if one.flags & Flag.ROUGH else 64 * self.epsilon
        for place in range(one.count):
            out[place] *= 1 + share * math.sin(
                self.perturbation * (one.out + place + 0.5)
            )

    def members(self, system: int, part: int) -> Array:
        """Its unknowns, its residuals or its Jacobian."""
        size, _, _, first = self.systems[system]
        first += part * size
        return self.tables.members[first : first + size ** max(part, 1)]

    def solve(self, system: int, _: int) -> None:
        equations = self.equations[system]
        equations.unknowns[:] = self.values[self.members(system, 0)]
        equations.solve_linear() if self.systems[system][1] else equations.solve()

    def correct(self, system: int, k: int) -> None:
        residuals = self.table[k, self.members(system, 1)]
        self.equations[self.systems[system][2]].factors.correct(residuals)
        self.table[k, self.members(system, 0)] = residuals

    def set_unknowns(self, system: int, unknowns: Numbers) -> None:
        self.values[self.members(system, 0)] = unknowns
        self.run(len(Phase) + system, 0)

    def get_equations(self, system: int, residuals: Numbers, jacobian: Numbers) -> None:
        residuals[:] = self.values[self.members(system, 1)]
        jacobian[:] = self.values[self.members(system, 2)]


def arity_of(function: Callable[..., Array]) -> int:
    code = getattr(function, "__code__", None)
    return code.co_argcount if code else 1
