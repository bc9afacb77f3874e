"""How many terms of each series of a partial differential equation a call needs."""

from __future__ import annotations

from fpc.runtime.cauchy.scheme import UNBOUNDED, Scheme, When, needs_of
from fpc.runtime.cauchy.terms import term_count


class Needs:
    def __init__(self, scheme: Scheme) -> None:
        self.degrees = [series.degrees for series in scheme.series]
        self.reads = needs_of(scheme)
        self.unknowns, self.data = scheme.unknowns, scheme.fields[: scheme.data]

    def depths(self, order: int) -> list[list[int]]:
        """By slice and series, the degree in space that is needed, or else -1."""
        depths = [[-1] * len(self.degrees) for _ in range(order + 1)]
        for k in range(order, -1, -1):
            for unknown in self.unknowns:
                depths[k][unknown] = max(depths[k][unknown], order - k)
            while self.pass_on(depths, k):
                pass
        return depths

    def pass_on(self, depths: list[list[int]], k: int) -> bool:
        """Pass on what the readers' slices k need. Tells whether that was news."""
        news = False
        for reader, operand, when, deeper in self.reads:
            depth, slice_ = depths[k][reader] + deeper, k
            if depth < deeper or k > self.degrees[reader][0]:
                continue
            if when == When.POINT:
                depth = slice_ = 0
            elif when == When.BEFORE or (when == When.COMPANION and k):
                slice_ -= 1
            if slice_ >= 0 and depths[slice_][operand] < depth:
                depths[slice_][operand], news = depth, True
        return news

    def extent(self, order: int) -> tuple[int, int]:
        """The degree of the data, and about how many numbers all the series hold."""
        depths = self.depths(order)
        numbers = sum(
            term_count(degrees[1:].count(UNBOUNDED), row[series])
            for series, degrees in enumerate(self.degrees)
            for row in depths[: degrees[0] + 1]
        )
        data = [depths[0][series] for series in self.data]
        return max([order, *data]), numbers
