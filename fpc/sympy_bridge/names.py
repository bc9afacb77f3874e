"""SymPy's names in the formula language, and back.

A name that the language has taken gets a trailing underscore, and so does one that looks as if it
had been given one. Thus no two names meet.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from fpc.errors import FormulaError
from fpc.functions import SPELLINGS
from fpc.program.application import is_original
from fpc.program.builtins import is_builtin
from fpc.syntax import tree
from fpc.syntax.decoding import clean
from fpc.syntax.typed import TypedParser
from fpc.targets.names import python_name

IsTaken = Callable[[str], bool]


def taken_by_constant(name: str) -> bool:
    return name in ("i", "_i", "i\u0332", "pi")


def taken_by_function(name: str) -> bool:
    """Only by the first release: a program's own function hides any later one."""
    return taken_by_constant(name) or is_original(name)


def has_two_meanings(name: str) -> bool:
    """Whether a call of this name may be of a built-in function, or of the user's."""
    return (name.lower() in SPELLINGS or is_builtin(name)) and not taken_by_function(name)


def identifier(name: str) -> str:
    """For Python, where nothing must come back: `\\alpha_{1}` is `alpha_1`."""
    if not name.isidentifier():
        name = re.sub(r"\W+", "_", re.sub(r"[\\{}]", "", name)).strip("_")
    return python_name(name)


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
