"""Users' names as ALGOL 60 identifiers, which have only ASCII letters and digits."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from itertools import count

from fpc.targets.names import c_name

_KEYWORDS = (
    "array begin Boolean div do else end false for goto if integer label own procedure real step "
    "string switch then true until value while"
)
_STANDARD = "abs cos entier exp ln sign sin sqrt printn printnln prints printsln"
_OF_THE_PROGRAM = "re im top iu pi mark"
# Racket's translation uses these names itself, and an identifier would capture them.
_OF_RACKET = (
    "apply args coerce define expt kont lambda let map provide quote quotient undefined val "
    "values void"
)


class Scope:
    """Hands out identifiers that differ from each other, and from all that `library` declares."""

    def __init__(self, library: str, taken: Iterable[str] = ()) -> None:
        self._taken = set(f"{_KEYWORDS} {_STANDARD} {_OF_THE_PROGRAM} {_OF_RACKET}".split())
        self._taken.update(re.findall(r"procedure (\w+)\(", library), taken)

    def declare(self, names: Sequence[str]) -> list[str]:
        """An identifier for each name. Those that are fit as they stand are served first."""
        identifiers = list(map(_spelt, names))
        for index in sorted(range(len(names)), key=lambda k: identifiers[k] != names[k]):
            identifiers[index] = self._fresh(identifiers[index])
        return identifiers

    def _fresh(self, wish: str) -> str:
        numbered = (f"{wish}{number or ''}" for number in count())
        identifier = next(name for name in numbered if name not in self._taken)
        self._taken.add(identifier)
        return identifier


def _spelt(name: str) -> str:
    # Racket sees the start of a comment even inside a word.
    spelt = c_name(name).replace("_", "").replace("comment", "Comment")
    return spelt if spelt[:1].isalpha() else f"v{spelt}"
