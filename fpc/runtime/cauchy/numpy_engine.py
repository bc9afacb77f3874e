"""Computes a Cauchy problem in numpy, a block of points at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.job import _BadPoint, _Job
from fpc.runtime.cauchy.numpy_expansion import _Expansion, _Layout, _Scheme
from fpc.runtime.cauchy.numpy_stepping import _Stepper
from fpc.runtime.cauchy.numpy_sums import _run_steps, _Step
from fpc.runtime.cauchy.terms import _exponents

_MOST_STEPS_KEPT = 40_000


class _NumpyEngine(NamedTuple):
    scheme: _Scheme

    def taylor(self, job: _Job) -> None:
        unknowns = self.scheme.needs.unknowns
        powers = _exponents(len(self.scheme.needs.degrees[0]), job.order)[:, 0]
        ends = np.bincount(powers).cumsum()
        terms_of_slices = np.split(powers.argsort(kind="stable"), ends[:-1])
        results = job.out.reshape(len(unknowns), len(powers), -1)
        expansion, blocks = _prepare(self.scheme, job)

        def steps() -> Iterator[_Step]:
            return itertools.chain.from_iterable(
                map(expansion.slice_steps, range(job.order + 1))
            )

        kept = list(itertools.islice(steps(), _MOST_STEPS_KEPT)) if blocks[1:] else []
        for points in blocks:
            expansion.read_inputs(points)
            _run_steps(kept if 0 < len(kept) < _MOST_STEPS_KEPT else steps())
            faults, finite = (
                expansion.faults(),
                np.ones(points.stop - points.start, bool),
            )
            for unknown, out in zip(unknowns, results[..., points], strict=True):
                for k, terms in enumerate(terms_of_slices):
                    found = expansion.slice_of(unknown, k)[: len(terms)]
                    out[terms[: len(found)]] = found
                    if len(found) < len(terms):
                        out[terms[len(found) :]] = 0
                    finite &= np.isfinite(found).all(axis=0)
            faults[(faults < 0) & ~finite] = len(self.scheme.checks)
            _refuse_first(points, faults, np.zeros(len(faults)))

    def integrate(self, job: _Job, times: Array, tolerance: float) -> None:
        results = job.out.reshape(len(self.scheme.needs.fields), len(times), -1)
        # A step needs the whole series of the data too, and not only of the unknowns.
        needs = self.scheme.needs._replace(unknowns=self.scheme.needs.fields)
        expansion, blocks = _prepare(self.scheme._replace(needs=needs), job)
        for points in blocks:
            expansion.read_inputs(points)
            stepper = _Stepper(expansion, times, tolerance)
            while stepper.live.any():
                stepper.step(results[..., points])
            _refuse_first(points, stepper.faults, stepper.time * stepper.direction)


def _prepare(scheme: _Scheme, job: _Job) -> tuple[_Expansion, list[slice]]:
    """Blocks are long enough to pay for numpy's calls, if memory allows.

    They are equally long, so the last may overlap the one before it.
    """
    layout, count = _Layout(scheme, job.order), job.out.shape[1]
    numbers = sum(map(math.prod, layout.shapes)) + 4 * layout.space.pairs
    longest = max(1, min(4096, (32 << 20) // (job.out.itemsize * numbers)))
    width = -(-count // -(-count // longest))
    starts = [min(start, count - width) for start in range(0, count, width)]
    blocks = [slice(start, start + width) for start in starts]
    return _Expansion(scheme, layout, job, width), blocks


def _refuse_first(points: slice, faults: Array, times: Array) -> None:
    for point in np.flatnonzero(faults >= 0)[:1]:
        raise _BadPoint(
            points.start + int(point), int(faults[point]), float(times[point])
        )
