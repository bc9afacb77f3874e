"""Renames global names in Python text, to free them for a kernel called `np`, say, or `max`."""

from __future__ import annotations

import ast
from collections.abc import Container, Iterable, Iterator, Mapping

_Function = ast.FunctionDef | ast.Lambda
_Comprehension = ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
_KEYWORDS = {ast.FunctionDef: "def ", ast.ClassDef: "class "}


def renamed(code: str, spellings: Mapping[str, str], kept: Container[str] = ()) -> str:
    """`code` with other spellings for global names. Statements that define a `kept` name stay."""
    spellings = {old: new for old, new in spellings.items() if old != new and old in code}
    if not spellings:
        return code
    # The parser counts columns in bytes.
    lines, olds = code.encode().split(b"\n"), [old.encode() for old in spellings]

    def may_use(statement: ast.stmt) -> bool:
        first = min(each.lineno for each in [statement, *getattr(statement, "decorator_list", ())])
        text = b"\n".join(lines[first - 1 : statement.end_lineno])
        return any(old in text for old in olds)

    uses = _global_uses(filter(may_use, ast.parse(code).body), frozenset(spellings), kept)
    for row, column, name in sorted(uses, reverse=True):
        line, end = lines[row - 1], column + len(name.encode())
        new = spellings[name].encode()
        if name == "super" and line[end:].startswith(b"()"):
            # Only under its own name does it find its arguments by itself.
            new, end = new + b"(__class__, self)", end + 2
        lines[row - 1] = line[:column] + new + line[end:]
    return b"\n".join(lines).decode()


def bound_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names that these nodes bind in their own scope."""
    pending = list(nodes)[::-1]
    while pending:
        match node := pending.pop():
            case ast.Name(id=name, ctx=ast.Store()) | ast.arg(arg=name):
                yield name
            case ast.FunctionDef(name=name) | ast.ClassDef(name=name):
                yield name
                continue
            case ast.alias():
                yield node.asname or node.name.split(".")[0]
            case ast.ExceptHandler(name=str(caught)) | ast.MatchAs(name=str(caught)):
                yield caught
            case ast.Lambda():
                continue
            case ast.comprehension():
                pending += [node.iter, *node.ifs]
                continue
        pending += ast.iter_child_nodes(node)


def _global_uses(
    statements: Iterable[ast.stmt], names: frozenset[str], kept: Container[str]
) -> Iterator[tuple[int, int, str]]:
    # Each node comes with the names that are global for it, and for a function inside it.
    pending = [(part, names, names) for each in statements for part in _parts(each, kept)]
    while pending:
        node, visible, enclosed = pending.pop()
        inside: set[ast.AST] = set()
        within = enclosed
        if isinstance(node, ast.Name) and node.id in visible:
            yield node.lineno, node.col_offset, node.id
        elif isinstance(node, _Function):
            inside = set(node.body) if isinstance(node.body, list) else {node.body}
            within = enclosed - {*bound_names([node.args, *inside])}
        elif isinstance(node, _Comprehension):
            first = node.generators[0].iter
            within = enclosed - {*bound_names(each.target for each in node.generators)}
            parts = [part for each in node.generators for part in ast.iter_child_nodes(each)]
            parts += [part for part in ast.iter_child_nodes(node) if isinstance(part, ast.expr)]
            pending += [(part, visible if part is first else within, within) for part in parts]
            continue
        elif isinstance(node, ast.ClassDef):
            inside = set(node.body)
            within = enclosed - {*bound_names(node.body)}
        elif isinstance(node, ast.AnnAssign) and visible != enclosed:
            pending.append((node.annotation, enclosed, enclosed))
            pending += [(node.value, visible, enclosed)] if node.value else []
            continue
        if isinstance(node, ast.FunctionDef | ast.ClassDef) and node.name in visible:
            if not (node.col_offset == 0 and node.name in kept):
                yield node.lineno, node.col_offset + len(_KEYWORDS[type(node)]), node.name
        for child in ast.iter_child_nodes(node):
            if child not in inside:
                pending.append((child, visible, enclosed))
            else:
                pending.append((child, within, enclosed if type(node) is ast.ClassDef else within))


def _parts(statement: ast.stmt, kept: Container[str]) -> list[ast.AST]:
    """The statement, less its target if that is a `kept` name or an attribute of one."""
    match statement:
        case ast.Assign(targets=[ast.Name(id=name) | ast.Attribute(value=ast.Name(id=name))]):
            if name in kept:
                return [statement.value]
    return [statement]
