"""An ordinary differential equation's recurrences as lists of simple operations.

Series of one shape get neighbouring slots, so that a repeated structure, such as a
chain of masses, becomes a few operations on long runs of slots.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from fpc.runtime.cauchy.scheme import (
    UNBOUNDED,
    Convolution,
    Mode,
    Read,
    Scalar,
    Series,
    Stage,
    System,
    When,
)
from fpc.runtime.solvers.machine import Tables


class Action(IntEnum):
    """Each sets `out`: the first five to `base` plus `scale` times what is noted."""

    ADD = 0  # `left`
    GATE = 1  # likewise, but a scale of 0 adds 0
    CONJUGATE = 2
    MULTIPLY = 3  # the values of `left` and `right`
    CONVOLVE = 4
    DIVIDE = 5  # `base` by `left`
    INTEGRATE = 6
    START = 7  # the built-in function `detail`, of `left` and `right`
    LATCH = 8  # likewise, in fresh lanes alone
    CALL = 9  # the function that the caller supplies, as the call `detail` lists it
    SOLVE = 10  # the system `detail` at the point
    CORRECT = 11  # its unknowns, which are 0, so that its residuals vanish


class Flag(IntEnum):
    DIVIDING = 1  # the sum lacks the term with coefficient k of `left`
    SQUARE = 2  # half the sum of a series times itself
    ROUNDED = 4  # this completes a value, which a perturbation may then change
    ROUGH = 8  # a user's function, which may be far less exact than the library's


class Operation(NamedTuple):
    """It is done `count` times, in which `out` goes on by 1 and the rest by strides."""

    action: int
    out: int
    base: int
    scale: int
    left: int
    right: int
    flags: int = 0
    detail: int = -1  # of a convolution: the place of its bias, unless that is 1
    degree: int = UNBOUNDED  # above which `out` has no coefficients
    left_degree: int = 0
    right_degree: int = 0
    count: int = 1  # type: ignore[assignment]
    base_stride: int = 0
    scale_stride: int = 0
    left_stride: int = 0
    right_stride: int = 0


def phase_of(tables: Tables, phase: int) -> list[Operation]:
    width = len(Operation._fields)
    first, last = tables.phases[phase : phase + 2] * width
    rows = tables.operations[first:last].reshape(-1, width).tolist()
    return list(map(Operation._make, rows))


def in_runs(operations: Iterable[Operation]) -> list[Operation]:
    """Neighbours that differ by even steps are joined. They must be independent."""
    runs: list[Operation] = []
    for one in operations:
        run = runs[-1] if runs else None
        if run and one.out == run.out + run.count and one.action < Action.CALL:
            steps = [new - old for new, old in zip(one[2:6], run[2:6], strict=True)]
            strides = run[12:] if run.count > 1 else steps
            if (
                (one.action, one[6:11]) == (run.action, run[6:11])
                and min(steps) >= 0
                and steps == [stride * run.count for stride in strides]
            ):
                runs[-1] = Operation._make((*run[:11], run.count + 1, *strides))
                continue
        runs.append(one)
    return runs


def groups_of(
    series: Sequence[Series], stages: Iterable[Stage], reads: Iterable[Read]
) -> list[list[Stage]]:
    """The stages in an order of computing, with alike and independent ones together."""
    operands: dict[int, list[int]] = {}
    for read in reads:
        if (
            read.when in (When.NOW, When.POINT)
            and series[read.reader].kind != "integral"
        ):
            operands.setdefault(read.reader, []).append(read.operand)
    levels: dict[int, int] = {}
    groups: dict[tuple[int, object], list[Stage]] = {}
    for whole in stages:
        members = range(whole.first, whole.last)
        apart = [Stage(index, index + 1, False, None) for index in members]
        for stage in apart if whole.system is None else [whole]:
            inside = range(stage.first, stage.last)
            below = [
                levels.get(each, 0) for i in inside for each in operands.get(i, ())
            ]
            levels |= dict.fromkeys(inside, level := 1 + max(below, default=0))
            shape = shape_of(series[stage.first]) if stage.system is None else stage
            groups.setdefault((level, shape), []).append(stage)
    return [groups[key] for key in sorted(groups, key=lambda key: key[0])]


def shape_of(one: Series) -> object:
    start = one.start and one.start.function
    sizes = len(one.terms), len(one.products)
    return one.kind, one.degrees[0], sizes, one.divisor is None, start


class Lowering:
    """Writes operations. The slots from `free` on are for scales and inverses.

    `scalings` computes the scales that are a number times a series, by that series.
    """

    def __init__(
        self,
        series: Sequence[Series],
        slots: Mapping[int, int],
        functions: Sequence[str],
        latched: Container[int],
    ) -> None:
        self.series, self.slots = series, slots
        self.functions, self.latched = functions, latched
        self.free = len(slots)
        self.numbers: dict[Scalar, int] = {}
        self.biases: dict[Scalar, int] = {}
        self.calls: list[int] = []  # for each: the function, real, the count, the slots
        self.scales: dict[tuple[Scalar, int], int] = {}
        self.inverses: dict[tuple[int, bool], int] = {}
        self.scalings: dict[int, list[Operation]] = {}
        self.zero, self.one = self.number(0), self.number(1)

    def new_slot(self) -> int:
        self.free += 1
        return self.free - 1

    def number(self, value: Scalar) -> int:
        if value not in self.numbers:
            self.numbers[value] = self.new_slot()
        return self.numbers[value]

    def scale(self, number: Scalar, factor: int | None) -> int:
        if factor is None or number == 1:
            return self.number(number) if factor is None else self.slots[factor]
        if (number, factor) not in self.scales:
            slot = self.scales[number, factor] = self.new_slot()
            scaling = self.copy(slot, self.slots[factor], self.number(number))
            self.scalings.setdefault(factor, []).append(scaling)
        return self.scales[number, factor]

    def plain(self, action: Action, out: int, left: int, detail: int = -1) -> Operation:
        return Operation(action, out, self.zero, self.one, left, left, 0, detail)

    def copy(self, out: int, left: int, scale: int) -> Operation:
        return Operation(Action.ADD, out, self.zero, scale, left, left)

    def latch(self, index: int) -> Operation:
        origin = self.series[index].origin
        assert origin is not None
        same = self.functions.index("same")
        return self.plain(Action.LATCH, self.slots[index], self.slots[origin], same)

    def inverse(self, index: int) -> int:
        """The slot for what a quotient's higher coefficients are multiplied by."""
        divisor = self.series[index].divisor
        assert divisor is not None
        if (divisor, divisor == index) not in self.inverses:
            self.inverses[divisor, divisor == index] = self.new_slot()
        return self.inverses[divisor, divisor == index]

    def inversions(self) -> Iterator[Operation]:
        for (divisor, is_root), out in self.inverses.items():
            division = self.plain(Action.DIVIDE, out, self.slots[divisor])
            yield division._replace(base=self.number(0.5 if is_root else 1))

    def value(self, index: int) -> list[Operation]:
        one, out = self.series[index], self.slots[index]
        if one.kind == "one":
            return [self.copy(out, self.one, self.one)]
        if one.kind != "recurrence":
            return []
        if one.start:
            return [self.start(index)]
        steps = self.sums(index, [self.value_product(out, p) for p in one.products], 0)
        steps = steps or [self.copy(out, self.zero, self.one)]
        if one.divisor is not None:
            division = self.plain(Action.DIVIDE, out, self.slots[one.divisor])
            steps.append(division._replace(base=out))
        return [*steps[:-1], steps[-1]._replace(flags=self.rounding(index))]

    def start(self, index: int) -> Operation:
        start, out = self.series[index].start, self.slots[index]
        assert start
        arguments = [self.slots[argument] for argument in start.arguments]
        if isinstance(start.function, int):
            call = self.plain(Action.CALL, out, self.zero, len(self.calls))
            self.calls += [start.function, start.real, len(arguments), *arguments]
            return call._replace(flags=Flag.ROUGH)
        action = Action.LATCH if index in self.latched else Action.START
        step = self.plain(
            action, out, arguments[0], self.functions.index(start.function)
        )
        return step._replace(right=arguments[-1], flags=self.rounding(index))

    def rounding(self, index: int) -> int:
        """A constant adds no noise to a step, and conditions must stay whole."""
        return Flag.ROUNDED if self.series[index].degrees[0] else 0

    def value_product(self, out: int, product: Convolution) -> Operation:
        scale = self.scale(product.number, product.factor)
        left, right = self.slots[product.left], self.slots[product.right]
        return Operation(Action.MULTIPLY, out, out, scale, left, right)

    def sums(self, index: int, products: list[Operation], k: int) -> list[Operation]:
        """The terms that reach to coefficient k, and then the products."""
        out, steps = self.slots[index], []
        for number, factor, series, _, mode in self.series[index].terms:
            if self.series[series].degrees[0] >= k:
                action = {Mode.GATED: Action.GATE, Mode.CONJUGATED: Action.CONJUGATE}
                left, scale = self.slots[series], self.scale(number, factor)
                steps.append(
                    Operation(action.get(mode, Action.ADD), out, out, scale, left, left)
                )
        steps += products
        return [steps[0]._replace(base=self.zero), *steps[1:]] if steps else []

    def higher(self, index: int) -> list[Operation]:
        """For the coefficients above 0."""
        one, out = self.series[index], self.slots[index]
        if one.kind != "recurrence" or not one.degrees[0]:
            return []
        products = [self.convolution(out, product, 0) for product in one.products]
        if one.divisor is not None:
            past = Convolution(-1, None, index, one.divisor, one.bias)
            products.append(self.convolution(out, past, Flag.DIVIDING))
        steps = self.sums(index, products, 1)
        if one.divisor is not None:
            steps.append(self.copy(out, out, self.inverse(index)))
        return [step._replace(degree=one.degrees[0]) for step in steps]

    def convolution(self, out: int, product: Convolution, flags: int) -> Operation:
        number, factor, left, right, bias = product
        degrees = self.series[left].degrees[0], self.series[right].degrees[0]
        if left == right and bias == 1 and degrees[0] == UNBOUNDED:
            number, flags = 2 * number, flags | Flag.SQUARE
        place = -1 if bias == 1 else self.biases.setdefault(bias, len(self.biases))
        slots = self.scale(number, factor), self.slots[left], self.slots[right]
        return Operation(
            Action.CONVOLVE, out, out, *slots, flags, place, UNBOUNDED, *degrees
        )

    def corrected(
        self, number: int, system: System, steps: list[Operation]
    ) -> list[Operation]:
        """With the unknowns at 0, the residuals are what those must cancel."""
        unknowns = [self.slots[unknown] for unknown in system.unknowns]
        clearing = [self.copy(slot, self.zero, self.one) for slot in unknowns]
        correction = self.plain(Action.CORRECT, self.zero, self.zero, number)
        return [*clearing, *steps, correction, *steps]
