"""Users' names and labels, made into identifiers."""

from __future__ import annotations

import keyword
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Sequence
from itertools import chain, count

from fpc.errors import FormulaError, Span

_INDEXED = re.compile(r"(\w+)\[(-?\d+(?:,-?\d+)*)\]")


def python_name(name: str) -> str:
    """The identifier of an argument, a kernel or a problem."""
    if indexed := _INDEXED.fullmatch(name):
        name = f"{indexed[1]}_{indexed[2].replace(',', '_').replace('-', 'm')}"
    # Python compares identifiers in this form, so that µ and μ are one name.
    name = unicodedata.normalize("NFKC", name)
    if not name.isidentifier():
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


class Identifiers:
    """The names of one scope.

    `legal` makes a name fit for the language, and `key` gives the form in which it compares names.
    """

    def __init__(
        self,
        legal: Callable[[str], str],
        reserved: Iterable[str] = (),
        key: Callable[[str], str] = str,
    ) -> None:
        self.taken = set(map(key, reserved))
        self._legal, self._key = legal, key

    def declare(self, wishes: Sequence[str]) -> list[str]:
        """A name for each wish. Those that can stay as they are have the first choice."""
        kept = [self._legal(wish) == wish and self._claim(wish) for wish in wishes]
        return [
            wish if stays else self.fresh(wish) for wish, stays in zip(wishes, kept, strict=True)
        ]

    def fresh(self, wish: str) -> str:
        endings = chain(["", "_"], (f"_{number}" for number in count(2)))
        return next(filter(self._claim, (self._legal(wish + ending) for ending in endings)))

    def _claim(self, name: str) -> bool:
        is_free = self._key(name) not in self.taken
        self.taken.add(self._key(name))
        return is_free
