"""The complex form of section 3.3.2.2.3 of the tract: calls for complex arithmetic in ALGOL 60."""

from __future__ import annotations

from collections.abc import Container, Sequence
from functools import reduce

from fpc.formulas import build
from fpc.formulas.conditions import IF
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Negation,
    Number,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
    fold,
)
from fpc.functions import ARCTAN, Kind, Record
from fpc.program.printing.ordinary import Ordinary, Piece, assembled, separated


class ComplexForm:
    def __init__(self, ordinary: Ordinary, real: Container[Variable]) -> None:
        self._ordinary = ordinary
        self._declared = real
        self._real: dict[Formula, bool] = {}

    def text(self, formula: Formula) -> str:
        formula = fold(formula, _written_out)
        self._ordinary.check_size(formula)
        return assembled(formula, self._pieces)

    def _is_real(self, formula: Formula) -> bool:
        return fold(formula, self._stays_real, self._real)

    def _stays_real(self, node: Formula, operands: Sequence[bool]) -> bool:
        match node:
            case Variable():
                return node in self._declared
            case Number(value):
                return not value.imag
            case Call(Record(kind=Kind.CONDITION)):
                return True
            case Call(Record() as function):
                # The form of a real arctan has always been the complex one.
                return function.keeps_real and function is not ARCTAN and all(operands)
            case Call():
                return False
            case Power(_, exponent):
                return operands[0] and build.integer_of(exponent) is not None
        return all(operands)

    def _pieces(self, node: Formula) -> Sequence[Piece]:
        if self._is_real(node):
            return ["RN(", self._ordinary.text(node), ")"]
        match node:
            case Sum():
                return self._gathered("S", _parts(node, Sum))
            case Product() | Negation():
                return self._gathered("P", _parts(node, Product))
            case Difference():
                return _call("D", node.operands)
            case Quotient():
                return _call("Q", node.operands)
            case Power(base, exponent) if build.integer_of(exponent) is not None:
                return _call("INT POW", [base, self._ordinary.text(exponent)])
            case Power():
                return _call("POWER", node.operands)
            case Number() if node is build.IMAGINARY_UNIT:
                return ["iu"]
            case Number(value):
                return _call(
                    "CN", [self._ordinary.numerals.real(p) for p in (value.real, value.imag)]
                )
            case Call(function, (condition, yes, no)) if function is IF:
                return _call("IF", [self._ordinary.text(condition), yes, no])
            case Call(function) if not function.partials:
                return _call(
                    function.name.upper() if function.builtin else function.name, node.operands
                )
        return [self._ordinary.text(node)]

    def _gathered(self, letter: str, parts: list[Formula]) -> list[Piece]:
        """The real parts as one ordinary formula, then the others nested to the right."""
        real = [part for part in parts if self._is_real(part)]
        *others, last = (part for part in parts if not self._is_real(part))
        pieces: list[Piece] = [piece for part in others for piece in (f"{letter}(", part, ",")]
        pieces += last, ")" * len(others)
        if not real:
            return pieces
        if letter == "P" and real[0] is build.MINUS_ONE and real[1:]:
            real[:2] = [Negation(real[1])]
        joined = reduce(Sum if letter == "S" else Product, real)
        return [f"{letter}R(", self._ordinary.text(joined), ",", *pieces, ")"]


def _call(name: str, arguments: Sequence[Piece]) -> list[Piece]:
    return [name, "(", *separated(arguments), ")"]


def _written_out(node: Formula, operands: Sequence[Formula]) -> Formula:
    if isinstance(node, Polynomial):
        return build.written_out(node, operands)
    return node.with_operands(operands)


def _parts(root: Formula, kind: type[Sum | Product]) -> list[Formula]:
    """The terms of a sum or the factors of a product, in which a minus sign is the factor -1."""
    parts, pending = [], [root]
    while pending:
        node = pending.pop()
        if isinstance(node, kind):
            pending += node.right, node.left
        elif isinstance(node, Negation) and kind is Product:
            pending += node.operand, build.MINUS_ONE
        else:
            parts.append(node)
    return parts
