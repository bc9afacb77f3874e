"""Puts a Python module together: what the user wrote, its code, and then the support."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from fpc.formulas.specs import ModuleSpec
from fpc.targets.embedding import Namespace, Origin, imported_names
from fpc.targets.python_text import bracketed, docstring, string_literal, text_literal
from fpc.targets.renaming import renamed
from fpc.targets.sections import (
    BINDINGS_LINE,
    SUPPORT_LINE,
    Generated,
    PythonSection,
    counted,
    heading,
)


def generated_module(
    spec: ModuleSpec, sections: Sequence[PythonSection], target: str, taken: Collection[str]
) -> Generated:
    """Those with a summary stand for each kernel, and then for each problem."""
    operations = counted(spec, (each.summary for each in sections if each.summary))
    return Generated(assemble(sections, target, taken), operations)


def assemble(sections: Sequence[PythonSection], target: str, taken: Collection[str]) -> str:
    """`taken` has all the global names that the sections bind."""
    namespace = Namespace(taken, [text for each in sections for text in (each.code, each.bindings)])
    for section in sections:
        namespace.embed(imported_names(section.imports).values())
    codes: list[str] = []
    inner_codes: list[str] = []
    bindings = []
    texts: dict[str, str] = {}
    for section in sections:
        shared = {name: Origin("fpc.texts", name) for name in section.texts}
        spellings = namespace.spellings(imported_names(section.imports) | shared)
        code = renamed(section.code, spellings, {section.name})
        (codes if section.summary else inner_codes).append(code)
        bindings.append(renamed(section.bindings, spellings, {section.name}))
        texts |= {spellings[name]: text for name, text in section.texts.items()}
    support = namespace.support()
    support += [f"{name} = {text_literal(text)}" for name, text in texts.items()]
    exports = [string_literal(section.name) for section in sections if section.summary]
    head = [
        docstring(heading(target, (each.summary for each in sections if each.summary))),
        "from __future__ import annotations",
        namespace.imports(),
        bracketed(0, "__all__ = [", exports, "]"),
    ]
    blocks = ["\n\n".join(filter(None, head)), *codes, *inner_codes]
    if support:
        blocks += [SUPPORT_LINE, *support, BINDINGS_LINE]
    return "\n\n\n".join(block.strip() for block in [*blocks, *bindings] if block) + "\n"
