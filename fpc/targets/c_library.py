"""The fixed vector C, of which a module carries only the definitions that it uses."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from fpc.functions import RECORDS, Cut
from fpc.targets import templates
from fpc.targets.stored import stored

_BASE = "c/vectors.c"
_FILES = (_BASE, "c/real_functions.c", "c/complex.c", "c/memory.c", "c/elimination.c.j2")
_DEFINED = re.compile(
    r"""^(?: FPC_(?:IN|OUT)LINE \s [\w\s*]*? (\w+) \(
           | FPC_\w+ \( (\w+)
           | \#define \s (\w+)
           | typedef .*? \s (\w+) (?: \( [\w\s,*]* \) )? ;$ )""",
    re.MULTILINE | re.VERBOSE,
)
_OFF_CUTS = {
    Cut.FROM_ABOVE: "vc_from_above",
    Cut.OUTER_REAL: "vc_off_real_cuts",
    Cut.OUTER_IMAGINARY: "vc_off_imaginary_cuts",
}
_COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)


class _Definition(NamedTuple):
    """`gap` precedes it in its file. One without names is a heading for the rest of the file."""

    text: str
    gap: str
    names: frozenset[str]
    uses: frozenset[str]


def c_library(*sources: str) -> str:
    """The C to put before `sources`. It has each name that they spell in full."""
    wanted = {"vreal", *(word for source in sources for word in _words(source))}
    kept: list[_Definition] = []
    for file in reversed(_FILES):
        count = len(kept)
        for definition in reversed(_definitions(file)):
            if definition.names & wanted or (not definition.names and len(kept) > count):
                kept.append(definition)
                wanted |= definition.uses
    return "".join(each.gap + each.text for each in reversed(kept)).lstrip() + "\n"


def _text(file: str) -> str:
    """A file, and then the C library's functions of its kind that it does not define itself."""
    text = templates.render(file) if file.endswith(".j2") else templates.read(file)
    further = {"c/real_functions.c": _real_functions, "c/complex.c": _complex_functions}.get(file)
    own = _names(templates.read(_BASE) + text)
    lines = [line for line in further() if not _names(line) & own] if further else []
    return "\n".join([text, *lines, ""])


def _real_functions() -> Iterator[str]:
    for record in RECORDS.values():
        if name := record.spelling("c", real=True):
            way = f"SINCE_{100 * record.glibc[0] + record.glibc[1]}" if record.glibc else "BY_LANE"
            yield f"FPC_{way}_{record.arity}(vr_{record.name}, {name})"


def _complex_functions() -> Iterator[str]:
    for record in RECORDS.values():
        if not record.real_only and (name := record.spelling("c", real=False)):
            z = f"{_OFF_CUTS[record.cut]}(z)" if record.cut else "z"
            value = f"vc_mend(z, vm_of(0), {z}, FPC_LIBM({name}))"
            yield f"FPC_INLINE vcomplex vc_{record.name}(vcomplex z) {{ return {value}; }}"


def _names(text: str) -> frozenset[str]:
    return frozenset("".join(groups) for groups in _DEFINED.findall(text))


def _words(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"\b(?:v|VM|fpc_|FPC_)\w*", _COMMENT.sub("", text)))


def _paragraphs(text: str) -> Iterator[str]:
    """A conditional is never parted."""
    pending = ""
    for piece in text.split("\n\n"):
        pending += piece
        if len(re.findall("^#if", pending, re.MULTILINE)) == pending.count("#endif"):
            yield pending
            pending = ""
        else:
            pending += "\n\n"


@stored
def _definitions(file: str) -> list[_Definition]:
    """Blank lines part definitions, and so do line ends in a paragraph of one-line definitions."""
    definitions = []
    for paragraph in _paragraphs(_text(file).strip()):
        lines = paragraph.splitlines()
        texts = lines if all(map(_DEFINED.match, lines)) else [paragraph]
        for number, text in enumerate(texts):
            gap = "\n" if number else "\n\n"
            definitions.append(_Definition(text, gap, _names(text), _words(text)))
    return definitions
