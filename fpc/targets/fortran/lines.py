"""Free-form lines within the standard's limits."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable, Iterator

from fpc.targets.names import ascii_text

MOST_CONTINUATIONS = 255
_WIDTH = 100


def continued(statement: str) -> str:
    """A long statement is cut after a blank or a bracket. It holds no strings."""
    margin = " " * (len(statement) - len(statement.lstrip()) + 4)
    lines, start = [], 0
    while len(statement) - start > _WIDTH:
        cut = statement.rfind(" ", start + len(margin) + 1, start + _WIDTH)
        if cut < 0:
            cut = max(statement.rfind(sign, start, start + _WIDTH) for sign in "()")
        if cut < 0:  # between long names, only the ** of a power stands without blanks
            cut = statement.index("**", start) + 1
        lines.append(statement[start : cut + 1].rstrip())
        start = cut + 1
    return f" &\n{margin}".join([*lines, statement[start:]]) if lines else statement


def declarations(attributes: str, entities: Iterable[str]) -> Iterator[str]:
    """A statement for each line's worth, since one statement could not list any number."""
    line = ""
    for entity in entities:
        if line and len(line) + len(entity) > _WIDTH - 6:
            yield line
            line = ""
        line += f", {entity}" if line else f"{attributes} :: {entity}"
    if line:
        yield line


def comment(lines: Iterable[str]) -> str:
    pieces = (piece for line in lines for piece in textwrap.wrap(ascii_text(line), 120) or [""])
    return "\n".join(f"! {piece}".rstrip() for piece in pieces)
