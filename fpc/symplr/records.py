"""The input and output records of section 3.4 of the report."""

from __future__ import annotations

import re
from collections.abc import Iterator

from fpc.errors import FormulaError, Span
from fpc.symplr.parser import Bounds
from fpc.symplr.reduction import fortran_style, reduce_expression

# A line of output, or a fault, which comes after the line that reports it.
Record = str | FormulaError
_DIRECTIVES = "CLODSE"
_OUTPUTS = {
    "0": "OUTPUT VECTOR OF COEFFICIENTS ONLY",
    "1": "OUTPUT ALPHANUMERIC REPRESENTATION ONLY",
    "2": "OUTPUT BOTH REPRESENTATIONS",
}
_TRUTH = re.compile(r"L(?:INEARI[A-Z]*)?\s*\.?(?:(T)(?:RUE)?|F(?:ALSE)?)\.?", re.IGNORECASE)
_OUTPUT = re.compile(r"(?:D|O(?:UTPUT)?)\s*([012])")
_BOUNDS = re.compile(r"S(?:UBSCRIPTS?)?\s*([0-9]{1,15})[\s,]+([0-9]{1,15})")
# A directive is one line. An expression runs to its terminator, or stops short at a directive.
_RECORD = re.compile(
    rf"^(?P<directive>[{_DIRECTIVES}].*)"
    rf"|(?P<expression>[ \t]*[^\s$](?:[^$\n]|\n(?![{_DIRECTIVES}]))*+|[ \t]*(?=\$))(?P<end>\$?)"
    r"(?:[^$\n]*$)?",
    re.MULTILINE,
)
_PER_LINE = 5


def process(text: str) -> Iterator[Record]:
    settings = _Settings()
    for record in _RECORD.finditer(text):
        span = Span(*record.span())
        if record["directive"] is None:
            yield from settings.expression(record["expression"], bool(record["end"]), span)
        elif record["directive"].startswith("E"):
            break
        else:
            yield from settings.directive(record["directive"].rstrip(), span)
    yield "EOF"


def line_with_illegal_character(text: str) -> int | None:
    """The first, from 0, for the one fault that a wrong encoding brings."""
    for record in _RECORD.finditer(text):
        if (record["directive"] or "").startswith("E"):
            break
        if not (record["expression"] or "").replace("−", "-").isascii():
            return text.count("\n", 0, record.start())
    return None


class _Settings:
    def __init__(self) -> None:
        self._bounds: Bounds | None = None
        self._linearize = False
        self._output = "2"

    def directive(self, line: str, span: Span) -> Iterator[Record]:
        if line.startswith("C"):
            yield line
        elif truth := _TRUTH.fullmatch(line):
            self._linearize = bool(truth[1])
            yield f"LINEARIZATION TRANSFORMATION {'INCLUDED' if truth[1] else 'OMITTED'}"
        elif output := _OUTPUT.fullmatch(line):
            self._output = output[1]
            yield _OUTPUTS[self._output]
        elif bounds := _valid_bounds(line):
            self._bounds = bounds
            yield f"SUBSCRIPT BOUNDS ARE {bounds.integers} (INTEGER) AND {bounds.reals} (REAL)"
        else:
            kind = {"L": "LINEARIZATION", "S": "SUBSCRIPT"}.get(line[0], "OUTPUT")
            yield line
            yield from _fault(FormulaError(f"INVALID {kind} DIRECTIVE", span))

    def expression(self, text: str, terminated: bool, span: Span) -> Iterator[Record]:
        if not terminated:
            yield from _fault(FormulaError("END OF EXPRESSION TERMINATOR NOT ENCOUNTERED", span))
            yield text.rstrip()
            return
        yield from ("INPUT EXPRESSION", text + "$")
        try:
            if self._bounds is None:
                hint = "a record such as 'S 5 5' must come first"
                raise FormulaError("INVALID SUBSCRIPT BOUNDS IN EFFECT", hint=hint)
            status, reduced, vector = reduce_expression(text, self._bounds, self._linearize)
        except FormulaError as error:
            error.span = Span(*(span.start + offset for offset in error.span or (0, 1)))
            yield from _fault(error)
            return
        yield f"REDUCED POLYNOMIAL IS {status.upper()}"
        if vector is not None and self._output != "1":
            yield "VECTOR OF COEFFICIENTS"
            for start in range(0, len(vector), _PER_LINE):
                yield " ".join(map(fortran_style, vector[start : start + _PER_LINE]))
        if self._output != "0":
            yield from ("ALPHANUMERIC REPRESENTATION", reduced.replace(" / ", " /\n"))


def _valid_bounds(line: str) -> Bounds | None:
    match = _BOUNDS.fullmatch(line)
    try:
        return Bounds.checked(int(match[1]), int(match[2])) if match else None
    except FormulaError:
        return None


def _fault(error: FormulaError) -> tuple[Record, ...]:
    return error.cause, error
