"""The functions that a program declares or defines. They hide built-in ones of the same name."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache
from itertools import chain

from fpc import trampoline
from fpc.errors import FormulaError
from fpc.formulas.nodes import Function, Variable
from fpc.program import application
from fpc.program.arrays import Quantity
from fpc.program.context import Context, reserved_i
from fpc.program.scope import Definition
from fpc.syntax import tree
from fpc.syntax.parser import Parser


def declare(statement: tree.Functions, context: Context) -> None:
    scope = context.scope
    for name, parameters, derivative in statement.declarations:
        if name.text == "i":
            raise reserved_i(name.span)
        scope.notice(name.text, name.span.start)
        earlier = scope.declared.functions.get(name.text)
        was_awaited = name.text in context.awaited
        if was_awaited:
            function = context.awaited.pop(name.text)[0]
        else:
            function = earlier if earlier and not earlier.rule else Function(name.text)
        scope.declare(
            functions={**scope.declared.functions, name.text: function},
            definitions={n: d for n, d in scope.declared.definitions.items() if n != name.text},
        )
        if was_awaited:
            context.rules_using.pop(name.text, None)
        elif not application.is_original(name.text):
            _make_rules_again(name.text, context)
        if derivative is None:
            continue
        if len(parameters) != 1:
            raise FormulaError("a function with a derivative takes one argument", name.span)
        (text,) = trampoline.run(context.names(parameters[0], single=True))
        _give_rule(function, text, derivative, context)


def define(
    statement: tree.Definition, locate: Callable[[FormulaError], FormulaError], context: Context
) -> None:
    scope, name = context.scope, statement.name.text
    for place, parameter in enumerate(statement.parameters):
        if any(parameter.text == other.text for other in statement.parameters[:place]):
            raise FormulaError(f"{parameter.text} is listed twice", parameter.span)
    definition = Definition(statement, dict(context.locals), locate)
    scope.declare(
        definitions={**scope.declared.definitions, name: definition},
        functions={n: f for n, f in scope.declared.functions.items() if n != name},
    )
    context.awaited.pop(name, None)
    _make_rules_again(name, context)


def _give_rule(
    function: Function, text: str, derivative: tree.Expression, context: Context
) -> None:
    # A name of its own, so that the parameter cannot capture a variable of the same name.
    parameter = Variable(f"#{text}")

    def make(values: Mapping[str, Quantity]) -> None:
        context.may_await = True
        try:
            function.rule = parameter, context.with_locals({**values, text: parameter}, derivative)
        finally:
            context.may_await = False

    make(context.locals)
    scope, nodes = context.scope, list(tree.walk(derivative))
    names = {node.text for node in nodes if isinstance(node, tree.Name) and not node.indices}
    values = {name: context.lookup(name) for name in names - {text}} | context.locals
    for name in {node.function for node in nodes if isinstance(node, tree.Application)}:
        if name not in scope.declared.functions and name not in scope.declared.definitions:
            context.rules_using.setdefault(name, []).append(lambda: make(values))


def _make_rules_again(name: str, context: Context) -> None:
    for make in context.rules_using.pop(name, ()):
        try:
            make()
        except FormulaError as error:
            raise FormulaError(
                f"in an earlier derivative that uses {name}: {error.cause}"
            ) from None


def lookahead(text: str) -> Callable[[str, int], bool]:
    """Tells whether the program at an offset goes on to declare or define a function."""

    @cache
    def programs() -> list[tuple[int, dict[str, int]]]:
        """Where each program starts, and where it last introduces each function."""
        found: list[tuple[int, dict[str, int]]] = []
        with suppress(FormulaError):
            for program in Parser(text).programs():
                for count, statement in enumerate(program):
                    if not count:
                        found.append((statement.span.start, {}))
                    found[-1][1].update((n.text, n.span.start) for n in _introduced(statement))
        return found

    def comes_later(name: str, offset: int) -> bool:
        if text.find(name, offset + len(name)) < 0:
            return False
        places = next((places for start, places in reversed(programs()) if start <= offset), {})
        return places.get(name, -1) > offset

    return comes_later


def _introduced(statement: tree.Statement) -> list[tree.Name]:
    names, pending = [], [statement]
    for each in pending:
        if isinstance(each, tree.Block):
            pending += chain(each.body, each.otherwise or ())
        elif isinstance(each, tree.Functions):
            names += [declaration.name for declaration in each.declarations]
        elif isinstance(each, tree.Definition):
            names.append(each.name)
    return sorted(names, key=lambda name: name.span)
