"""The built-in operations. Each file here is a family, and lists its own in `BUILTINS`.

All families are imported at a program's first call, so they import what is slow only when it runs.
"""

from __future__ import annotations

import os
from functools import cache
from importlib import import_module

from fpc.program.calling import Builtin
from fpc.syntax.keywords import squeezed


@cache
def catalogue() -> dict[str, Builtin]:
    # pkgutil would do, but its import of `inspect` takes as long as a small program.
    files = sorted(os.listdir(os.path.dirname(__file__)))
    names = [file[:-3] for file in files if file.endswith(".py") and file[0].isalpha()]
    families = [import_module(f"{__name__}.{name}") for name in names]
    return {builtin.name: builtin for family in families for builtin in family.BUILTINS}


@cache
def _by_spelling() -> dict[str, Builtin]:
    return {squeezed(name): builtin for name, builtin in catalogue().items()}


def named(name: str) -> Builtin | None:
    return _by_spelling().get(squeezed(name))


def is_builtin(name: str) -> bool:
    return named(name) is not None
