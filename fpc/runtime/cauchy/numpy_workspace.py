"""What the numpy engines of ordinary and of partial equations have in common."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.cauchy.job import BadPoint, Job
from fpc.runtime.cauchy.scheme import Test
from fpc.runtime.solvers.machine import Outcome
from fpc.runtime.solvers.newton import Equations

Builtins = Mapping[str, Callable[..., Any]]


def sech2(z: Array) -> Array:
    """1/cosh^2, by way of an exponential that cannot overflow."""
    small = np.exp(np.where(z.real > 0, -2 * z, 2 * z))
    return np.asarray(4 * small / (1 + small) ** 2)


def among(n: Array, members: Array) -> Array:
    """Whether n is the place of a set bit in `members`."""
    place = np.where((n.real >= 0) & (n.real < 32), n.real, 0).astype(int)
    return np.asarray((n == place) & (members.real.astype(int) >> place & 1 == 1))


def power(base: Array, exponent: Array) -> Array:
    """Adding 0 turns -0 into 0, so that the cut is met from above."""
    return np.asarray(np.power(base + 0, exponent))


def gate(condition: Any, series: Array, out: Array) -> None:
    out[...] = np.where(condition != 0, series, 0)


OWN_FUNCTIONS: Builtins = {
    "same": np.asarray,
    "among": among,
    "side": lambda x: np.sign(x.real),
    "level": lambda x: np.floor(x.real),
    "power": power,
    "sech2": sech2,
}


class NumpyWorkspace:
    """Memory for solvers whose lanes have this shape."""

    def __init__(self, lanes: Shape, dtype: np.dtype[Any], builtins: Builtins) -> None:
        self.lanes, self.dtype, self.real = lanes, dtype, np.finfo(dtype).dtype
        self.builtins = {**OWN_FUNCTIONS, **builtins}
        self.epsilon = float(np.finfo(dtype).eps)
        self.zero, self.nowhere = np.zeros(lanes, self.real), np.zeros(lanes, bool)

    def reals(self, count: int) -> Array:
        return np.zeros((count, *self.lanes), self.real)

    def numbers(self, count: int) -> Array:
        return np.zeros((count, *self.lanes), self.dtype)

    def masks(self, count: int) -> Array:
        return np.zeros((count, *self.lanes), bool)

    def failed_checks(
        self,
        checks: Iterable[Sequence[Any] | None],
        values: Any,
        equations: Sequence[Equations],
    ) -> Array:
        """In each lane, the outcome of the first check that fails, or else 0."""
        faults = self.zero.copy()
        for number, check in enumerate(checks):
            if check is None:
                continue
            test, subject, when = check
            if test in (Test.REGULAR, Test.CONVERGED):
                solved = equations[subject]
                passed = solved.regular if test == Test.REGULAR else solved.converged
            else:
                value = values[subject]
                passed = np.isfinite(value) if test == Test.FINITE else value != 0
            if not passed.all():
                active = when is None or values[when] != 0
                faults[(faults == 0) & ~passed & active] = Outcome.CHECK + number
        return faults


def equal_blocks(job: Job, numbers: int) -> list[slice]:
    """Blocks are long enough to pay for numpy's calls, if each point's `numbers` allow.

    They are equally long, so the last may overlap the one before it.
    """
    count = job.out.shape[1]
    width = block_width(job, numbers)
    starts = [min(start, count - width) for start in range(0, count, width)]
    return [slice(start, start + width) for start in starts]


def block_width(job: Job, numbers: int) -> int:
    count: int = job.out.shape[1]
    longest = max(1, min(4096, (32 << 20) // (job.out.itemsize * numbers)))
    return -(-count // -(-count // longest))


def refuse_first(points: slice, faults: Array, finite: Array) -> None:
    faults = np.where((faults == 0) & ~finite, Outcome.OVERFLOW, faults)
    for point in np.flatnonzero(faults)[:1]:
        raise BadPoint(points.start + int(point), int(faults[point]))
