"""Fixed costs: starting the command, one scalar call, and what a second thread gains."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any
from unittest.mock import patch

import numpy as np

import fpc
from benchmarks import problems
from benchmarks.frame import Row, check_agreement, in_turn, time_row
from benchmarks.processes import fpc_run, python

CALLS = 10_000
SCALAR_CALL_BOUND = 10e-6


def rows() -> Iterator[Row]:
    yield start_up()
    yield scalar_call()
    yield from two_threads()


def start_up() -> Row:
    program = partial(fpc_run, "OUTPUT R(? := (x + 1)^2);")
    ours, theirs = in_turn(program, partial(python, "-c", "import sympy"), rounds=15)
    assert ours.value.strip() == "x^2+2*x+1"
    work = "`fpc run` of one line, whole process"
    return time_row(work, ours.seconds, "`import sympy`", theirs.seconds, goal=2)


def scalar_call() -> Row:
    kernel = fpc.loads("OUTPUT R(z := x*sin(y) + 1);", "native").evaluate
    (ours,) = in_turn(partial(repeatedly, kernel))
    check_agreement(ours.value, 0.5 * math.sin(2.0) + 1)
    work = "a scalar call of a small native kernel"
    return time_row(work, ours.seconds / CALLS, "a fixed bound", SCALAR_CALL_BOUND, goal=1)


def repeatedly(kernel: Callable[[float, float], float]) -> float:
    for _ in range(CALLS):
        value = kernel(0.5, 2.0)
    return value


def two_threads() -> Iterator[Row]:
    """The second row is what the machine allows: two processors may be less than two cores."""
    kernel = fpc.loads(problems.resultant(7, 4), "native").evaluate
    points = np.random.default_rng(0).uniform(-1, 1, (13, 1_000_000))

    def on_threads(count: int) -> Any:
        with patch.dict(os.environ, FPC_THREADS=str(count)):
            return kernel(*points)

    def in_halves() -> Any:
        with patch.dict(os.environ, FPC_THREADS="1"), ThreadPoolExecutor(2) as pool:
            return list(pool.map(lambda half: kernel(*half), np.split(points, 2, axis=1)))

    sides = partial(on_threads, 2), partial(on_threads, 1), in_halves
    two, one, halves = in_turn(*sides, rounds=100, budget=5)
    check_agreement(two.value, one.value, tolerance=0)
    check_agreement(two.value, np.concatenate(halves.value), tolerance=0)
    work = "two threads, resultant 7, 4 at a million points"
    yield time_row(work, two.seconds, "one thread", one.seconds, goal=1.7)
    yield time_row(work, two.seconds, "two calls side by side", halves.seconds)
