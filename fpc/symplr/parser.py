"""Reads an expression. Its faults carry the messages of the report."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from lark import Lark, Token
from lark.exceptions import UnexpectedInput

from fpc.errors import FormulaError, Span
from fpc.limits import check_limit, limits, past_limit
from fpc.syntax import tree
from fpc.syntax.builder import TreeBuilder, span_of

_GRAMMAR = r"""
?formula: term | PLUS term     -> plus
        | formula PLUS term    -> sum
        | formula MINUS term   -> difference
?term: factor
     | term TIMES factor       -> product
     | term OVER factor        -> quotient
?factor: chain | MINUS factor  -> minus
?chain: atom | chain POWER exponent -> power
?exponent: atom | MINUS atom   -> minus
?atom: NAME -> name | NUMERAL -> numeral | "(" formula ")"

NAME: /[IX][0-9]+/
NUMERAL: /[0-9]+\.?[0-9]*|\.[0-9]+/
PLUS: "+"
MINUS: "-" | "−"
POWER: "**"
TIMES: "*"
OVER: "/"
%ignore /\s+/
"""
_ITEM = re.compile(r"(?P<kind>[IX])(?P<subscript>[0-9]+)|(?P<bracket>[()])|[^-−+*/.0-9\s]")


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
def _parser() -> Lark:
    return Lark(_GRAMMAR, start="formula", parser="lalr", transformer=TreeBuilder())


def parse(text: str, bounds: Bounds) -> tree.Expression:
    _check_items(text, bounds)
    try:
        expression: tree.Expression = _parser().parse(text)  # type: ignore[assignment]
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        start = error.pos_in_stream or 0
        span = span_of(token) if isinstance(token, Token) else Span(start, start + 1)
        raise FormulaError("INPUT EXPRESSION NOT IN IN-FIX NOTATION", span) from None
    return expression


def _check_items(text: str, bounds: Bounds) -> None:
    opened: list[Span] = []
    for item in _ITEM.finditer(text):
        span = Span(*item.span())
        if item["kind"]:
            kind, bound = ("INTEGER", bounds[0]) if item["kind"] == "I" else ("REAL", bounds[1])
            if not 1 <= float(item["subscript"]) <= bound:
                raise FormulaError(f"{kind} VARIABLE SUBSCRIPTED BEYOND BOUND ENCOUNTERED", span)
        elif not item["bracket"]:
            raise FormulaError("ILLEGAL CHARACTER ENCOUNTERED", span)
        elif item["bracket"] == "(":
            opened.append(span)
            if len(opened) > limits().nesting:
                raise past_limit("nesting", span)
        elif not opened:
            opened.append(span)
            break
        else:
            opened.pop()
    if opened:
        raise FormulaError("UNBALANCED PARENTHESES ENCOUNTERED", opened[-1])
