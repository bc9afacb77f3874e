"""A formula's graph with a partial derivative on each edge. `accumulation` multiplies them out."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import reduce
from typing import NamedTuple

from fpc.formulas import build, solves
from fpc.formulas.build import IMAGINARY_UNIT, MINUS_ONE, ONE, ZERO
from fpc.formulas.conditions import FALSE, IF, TRUE, both, either, negation
from fpc.formulas.logarithm import LN
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Negation,
    Number,
    Partial,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    fold,
)
from fpc.formulas.reality import Reality
from fpc.formulas.record import Kind, Record, kind_of
from fpc.formulas.substitution import substitute


class Edge(NamedTuple):
    """Where `condition` holds, a node changes by `factor/divisor` times the change of `source`."""

    source: Formula
    factor: Formula = ONE
    divisor: Formula = ONE
    condition: Formula = TRUE
    # At the solution of a linear system: the row that it feeds, or the member that it reads.
    place: int | None = None
    # In place of a factor, for a function such as conj. Reverse accumulation cannot follow it.
    differential: Callable[[Formula], Formula] | None = None


def partial_derivative(node: Call, position: int) -> Formula:
    """A smooth function's derivative by one of its arguments."""
    function = node.function
    if isinstance(function, Record):
        return function.slope(position, node.operands) or ZERO
    if function.rule is None:
        return Call(function.partial(position), *node.operands)
    parameter, rule = function.rule
    return substitute(rule, {parameter: node.operands[0]})


def normal_derivative(node: Expanded, position: int) -> Formula:
    """A normal form's derivative by one of its generators."""
    generators = node.normal.generators
    if generators[position] is IMAGINARY_UNIT:
        return ZERO
    outer: Formula = node.normal.derivative(generators[position]).formula()
    places = dict(zip(generators, node.operands, strict=True))
    return substitute(outer, places) if node.substituted else outer


class Linearisation:
    """Changes start at the `inputs`."""

    def __init__(self, inputs: Collection[Formula], reality: Reality) -> None:
        self.inputs = frozenset(inputs)
        self._reality = reality
        self._varying: dict[Formula, bool] = dict.fromkeys(inputs, True)
        self._supports: dict[Formula, Formula] = {}

    def varies(self, node: Formula) -> bool:
        known = self._varying.get(node)
        return fold(node, _holds_input, self._varying) if known is None else known

    def edges(self, node: Formula) -> list[Edge]:
        """Those along which a change can come."""
        if node in self.inputs or not self.varies(node):
            return []
        return [
            edge
            for edge in self._edges(node)
            if edge.factor is not ZERO and edge.condition is not FALSE and self.varies(edge.source)
        ]

    def _edges(self, node: Formula) -> Iterator[Edge]:
        match node:
            case Sum(u, v):
                yield from (Edge(u), Edge(v))
            case Difference(u, v):
                yield from (Edge(u), Edge(v, MINUS_ONE))
            case Negation(u):
                yield Edge(u, MINUS_ONE)
            case Product(u, v) if u is v:
                yield Edge(u, build.multiply(build.TWO, u))
            case Product(u, v):
                yield from (Edge(u, v), Edge(v, u))
            case Quotient(u, v):
                yield from (Edge(u, ONE, v), Edge(v, Negation(node), v))
            case Power():
                yield from self._power_edges(node)
            case Call():
                yield from self._call_edges(node)
            case Expanded():
                for position in self._varying_operands(node):
                    yield Edge(node.operands[position], normal_derivative(node, position))
            case Polynomial():
                yield Edge(build.written_out(node, node.operands))
            case _:
                yield Edge(node.operands[0])

    def _varying_operands(self, node: Formula) -> list[int]:
        return [k for k, operand in enumerate(node.operands) if self.varies(operand)]

    def _power_edges(self, node: Power) -> Iterator[Edge]:
        u, v = node.operands
        condition = TRUE if build.integer_of(v) is not None else self.support(u)
        if self.varies(u):
            lower = build.power(u, build.subtract(v, ONE))
            yield Edge(u, build.multiply(v, lower), condition=condition)
        if self.varies(v):
            yield Edge(v, build.multiply(node, build.call(LN, u)), condition=condition)

    def _call_edges(self, node: Call) -> Iterator[Edge]:
        if isinstance(function := node.function, Record):
            if (special := self._special_edges(node, function)) is not None:
                yield from special
                return
        condition = self._where_it_varies(node)
        for position in self._varying_operands(node):
            yield Edge(node.operands[position], self._slope(node, position), condition=condition)

    def _slope(self, node: Call, position: int) -> Formula:
        return partial_derivative(node, position)

    def _where_it_varies(self, node: Call) -> Formula:
        """It matters only where the slope can be infinite."""
        if kind_of(node) is not Kind.SMOOTH or node.detail.entire:
            return TRUE
        return reduce(either, map(self.support, node.operands))

    def _special_edges(self, node: Call, function: Record) -> list[Edge] | None:
        first, *others = operands = node.operands
        if function is IF:
            return [Edge(others[0], condition=first), Edge(others[1], condition=negation(first))]
        if function is solves.MEMBER:
            return [Edge(first, place=build.integer_of(others[0]))]
        if function.kind is Kind.LINEAR_SOLVE:
            return _system_edges(node)
        if (change := function.differential) and first not in self._reality:
            return [Edge(first, differential=lambda dx: function.read(change, operands, dx=dx))]
        if function.derivative is None and not function.ladder:
            same = function.in_pieces(operands, real=True) or function.rewritten(operands)
            return [Edge(same)] if same else []
        return None

    def support(self, formula: Formula) -> Formula:
        """A condition outside which the formula takes a branch that is 0.

        A root has no slope at 0, but there it is a constant.
        """
        return fold(formula, self._support, self._supports)

    def _support(self, node: Formula, inner: Sequence[Formula]) -> Formula:
        match node:
            case Sum() | Difference():
                return either(*inner)
            case Product():
                return both(*inner)
            case Negation() | Quotient():
                return inner[0]
            case Power(_, Number(exponent)) if exponent.real > 0:
                return inner[0]
            case Call(function, (condition, _, _)) if function is IF:
                return either(both(condition, inner[1]), both(negation(condition), inner[2]))
            case Call(Record(kind=Kind.PIECEWISE, variadic=True) as function, operands):
                return self.support(function.in_pieces(operands, real=True) or ONE)
            case Call(Record(arity=1) as function) if inner[0] is not TRUE:
                return inner[0] if function.exact([ZERO]) is ZERO else TRUE
        return FALSE if node is ZERO else TRUE


def _holds_input(node: Formula, operands: Sequence[bool]) -> bool:
    """A step has no slope. The derivative of an unknown is an input of its own, or a constant."""
    match node:
        case Partial() | Call(Record(kind=Kind.CONDITION) | Record(derivative="0", real_only=True)):
            return False
    return any(operands)


def _system_edges(solution: Call) -> list[Edge]:
    """From A x = b follows A x' = b' - A' x, with the same factors."""
    rows, right = solves.system_of(solution)
    members = [Negation(member) for member in solves.members(solution, len(right))]
    edges = [Edge(entry, place=k) for k, entry in enumerate(right)]
    for k, row in enumerate(rows):
        edges += (Edge(entry, x, place=k) for entry, x in zip(row, members, strict=True))
    return edges
