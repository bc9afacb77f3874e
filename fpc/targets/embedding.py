"""Puts the runtime modules that a generated module imports into its one namespace."""

from __future__ import annotations

import ast
import builtins
import sys
from collections.abc import Collection, Iterable
from functools import lru_cache
from typing import NamedTuple

from fpc.targets.python_text import LINE_LENGTH, bracketed
from fpc.targets.renaming import bound_names, renamed
from fpc.targets.stored import PACKAGE, stored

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
        texts = []
        for name, module in self._modules.items():
            changes = [pair for pair in self.spellings(module.names).items() if pair[0] != pair[1]]
            lines = f"{name.removeprefix('fpc.runtime.')}: {module.title}".splitlines()
            comment = "\n".join(f"# {line}".rstrip() for line in ["-" * (LINE_LENGTH - 2), *lines])
            texts.append(f"{comment}\n\n\n{_respelt(name, *changes) if changes else module.body}")
        return texts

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


@stored
def runtime_module(name: str) -> RuntimeModule:
    text = PACKAGE.parent.joinpath(*name.split(".")).with_suffix(".py").read_text(encoding="utf-8")
    tree = ast.parse(text)
    title = ast.get_docstring(tree)
    imports = [each for each in tree.body if isinstance(each, ast.Import | ast.ImportFrom)]
    head, rest = tree.body[: len(imports) + 1], tree.body[len(imports) + 1 :]
    assert title and head[1:] == imports, "a runtime module opens with a docstring and its imports"
    names = {each: Origin(name, each) for each in bound_names(rest)}
    body = "\n".join(text.split("\n")[head[-1].end_lineno :]).strip()
    return RuntimeModule(title, body, _imported(imports) | names)


@stored
def _respelt(name: str, *changes: tuple[str, str]) -> str:
    return renamed(runtime_module(name).body, dict(changes))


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
