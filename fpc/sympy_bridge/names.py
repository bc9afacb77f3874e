"""SymPy's names in the formula language, and back.

A name that the language has taken gets a trailing underscore, and so does one that looks as if it
had been given one. Thus no two names meet.
"""

from __future__ import annotations

from collections.abc import Callable

from fpc.errors import FormulaError
from fpc.functions import SPELLINGS
from fpc.program.builtins import is_builtin
from fpc.syntax import tree
from fpc.syntax.decoding import clean
from fpc.syntax.typed import TypedParser

IsTaken = Callable[[str], bool]


def taken_by_constant(name: str) -> bool:
    return name in ("i", "_i", "i\u0332", "pi")


def taken_by_function(name: str) -> bool:
    return taken_by_constant(name) or name.lower() in SPELLINGS or is_builtin(name)


def escaped(name: str, is_taken: IsTaken) -> str:
    spelt = name + "_" * is_taken(name.rstrip("_"))
    if not _is_name(spelt):
        raise ValueError(
            f"{name!r} is not a name in fpc, where a name is letters, digits and '_'; "
            "rename it with subs"
        )
    return spelt


def unescaped(name: str, is_taken: IsTaken) -> str:
    return name.removesuffix("_") if is_taken(name.rstrip("_")) else name


def _is_name(text: str) -> bool:
    try:
        parsed = TypedParser(clean(text)).lone_formula()
    except FormulaError:
        return False
    return isinstance(parsed, tree.Name) and parsed.text == text and not text.startswith("@")
