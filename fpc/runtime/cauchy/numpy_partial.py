"""Expands a partial differential equation in numpy, a block of points at a time."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fpc.runtime.cauchy.job import Job
from fpc.runtime.cauchy.numpy_expansion import Expansion, Layout
from fpc.runtime.cauchy.numpy_sums import Step, run_steps
from fpc.runtime.cauchy.numpy_workspace import Builtins, equal_blocks, refuse_first
from fpc.runtime.cauchy.scheme import Scheme
from fpc.runtime.cauchy.terms import term_exponents

MOST_STEPS_KEPT = 40_000


class NumpyPartial(NamedTuple):
    scheme: Scheme
    builtins: Builtins

    def taylor(self, job: Job) -> None:
        unknowns = self.scheme.unknowns
        powers = term_exponents(len(self.scheme.series[0].degrees), job.order)[:, 0]
        ends = np.bincount(powers).cumsum()
        terms_of_slices = np.split(powers.argsort(kind="stable"), ends[:-1])
        results = job.out.reshape(len(unknowns), len(powers), -1)
        layout = Layout(self.scheme, job.order)
        blocks = equal_blocks(
            job, sum(map(math.prod, layout.shapes)) + 4 * layout.space.pairs
        )
        expansion = Expansion(self.scheme, self.builtins, layout, job, blocks[0].stop)

        def steps() -> Iterator[Step]:
            return itertools.chain.from_iterable(
                map(expansion.slice_steps, range(job.order + 1))
            )

        kept = list(itertools.islice(steps(), MOST_STEPS_KEPT)) if blocks[1:] else []
        for points in blocks:
            expansion.read_inputs(points)
            run_steps(kept if 0 < len(kept) < MOST_STEPS_KEPT else steps())
            finite = np.ones(points.stop - points.start, bool)
            for unknown, out in zip(unknowns, results[..., points], strict=True):
                for k, terms in enumerate(terms_of_slices):
                    found = expansion.slice_of(unknown, k)[: len(terms)]
                    out[terms[: len(found)]] = found
                    if len(found) < len(terms):
                        out[terms[len(found) :]] = 0
                    finite &= np.isfinite(found).all(axis=0)
            refuse_first(points, expansion.faults(), finite)
