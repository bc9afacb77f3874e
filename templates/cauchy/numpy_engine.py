"""Computes a Cauchy problem in numpy, a block of points at a time."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..runtime.arrays import _Array
from .job import _BadPoint, _Job
from .numpy_expansion import _Expansion, _Layout, _Scheme
from .numpy_stepping import _Stepper
from .terms import _exponents, _term_rank


class _NumpyEngine(NamedTuple):
    scheme: _Scheme

    def taylor(self, job: _Job) -> None:
        needs = self.scheme.needs
        exponents = _exponents(len(needs.degrees[0]), job.order)
        slices, rows = exponents[:, 0], _term_rank(exponents[:, 1:])
        results = job.out.reshape(len(needs.unknowns), len(exponents), -1)
        for points, expansion in self.blocks(job):
            for k in range(job.order + 1):
                expansion.run_slice(k)
            faults = expansion.faults()
            for unknown, out in zip(needs.unknowns, results[..., points], strict=True):
                array = expansion.arrays[unknown]
                stored = (slices < len(array)) & (rows < array.shape[1])
                found = array[slices[stored], rows[stored]]
                out[stored], out[~stored] = found, 0
                overflowed = ~np.isfinite(found).all(axis=0)
                faults[(faults < 0) & overflowed] = len(self.scheme.checks)
            _refuse_first(points, faults, np.zeros(len(faults)))

    def integrate(self, job: _Job, times: _Array, tolerance: float) -> None:
        results = job.out.reshape(len(self.scheme.needs.fields), len(times), -1)
        # A step needs the whole series of the data too, and not only of the unknowns.
        needs = self.scheme.needs._replace(unknowns=self.scheme.needs.fields)
        for points, expansion in _NumpyEngine(self.scheme._replace(needs=needs)).blocks(
            job
        ):
            stepper = _Stepper(expansion, times, tolerance)
            while stepper.live.any():
                stepper.step(results[..., points])
            _refuse_first(points, stepper.faults, stepper.time)

    def blocks(self, job: _Job) -> Iterator[tuple[slice, _Expansion]]:
        """Blocks are long enough to pay for numpy's calls, if memory allows."""
        layout, count = _Layout(self.scheme, job.order), job.out.shape[1]
        bytes_each = job.out.itemsize * sum(map(math.prod, layout.shapes))
        size = max(1, min(4096, (24 << 20) // bytes_each))
        for start in range(0, count, size):
            points = range(start, min(start + size, count))
            yield (
                slice(start, points.stop),
                _Expansion(self.scheme, layout, job, points),
            )


def _refuse_first(points: slice, faults: _Array, times: _Array) -> None:
    for point in np.flatnonzero(faults >= 0)[:1]:
        raise _BadPoint(
            points.start + int(point), int(faults[point]), float(times[point])
        )
