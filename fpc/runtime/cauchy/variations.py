"""Derivatives by data, as further series of an ordinary differential equation.

Each series becomes a polynomial in the offsets of what is varied. Its coefficient of a
monomial is a *copy* of the series. A recurrence holds for powers of the offsets just as
for powers of time, so a copy is a sum of plain products of lower copies.
"""

from __future__ import annotations

from bisect import bisect
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, product

from fpc.runtime.cauchy.scheme import (
    Convolution,
    Scalar,
    Scheme,
    Series,
    Stage,
    System,
    Term,
    When,
    all_reads,
    reached,
)

Monomial = tuple[int, ...]  # its offsets, sorted, each as often as its power says
Copy = dict[int, int]


def monomials(offsets: int, degree: int) -> list[Monomial]:
    """By rising degree, from the empty one on."""
    return [
        monomial
        for each in range(degree + 1)
        for monomial in combinations_with_replacement(range(offsets), each)
    ]


def splittings(monomial: Monomial) -> list[tuple[Monomial, Monomial]]:
    powers = Counter(monomial)
    lefts = product(*(range(power + 1) for power in powers.values()))
    counts = (Counter(dict(zip(powers, left, strict=True))) for left in lefts)
    return [(tuple(c.elements()), tuple((powers - c).elements())) for c in counts]


class Extension:
    """A scheme that gains series. `unity` is 1 in the precision of its numbers."""

    def __init__(self, scheme: Scheme, unity: Scalar) -> None:
        self.base, self.unity = scheme, unity
        self.series, self.stages = list(scheme.series), list(scheme.stages)
        self.systems = list(scheme.systems)
        self.reads = all_reads(scheme.series, scheme.systems)
        self.one = self.add(Series("one", (0,)))
        self.zero = self.add(Series("recurrence", (0,)))

    def add(self, series: Series) -> int:
        """As a stage of its own."""
        self.series.append(series)
        self.stages.append(Stage(len(self.series) - 1, len(self.series), False, None))
        return len(self.series) - 1

    def varied(self, degree: int, results: Iterable[int]) -> list[Copy]:
        """The copies that `results` need, for each of the `monomials`."""
        base, data = self.base, self.base.fields[: self.base.data]
        everything = {series: series for series in range(len(self.series))}
        copies: dict[Monomial, Copy] = {(): everything}
        if not degree:
            return [everything]
        # An event can pass any field's dependence on to any other.
        moving = self.moving([[seed, *data] for seed in base.varied], results)
        for monomial in monomials(len(base.varied), degree)[1:]:
            seed = base.varied[monomial[0]] if len(monomial) == 1 else None
            copy = copies[monomial] = {i: self.add(base.series[i]) for i in data}
            if seed is not None and seed not in copy:
                copy[seed] = self.one
            members = set.intersection(*(moving[offset] for offset in monomial))
            self.copy_stages(members, monomial, copies, None)
            for field in data:
                origin, rate = base.series[field].origin, base.series[field].rate
                starts = [copy[origin]] if origin in copy else []
                starts += [self.one] * (field == seed)
                terms = tuple(Term(1, None, start) for start in starts)
                self.series[copy[field]] = base.series[field]._replace(
                    origin=self.add(Series("recurrence", (0,), terms)),
                    rate=copy.get(rate or 0, self.zero),
                )
        return list(copies.values())

    def jacobian(self, fields: Sequence[int]) -> Iterator[tuple[int, int, int]]:
        """The row, column and series of each rate's derivative by a field, unless 0."""
        rows: dict[int | None, list[int]] = {}
        for row, field in enumerate(fields):
            rows.setdefault(self.series[field].rate, []).append(row)
        rates = [rate for rate in rows if rate is not None]
        everything = {series: series for series in range(len(self.base.series))}
        moving = self.moving([[field] for field in fields], rates)
        for column, (field, members) in enumerate(zip(fields, moving, strict=True)):
            copy = {field: self.one}
            self.copy_stages(members, (0,), {(): everything, (0,): copy}, (0,))
            for series, entry in copy.items():
                yield from ((row, column, entry) for row in rows.get(series, ()))

    def moving(
        self, seeds: Iterable[Iterable[int]], results: Iterable[int]
    ) -> list[set[int]]:
        """For each group of seeds, the needed series that change with one of them."""
        links = [read[:2] for read in self.reads if read.when != When.POINT]
        needed, readers = reached(links, results), dict[int, list[int]]()
        for reader, operand in links:
            if reader in needed and self.series[reader].kind != "integral":
                readers.setdefault(operand, []).append(reader)
        found = []
        for group in seeds:
            pending = list(members := set(group))
            while pending:
                fresh = set(readers.get(pending.pop(), ())) - members
                members |= fresh
                pending += fresh
            found.append(members)
        return found

    def copy_stages(
        self,
        members: set[int],
        monomial: Monomial,
        copies: Mapping[Monomial, Copy],
        degrees: tuple[int, ...] | None,
    ) -> None:
        """Unless `degrees` is given, a copy has those of its original."""
        copy, base = copies[monomial], self.base
        pairs = [
            (copies[p], copies[q], len(p), len(q)) for p, q in splittings(monomial)
        ]
        wanted = sorted(
            i for i in members if base.series[i].kind in ("recurrence", "solved")
        )
        for stage, originals in self.by_stage(wanted):
            first = len(self.series)
            copy.update(
                zip(originals, range(first, first + len(originals)), strict=True)
            )
            for index in originals:
                made = self.copied(index, copy, pairs)
                self.series.append(made._replace(degrees=degrees or made.degrees))
            system = None
            if stage.system is not None:
                unknowns, residuals, jacobian, *_ = base.systems[stage.system]
                own = [
                    tuple(copy.get(i, self.zero) for i in s)
                    for s in (unknowns, residuals)
                ]
                self.systems.append(
                    System(own[0], own[1], jacobian, True, stage.system)
                )
                system = len(self.systems) - 1
            self.stages.append(Stage(first, len(self.series), False, system))

    def by_stage(self, indices: Iterable[int]) -> Iterable[tuple[Stage, list[int]]]:
        stages, groups = self.base.stages, dict[Stage, list[int]]()
        for index in indices:
            stage = stages[bisect(stages, index, key=lambda each: each.first) - 1]
            groups.setdefault(stage, []).append(index)
        return groups.items()

    def copied(
        self, index: int, copy: Copy, pairs: Sequence[tuple[Copy, Copy, int, int]]
    ) -> Series:
        one = self.base.series[index]
        if one.kind == "solved":
            return one._replace(origin=self.zero)
        share = self.unity / 2 if one.divisor == index else self.unity
        terms = [
            term._replace(number=share * term.number, series=copy[term.series])
            for term in one.terms
            if term.series in copy
        ]
        products = list(one.products)
        if one.divisor is not None:
            products.append(Convolution(-1, None, index, one.divisor, one.bias))
        weights: dict[tuple[int | None, int, int], Scalar] = {}
        for (number, factor, left, right, bias), (a, b, p, q) in product(
            products, pairs
        ):
            weight = share * number * (p + bias * q) / (p + q)
            if weight and left in a and right in b:
                key = (factor, min(a[left], b[right]), max(a[left], b[right]))
                weights[key] = weights.get(key, 0) + weight
        if one.divisor is not None:  # this product is the one that is solved for
            weights.pop((None, one.divisor, copy[index]))
        made = tuple(Convolution(weight, *key) for key, weight in weights.items())
        return Series("recurrence", one.degrees, tuple(terms), made, one.divisor)
