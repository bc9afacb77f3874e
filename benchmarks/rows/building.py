"""The time from a program's text to its first native result, as the kernel grows."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, time_row, timed

SMALL, LARGE = 2000, 20_000
OPERATIONS_A_TERM = 5


def rows() -> Iterator[Row]:
    first_result(1)  # imports the compiler's modules
    small, large = (
        timed(partial(first_result, terms)).seconds / (terms * OPERATIONS_A_TERM)
        for terms in (SMALL, LARGE)
    )
    work = f"first result of {LARGE * OPERATIONS_A_TERM:,} operations, per operation"
    yield time_row(work, large, f"that of {SMALL * OPERATIONS_A_TERM:,}", small)


def first_result(terms: int) -> None:
    kernel = fpc.loads(f"OUTPUT R(s := SUM(k, 1, {terms}, (x + k)/(k*y + x)));", "native").evaluate
    k = np.arange(1, terms + 1)
    check_agreement(kernel(0.5, 0.25), np.sum((0.5 + k) / (k * 0.25 + 0.5)))
