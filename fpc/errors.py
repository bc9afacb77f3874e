"""The one exception that a faulty program raises."""

from __future__ import annotations

from typing import NamedTuple


class Span(NamedTuple):
    """A stretch of the source text, as character offsets."""

    start: int
    end: int


class FormulaError(Exception):
    """A fault in a formula program, at `line` and `column` (both counted from 1).

    Code that knows no position raises it bare; the callers above fill in the rest.
    """

    def __init__(self, cause: str, span: Span | None = None, hint: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.span = span
        self.hint = hint
        self.file = "<string>"
        self.line = 1
        self.column = 1
        self.excerpt: str | None = None

    def at(self, span: Span) -> FormulaError:
        """This error, placed at `span` unless it has a place already."""
        if self.span is None:
            self.span = span
        return self

    def __str__(self) -> str:
        return self.cause if self.excerpt is None else self.report("error")

    def report(self, kind: str) -> str:
        report = f"{self.file}:{self.line}:{self.column}: {kind}: {self.cause}\n{self.excerpt}"
        return f"{report}\nhint: {self.hint}" if self.hint else report


class Unfinished(FormulaError):
    """The text ends where more of it could still make a good program."""
