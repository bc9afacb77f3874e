"""The expanded resultant of degrees 7 and 4 at 100,000 points, beside three other code generators.

Each peer gets the expanded polynomial and shares its common subexpressions. Building is not timed.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import heyoka
import numpy as np
import symengine
import sympy

import fpc
from benchmarks import problems
from benchmarks.frame import Row, check_agreement, in_turn, time_row

POINTS = 100_000
HEYOKA_BATCH_SIZES = (4, 8, 16, 32)

Evaluation = Callable[[], Any]


def rows() -> Iterator[Row]:
    source = problems.resultant(7, 4)
    (text,) = problems.expanded(source)
    names = problems.variables_in([text])
    polynomial, symbols = symengine.sympify(text), symengine.symbols(names)
    points = np.random.default_rng(0).uniform(-1, 1, (len(names), POINTS))
    in_sympy = sympy.sympify(polynomial), sympy.symbols(names)
    lambdified = sympy.lambdify(in_sympy[1], in_sympy[0], "numpy", cse=True)
    peers: list[tuple[str, str, Evaluation, float]] = [
        ("native", "heyoka `cfunc`", by_heyoka(*in_sympy, points), 2),
        ("native", "SymEngine LLVM", by_symengine(polynomial, symbols, points), 6),
        ("numpy", "SymPy `lambdify`", partial(lambdified, *points), 5),
    ]
    kernels = {target: fpc.loads(source, target).evaluate for target in ("native", "numpy")}
    for target, peer, evaluation, goal in peers:
        ours, theirs = in_turn(partial(kernels[target], *points), evaluation, budget=5)
        check_agreement(ours.value, np.ravel(theirs.value))
        work = f"evaluating resultant 7, 4, {target}, per point"
        yield time_row(work, ours.seconds / POINTS, peer, theirs.seconds / POINTS, goal)


def by_heyoka(polynomial: Any, symbols: Any, points: Any) -> Evaluation:
    """The fastest of several vector widths."""
    heyoka.set_nthreads(1)
    variables = [heyoka.from_sympy(symbol) for symbol in symbols]
    build = partial(heyoka.cfunc, [heyoka.from_sympy(polynomial)], variables, fast_math=True)
    variants = [
        partial(build(batch_size=size, force_avx512=True), points, outputs=np.empty((1, POINTS)))
        for size in HEYOKA_BATCH_SIZES
    ]
    seconds = [run.seconds for run in in_turn(*variants, rounds=3)]
    return variants[seconds.index(min(seconds))]


def by_symengine(polynomial: Any, symbols: Any, points: Any) -> Evaluation:
    function = symengine.Lambdify(symbols, [polynomial], backend="llvm", cse=True, opt_level=3)
    return partial(function, np.ascontiguousarray(points.T), out=np.empty((POINTS, 1)))
