"""From SymPy's graph to formulas: what is the same whether they are to be printed or compiled."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any

import sympy
from flint import fmpq
from mpmath import libmp

from fpc.formulas import build
from fpc.formulas.conditions import COMPARISONS, IF, UNEQUAL
from fpc.formulas.nodes import Call, Formula
from fpc.functions import EXP, Kind, Record
from fpc.sympy_bridge.functions import RECORD_OF, in_other_words
from fpc.trampoline import Steps

_CONSTANTS = {sympy.I: build.IMAGINARY_UNIT, sympy.pi: build.PI, sympy.E: Call(EXP, build.ONE)}
_DOUBLE_PRECISION = 53


def sympified(value: object) -> Any:
    """Text is refused, because SymPy would run it as Python."""
    try:
        return sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        raise TypeError(f"a SymPy expression is needed, not {type(value).__name__}") from None


def is_condition(expression: Any) -> bool:
    """SymPy counts a symbol as one too."""
    return isinstance(expression, sympy.logic.boolalg.Boolean) and not expression.is_Symbol


def decimal(number: Any) -> str:
    """The shortest decimal for a float64; for any other float, enough digits to tell it apart."""
    near = float(number)
    if number._prec <= _DOUBLE_PRECISION and math.isfinite(near):
        if libmp.from_float(near) == number._mpf_:
            return repr(near)
    return str(libmp.to_str(number._mpf_, libmp.repr_dps(number._prec)))


class Reader(ABC):
    """Each node is read once, so what SymPy shares stays shared."""

    def __init__(self) -> None:
        # By identity, since SymPy compares recursively. Holding the expression keeps its id valid.
        self._done: dict[int, tuple[Any, Formula]] = {}

    def formula(self, expression: Any) -> Steps[Formula]:
        if id(expression) not in self._done:
            self._done[id(expression)] = expression, (yield from self.new(expression))
        return self._done[id(expression)][1]

    def all(self, expressions: Iterable[Any]) -> Steps[list[Formula]]:
        formulas = []
        for expression in expressions:
            formulas.append((yield self.formula(expression)))
        return formulas

    def condition(self, expression: Any) -> Steps[Formula]:
        formula: Formula = yield self.formula(expression)
        return formula if is_condition(expression) else self.call(UNEQUAL, formula, build.ZERO)

    @abstractmethod
    def call(self, record: Record, *arguments: Formula) -> Formula: ...

    def new(self, expression: Any) -> Steps[Formula]:
        """A subclass takes its own cases first."""
        if isinstance(expression, sympy.Rational):
            return build.number(fmpq(expression.p, expression.q))
        if isinstance(expression, sympy.Piecewise):
            return (yield from self._choice(expression))
        if expression.is_Atom and expression in _CONSTANTS:
            return _CONSTANTS[expression]
        record = RECORD_OF.get(type(expression))
        if record and record.takes(len(expression.args)):
            joins = record.kind is Kind.CONDITION and record.name not in COMPARISONS
            arguments = []
            for argument in expression.args:
                arguments.append((yield (self.condition if joins else self.formula)(argument)))
            formula = self.call(record, *arguments[: record.arity])
            for further in arguments[record.arity :]:
                formula = self.call(record, formula, further)
            return formula
        rewritten: Formula = yield self.formula(self.in_other_words(expression))
        return rewritten

    def in_other_words(self, expression: Any) -> Any:
        return in_other_words(expression)

    @abstractmethod
    def where_no_piece_holds(self, piecewise: Any) -> Steps[Formula]: ...

    def _choice(self, piecewise: Any) -> Steps[Formula]:
        *pieces, last = piecewise.args
        if last.cond is sympy.true:
            formula: Formula = yield self.formula(last.expr)
        else:
            formula = yield self.where_no_piece_holds(piecewise)
            pieces.append(last)
        for value, condition in reversed(pieces):
            parts = (yield self.condition(condition)), (yield self.formula(value))
            formula = self.call(IF, *parts, formula)
        return formula
