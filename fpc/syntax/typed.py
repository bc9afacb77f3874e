"""Input as it is typed in a session, where a bare formula asks for its value."""

from __future__ import annotations

import re
from itertools import chain
from typing import NamedTuple

from fpc.errors import FormulaError, Span, Unfinished
from fpc.syntax import keywords, tree
from fpc.syntax.automaton import Token
from fpc.syntax.parser import Parser

# The keyword of the `Command` that stands for a bare formula.
RESULT = "RESULT"
_PRINTED = re.compile(r"\w+(?:\[[-\d,]*\])?\s*:=")
_BARE_WORD = re.compile(r"\w+\s*(?:[-+*/^×·↑(;#]|\Z)")


class TypedParser(Parser):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.open_blocks = 0

    def _heading(self) -> tree.Heading | None:
        try:
            return super()._heading()
        except FormulaError:
            return None  # a call with many numbers, such as DET(2, 1, 2, 3, 4)

    def _statement(self) -> tree.Statement:
        statement = self._statement_or_formula()
        if isinstance(statement, tree.Block):
            self.open_blocks += 1
        elif isinstance(statement, tree.Command) and statement.keyword.startswith("END "):
            self.open_blocks -= 1
        return statement

    def _statement_or_formula(self) -> tree.Statement:
        """Where it is neither, the reading that got further says what is wrong."""
        scanner = self._scanner
        try:
            statement = super()._statement()
            if self.open_blocks or scanner.keyword not in ("STIFF", "ELSE", "END IF"):
                return statement
            return self._formula() if _BARE_WORD.match(scanner.text, scanner.start) else statement
        except FormulaError as error:
            fault, reached, keyword = error, scanner.offset, scanner.keyword
            insists = keyword and keyword not in keywords.YIELDING
            if insists and (self.open_blocks or isinstance(error, Unfinished)):
                raise
        try:
            return self._formula()
        except FormulaError as error:
            if not keyword and (scanner.offset > reached or isinstance(error, Unfinished)):
                raise
        raise fault

    def _formula(self) -> tree.Statement:
        scanner = self._scanner
        scanner.offset = scanner.start
        opening = Token(RESULT, RESULT, Span(scanner.start, scanner.start + 1))
        return self._parsed(chain([opening], scanner.statement(keywords_count=False)))

    def lone_formula(self) -> tree.Expression:
        """The whole text as one formula, alone or as it is printed: `name:= formula;`."""
        scanner = self._scanner
        if scanner.find_statement():
            is_printed = _PRINTED.match(scanner.text, scanner.start)
            statement = super()._statement() if is_printed else self._formula()
            if not scanner.find_statement():
                match statement:
                    case tree.Assignment(_, formula) | tree.Command(_, (formula,)):
                        return formula
        raise FormulaError("one formula is needed here", Span(scanner.start, scanner.start))


class Outline(NamedTuple):
    """How far an input has come. One with a fault is finished: more text cannot mend it."""

    open_blocks: int = 0
    in_statement: bool = False
    last: tree.Statement | None = None

    @property
    def finished(self) -> bool:
        return not (self.open_blocks or self.in_statement)


def outline(text: str) -> Outline:
    parser, last = TypedParser(text), None
    try:
        for statement in chain.from_iterable(parser.programs()):
            last = statement
    except Unfinished as error:
        return Outline(parser.open_blocks, in_statement=not error.cause.startswith("END "))
    except FormulaError:
        return Outline()
    return Outline(last=last)
