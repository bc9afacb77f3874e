"""Runs an LALR table. lark's own loop would be most of the time that long programs take."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import chain
from typing import Any, NamedTuple

from fpc.errors import Span
from fpc.syntax.tables import Table

END = "$END"
_FINAL = 1


class Token(NamedTuple):
    """The builder does not see a token whose type starts with `_`."""

    type: str
    value: str
    span: Span


class Rejected(Exception):
    def __init__(self, token: Token, expected: set[str]) -> None:
        self.token = token
        self.expected = expected


_LAST = (Token(END, "", Span(0, 0)),)


def parse(table: Table, tokens: Iterable[Token], builder: object) -> Any:
    """`builder` has a method for each rule, which gets the values of the rule's parts."""
    states, values = [0], list[Any]()
    # For each state, how many values there were on entering it.
    heights = [0]
    for token in chain(tokens, _LAST):
        kind = token.type
        while isinstance(action := table[states[-1]].get(kind), tuple):
            length, symbol, method = action
            if length > 1:
                del states[1 - length :], heights[1 - length :]
            if method:
                first = heights[-2]
                values[first:] = [getattr(builder, method)(values[first:])]
            states[-1] = table[states[-2]][symbol]  # type: ignore[assignment]
            heights[-1] = len(values)
        if action is None:
            break
        if kind[0] != "_":
            values.append(token)
        states.append(action)
        heights.append(len(values))
    if token.type == END and states[-1] == _FINAL:
        return values[0]
    kinds = (kind for kind in table[states[-1]] if kind.isupper())
    raise Rejected(token, {kind for kind in kinds if _fits(table, states, kind)})


def _fits(table: Table, states: list[int], kind: str) -> bool:
    """An LALR table may reduce on a kind of token, and only then find that it does not fit."""
    states = list(states)
    while isinstance(action := table[states[-1]].get(kind), tuple):
        length, symbol, _ = action
        states[-length:] = [table[states[-length - 1]][symbol]]  # type: ignore[list-item]
    return action is not None or (kind == END and states[-1] == _FINAL)
