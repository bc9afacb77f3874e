"""Conditions as series that are 0 or 1, and the switches on which they rest."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.formulas.conditions import AND, IF, NOT, OR
from fpc.formulas.nodes import Function
from fpc.formulas.numbers import Gaussian
from fpc.ir.taylor.arithmetic import ONE, UNIT, Arithmetic, Value, negated, number, plain
from fpc.runtime.cauchy.scheme import Series, Start, Switch

_SIDES = {"<": (-1,), "<=": (-1, 0), "=": (0,), ">=": (0, 1), ">": (1,)}


class Branches(Arithmetic):
    def __init__(self, axes: int, variables: int) -> None:
        super().__init__(axes)
        self.variables = variables
        self.switches: dict[Switch, None] = {}
        self.floors: dict[int, tuple[Switch, Switch]] = {}

    def at_point(self, function: str, *arguments: int) -> int:
        """A constant: the function of these series' values."""
        return self.shared(Series("recurrence", self.flat, start=Start(function, arguments)))

    def held(self, value: Value) -> Value:
        return plain(self.at_point("same", self.stored(value)))

    def among(self, value: Value, members: Sequence[int]) -> Value:
        """1 where a constant is one of these numbers, which are small, whole and 0 or more."""
        bits = number(Gaussian(sum(1 << member for member in members)))
        return plain(self.at_point("among", self.stored(value), self.stored(bits)))

    def opposite(self, condition: Value) -> Value:
        return plain(self.stored(self.add(plain(ONE), negated(condition))))

    def logic(self, function: Function, of: Sequence[Value]) -> Value:
        """The second operand of AND and OR is a branch, which the first may leave untaken."""
        if function is NOT:
            return self.opposite(of[0])
        if function in (IF, AND, OR):
            yes, no = {AND: (of[1], ()), OR: (plain(ONE), of[1])}.get(function, of[1:])
            return self.gated((of[0], yes), (self.opposite(of[0]), no))
        if function.name == "<>":
            return self.opposite(self._compared("=", *of))
        return self._compared(function.name, *of)

    def floor(self, value: Value) -> Value:
        level = plain(self.at_point("level", self.stored(value)))
        below = self.stored(self.add(plain(self.stored(value)), negated(level)))
        above = self.stored(self.add(plain(below), negated(plain(ONE))))
        self.floors[level[0].series] = self._switch(below), self._switch(above)
        return level

    def _switch(self, guard: int) -> Switch:
        return Switch(guard, self.at_point("side", guard))

    def _compared(self, relation: str, left: Value, right: Value) -> Value:
        """a < b and b > a, and 2*a < 0 and a < 0, share their switch."""
        term = self.single(self.add(left, negated(right)))
        if term.number.imag:  # as in im(z), which is real only with its factor
            term = plain(self.stored((term,)))[0]
        direction = 1 if term.number.real > 0 else -1
        switch = self._switch(self.stored((term._replace(number=UNIT),)))
        self.switches[switch] = None
        raised = self.add(plain(switch.side), plain(ONE))
        return self.among(raised, [1 + direction * side for side in _SIDES[relation]])
