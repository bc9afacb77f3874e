"""Work as a list of steps: calls of numpy on arrays that are chosen beforehand.

Choosing the views costs more than computing with them, so a list is made once and run
for every block of points, or for every step in time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from fpc.runtime.arrays import Array

Step = Callable[[], object]


def run_steps(steps: Iterable[Step]) -> None:
    for step in steps:
        step()


class Sum:
    """Steps that add up multiples of arrays in `out`, with the fewest passes."""

    def __init__(self, out: Array, spare: Array) -> None:
        self.out, self.spare = out, spare
        self.sofar: Array | None = None

    def room(self, rows: int) -> Array:
        """Where the next addend may be made."""
        whole = self.sofar is None and rows == len(self.out)
        return self.out if whole else self.spare[:rows]

    def add(
        self, part: Array, scale: complex | Array, factor: Array | None = None
    ) -> Iterator[Step]:
        """`part` may lack the last rows. An array `scale` has a number for each row."""
        if not len(part):
            return
        room = self.room(len(part))
        out = self.out
        if len(part) < len(out):
            yield from self.finish()
            out = out[: len(part)]
        if factor is not None:
            yield partial(np.multiply, part, factor, room)
            part = room
        sign = 0 if isinstance(scale, np.ndarray) else scale
        if sign != 1 and (sign != -1 or self.sofar is None):
            yield partial(np.multiply, part, np.asarray(scale, out.dtype), room)
            part, sign = room, 1
        if self.sofar is None:
            self.sofar = part
            return
        combine = np.add if sign == 1 else np.subtract
        yield partial(combine, self.sofar[: len(part)], part, out)
        self.sofar = self.out

    def finish(self) -> Iterator[Step]:
        if self.sofar is None:
            yield partial(self.out.fill, 0)
        elif self.sofar is not self.out:
            yield partial(np.copyto, self.out, self.sofar)
        self.sofar = self.out
