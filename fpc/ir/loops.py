"""A loop among formulas. No program can write one, but compiling a problem can."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import count
from typing import Self

from fpc.formulas.nodes import Formula

_serial_numbers = count()


class Carried(Formula):
    """A value that changes from pass to pass. Its operand is its first value."""

    __slots__ = ()

    def __new__(cls, first: Formula) -> Self:
        return cls._node(next(_serial_numbers), first)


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
