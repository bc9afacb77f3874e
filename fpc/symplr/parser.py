"""Reads an expression. Its faults carry the messages of the report."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

from fpc.errors import FormulaError, Span
from fpc.limits import check_limit, limits, past_limit
from fpc.syntax import automaton, tree
from fpc.syntax.automaton import Token
from fpc.syntax.builder import TreeBuilder
from fpc.syntax.tables import Table, table_of

_TOKEN = re.compile(
    r"(?P<NAME>[IX][0-9]+)|(?P<NUMERAL>[0-9]+\.?[0-9]*|\.[0-9]+)|(?P<POINT>\.)"
    r"|(?P<PLUS>\+)|(?P<MINUS>[-−])|(?P<POWER>\*\*)|(?P<TIMES>\*)|(?P<OVER>/)"
    r"|(?P<_OPEN>\()|(?P<_CLOSE>\))|\S"
)
_UNBALANCED = "UNBALANCED PARENTHESES ENCOUNTERED"


class Bounds(NamedTuple):
    """The highest subscripts of the integer and the real variables."""

    integers: int
    reals: int

    @staticmethod
    def checked(integers: int, reals: int) -> Bounds:
        if min(integers, reals) < 0:
            raise FormulaError("INVALID SUBSCRIPT BOUNDS")
        check_limit("terms", integers + reals)
        return Bounds(integers, reals)


@cache
def _table() -> Table:
    return table_of(os.path.join(os.path.dirname(__file__), "grammar.lark"))


def parse(text: str, bounds: Bounds) -> tree.Expression:
    # The report's faults of single tokens and of brackets go before those of the grammar.
    tokens = list(_tokens(text, bounds))
    try:
        expression: tree.Expression = automaton.parse(_table(), tokens, TreeBuilder())
    except automaton.Rejected as error:
        place = tokens[-1] if tokens and error.token.type == automaton.END else error.token
        raise FormulaError("INPUT EXPRESSION NOT IN IN-FIX NOTATION", place.span) from None
    return expression


def _tokens(text: str, bounds: Bounds) -> Iterator[Token]:
    opened: list[Span] = []
    for item in _TOKEN.finditer(text):
        kind, span = item.lastgroup, Span(*item.span())
        if kind is None:
            raise FormulaError("ILLEGAL CHARACTER ENCOUNTERED", span)
        if kind == "NAME":
            sort, bound = ("INTEGER", bounds[0]) if item[0][0] == "I" else ("REAL", bounds[1])
            if not 1 <= float(item[0][1:]) <= bound:
                raise FormulaError(f"{sort} VARIABLE SUBSCRIPTED BEYOND BOUND ENCOUNTERED", span)
        elif kind == "_OPEN":
            opened.append(span)
            if len(opened) > limits().nesting:
                raise past_limit("nesting", span)
        elif kind == "_CLOSE":
            if not opened:
                raise FormulaError(_UNBALANCED, span)
            opened.pop()
        yield Token(kind, item[0], span)
    if opened:
        raise FormulaError(_UNBALANCED, opened[-1])
