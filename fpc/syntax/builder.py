"""Makes the syntax tree as the parser goes: one method for each rule of the grammar."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from fpc.errors import FormulaError, Span
from fpc.syntax import tree
from fpc.syntax.automaton import Token

Parts = list[Any]
_RELATIONS = {"≤": "<=", "≥": ">=", "≠": "<>", "!=": "<>", "/=": "<>", "==": "="}


def _operation(operator: str) -> Callable[[TreeBuilder, Parts], tree.Operation]:
    return lambda _, parts: tree.Operation(operator, parts[0], parts[2], parts[1].span)


class TreeBuilder:
    sum, difference, product, quotient, power = map(_operation, "+-*/^")

    def minus(self, parts: Parts) -> tree.Minus:
        return tree.Minus(parts[1], parts[0].span)

    def plus(self, parts: Parts) -> Any:
        return parts[1]

    def numeral(self, parts: Parts) -> tree.Numeral:
        return tree.Numeral(parts[0].value, parts[0].span)

    def imaginary_unit(self, parts: Parts) -> tree.ImaginaryUnit:
        return tree.ImaginaryUnit(parts[0].span)

    def name(self, parts: Parts) -> tree.Name:
        return tree.Name(parts[0].value, tuple(parts[1:]), parts[0].span)

    def range(self, parts: Parts) -> tree.Range:
        return tree.Range(parts[0], parts[1], Span(parts[0].span.start, parts[1].span.end))

    def application(self, parts: Parts) -> tree.Application:
        return tree.Application(parts[0].value, parts[1], parts[0].span)

    def array(self, parts: Parts) -> tree.ArrayLiteral:
        return tree.ArrayLiteral(parts[1], parts[0].span)

    def subscript(self, parts: Parts) -> tree.Subscript:
        return tree.Subscript(parts[0], parts[2], parts[1].span)

    def formulas(self, parts: Parts) -> tuple[tree.Expression, ...]:
        return tuple(parts)

    def assignment(self, parts: Parts) -> tree.Assignment:
        return tree.Assignment(parts[0], parts[1], parts[0].span)

    def definition(self, parts: Parts) -> tree.Definition:
        _, name, parameters, body = parts
        for each in name, *parameters:
            if isinstance(each, tree.ImaginaryUnit):
                cause = "i is the imaginary unit, so it cannot name a function or a parameter"
                raise FormulaError(cause, each.span, "choose another name, such as j")
            if not isinstance(each, tree.Name) or each.indices or each.text.startswith("@"):
                hint = "tell cases apart with IF, as in f(n) := IF(n = 0, 1, n*f(n - 1))"
                raise FormulaError("a definition needs a plain name here", each.span, hint)
        return tree.Definition(name, parameters, body, name.span)

    def command(self, parts: Parts) -> tree.Command:
        return tree.Command(parts[0].value, parts[1] if parts[1:] else (), parts[0].span)

    def equation(self, parts: Parts) -> tree.Command:
        return tree.Command(parts[0].value, (parts[1], parts[3]), parts[0].span)

    def output(self, parts: Parts) -> tree.Output:
        keyword, label, value = parts
        return tree.Output(keyword.value, label.value.strip(), None, value, keyword.span)

    def result(self, parts: Parts) -> tree.Command:
        return tree.Command(parts[0].value, (parts[1],), parts[0].span)

    def text(self, parts: Parts) -> tree.Text:
        return tree.Text(parts[1].value.replace("))", ")"), parts[0].span)

    def loop(self, parts: Parts) -> tree.Block:
        return tree.Block("FOR", parts[1], tuple(parts[2:]), [], parts[0].span)

    def conditional(self, parts: Parts) -> tree.Block:
        return tree.Block("IF", parts[1], (), [], parts[0].span)

    def event(self, parts: Parts) -> tree.Event:
        keyword, name, condition, *actions = parts
        changes = tuple(filter(None, actions))
        return tree.Event(name, condition, changes, None in actions, keyword.span)

    def action(self, parts: Parts) -> tuple[tree.Expression, tree.Expression] | None:
        """None for STOP."""
        if parts[1:]:
            return parts[0], parts[2]
        if not isinstance(word := parts[0], tree.Name) or word.text.upper() != "STOP":
            hint = "write THEN unknown = formula, or THEN STOP"
            raise FormulaError("an action needs '='", word.span, hint)
        return None

    def block(self, parts: Parts) -> tree.Block:
        arguments = parts[2] if parts[2:] else ()
        return tree.Block(parts[0].value, parts[1], arguments, [], parts[0].span)

    def declaration(self, parts: Parts) -> tree.FunctionDeclaration:
        name, parameters = parts[0], parts[1] if parts[1:] else ()
        derivative = parts[2] if parts[2:] else None
        if not isinstance(name, tree.Name) or name.indices:
            raise FormulaError("a function needs a plain name", name.span)
        return tree.FunctionDeclaration(name, parameters, derivative)

    def functions(self, parts: Parts) -> tree.Functions:
        return tree.Functions(tuple(parts[1:]), parts[0].span)

    def comparison(self, parts: Parts) -> tree.Comparison:
        left, sign, right = parts
        return tree.Comparison(left, _RELATIONS.get(sign.value, sign.value), right, sign.span)

    def both(self, parts: Parts) -> tree.Logic:
        return tree.Logic("AND", tuple(parts), parts[0].span)

    def either(self, parts: Parts) -> tree.Logic:
        return tree.Logic("OR", tuple(parts), parts[0].span)

    def denial(self, parts: Parts) -> tree.Logic:
        return tree.Logic("NOT", (parts[1],), parts[0].span)

    def rule(self, parts: Parts) -> tree.Rule:
        return tree.Rule(parts[1], parts[2], tuple(parts[3:]), parts[0].span)

    def mode(self, parts: Parts) -> Any:
        return parts[0]

    def modes(self, parts: Parts) -> tree.Modes:
        settings = []
        for part in parts[1:]:
            if isinstance(part, Token):
                mode = self.name([part])
            else:
                settings.append((mode, part))
        return tree.Modes(tuple(settings), parts[0].span)
