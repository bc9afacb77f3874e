"""Frees a global name for a user's kernel that is called `np`, say, or `max`."""

from __future__ import annotations

import ast
import re
from collections.abc import Iterator, Sequence

from fpc.targets.names import fresh_name
from fpc.targets.runtime import bound_name


def make_room(code: str, exports: Sequence[str]) -> tuple[str, dict[str, str]]:
    """Rename every use of these names but the last statement that binds each.

    Also gives the new names, for the caller to import under.
    """
    taken = set(re.findall(r"\w+", code))
    renamed = {}
    for name in exports:
        renamed[name] = fresh_name(f"{name}_", taken)
        taken.add(renamed[name])
    # The parser counts columns in bytes.
    lines = code.encode().split(b"\n")
    for row, column, name in sorted(_uses(ast.parse(code), frozenset(exports)), reverse=True):
        line = lines[row - 1]
        lines[row - 1] = (
            line[:column] + renamed[name].encode() + line[column + len(name.encode()) :]
        )
    code = b"\n".join(lines).decode()
    if "super" in renamed:  # only under its own name does it find its arguments by itself
        code = code.replace(f" {renamed['super']}().", f" {renamed['super']}(__class__, self).")
    return code, renamed


def _uses(module: ast.Module, names: frozenset[str]) -> Iterator[tuple[int, int, str]]:
    public = {bound_name(statement): statement for statement in module.body}
    for statement in module.body:
        name = bound_name(statement)
        if name is not None and name in names and public[name] is not statement:
            keyword = {ast.FunctionDef: "def ", ast.ClassDef: "class "}.get(type(statement), "")
            yield statement.lineno, len(keyword), name
        yield from _uses_inside(statement, names)


def _uses_inside(statement: ast.stmt, names: frozenset[str]) -> Iterator[tuple[int, int, str]]:
    pending = [(node, names) for node in _children_but_target(statement)]
    while pending:
        node, visible = pending.pop()
        if isinstance(node, ast.Name) and node.id in visible:
            yield node.lineno, node.col_offset, node.id
        elif isinstance(node, ast.ClassDef):
            pending += [(outer, visible) for outer in [*node.bases, *node.decorator_list]]
            pending += [(n, visible) for member in node.body for n in _children_but_target(member)]
        elif isinstance(node, ast.FunctionDef | ast.Lambda):
            body = set(node.body) if isinstance(node.body, list) else {node.body}
            inside = visible - _fixed_locals(node)
            pending += [(n, inside if n in body else visible) for n in ast.iter_child_nodes(node)]
        else:
            pending += [(child, visible) for child in ast.iter_child_nodes(node)]


def _children_but_target(statement: ast.stmt) -> list[ast.AST]:
    """The statement, less the global name or the field that it assigns."""
    if isinstance(statement, ast.Assign | ast.AnnAssign) and bound_name(statement):
        return list(ast.iter_child_nodes(statement))[1:]
    return [statement]


def _fixed_locals(function: ast.FunctionDef | ast.Lambda) -> set[str]:
    """Local names that are not bound by a `Name` node, and so are not renamed with their uses."""
    parameters = {node.arg for node in ast.walk(function.args) if isinstance(node, ast.arg)}
    binders = (ast.FunctionDef, ast.ExceptHandler)
    inner = (node for node in ast.walk(function) if node is not function)
    return parameters | {node.name for node in inner if isinstance(node, binders) and node.name}
