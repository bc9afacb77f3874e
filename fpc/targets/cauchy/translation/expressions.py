"""The expressions of one function of a solver, as C."""

from __future__ import annotations

import ast
import math
from collections.abc import Mapping
from enum import IntEnum
from typing import Protocol

from fpc.targets.cauchy.translation import values
from fpc.targets.cauchy.translation.definitions import Class, Function, function_of
from fpc.targets.cauchy.translation.values import Untranslatable, Value, converted

SIGNS: Mapping[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: "-",
    ast.Mult: "*",
    ast.Div: "/",
    ast.FloorDiv: "//",
    ast.Mod: "%",
    ast.Pow: "**",
    ast.BitAnd: "&",
    ast.BitOr: "|",
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Gt: ">",
    ast.GtE: ">=",
    ast.Eq: "==",
    ast.NotEq: "!=",
    ast.And: "&&",
    ast.Or: "||",
}


class Program(Protocol):
    classes: dict[str, Class]

    def use_class(self, kind: type) -> Class: ...

    def use_function(self, function: Function) -> None: ...

    def declare(self, type: str, name: str) -> str: ...


def literal(value: object) -> Value:
    if isinstance(value, IntEnum):
        return Value(f"CY_{type(value).__name__.upper()}_{value.name}", "int")
    if isinstance(value, int):
        return Value(str(int(value)), "bool" if isinstance(value, bool) else "int")
    if isinstance(value, float):
        named = "NAN" if math.isnan(value) else "INFINITY"
        return Value(f"FPC_R({value!r})" if math.isfinite(value) else named, "float")
    raise Untranslatable(f"{value!r} is no number")


class Expressions:
    def __init__(self, function: Function, program: Program) -> None:
        self.function, self.program = function, program
        self.types = function.parameters | ({"self": function.owner} if function.owner else {})

    def is_local(self, node: ast.expr) -> bool:
        return not isinstance(node, ast.Name) or node.id in self.types

    def value(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(constant):
                return literal(constant)
            case ast.Name(name) if name in self.types:
                return Value(name, self.types[name])
            case ast.Name(name):
                return literal(getattr(self.function.module, name))
            case ast.Attribute(ast.Name(kind) as owner, name) if not self.is_local(owner):
                return literal(getattr(self.function.module, kind)[name])
            case ast.Attribute(owner, name):
                return self._attribute(self.value(owner), name)
            case ast.Subscript(array, index):
                return self._element(self.value(array), converted(self.value(index), "int"))
            case ast.BinOp(left, operator, right):
                return values.arithmetic(SIGNS[type(operator)], self.value(left), self.value(right))
            case ast.Compare(left, [operator], [right]):
                return values.comparison(SIGNS[type(operator)], self.value(left), self.value(right))
            case ast.BoolOp(operator, operands):
                joined = f" {SIGNS[type(operator)]} ".join(map(self.condition, operands))
                return Value(f"({joined})", "bool")
            case ast.UnaryOp(ast.Not(), operand):
                return Value(f"!{self.condition(operand)}", "bool")
            case ast.UnaryOp(operator, operand):
                text, kind, _ = self.value(operand)
                if kind == "Number":
                    return Value(f"cy_negate({text})", kind)
                return Value(f"({'~' if isinstance(operator, ast.Invert) else '-'}{text})", kind)
            case ast.Call(callee, arguments, []):
                return self._call(callee, [self.value(argument) for argument in arguments])
        raise Untranslatable(ast.unparse(node))

    def condition(self, node: ast.expr) -> str:
        return converted(self.value(node), "int")

    def _attribute(self, owner: Value, name: str) -> Value:
        kind = self.program.classes[owner.type]
        if owner.type in values.WORK:
            return Value(f"cy_{name}({owner.text})", kind.attributes[name])
        link = "." if kind.is_value and kind.name != "Tables" else "->"
        return Value(f"{owner.text}{link}{name}", kind.attributes[name])

    def _element(self, array: Value, index: str) -> Value:
        type = values.ELEMENTS.get(array.type) or array.type.removeprefix("list[")[:-1]
        return Value(f"{array.text}{'.at' * (array.type in values.TABLES)}[{index}]", type)

    def _call(self, callee: ast.expr, arguments: list[Value]) -> Value:
        if isinstance(callee, ast.Attribute):
            owner = self.value(callee.value)
            method = self.program.classes[owner.type].methods[callee.attr]
            return self._invocation(method, arguments, owner)
        name = ast.unparse(callee)
        if found := values.primitive(name, arguments):
            return found
        called = getattr(self.function.module, name)
        if not isinstance(called, type):
            return self._invocation(function_of(called), arguments, None)
        kind = self.program.use_class(called)
        if not kind.is_value:
            return self._invocation(kind.methods["__init__"], arguments, None)
        pairs = zip(arguments, kind.attributes.values(), strict=True)
        return Value(f"(cy_{name}){{{', '.join(converted(*pair) for pair in pairs)}}}", name)

    def _invocation(self, function: Function, arguments: list[Value], owner: Value | None) -> Value:
        """The machine's methods are written in C."""
        pairs = zip(arguments, function.parameters.values(), strict=True)
        listed = [*([owner.text] if owner else []), *(converted(*pair) for pair in pairs)]
        name = f"cy_{function.node.name}"
        if function.owner not in values.WORK:
            self.program.use_function(function)
            name = function.c_name
        return Value(f"{name}({', '.join(listed)})", function.result)
