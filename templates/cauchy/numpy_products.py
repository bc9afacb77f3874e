"""Products of series whose arrays have the shape (slices, terms in space, points)."""

from __future__ import annotations

import numpy as np

from ..runtime.arrays import _Array
from .terms import _exponents, _term_count, _term_rank


class _Space:
    """The terms in the space variables, through some degree, and how they combine."""

    def __init__(self, variables: int, depth: int) -> None:
        self.variables = variables
        self.exponents = _exponents(variables, depth)
        self.starts = [
            _term_count(variables, degree - 1) for degree in range(depth + 2)
        ]
        self.degrees = self.exponents.sum(axis=1)
        steps = np.eye(variables, dtype=np.int64)
        self.raised = [_term_rank(self.exponents + step) for step in steps]
        self.tables: dict[tuple[int, int], _Array] = {}

    def rows(self, low: int, high: int) -> slice:
        return slice(self.starts[low], self.starts[high + 1])

    def targets(self, low: int, high: int) -> _Array:
        """Where the products of the terms of two degrees fall, within their degree."""
        if (low, high) not in self.tables:
            left, right = (self.exponents[self.rows(n, n)] for n in (low, high))
            ranks = _term_rank(left[:, None] + right)
            self.tables[low, high] = ranks - self.starts[low + high]
        return self.tables[low, high]

    def convolve(
        self, a: _Array, b: _Array, bias: float, k: int, degree: int
    ) -> _Array | int:
        """The terms of one degree in slice k of the weighted product of `a` and `b`."""
        first = max(k + 1 - len(b), int(k > 0 and not bias))
        last = min(k, len(a) - 1)
        if a is b and bias == 1 and first < last:  # half of the pairs give half the sum
            half = 2 * self.across(a, b, 1.0, k, degree, range(first, (k + 1) // 2))
            middle = range(k // 2, k // 2 + 1 - k % 2)
            return half + self.across(a, b, 1.0, k, degree, middle)
        return self.across(a, b, bias, k, degree, range(first, last + 1))

    def across(
        self, a: _Array, b: _Array, bias: float, k: int, degree: int, times: range
    ) -> _Array | int:
        low = max(0, degree - int(self.degrees[b.shape[1] - 1]))
        high = min(degree, int(self.degrees[a.shape[1] - 1]))
        if not times or low > high:
            return 0
        a = a[times.start : times.stop, : self.starts[high + 1]]
        b = b[k + 1 - times.stop : k + 1 - times.start][::-1]
        if bias != 1:
            own = np.array(times)[:, None] if k else self.degrees[: a.shape[1]]
            grade = k or degree
            a = a * ((own + bias * (grade - own)) / grade)[..., None]
        if self.variables <= 1:
            b = b[:, degree - high : degree - low + 1][:, ::-1]
            return np.asarray(np.einsum("jip,jip->p", a[:, low:], b))
        count = self.starts[degree + 1] - self.starts[degree]
        total = np.zeros((count, a.shape[2]), a.dtype)
        for own_degree in range(low, high + 1):
            sides = [(a, own_degree), (b, degree - own_degree)]
            (few, m), (many, n) = sides if 2 * own_degree <= degree else sides[::-1]
            parts = np.einsum(
                "jmp,jnp->mnp", few[:, self.rows(m, m)], many[:, self.rows(n, n)]
            )
            for row, (targets, part) in enumerate(
                zip(self.targets(m, n), parts, strict=True)
            ):
                total[slice(row, row + n + 1) if self.variables == 2 else targets] += (
                    part
                )
        return total
