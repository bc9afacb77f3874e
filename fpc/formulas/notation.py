"""Reads the formulas in records, which are Python expressions with `^` for powers."""

from __future__ import annotations

import ast
from collections.abc import Callable, Mapping
from functools import cache, reduce

from fpc.formulas import build
from fpc.formulas.nodes import Formula, Function

_CONSTANTS: dict[str, Formula] = {"pi": build.PI, "i": build.IMAGINARY_UNIT}
_ARITHMETIC: dict[type[ast.AST], Callable[..., Formula]] = {
    ast.USub: build.negate,
    ast.Add: build.add,
    ast.Sub: build.subtract,
    ast.Mult: build.multiply,
    ast.Div: build.divide,
    ast.Pow: build.power,
}
_LOGIC: dict[type[ast.AST], str] = {
    ast.Lt: "<",
    ast.LtE: "<=",
    ast.Eq: "=",
    ast.NotEq: "<>",
    ast.GtE: ">=",
    ast.Gt: ">",
    ast.And: "AND",
    ast.Or: "OR",
    ast.Not: "NOT",
}


@cache
def _parsed(text: str) -> ast.expr:
    return ast.parse(text.replace("^", "**"), mode="eval").body


def read(text: str, values: Mapping[str, Formula], functions: Mapping[str, Function]) -> Formula:
    """The formula that `text` gives when its names have these values."""

    def applied(operator: ast.AST, *operands: Formula) -> Formula:
        if arithmetic := _ARITHMETIC.get(type(operator)):
            return arithmetic(*operands)
        return build.call(functions[_LOGIC[type(operator)]], *operands)

    def formula(node: ast.expr) -> Formula:
        match node:
            case ast.Constant(int(value)):
                return build.number(value)
            case ast.Name(name):
                return values.get(name) or _CONSTANTS[name]
            case ast.UnaryOp(operator, operand):
                return applied(operator, formula(operand))
            case ast.BinOp(left, operator, right) | ast.Compare(left, [operator], [right]):
                return applied(operator, formula(left), formula(right))
            case ast.BoolOp(operator, operands):
                return reduce(lambda a, b: applied(operator, a, b), map(formula, operands))
            case ast.Call(ast.Name(name), arguments):
                return build.call(functions[name], *map(formula, arguments))
            case ast.IfExp(test, yes, no):
                # A branch that is not taken may have no value.
                if (condition := formula(test)) in (build.ONE, build.ZERO):
                    return formula(yes if condition is build.ONE else no)
                return build.call(functions["IF"], condition, formula(yes), formula(no))
        raise ValueError(f"cannot read {ast.unparse(node)} in {text}")

    return formula(_parsed(text))
