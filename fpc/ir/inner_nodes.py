"""Nodes that no program can write, but that the kernel of a Cauchy problem holds."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from typing import Self

from fpc.formulas.nodes import Formula, Variable

_serial_numbers = count()


class NotANumber(Formula):
    __slots__ = ()

    def __new__(cls) -> Self:
        return cls._node(None)


class ByArithmetic(Formula):
    """A whole output that has one formula for real arithmetic, and another for complex."""

    __slots__ = ()

    def __new__(cls, in_real: Formula, in_complex: Formula) -> Self:
        return cls._node(None, in_real, in_complex)


class Carried(Variable):
    """A variable that changes from pass to pass. Its operand is its first value."""

    __slots__ = ()

    def __new__(cls, first: Formula) -> Self:
        return cls._node(f"#{next(_serial_numbers)}", first)


class Repeat(Formula):
    __slots__ = ()

    def __new__(cls, passes: int, again: Formula, *carried_then_next: Formula) -> Self:
        return cls._node(passes, again, *carried_then_next)


class Final(Formula):
    __slots__ = ()

    def __new__(cls, carried: Carried, loop: Repeat) -> Self:
        return cls._node(None, carried, loop)


def iterated(
    first: Sequence[Formula],
    step: Callable[[Sequence[Formula]], tuple[Sequence[Formula], Formula]],
    passes: int,
) -> list[Formula]:
    """The last values. `step` gives the next ones, and the condition for another pass.

    A point may get further passes for the sake of others, and those must leave it as it is.
    """
    carried = [Carried(value) for value in first]
    following, again = step(carried)
    loop = Repeat(passes, again, *carried, *following)
    return [Final(each, loop) for each in carried]
