"""An interpreter that goes on from one input to the next, for the prompt and for notebooks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.program.evaluator import Evaluator
from fpc.program.interpreter import Interpreter
from fpc.syntax import tree
from fpc.syntax.source import Source
from fpc.syntax.typed import RESULT, TypedParser

if TYPE_CHECKING:
    from fpc.algebra.rules.matching import Bindings
    from fpc.algebra.rules.rewriting import Rule

LAST_RESULT = "_"


class Session(Interpreter):
    _depth_before_statement = 0

    def enter(self, source: Source) -> None:
        """After a fault or an interruption, all that the earlier statements did still holds."""
        self._depth_before_statement = self.scope.depth
        try:
            self.run(source, afresh=False)
        except BaseException:
            # A loop that stops between FIX and ERASE must not leave its block open.
            while self.scope.depth > self._depth_before_statement:
                self.scope.close_block()
            raise
        finally:
            if self.writer:
                self.writer.finish()

    def _programs(self) -> Iterable[Iterable[tree.Statement]]:
        """All is parsed first, so that an input with a slip in it can simply be given again."""
        programs = [list(program) for program in TypedParser(self.source.text).programs()]
        return map(self._watched, programs)

    def _watched(self, statements: list[tree.Statement]) -> Iterator[tree.Statement]:
        for statement in statements:
            self._depth_before_statement = self.scope.depth
            yield statement

    def _execute(self, statement: tree.Statement) -> None:
        if isinstance(statement, tree.Command) and statement.keyword == RESULT:
            self._show(statement.arguments[0])
        elif call := self._own_call(statement):
            self._show(call)
        else:
            super()._execute(statement)

    def _own_call(self, statement: tree.Statement) -> tree.Application | None:
        """`positive(x)` is a bare formula where the program has such a function."""
        if isinstance(statement, tree.Command) and statement.keyword == "POSITIVE":
            word, declared = self.source.text[slice(*statement.span)], self.scope.declared
            if word in declared.functions or word in declared.definitions:
                return tree.Application(word, statement.arguments, statement.span)
        return None

    def _declare_rule(self, rule: Rule) -> None:
        super()._declare_rule(_located_in(self.source, rule))

    def _show(self, expression: tree.Expression) -> None:
        value = self.evaluator.evaluate(expression)
        if self.writer:
            self.writer.finish()
            value = self._print(self.writer, None, value)
            self.writer.finish()
        self.evaluator.store(LAST_RESULT, value)


def _located_in(source: Source, rule: Rule) -> Rule:
    """A rule may fail during a later input, but the place of its fault is in this one."""

    def right(bindings: Bindings) -> Normal | None:
        try:
            return rule.right(bindings)
        except FormulaError as error:
            raise (source.locate(error) if error.span else error) from None

    return rule._replace(right=right)


def formula_value(source: Source, evaluator: Evaluator) -> Value:
    """The value of a text that is one formula."""
    try:
        return evaluator.value(TypedParser(source.text).lone_formula())
    except FormulaError as error:
        raise source.locate(error) from None
