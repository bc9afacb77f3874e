"""Picks from the runtime files the definitions and imports that a module needs."""

from __future__ import annotations

import ast
import re
import sys
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

_RUNTIME = Path(__file__).parents[1] / "runtime"

# Text in quotes and comments is matched only to be passed over.
_GLOBAL_NAME = re.compile(r'""".*?"""|#[^\n]*|(?<![\w.])([^\W\d]\w*)', re.DOTALL)


class Definition(NamedTuple):
    name: str
    text: str
    reads: frozenset[str]


class Import(NamedTuple):
    """`from module import text`, or `import text` where `module` is empty."""

    name: str
    module: str
    text: str


class Support(NamedTuple):
    imports: list[Import]
    definitions: list[Definition]


def support_for(code: str, files: Iterable[str]) -> Support:
    """What `code` reads from these template files, directly or not, in the files' order."""
    entries = [entry for file in dict.fromkeys(files) for entry in _entries(file)]
    definitions: dict[str, Definition] = {}
    for entry in entries:
        if isinstance(entry, Definition) and definitions.setdefault(entry.name, entry) != entry:
            raise ValueError(f"two runtime files define {entry.name}")
    needed: set[str] = set()
    pending = set(_GLOBAL_NAME.findall(code))
    while pending:
        needed.add(name := pending.pop())
        if name in definitions:
            pending |= definitions[name].reads - needed
    imports = {entry for entry in entries if isinstance(entry, Import) and entry.name in needed}
    return Support(sorted(imports), [d for d in definitions.values() if d.name in needed])


def import_lines(imports: Iterable[Import]) -> str:
    """The statements, with the standard library's first."""

    def place(entry: Import) -> tuple[bool, bool, str]:
        module = entry.module or entry.text
        standard = re.split(r"[ .]", module)[0] in sys.stdlib_module_names
        return not standard, bool(entry.module), module

    groups: dict[bool, list[str]] = {}
    for (foreign, partial, module), members in groupby(sorted(imports, key=place), place):
        names = sorted(member.text for member in members)
        line = f"from {module} import {', '.join(names)}" if partial else f"import {module}"
        if len(line) > 88:
            line = f"from {module} import (\n" + "".join(f"    {n},\n" for n in names) + ")"
        groups.setdefault(foreign, []).append(line)
    return "\n\n".join("\n".join(lines) for lines in groups.values())


def bound_name(statement: ast.stmt) -> str | None:
    """The name that a definition or a simple assignment binds."""
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
            return name
        case ast.Assign(targets=[ast.Name(id=name)]) | ast.AnnAssign(target=ast.Name(id=name)):
            return name
    return None


@cache
def _entries(file: str) -> tuple[Definition | Import, ...]:
    return tuple(_read_entries(file))


def _read_entries(file: str) -> Iterator[Definition | Import]:
    source = (_RUNTIME / file).read_text(encoding="utf-8")
    lines, start = source.split("\n"), 0
    for statement in ast.parse(source).body:
        if isinstance(statement, ast.ImportFrom) and str(statement.module).startswith("fpc."):
            yield from _entries("/".join(str(statement.module).split(".")[2:]) + ".py")
        elif isinstance(statement, ast.Import | ast.ImportFrom):
            module = getattr(statement, "module", "")
            for alias in statement.names if module != "__future__" else ():
                yield Import((alias.asname or alias.name).split(".")[0], module, ast.unparse(alias))
        elif name := bound_name(statement):
            # Starting from the previous statement keeps comments and decorators.
            text = "\n".join(lines[start : statement.end_lineno]).strip()
            reads = (node.id for node in ast.walk(statement) if isinstance(node, ast.Name))
            yield Definition(name, text, frozenset(reads))
        start = statement.end_lineno or start
