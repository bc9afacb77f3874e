"""The 1968 heading: a title, then nine numbers in parentheses."""

from __future__ import annotations

import re

from fpc.errors import FormulaError, Span
from fpc.syntax.lexicon import SPACED_NUMERAL, plain_numeral
from fpc.syntax.scanner import Scanner
from fpc.syntax.tree import Heading, Numeral

_COUNT = 9
_LONGEST_TITLE = 2000
_ABSOLUTE, _RELATIVE = 5, 6
_NUMBER = re.compile(rf"[-+]?{SPACED_NUMERAL}")
_HEADING = re.compile(
    rf"([^(]{{0,{_LONGEST_TITLE}}}+)\(\s*({_NUMBER.pattern}(?:\s*,\s*{_NUMBER.pattern})++)\s*(\)?)"
)


def read_heading(scanner: Scanner) -> Heading | None:
    """The heading at the scanner's place, if there is one; the scanner moves past it."""
    match = _HEADING.match(scanner.text, scanner.offset)
    if not match:
        return None
    title, closed = match[1], bool(match[3])
    numbers = list(_NUMBER.finditer(scanner.text, *match.span(2)))
    span = Span(match.start(2), match.end())
    if len(numbers) != _COUNT or not closed:
        if scanner.at_keyword() or ":=" in title or ";" in title or len(numbers) < 4:
            return None
        if not closed:
            raise FormulaError("the heading is not closed with ')'", Span(span.end, span.end))
        raise FormulaError(f"the heading needs nine numbers, and has {len(numbers)}", span)
    if ":=" in title and (";" in title or not title[-1].isspace()):
        return None  # statements, and the numbers belong to a call or to a later program
    scanner.offset = match.end()
    absolute, relative = (
        Numeral(plain_numeral(numbers[k][0].lstrip("+-")), Span(*numbers[k].span()))
        for k in (_ABSOLUTE, _RELATIVE)
    )
    return Heading(absolute, relative, span)
