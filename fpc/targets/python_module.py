"""Puts a Python module together from sections and the runtime that they use."""

from __future__ import annotations

import builtins
import re
from collections.abc import Iterable, Sequence

from fpc.targets import templates
from fpc.targets.runtime import Import, import_lines, support_for
from fpc.targets.sections import PythonSection
from fpc.targets.shadowing import make_room

LINE_LENGTH = 88
_LONGEST_FOR_BLACK = 12_000  # characters, which take it about half a second
_LONG_LITERAL = re.compile(r'""".*?"""', re.DOTALL)


def tidy(code: str, longest: int = _LONGEST_FOR_BLACK) -> str:
    """`code` as black formats it. Large code is left alone, so emit that tidy."""
    if len(code) > longest and len(_LONG_LITERAL.sub("", code)) > longest:
        return code
    import black

    return black.format_str(code, mode=black.Mode())


def bracketed(indent: int, opening: str, items: Iterable[str], closing: str) -> str:
    """A list on one line if it fits, and otherwise an item a line, as black leaves it."""
    items, margin = list(items), " " * indent
    line = f"{opening}{', '.join(items)}{closing}"
    if indent + len(line) <= LINE_LENGTH or not items:
        return line
    return "\n".join([opening, *(f"{margin}    {item}," for item in items), margin + closing])


def text_literal(text: str) -> str:
    """A literal that shows the lines of `text` as they are."""
    escaped = text.replace("\\", "\\\\").replace('"""', '\\"\\"\\"')
    return f'"""\\\n{escaped.rstrip()}\n"""'


def assemble(sections: Sequence[PythonSection], target: str) -> str:
    # Shared text goes first: of two statements that bind a name, the later is the user's.
    sections = sorted(sections, key=lambda section: bool(section.exports))
    blocks = [section.code.strip() for section in sections]
    if target == "native":
        blocks.insert(0, f"_PRELUDE = {text_literal(templates.read('c/prelude.c'))}")
    files = [file for section in sections for file in section.runtime]
    imports, definitions = support_for("\n".join(blocks), files)
    body = _join([*(definition.text for definition in definitions), *blocks])

    exports = [name for section in sections for name in section.exports]
    in_use = {*vars(builtins), *(i.name for i in imports), *(d.name for d in definitions)}
    contested = [name for name in exports if name in in_use or name.startswith("_")]
    if contested:
        body, renamed = make_room(body, contested)
        imports = _with_aliases(imports, renamed)
    head = templates.render(
        "python/head.py.j2", target=target, imports=import_lines(imports), exports=exports
    )
    module = _join([head.strip(), body]) + "\n"
    # Renaming lengthens lines of the runtime, which is otherwise formatted already.
    return tidy(module, longest=5 * _LONGEST_FOR_BLACK) if contested else module


def _with_aliases(imports: list[Import], renamed: dict[str, str]) -> list[Import]:
    shadowed = [Import(name, "builtins", name) for name in renamed if name in vars(builtins)]
    return [
        entry._replace(text=f"{entry.text.split()[0]} as {renamed[entry.name]}")
        if entry.name in renamed
        else entry
        for entry in [*imports, *shadowed]
    ]


def _join(blocks: Sequence[str]) -> str:
    """Blocks of statements, with black's two blank lines around functions and classes."""
    pieces: list[str] = []
    after_definition = False
    for block in blocks:
        starts = re.findall(r"^(?:def |class |@|\w+(?=:| =))", block, re.MULTILINE)
        defines = [start in ("def ", "class ", "@") for start in starts] or [False]
        pieces += ["\n\n\n" if after_definition or defines[0] else "\n\n", block]
        after_definition = defines[-1]
    return "".join(pieces[1:])
