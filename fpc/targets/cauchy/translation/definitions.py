"""The classes and functions of the solvers, as their source states them."""

from __future__ import annotations

import ast
import inspect
import sys
from functools import cache
from types import ModuleType
from typing import Any, NamedTuple


class Function(NamedTuple):
    """`owner` is the class of a method, whose first parameter is not listed."""

    node: ast.FunctionDef
    module: ModuleType
    owner: str | None

    @property
    def c_name(self) -> str:
        name = "new" if self.node.name == "__init__" else self.node.name
        return f"cy_{self.owner}_{name}" if self.owner else f"cy_{name}"

    @property
    def parameters(self) -> dict[str, str]:
        listed = self.node.args.args[bool(self.owner) :]
        return {parameter.arg: type_of(parameter.annotation) for parameter in listed}

    @property
    def result(self) -> str:
        return str(self.owner) if self.node.name == "__init__" else type_of(self.node.returns)

    def is_marked(self, decorator: str) -> bool:
        return decorator in map(ast.unparse, self.node.decorator_list)


class Class(NamedTuple):
    """An instance of a named tuple is a value, and any other is referred to."""

    name: str
    attributes: dict[str, str]
    methods: dict[str, Function]
    is_value: bool
    module: ModuleType


def type_of(annotation: ast.expr | None) -> str:
    text = ast.unparse(annotation) if annotation else "None"
    return "int" if text == "Index" else text


@cache
def _statements(module: ModuleType) -> dict[str, Any]:
    body = ast.parse(inspect.getsource(module)).body
    return {one.name: one for one in body if isinstance(one, ast.FunctionDef | ast.ClassDef)}


def function_of(function: Any) -> Function:
    module = sys.modules[function.__module__]
    return Function(_statements(module)[function.__name__], module, None)


@cache
def class_of(kind: type) -> Class:
    module, name = sys.modules[kind.__module__], kind.__name__
    inherited = [class_of(b) for b in kind.__bases__ if b.__module__ == kind.__module__]
    attributes = {key: type for base in inherited for key, type in base.attributes.items()}
    methods = {key: method for base in inherited for key, method in base.methods.items()}
    for node in _statements(module)[name].body:
        if isinstance(node, ast.AnnAssign):
            attributes[ast.unparse(node.target)] = type_of(node.annotation)
        elif isinstance(node, ast.FunctionDef):
            methods[node.name] = Function(node, module, name)
    return Class(name, attributes, methods, issubclass(kind, tuple), module)
