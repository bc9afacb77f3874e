"""A solver's classes and methods as structures and functions in C."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple

from fpc.targets.cauchy.translation.bodies import Body
from fpc.targets.cauchy.translation.definitions import Class, Function, class_of
from fpc.targets.cauchy.translation.values import WORK, declaration


class Translation(NamedTuple):
    """The machine's own C goes between the two."""

    declarations: str
    definitions: str


@cache
def translate(*roots: type) -> Translation:
    """These enumerations and classes, with all that their methods use."""
    program = _Program()
    classes = [program.use_class(root) for root in roots if not issubclass(root, IntEnum)]
    for method in (method for each in classes for method in each.methods.values()):
        program.use_function(method)
    definitions = list(program.definitions())
    declarations = [
        *(_enumeration(root) for root in roots if issubclass(root, IntEnum)),
        "typedef struct cy_work cy_work;",
        *(f"typedef struct cy_{each.name} cy_{each.name};" for each in program.structures()),
        *map(program.structure, program.structures()),
        *(f"{program.head(function)};" for function in program.functions),
    ]
    return Translation("\n".join(declarations) + "\n", "\n\n".join(definitions) + "\n")


def _enumeration(kind: type[IntEnum]) -> str:
    members = (f"CY_{kind.__name__.upper()}_{each.name} = {each.value}" for each in kind)
    return "enum {\n" + "".join(f"    {member},\n" for member in members) + "};"


def _comment(node: ast.FunctionDef) -> str:
    text = ast.get_docstring(node)
    return f"/* {text.splitlines()[0]} */\n" if text else ""


class _Program:
    def __init__(self) -> None:
        self.classes: dict[str, Class] = {}
        self.functions: list[Function] = []

    def use_class(self, kind: type) -> Class:
        found = class_of(kind)
        if found.name not in self.classes:
            self.classes[found.name] = found
            self._use_types(found.attributes.values(), found.module)
        return found

    def use_function(self, function: Function) -> None:
        if function not in self.functions:
            self.functions.append(function)
            self._use_types([*function.parameters.values(), function.result], function.module)

    def _use_types(self, names: Iterable[str], module: Any) -> None:
        for name in names:
            kind = getattr(module, name.removeprefix("list[").removesuffix("]"), None)
            if isinstance(kind, type) and kind.__module__.startswith("fpc."):
                self.use_class(kind)

    def declare(self, type: str, name: str) -> str:
        return declaration(type, name, type in self.classes and not self.classes[type].is_value)

    def structures(self) -> list[Class]:
        return [each for each in self.classes.values() if each.name not in WORK]

    def structure(self, kind: Class) -> str:
        members = (f"    {self.declare(type, name)};\n" for name, type in kind.attributes.items())
        return f"struct cy_{kind.name} {{\n{''.join(members)}}};"

    def head(self, function: Function) -> str:
        parameters = [self.declare(type, name) for name, type in function.parameters.items()]
        if function.owner and function.node.name != "__init__":
            parameters.insert(0, self.declare(function.owner, "self"))
        linkage = "static __attribute__((unused)) FPC_WIDE"
        if function.is_marked("inline") or function.is_marked("rare"):
            linkage = "FPC_INLINE" if function.is_marked("inline") else "FPC_OUTLINE"
        return (
            f"{linkage} {self.declare(function.result, function.c_name)}({', '.join(parameters)})"
        )

    def definitions(self) -> Iterator[str]:
        for function in self.functions:  # the list grows as bodies are read
            lines = "".join(f"    {line}\n" for line in Body(function, self).lines())
            yield f"{_comment(function.node)}{self.head(function)} {{\n{lines}}}"
