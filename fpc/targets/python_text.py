"""Pieces of Python text, laid out as black would."""

from __future__ import annotations

import json
from collections.abc import Iterable

LINE_LENGTH = 88


def bracketed(indent: int, opening: str, items: Iterable[str], closing: str) -> str:
    """A list on one line if it fits, and otherwise an item a line."""
    items, margin = list(items), " " * indent
    line = f"{opening}{', '.join(items)}{closing}"
    if indent + len(line) <= LINE_LENGTH or not items:
        return line
    return "\n".join([opening, *(f"{margin}    {item}," for item in items), margin + closing])


def string_literal(text: str) -> str:
    """A literal on one line, for any text."""
    return json.dumps(text, ensure_ascii=False) if text.isprintable() else repr(text)


def text_literal(text: str) -> str:
    """A literal that shows the lines of `text` as they are."""
    return f'"""\\\n{_escaped(text.rstrip())}\n"""'


def docstring(lines: Iterable[str], indent: int = 0) -> str:
    """A docstring whose first line is yet to be indented."""
    first, *rest = map(_escaped, lines)
    margin = " " * indent
    if not rest and indent + len(first) + 6 <= LINE_LENGTH and not first.endswith('"'):
        return f'"""{first}"""'
    return "\n".join([f'"""{first}', *((margin + line).rstrip() for line in rest), f'{margin}"""'])


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
