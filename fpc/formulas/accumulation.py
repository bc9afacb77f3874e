"""The chain rule on a linearised graph, from the inputs forward or from the outputs in reverse.

Both directions are one sweep, along the edges or against them. A slope carries the condition
under which it counts, so that nothing from a branch that is not taken, even nan, reaches a result.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

from fpc.formulas import solves
from fpc.formulas.build import MINUS_ONE, ONE, ZERO
from fpc.formulas.conditions import FALSE, NOT, TRUE, both, choose, either, negation
from fpc.formulas.linearisation import Edge, Linearisation
from fpc.formulas.nodes import Call, Formula, Number, Product
from fpc.formulas.signs import over, plus, times

# For some nodes, their slopes in each of the numbered directions.
Seeds = Mapping[Formula, Mapping[int, Formula]]
_Slopes = dict[Formula, dict[int, "_Slope"]]


class _Slope(NamedTuple):
    """`value` where `condition` holds, and 0 elsewhere."""

    value: Formula
    condition: Formula = TRUE

    def settled(self) -> Formula:
        return _choice(self.condition, self.value, ZERO)


class Cost(NamedTuple):
    """Of the result, and of making it: a slope visits each edge that it passes along."""

    operations: int
    visits: int


class Sweep:
    """The edges that lead into each node, with the nodes in the order of the sweep."""

    def __init__(self, edges: dict[Formula, list[Edge]], reverse: bool = False) -> None:
        self._edges = edges
        self._reverse = reverse

    @staticmethod
    def forward(outputs: Sequence[Formula], linearisation: Linearisation) -> Sweep:
        finished: dict[Formula, list[Edge]] = {}
        stack: list[tuple[Formula, list[Edge] | None]] = [(node, None) for node in outputs[::-1]]
        while stack:
            node, edges = stack.pop()
            if edges is not None:
                finished[node] = edges
            elif node not in finished:
                edges = linearisation.edges(node)
                stack += [(node, edges), *((edge.source, None) for edge in reversed(edges))]
        return Sweep(finished)

    def reversed(self) -> Sweep | None:
        """None if some edge cannot be followed backwards."""
        turned: dict[Formula, list[Edge]] = {node: [] for node in reversed(self._edges)}
        for node in turned:
            for edge in self._edges[node]:
                if edge.differential:
                    return None
                turned[edge.source].append(edge._replace(source=node))
        return Sweep(turned, reverse=True)

    def cost(self, seeds: Seeds) -> Cost:
        """An estimate for `run`, in which each direction is one bit."""
        reach: dict[Formula, int] = {}
        cost = visits = 0
        for node, edges in self._edges.items():
            directions = sum(1 << direction for direction in seeds.get(node, ()))
            for edge in edges:
                arriving = reach[edge.source]
                scales = edge.factor not in (ONE, MINUS_ONE) and edge.source not in seeds
                steps = scales + (edge.condition is not TRUE)
                cost += arriving.bit_count() * steps + (arriving & directions).bit_count()
                visits += arriving.bit_count()
                directions |= arriving
            reach[node] = directions
            if solves.is_solution(node):
                cost += 2 * (len(node.operands) - 1) ** 2 * directions.bit_count()
        return Cost(cost, visits)

    def run(self, seeds: Seeds, wanted: Iterable[Formula]) -> list[dict[int, Formula]]:
        """The slopes of the `wanted` nodes, in the directions that reach them."""
        slopes: _Slopes = {}
        is_gradient = self._reverse and len(seeds) == 1
        for node, edges in self._edges.items():
            arriving: defaultdict[int, list[tuple[Edge, _Slope]]] = defaultdict(list)
            for direction, seed in seeds.get(node, {}).items():
                arriving[direction].append((Edge(node), _Slope(seed)))
            for edge in edges:
                for direction, slope in slopes[edge.source].items():
                    term = _number_first(edge, slope) if is_gradient else (edge, slope)
                    arriving[direction].append(term)
            sums = {
                direction: self._solved(node, terms)
                if solves.is_solution(node)
                else self._sum(terms)
                for direction, terms in arriving.items()
            }
            slopes[node] = {k: slope for k, slope in sums.items() if slope.value is not ZERO}
        return [{k: s.settled() for k, s in slopes.get(node, {}).items()} for node in wanted]

    def _solved(self, node: Formula, terms: Sequence[tuple[Edge, _Slope]]) -> _Slope:
        rows: list[list[tuple[Edge, _Slope]]] = [[] for _ in node.operands[1:]]
        for term in terms:
            rows[term[0].place or 0].append(term)
        right = [self._sum(row) if row else _Slope(ZERO, FALSE) for row in rows]
        condition = reduce(either, dict.fromkeys(slope.condition for slope in right))
        values = [s.value if s.condition is condition else s.settled() for s in right]
        return _Slope(solves.resolved(node, values, transposed=self._reverse), condition)

    def _sum(self, terms: Sequence[tuple[Edge, _Slope]]) -> _Slope:
        """Terms with one condition are added under it, and those with one divisor over it."""
        groups: dict[Formula, dict[Formula, Formula]] = {}
        for edge, (value, condition) in terms:
            if solves.is_solution(edge.source):
                value = solves.member(value, edge.place or 0)
            divisor = edge.divisor
            if self._reverse:  # both operands of a quotient share this division
                value, divisor = over(value, divisor), ONE
            term = edge.differential(value) if edge.differential else times(edge.factor, value)
            group = groups.setdefault(both(condition, edge.condition), {})
            group[divisor] = plus(group.get(divisor, ZERO), term)
        parts = [
            _Slope(reduce(plus, map(over, group.values(), group)), condition)
            for condition, group in groups.items()
        ]
        return _joined([part for part in parts if part.value is not ZERO])


def _number_first(edge: Edge, slope: _Slope) -> tuple[Edge, _Slope]:
    """The terms of a sum of squares then share one doubling."""
    match edge.factor:
        case Product(Number() as number, rest) if not solves.is_solution(edge.source):
            return edge._replace(factor=rest), slope._replace(value=times(number, slope.value))
    return edge, slope


def _joined(parts: Sequence[_Slope]) -> _Slope:
    if len(parts) == 1:
        return parts[0]
    if len(parts) == 2 and negation(parts[0].condition) is parts[1].condition:
        return _Slope(_choice(parts[0].condition, parts[0].value, parts[1].value))
    return _Slope(
        reduce(plus, (part.settled() for part in parts), ZERO),
        reduce(either, (part.condition for part in parts), FALSE),
    )


def _choice(condition: Formula, yes: Formula, no: Formula) -> Formula:
    if isinstance(condition, Call) and condition.function is NOT:
        return choose(condition.operands[0], no, yes)
    return choose(condition, yes, no)
