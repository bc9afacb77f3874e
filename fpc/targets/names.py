"""Users' names and labels, made into identifiers."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Callable, Container, Iterable

from fpc.errors import FormulaError, Span

_INDEXED = re.compile(r"(\w+)\[(-?\d+(?:,-?\d+)*)\]")


def python_name(name: str) -> str:
    """The identifier of an argument, a kernel or a problem."""
    if indexed := _INDEXED.fullmatch(name):
        name = f"{indexed[1]}_{indexed[2].replace(',', '_').replace('-', 'm')}"
    # Python compares identifiers in this form, so that µ and μ are one name.
    name = unicodedata.normalize("NFKC", name)
    name = "".join(sign if f"_{sign}".isidentifier() else "_" for sign in name)
    if not name.isidentifier():
        name = f"_{name}"
    special = keyword.iskeyword(name) or re.fullmatch(r"__.*[^_]__", name)
    return f"{name}_" if special else name


def field_name(label: str) -> str:
    """The identifier of a field of a named tuple, which cannot start with an underscore."""
    name = python_name(label)
    return f"out{name}" if name.startswith("_") else name


def c_name(name: str) -> str:
    """The name in ASCII. It needs a prefix to stay clear of C's own names."""
    spelt = python_name(name)
    return "".join(sign if sign.isascii() else f"u{ord(sign):04x}" for sign in spelt)


def ascii_text(text: str) -> str:
    """For a comment that any compiler reads, whatever its encoding."""
    return text.encode("ascii", "backslashreplace").decode()


def distinct_names(
    names: Iterable[tuple[str, Span]], spell: Callable[[str], str] = python_name
) -> dict[str, str]:
    """The identifier of each name. Two names with one identifier are an error, at the second."""
    owners: dict[str, str] = {}
    for name, span in names:
        identifier = spell(name)
        if owners.setdefault(identifier, name) != name:
            raise FormulaError(
                f"the names '{owners[identifier]}' and '{name}' would coincide "
                f"as '{identifier}' in generated code",
                span,
                hint="rename one of them",
            )
    return {name: identifier for identifier, name in owners.items()}


def fresh_name(wish: str, taken: Container[str]) -> str:
    while wish in taken:
        wish += "_"
    return wish
