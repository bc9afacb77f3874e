"""The fixed vector C, of which a module carries only the definitions that it uses."""

from __future__ import annotations

import re
from functools import cache
from typing import NamedTuple

from fpc.targets import templates

_BASE = "c/vectors.c"
_FILES = ("c/real_functions.c", "c/complex.c", "c/memory.c")
_DEFINED = re.compile(
    r"""^(?: FPC_(?:IN|OUT)LINE \s [\w\s*]*? (\w+) \(
           | FPC_\w+ \( (\w+)
           | \#define \s (\w+)
           | typedef .*? \s (\w+) (?: \( [\w\s,*]* \) )? ;$ )""",
    re.MULTILINE | re.VERBOSE,
)
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)


class _Definition(NamedTuple):
    """`gap` precedes it in its file. One without names is a heading for the rest of the file."""

    text: str
    gap: str
    names: frozenset[str]
    uses: frozenset[str]


def c_library(*sources: str) -> str:
    """The C to put before `sources`. It has each name that they spell in full."""
    wanted = {word for source in sources for word in _words(source)}
    kept: list[_Definition] = []
    for file in reversed(_FILES):
        count = len(kept)
        for definition in reversed(_definitions(file)):
            if definition.names & wanted or (not definition.names and len(kept) > count):
                kept.append(definition)
                wanted |= definition.uses
    pieces = [templates.read(_BASE).rstrip()]
    for definition in reversed(kept):
        pieces += [definition.gap, definition.text]
    return "".join(pieces) + "\n"


def whole_c_library() -> str:
    """For code that pastes names together."""
    return "\n".join(map(templates.read, (_BASE, *_FILES)))


def _words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"\b(?:v[a-z]?_|vcomplex|fpc_|FPC_)\w*", _COMMENT.sub("", text)))


@cache
def _definitions(file: str) -> list[_Definition]:
    """Blank lines part definitions, and so do line ends in a paragraph of one-line definitions."""
    definitions = []
    for paragraph in templates.read(file).strip().split("\n\n"):
        lines = paragraph.splitlines()
        texts = lines if all(map(_DEFINED.match, lines)) else [paragraph]
        for number, text in enumerate(texts):
            names = frozenset("".join(groups) for groups in _DEFINED.findall(text))
            definitions.append(_Definition(text, "\n" if number else "\n\n", names, _words(text)))
    return definitions
