"""Program text: decoded from what people save, and able to point at a place in itself."""

from __future__ import annotations

import unicodedata
from itertools import chain

from fpc import warning
from fpc.errors import FormulaError, Span
from fpc.syntax.decoding import FaultyLine, Reading, clean, decode
from fpc.syntax.parser import Parser

_EXCERPT_REACH = 60
_ENCODING_HINT = "save the file as UTF-8, or name its encoding, as in --encoding cp1251"


def first_syntax_error(text: str, parser: type[Parser] = Parser) -> FormulaError | None:
    try:
        with warning.reported_to(None):
            for _ in chain.from_iterable(parser(text).programs()):
                pass
    except FormulaError as error:
        return error
    return None


def faulty_line_of_program(text: str) -> int | None:
    error = first_syntax_error(text)
    return None if error is None else text.count("\n", 0, error.span.start if error.span else 0)


class Source:
    def __init__(
        self,
        content: str | bytes,
        name: str = "<string>",
        first_line: int = 1,
        *,
        encoding: str | None = None,
        faulty_line: FaultyLine = faulty_line_of_program,
    ) -> None:
        """`faulty_line` helps to choose between two readings of bytes."""
        self.name = name
        self.first_line = first_line
        self.text, doubt = (
            decode(content, encoding, faulty_line)
            if isinstance(content, bytes)
            else Reading(clean(content))
        )
        if doubt:
            with warning.about(self.locate):
                place = len(doubt.before)
                warning.warn(doubt.cause, Span(place, place + 1), _ENCODING_HINT)

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of a character, counted from 1."""
        line = self.first_line + self.text.count("\n", 0, offset)
        return line, offset - self.text.rfind("\n", 0, offset)

    def locate(self, error: FormulaError) -> FormulaError:
        """The error, completed with its file, line, column and the line's text."""
        if error.excerpt is None:
            start, end = error.span or (0, 0)
            error.file = self.name
            error.line, error.column = self.position(start)
            error.excerpt = self._excerpt(start - error.column + 1, start, end)
        return error

    def _excerpt(self, line_start: int, start: int, end: int) -> str:
        first = max(line_start, start - _EXCERPT_REACH)
        before = ("..." if first > line_start else "") + _shown(self.text[first:start])
        rest = self.text[start : start + _EXCERPT_REACH + 1].partition("\n")[0]
        after = _shown(rest[:_EXCERPT_REACH]) + ("..." if len(rest) > _EXCERPT_REACH else "")
        marked = _width(after[: end - start])
        return f"  {before}{after}\n  {' ' * _width(before)}^{'~' * (marked - 1)}"


def _shown(text: str) -> str:
    """The text without characters that would steer a terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "?" for c in text)


def _width(text: str) -> int:
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)
