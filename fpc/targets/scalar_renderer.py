"""Loops and linear systems, for any language that computes one point at a time."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from decimal import Decimal
from functools import cached_property

from flint import fmpq

from fpc.functions.piecewise import ABS
from fpc.ir.code import NAN, Literal, Type
from fpc.targets.renderer import Renderer, Text


class ScalarRenderer(Renderer):
    """Writes Gaussian elimination in place, so that the code needs no support."""

    @abstractmethod
    def array(self, name: str, size: int, type: Type) -> None:
        """Declare an array, indexed from 0. The type may be INDEX."""

    @abstractmethod
    def assign(self, target: Text, value: Text) -> None:
        """Write a later assignment to a variable, or one to an array's element."""

    @abstractmethod
    def counting(
        self, index: str, first: str, last: str, step: int
    ) -> AbstractContextManager[None]:
        """A block for each value from `first` through `last`. The step is 1 or -1."""

    @abstractmethod
    def when(self, condition: Text) -> AbstractContextManager[None]:
        """A block that runs if the condition holds."""

    def element(self, array: Text, index: str) -> Text:
        return Text(f"{array.text}[{index}]", array.type)

    def magnitude(self, value: Text) -> Text:
        return self.call(ABS, [value], Type.REAL)

    def leave_loop(self) -> None:
        self.line("break")

    @contextmanager
    def block(self, opening: str, closing: str = "", indent: int = 4) -> Iterator[None]:
        self.line(opening)
        outer, self.margin = self.margin, self.margin + " " * indent
        yield
        self.margin = outer
        if closing:
            self.line(closing)

    def member(self, solution: Text, index: int) -> Text:
        return self.element(solution, str(index))

    def open_loop(self, carried: Sequence[Text], passes: int) -> None:
        self._loop = self.counting(self.fresh("iteration"), "1", str(passes), 1)
        self._loop.__enter__()

    def close_loop(self, carried: Sequence[Text], following: Sequence[Text], again: Text) -> None:
        for variable, value in zip(carried, following, strict=True):
            self.assign(variable, value)
        with self.when(self.operator("NOT", [again], Type.TRUTH)):
            self.leave_loop()
        self._loop.__exit__(None, None, None)

    def factors(self, entries: Sequence[Text], type: Type) -> Text:
        n, (i, j, k) = math.isqrt(len(entries)), self._indices
        matrix, last = self._filled("lu", entries), str(n - 1)
        self._pivots[matrix.text] = pivots = Text(self.fresh("pivots"), Type.INDEX)
        self.array(pivots.text, n, Type.INDEX)
        pivot = self.element(pivots, k)

        def at(row: str, column: str) -> Text:
            return self.element(matrix, f"{n} * {row} + {column}")

        with self.counting(k, "0", last, 1):
            self.assign(pivot, Text(k, Type.INDEX))
            with self.counting(i, f"{k} + 1", last, 1):
                sizes = [self.magnitude(at(row, k)) for row in (i, pivot.text)]
                with self.when(self.operator(">", sizes, Type.TRUTH)):
                    self.assign(pivot, Text(i, Type.INDEX))
            with self.counting(j, "0", last, 1):
                self._exchange(at(k, j), at(pivot.text, j))
            # A pivot no larger than the rounding errors in it could as well be 0.
            noise = self._variable("noise", self._number(Literal(Decimal(0)), Type.REAL))
            with self.counting(j, "0", f"{k} - 1", 1):
                term = self.magnitude(self.operator("multiply", [at(k, j), at(j, k)], type))
                self.assign(noise, self.operator("add", [noise, term], Type.REAL))
            rounding = self.form.precision.digits(fmpq(n, 2**self.form.precision.mantissa_bits))
            factors = [self._number(Literal(rounding), Type.REAL), noise]
            sides = [self.magnitude(at(k, k)), self.operator("multiply", factors, Type.REAL)]
            with self.when(self.operator("<=", sides, Type.TRUTH)):
                self.assign(at(k, k), self._number(NAN, type))
            with self.counting(i, f"{k} + 1", last, 1):
                self.assign(at(i, k), self.operator("divide", [at(i, k), at(k, k)], type))
                with self.counting(j, f"{k} + 1", last, 1):
                    self._subtract(at(i, j), at(i, k), at(k, j))
        return matrix

    def solve(self, factors: Text, right: Sequence[Text], transposed: bool) -> Text:
        n, (i, j, _) = len(right), self._indices
        solution, pivots = self._filled("solution", right), self._pivots[factors.text]
        up, down = ("0", str(n - 1), 1), (str(n - 1), "0", -1)
        unknown = self.element(solution, i)

        def permute(rows: tuple[str, str, int]) -> None:
            with self.counting(i, *rows):
                self._exchange(unknown, self.element(solution, self.element(pivots, i).text))

        def substitute(rows: tuple[str, str, int], first: str, last: str, divide: bool) -> None:
            place = f"{n} * {j} + {i}" if transposed else f"{n} * {i} + {j}"
            with self.counting(i, *rows):
                with self.counting(j, first, last, 1):
                    self._subtract(unknown, self.element(factors, place), self.element(solution, j))
                if divide:
                    operands = [unknown, self.element(factors, f"{n + 1} * {i}")]
                    self.assign(unknown, self.operator("divide", operands, unknown.type))

        if not transposed:
            permute(up)
        substitute(up, "0", f"{i} - 1", divide=transposed)
        substitute(down, f"{i} + 1", str(n - 1), divide=not transposed)
        if transposed:
            permute(down)
        return solution

    @cached_property
    def _indices(self) -> list[str]:
        return [self.fresh(name) for name in "ijk"]

    @cached_property
    def _pivots(self) -> dict[str, Text]:
        return {}

    def _number(self, value: Literal, type: Type) -> Text:
        return self.converted(self.literal(value, Type.REAL), type)

    def _variable(self, wish: str, value: Text) -> Text:
        self.define(name := self.fresh(wish), value)
        return Text(name, value.type)

    def _filled(self, wish: str, values: Sequence[Text]) -> Text:
        array = Text(self.fresh(wish), values[0].type)
        self.array(array.text, len(values), array.type)
        for index, value in enumerate(values):
            self.assign(self.element(array, str(index)), value)
        return array

    def _exchange(self, one: Text, other: Text) -> None:
        held = self._variable("held", one)
        self.assign(one, other)
        self.assign(other, held)

    def _subtract(self, target: Text, left: Text, right: Text) -> None:
        product = self.operator("multiply", [left, right], target.type)
        self.assign(target, self.operator("subtract", [target, product], target.type))
