"""Puts the runtime modules that a generated module imports into its one namespace."""

from __future__ import annotations

import ast
import builtins
import dis
import sys
from collections.abc import Collection, Iterable
from functools import cache, lru_cache
from importlib.machinery import SourceFileLoader
from pathlib import Path
from typing import NamedTuple

from fpc.targets.python_text import LINE_LENGTH, bracketed
from fpc.targets.renaming import renamed

_ROOT = Path(__file__).parents[2]
_NOT_DEFINED = ("__doc__", "annotations")
_BUILTINS = frozenset(vars(builtins))


class Origin(NamedTuple):
    """What `from module import name` gives, or `import name` where `module` is empty."""

    module: str
    name: str

    @property
    def is_embedded(self) -> bool:
        return self.module.startswith("fpc.")


class RuntimeModule(NamedTuple):
    """A module's text without its docstring and imports, and where each global name is from."""

    title: str
    body: str
    names: dict[str, Origin]


class Namespace:
    """Gives each imported or embedded thing one global name, which is none of the user's."""

    def __init__(self, taken: Collection[str], texts: Collection[str]) -> None:
        """A new spelling stands nowhere in `texts`, so that no local name can hide it."""
        self._taken = {*taken}
        self._texts = [*texts]
        self._hidden = sorted(_BUILTINS.intersection(taken))
        self._modules: dict[str, RuntimeModule] = {}
        self._spellings: dict[tuple[Origin, str], str] = {}

    def embed(self, origins: Iterable[Origin]) -> None:
        """Take in the modules of these names, each after those that it imports."""
        for origin in origins:
            if origin.is_embedded and origin.module not in self._modules:
                module = runtime_module(origin.module)
                self.embed(o for o in module.names.values() if o.module != origin.module)
                self._modules[origin.module] = module
                self._texts.append(module.body)

    def spellings(self, names: dict[str, Origin]) -> dict[str, str]:
        """The global name for each of these, and for each builtin that the user's names hide."""
        wanted = {name: Origin("builtins", name) for name in self._hidden} | names
        return {name: self.spelling(origin, name) for name, origin in wanted.items()}

    def spelling(self, origin: Origin, wish: str) -> str:
        key = origin, wish = origin, origin.name if origin.is_embedded else wish
        if key not in self._spellings:
            name = wish
            while name in self._taken or name in _BUILTINS:
                name += "_"
                while any(name in text for text in self._texts):
                    name += "_"
            self._taken.add(name)
            self._spellings[key] = name
        return self._spellings[key]

    def support(self) -> list[str]:
        """The text of each embedded module."""
        return [
            _embedded(name, frozenset(self.spellings(module.names).items()))
            for name, module in self._modules.items()
        ]

    def imports(self) -> str:
        """Statements for all that has been spelt and is not embedded: standard modules first."""

        clauses: dict[tuple[bool, bool, str], list[str]] = {}
        for ((module, name), _), spelt in self._spellings.items():
            clause = name if spelt == name else f"{name} as {spelt}"
            foreign = (module or name).split(".")[0] not in sys.stdlib_module_names
            if not Origin(module, name).is_embedded:
                clauses.setdefault((foreign, bool(module), module or clause), []).append(clause)
        groups: dict[bool, list[str]] = {}
        for (foreign, partial, source), names in sorted(clauses.items()):
            line = (
                f"from {source} import {', '.join(sorted(names))}"
                if partial
                else f"import {source}"
            )
            if len(line) > LINE_LENGTH:
                line = bracketed(0, f"from {source} import (", sorted(names), ")")
            groups.setdefault(foreign, []).append(line)
        return "\n\n".join("\n".join(lines) for lines in groups.values())


@lru_cache(256)
def imported_names(statements: str) -> dict[str, Origin]:
    """Where each name that these import statements bind is defined."""
    return _imported(ast.parse(statements).body)


@cache
def runtime_module(name: str) -> RuntimeModule:
    """Python's cached bytecode tells the names, in a tenth of the time that parsing would take."""
    path = _ROOT.joinpath(*name.split(".")).with_suffix(".py")
    lines = path.read_text(encoding="utf-8").split("\n")
    code = SourceFileLoader(name, str(path)).get_code(name)
    assert code
    names, start = {}, 0
    for instruction in dis.get_instructions(code):
        if instruction.opname == "STORE_NAME":
            names[instruction.argval] = Origin(name, instruction.argval)
        if instruction.opname == "IMPORT_NAME" and instruction.positions:
            start = instruction.positions.end_lineno or start
    head = ast.parse("\n".join(lines[:start]))
    title = ast.get_docstring(head)
    assert title, "a runtime module opens with a docstring, and then has all its imports"
    names = {key: origin for key, origin in names.items() if key not in _NOT_DEFINED}
    return RuntimeModule(title, "\n".join(lines[start:]).strip(), names | _imported(head.body[1:]))


@lru_cache(256)
def _embedded(name: str, spellings: frozenset[tuple[str, str]]) -> str:
    module = runtime_module(name)
    lines = f"{name.removeprefix('fpc.runtime.')}: {module.title}".splitlines()
    comment = "\n".join(f"# {line}".rstrip() for line in ["-" * (LINE_LENGTH - 2), *lines])
    return f"{comment}\n\n\n{renamed(module.body, dict(spellings))}"


def _imported(statements: Iterable[ast.stmt]) -> dict[str, Origin]:
    names = {}
    for statement in statements:
        assert isinstance(statement, ast.Import | ast.ImportFrom)
        module = getattr(statement, "module", "")
        for alias in statement.names if module != "__future__" else ():
            assert "." not in (alias.asname or alias.name), "a dotted name cannot be renamed"
            origin = Origin(module, alias.name)
            if origin.is_embedded:  # that module may have imported the name in its turn
                origin = runtime_module(module).names[alias.name]
            names[alias.asname or alias.name] = origin
    return names
