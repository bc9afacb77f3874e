"""What every benchmark needs: timing in turn, a check of the values, and the table's rows."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

UNITS = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))


class Row(NamedTuple):
    """A line of the table. A `ratio` above 1 means that fpc is ahead."""

    work: str
    ours: str
    peer: str
    theirs: str
    ratio: float
    goal: float | None = None

    def markdown(self) -> str:
        goal = "" if self.goal is None else figure(self.goal)
        if self.goal is not None and self.ratio < self.goal:
            goal += " (missed)"
        cells = (self.work, self.ours, self.peer, self.theirs, figure(self.ratio), goal)
        return f"| {' | '.join(cells)} |"


HEADER = "| work | fpc | peer | peer's figure | ratio | goal |\n|---|--:|---|--:|--:|--:|"


class Timed(NamedTuple):
    """The least time that a call took, and what it returned."""

    seconds: float
    value: Any


def timed(work: Callable[[], object]) -> Timed:
    start = time.perf_counter()
    value = work()
    return Timed(time.perf_counter() - start, value)


def in_turn(*sides: Callable[[], object], rounds: int = 7, budget: float = 10.0) -> list[Timed]:
    """Call the sides one after another, `rounds` times, and keep each one's best time.

    A side drops out once it has used `budget` seconds, so a slow peer may run only once.
    """
    best = [Timed(math.inf, None) for _ in sides]
    spent = [0.0 for _ in sides]
    for _ in range(rounds):
        for index, side in enumerate(sides):
            if spent[index] < budget:
                run = timed(side)
                spent[index] += run.seconds
                best[index] = Timed(min(run.seconds, best[index].seconds), run.value)
    return best


def check_agreement(ours: ArrayLike, theirs: ArrayLike, tolerance: float = 1e-10) -> None:
    """Fail unless the values agree, to `tolerance` times the largest of them."""
    scale = float(np.max(np.abs(theirs)))
    if np.shape(ours) != np.shape(theirs) or not 0 < scale < math.inf:
        raise AssertionError(f"nothing to compare: {np.shape(ours)}, {np.shape(theirs)}, {scale}")
    np.testing.assert_allclose(
        np.asarray(ours), np.asarray(theirs), rtol=0, atol=tolerance * scale, equal_nan=False
    )


def time_row(work: str, ours: float, peer: str, theirs: float, goal: float | None = None) -> Row:
    """A row for two times in seconds. `goal` is the least ratio that the project accepts."""
    return Row(work, duration(ours), peer, duration(theirs), theirs / ours, goal)


def duration(seconds: float) -> str:
    unit, size = next((pair for pair in UNITS if seconds >= pair[1]), UNITS[-1])
    return f"{figure(seconds / size)} {unit}"


def figure(value: float) -> str:
    """Three significant digits, with no exponent."""
    return f"{float(f'{value:.3g}'):,.10g}"
