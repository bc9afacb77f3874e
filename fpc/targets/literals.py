"""Nested lists and calls as Python text, broken into lines where they are too long."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fpc.targets.python_text import bracketed, string_literal


class Code(NamedTuple):
    """Text as it stands or, with `closing`, the opening of a bracketed list of `items`."""

    text: str
    items: Sequence[Code] = ()
    closing: str = ""

    def after(self, prefix: str) -> Code:
        return self._replace(text=prefix + self.text)

    def lines(self, indent: int = 0) -> str:
        items = [item.lines(indent + 4) for item in self.items]
        return bracketed(indent, self.text, items, self.closing)


def literal(value: object) -> Code:
    match value:
        case Code():
            return value
        case str():
            return Code(string_literal(value))
        case list():
            return Code("[", list(map(literal, value)), "]")
        case tuple():
            items = ", ".join(literal(item).lines() for item in value)
            return Code(f"({items}{',' * (len(value) == 1)})")
        case dict():
            pairs = [literal(item).after(f"{literal(key).text}: ") for key, item in value.items()]
            return Code("{", pairs, "}")
    return Code(repr(value))


def call(name: str, /, *arguments: object, **keywords: object) -> Code:
    """Keywords whose value is None are left out."""
    named = [literal(item).after(f"{key}=") for key, item in keywords.items() if item is not None]
    return Code(f"{name}(", [*map(literal, arguments), *named], ")")
