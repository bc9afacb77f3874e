"""The ordinary form of a formula, with no needless brackets. It parses back to the same value."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from fpc.formulas import solves
from fpc.formulas.calculus import variables_of
from fpc.formulas.conditions import AND, IF, NOT, OR
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Function,
    Negation,
    Number,
    Partial,
    Polynomial,
    Power,
    Product,
    Quotient,
    Shaped,
    Sum,
    Term,
    Variable,
    fold,
)
from fpc.formulas.numbers import Gaussian
from fpc.formulas.record import Kind, Record
from fpc.limits import check_limit
from fpc.program.printing.numerals import Numerals

# Text, or a formula whose text goes there.
Piece = str | Formula
_ONE = Gaussian(1)


class Level(IntEnum):
    OR, AND, NOT, COMPARISON, SUM, PRODUCT, POWER, ATOM = range(8)


_LOGIC_LEVELS: dict[Function, Level] = {AND: Level.AND, OR: Level.OR, NOT: Level.NOT}


class Shape(NamedTuple):
    level: Level
    starts_with_minus: bool
    # The nodes in the formula, where a shared one counts each time that it is printed.
    size: int


def assembled(root: Formula, pieces: Callable[[Formula], Sequence[Piece]]) -> str:
    parts: list[str] = []
    pending: list[Piece] = [root]
    while pending:
        piece = pending.pop()
        if isinstance(piece, str):
            parts.append(piece)
        else:
            pending += reversed(pieces(piece))
    return "".join(parts)


def separated(items: Sequence[Piece], separator: str = ",") -> list[Piece]:
    return [piece for item in items for piece in (separator, item)][1:]


def written_arguments(node: Call) -> list[Formula]:
    """A chain of IF, min or max is written as one call."""
    function, arguments = node.function, list(node.operands)
    if function is IF:
        while isinstance(arguments[-1], Call) and arguments[-1].function is IF:
            arguments[-1:] = arguments[-1].operands
    elif isinstance(function, Record) and function.variadic:
        while isinstance(arguments[0], Call) and arguments[0].function is function:
            arguments[:1] = arguments[0].operands
    return arguments


class Ordinary:
    """Prints spelt formulas. A `Shaped` node stands for brackets that must stay."""

    def __init__(self, numerals: Numerals) -> None:
        self.numerals = numerals
        self._shapes: dict[Formula, Shape] = {}

    def text(self, formula: Formula) -> str:
        self.check_size(formula)
        return assembled(formula, self.pieces)

    def array(self, rows: Sequence[Sequence[str]], is_vector: bool) -> str:
        text = ",".join(f"[{','.join(row)}]" for row in rows)
        return text if is_vector else f"[{text}]"

    def check_size(self, formula: Formula) -> None:
        check_limit("terms", fold(formula, self.shape, self._shapes).size // 2)

    def shape(self, node: Formula, inner: Sequence[Shape]) -> Shape:
        level, minus = Level.ATOM, False
        match node:
            case Number(value):
                level, minus = self._number_level(value), (value.real or value.imag) < 0
            case Negation():
                level, minus = Level.PRODUCT, True
            case Sum() | Difference():
                level, minus = Level.SUM, inner[0].starts_with_minus
            case Product() | Quotient():
                level = Level.PRODUCT
                minus = inner[0].starts_with_minus and inner[0].level >= Level.PRODUCT
            case Power():
                level = Level.POWER
            case Call(Record(kind=Kind.CONDITION) as relation):
                level = _LOGIC_LEVELS.get(relation, Level.COMPARISON)
            case Polynomial(terms):
                coefficient, powers = terms[0]
                is_power = coefficient == _ONE and len(powers) == 1
                level = Level.SUM if len(terms) > 1 else Level.POWER if is_power else Level.PRODUCT
                minus = self._coefficient(terms[0]).startswith("-")
        return Shape(level, minus, 1 + sum(shape.size for shape in inner))

    def _number_level(self, value: Gaussian) -> Level:
        if value.real and value.imag:
            return Level.SUM
        whole = value.imag == 1 or (not value.imag and value.real.q == 1 and value.real >= 0)
        return Level.ATOM if whole else Level.PRODUCT

    def pieces(self, node: Formula) -> Sequence[Piece]:
        match node:
            case Variable(name):
                return [self.name(name)]
            case Number(value):
                return [self.numerals.alone(value)]
            case Negation(operand):
                return ["-", *self.operand(operand, Level.PRODUCT)]
            case Sum(left, right):
                return [left, "" if self._shapes[right].starts_with_minus else "+", right]
            case Difference(left, right):
                return [left, "-", *self.operand(right, Level.PRODUCT)]
            case Product(left, right):
                first = self.operand(left, Level.PRODUCT, leads=True)
                return [*first, self.times(right), *self.operand(right, Level.PRODUCT)]
            case Quotient(left, right):
                return self.quotient(left, right)
            case Power(base, exponent):
                return self.power(self.operand(base, Level.ATOM), exponent)
            case Call(Record(kind=Kind.CONDITION) as relation, operands):
                return self._condition(relation, operands)
            case Call(function, (solution, index)) if function is solves.MEMBER:
                return self._member(solution, index)
            case Call():
                return self.call(node)
            case Polynomial():
                return list(self._polynomial(node))
            case Partial(operand, variable):
                return ["DER(", operand, ",", self.name(variable.name), ")"]
            case Shaped():
                return self.bracketed(node.operands)
        return [self.name("pi")]

    def operand(self, node: Formula, level: Level, *, leads: bool = False) -> list[Piece]:
        shape = self._shapes[node]
        if shape.level >= level and (leads or not shape.starts_with_minus):
            return [node]
        if isinstance(node, Number) and node.value.real < 0 < node.value.imag:
            return [self.numerals.as_factor(node.value)]
        return self.bracketed([node])

    def bracketed(self, pieces: Sequence[Piece]) -> list[Piece]:
        return ["(", *pieces, ")"]

    def name(self, name: str) -> str:
        return name

    def times(self, right: Formula) -> str:
        return self.numerals.signs.times

    def quotient(self, left: Formula, right: Formula) -> list[Piece]:
        return [
            *self.operand(left, Level.PRODUCT, leads=True),
            "/",
            *self.operand(right, Level.POWER),
        ]

    def power(self, base: list[Piece], exponent: Formula | int) -> list[Piece]:
        above = [str(exponent)] if isinstance(exponent, int) else self.operand(exponent, Level.ATOM)
        return [*base, self.numerals.signs.power, *above]

    def _condition(self, relation: Record, operands: Sequence[Formula]) -> list[Piece]:
        level = _LOGIC_LEVELS.get(relation, Level.SUM)
        *left, right = (self.operand(operand, level, leads=True) for operand in operands)
        sign = self.relation(relation)
        return [*left[0], sign, *right] if left else [sign.lstrip(), *right]

    def relation(self, relation: Record) -> str:
        return f" {relation.name} " if relation in _LOGIC_LEVELS else relation.name

    def _member(self, solution: Formula, index: Formula) -> list[Piece]:
        rows, right = solves.system_of(solution)
        matrix = [piece for row in rows for piece in (",", "[", *separated(row), "]")][1:]
        member = str(index.detail.real + 1)
        return [self.name("SOLVE"), "([", *matrix, "],[", *separated(right), "])[", member, "]"]

    def call(self, node: Call) -> list[Piece]:
        function, arguments = node.function, list[Piece](written_arguments(node))
        if not function.partials:
            return [function.name, "(", *separated(arguments), ")"]
        # A derivative of an unknown function, in words that the language can read back.
        taken = [variable.name for variable in variables_of(node.operands)]
        inside = variables_of(operand for operand in node.operands if operand.operands)
        pairs: list[Piece] = []
        for k in dict.fromkeys(function.partials):
            given = node.operands[k]
            if not isinstance(given, Variable) or given in inside or arguments.count(given) > 1:
                arguments[k] = next(
                    n for j in range(99) if (n := f"{'_' * (j + 1)}{k + 1}") not in taken
                )
                pairs += [arguments[k], given]
        by = [arguments[k] for k in function.partials]
        inner = ["DER(", function.name, "(", *separated(arguments), "),", *separated(by), ")"]
        return ["SUBST(", *inner, ",", *separated(pairs), ")"] if pairs else inner

    def _coefficient(self, term: Term) -> str:
        coefficient, powers = term
        if not powers:
            return self.numerals.alone(coefficient)
        if not coefficient.imag and abs(coefficient.real) == 1:
            return "-" * (coefficient.real < 0)
        return self.numerals.as_factor(coefficient) + self.numerals.signs.times

    def _polynomial(self, node: Polynomial) -> Iterator[Piece]:
        bases, times = node.operands, self.numerals.signs.times
        factors: dict[tuple[int, int], list[Piece]] = {}
        for count, term in enumerate(node.terms):
            coefficient = self._coefficient(term)
            yield "+" + coefficient if count and not coefficient.startswith("-") else coefficient
            for place, power in enumerate(term.powers):
                if power not in factors:
                    factors[power] = self._factor(bases[power[0]], power[1])
                if place:
                    yield times
                yield from factors[power]

    def _factor(self, base: Formula, exponent: int) -> list[Piece]:
        if exponent == 1:
            pieces = self.operand(base, Level.PRODUCT)
        else:
            pieces = self.power(self.operand(base, Level.ATOM), exponent)
        if isinstance(base, Variable):
            # As one piece of text, because long polynomials repeat it often.
            return ["".join(p if isinstance(p, str) else self.name(base.name) for p in pieces)]
        return pieces
