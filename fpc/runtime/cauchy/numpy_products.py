"""Products of series whose arrays have the shape (slices, terms in space, points)."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from numpy.typing import DTypeLike

from fpc.runtime.arrays import Array
from fpc.runtime.cauchy.numpy_sums import Step
from fpc.runtime.cauchy.terms import term_count, term_exponents, term_rank

Collector = Callable[[Array, Array], None]


class Space:
    """The terms in the space variables, through some degree, and how they combine."""

    def __init__(self, variables: int, depth: int) -> None:
        self.variables = variables
        self.exponents = term_exponents(variables, depth)
        self.starts = [term_count(variables, degree - 1) for degree in range(depth + 2)]
        self.degrees = self.exponents.sum(axis=1)
        steps = np.eye(variables, dtype=np.int64)
        self.raised = [term_rank(self.exponents + step) for step in steps]
        # The most pairs of terms whose degrees have one sum.
        self.pairs = math.comb(depth + max(2 * variables - 1, 0), depth)
        self.collectors: dict[tuple[range, int], Collector] = {}

    def rows(self, low: int, high: int) -> slice:
        return slice(self.starts[low], self.starts[high + 1])

    def collector(self, own: range, n: int) -> Collector:
        """Adds up the products of terms of the degrees `own` with their cofactors.

        It takes a row for each such pair, and the rows of degree n to set.
        """
        if (own, n) not in self.collectors:
            sides = [[self.exponents[self.rows(d, d)] for d in (m, n - m)] for m in own]
            ranks = [term_rank(left[:, None] + right).ravel() for left, right in sides]
            self.collectors[own, n] = make_collector(
                np.concatenate(ranks) - self.starts[n]
            )
        return self.collectors[own, n]


def make_collector(targets: Array) -> Collector:
    """Run by run or, where the calls would be short, by a matrix of zeros and ones."""
    rows = np.arange(targets.max() + 1)
    small = len(rows) * len(targets) <= 1 << 16
    matrix = (rows[:, None] == targets).astype(float) if small else None
    cuts = [0, *(np.flatnonzero(np.diff(targets) != 1) + 1).tolist(), len(targets)]
    runs = list(zip(targets[cuts[:-1]].tolist(), cuts, cuts[1:], strict=False))

    def collect(parts: Array, out: Array) -> None:
        if matrix is not None and parts.shape[1] < 1024:
            real = out.real.dtype
            np.dot(matrix.astype(real, copy=False), parts.view(real), out.view(real))
            return
        out.fill(0)
        for row, first, end in runs:
            run = out[row : row + end - first]
            np.add(run, parts[first:end], run)

    return collect


class Convolver:
    """Makes the steps of products for arrays of one width and type."""

    def __init__(self, space: Space, order: int, points: int, dtype: DTypeLike) -> None:
        self.space = space
        self.parts: Array = np.empty((max(space.pairs, order + 1), points), dtype)
        self.middle: Array = np.empty((space.starts[-1], points), dtype)

    def convolve(
        self, total: Array, a: Array, b: Array, bias: float, k: int, degrees: range
    ) -> Iterator[Step]:
        """Set `total` to those degrees in slice k of a and b's weighted product."""
        first = max(k + 1 - len(b), int(k > 0 and not bias))
        times = range(first, min(k + 1, len(a)))
        # Half of a square's pairs give half the sum, which pays once there are many.
        halved = a is b and bias == 1 and (len(times) - 1) * a[0].size > 4096
        shares = [(total, range(first, (k + 1) // 2) if halved else times)]
        if halved and not k % 2:
            shares.append((self.middle[: len(total)], range(k // 2, k // 2 + 1)))
        starts, low = self.space.starts, self.space.starts[degrees[0]]
        for out, chosen in shares:
            left = a[chosen.start : chosen.stop]
            right = b[k + 1 - chosen.stop : k + 1 - chosen.start][::-1]
            for n in degrees:
                rows = out[starts[n] - low : starts[n + 1] - low]
                yield from self.one_degree(rows, left, right, bias, k, chosen, n)
        for addend, _ in shares if halved else ():
            yield partial(np.add, total, addend, total)

    def one_degree(
        self,
        out: Array,
        a: Array,
        b: Array,
        bias: float,
        k: int,
        times: range,
        n: int,
    ) -> Iterator[Step]:
        """The terms of degree n. The slices `times` of a face their cofactors in b."""
        space = self.space
        low = max(n - int(space.degrees[b.shape[1] - 1]), int(not k and not bias))
        own = range(low, min(n, int(space.degrees[a.shape[1] - 1])) + 1)
        if not times or not own:
            yield partial(out.fill, 0)
            return
        weights = None
        if bias != 1:
            grades = np.array(times if k else own, a.real.dtype)
            weights = ((grades + bias * ((k or n) - grades)) / (k or n)).astype(a.dtype)
        if space.variables > 1:
            done = 0
            for m in own:
                left, right = a[:, space.rows(m, m)], b[:, space.rows(n - m, n - m)]
                parts = self.parts[
                    done : (done := done + left.shape[1] * right.shape[1])
                ]
                weight = weights if k or weights is None else weights[m - low, None]
                yield partial(outer_products, left, right, weight, parts)
            yield partial(space.collector(own, n), self.parts[:done], out)
            return
        a, b = a[:, low : own.stop], b[:, n + 1 - own.stop : n + 1 - low][:, ::-1]
        if weights is None:
            yield partial(np.einsum, "jip,jip->p", a, b, out=out[0])
            return
        parts = self.parts[: len(weights)]
        if k and len(own) > 1:
            yield partial(np.einsum, "jip,jip->jp", a, b, out=parts)
        else:
            sides = (a[:, 0], b[:, 0]) if k else (a[0], b[0])
            yield partial(np.multiply, *sides, parts)
        yield partial(np.dot, weights, parts, out[0])


def outer_products(a: Array, b: Array, weights: Array | None, out: Array) -> None:
    """Each term of a times each of b, summed over the slices."""
    if weights is not None:
        a = a * weights[:, None, None]
    out = out.reshape(a.shape[1], *b.shape[1:])
    if len(a) == 1:
        np.multiply(a[0, :, None], b[0], out)
    else:
        np.einsum("jmp,jnp->mnp", a, b, out=out)
