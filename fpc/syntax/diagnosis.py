"""Says what is wrong with a statement that the grammar rejects, and how to mend it."""

from __future__ import annotations

import re
import unicodedata

from fpc.errors import FormulaError, Span, Unfinished
from fpc.syntax import keywords
from fpc.syntax.automaton import END, Token
from fpc.syntax.scanner import OPERAND_ENDS, Scanner

_OPERAND_STARTS = frozenset(("NAME", "NUMERAL", "IMAGINARY", "_OPEN"))
_FIRST_WORDS = re.compile(r"[^\W\d]\w*(?: +[^\W\d]\w*){0,2}")
_NEW_STATEMENT = re.compile(
    rf"{keywords.pattern(keywords.STATEMENTS)}(?!\w)|\w+(?:\[[^\]]*\])?\s*:="
)
_UNBRACKETED = re.compile(r"\b((?:a|arc)?(?:sin|cos|tan)h?|exp|ln|log|sqrt)(?:\^\d+|[²³])?\s*\Z")
_EQUATED_CALL = re.compile(r"\([\w\s,]+\)\s*=")
_DECIMAL_COMMA = re.compile(r"(?<=\d),\d")
_EXPECTED = {
    "_ASSIGN": "':='",
    "EQUALS": "'='",
    "_WHEN": "WHEN",
    "_THEN": "THEN",
    "_ARROW": "'->'",
    "_TO": "TO",
    "_DO": "DO",
    "_CLOSE": "')'",
    "_CLOSE_INDEX": "']'",
    "NUMERAL": "a formula",
    "NAME": "a name",
    "_OPEN": "'('",
}
_FORMS = {
    "FOR": "a loop reads FOR n := low TO high DO ... END FOR",
    "IF": "the statement reads IF condition THEN ... ELSE ... END IF",
    "EVENT": "an event reads EVENT name WHEN condition THEN unknown = formula",
}


def diagnose(scanner: Scanner, token: Token, expected: set[str]) -> FormulaError:
    """The error for `token`, which came where only the `expected` kinds fit."""
    if scanner.label is not None and re.search(r"\)\s*;", scanner.label.value):
        return scanner.label_missing()
    if token.type == "STRAY":
        return _stray(scanner, token)
    if misspelt := _misspelt_keyword(scanner, token, expected):
        return misspelt
    if token.type == END:
        return _cut_short(scanner, expected)
    return _misplaced(scanner, token, expected)


def _stray(scanner: Scanner, token: Token) -> FormulaError:
    character = token.value
    shown = f"'{character}'" if character.isprintable() else f"U+{ord(character):04X}"
    if not character.isascii():
        shown += f" ({unicodedata.name(character, 'unnamed').lower()})"
    hint = {
        ":": "an assignment is written ':=', and a statement ends with ';'",
        "{": "group with round brackets",
        "'": "a derivative is written DER(f, x)",
        "!": "write factorial(n)",
        "&": "conditions are joined with AND",
        "|": "write abs(x) for a size, and OR between conditions",
        "%": "a comment starts with '#', and a remainder is mod(x, y)",
        "\ufffd": "save the file as UTF-8, or name its encoding with --encoding",
    }.get(character)
    return FormulaError(f"unexpected character {shown}", token.span, hint)


def _misspelt_keyword(scanner: Scanner, token: Token, expected: set[str]) -> FormulaError | None:
    words = _FIRST_WORDS.match(scanner.text, scanner.start)
    at_second_token = "_ASSIGN" in expected and not scanner.keyword
    after_end = scanner.keyword == "END" and token.type == "NAME"
    if not words or not (at_second_token or after_end) or token.type in ("EQUALS", "RELATION"):
        return None
    if after_end and "\n" in scanner.text[scanner.start : token.span.start]:
        return None
    parts = words[0].split()
    if parts[0].upper() in ("ELSEIF", "ELIF", "ELSIF"):
        span = Span(scanner.start, scanner.start + len(parts[0]))
        hint = "write ELSE IF, with an END IF of its own"
        return FormulaError(f"unknown statement '{parts[0]}'", span, hint)
    for count in range(len(parts), 0, -1):
        written = " ".join(parts[:count])
        if meant := keywords.nearest(written, keywords.STATEMENTS, cutoff=0.7):
            span = Span(scanner.start, scanner.start + len(written))
            return FormulaError(f"unknown statement '{written}'", span, f"did you mean {meant}?")
    return None


def _cut_short(scanner: Scanner, expected: set[str]) -> FormulaError:
    ends_text = not scanner.text[scanner.offset :].strip()
    error = Unfinished if ends_text else FormulaError
    if scanner.brackets and expected & {"_CLOSE", "_CLOSE_INDEX"}:
        return _unclosed(scanner, error)
    here = Span(scanner.offset, scanner.offset)
    if "_ASSIGN" in expected and not scanner.keyword:
        return error("':=' is missing", here, _ASSIGNMENT_HINT)
    return error(f"{_wanted(expected)} is missing", here)


def _unclosed(scanner: Scanner, error: type[FormulaError] = FormulaError) -> FormulaError:
    start = scanner.brackets[-1]
    opening = scanner.text[start]
    closing = ")" if opening == "(" else "]"
    cause = f"the bracket '{opening}' is not closed: '{closing}' is missing"
    return error(cause, Span(start, start + 1), f"add '{closing}' where it should end")


_ASSIGNMENT_HINT = "a statement starts with a keyword, or is an assignment: name := formula"


def _misplaced(scanner: Scanner, token: Token, expected: set[str]) -> FormulaError:
    span, previous = token.span, scanner.previous
    written = scanner.text[span.start : span.end][:40]
    if previous is None:
        return FormulaError(f"a statement cannot start with '{written}'", span, _ASSIGNMENT_HINT)
    if token.type == "EQUALS" and "_ASSIGN" in expected:
        return FormulaError("an assignment needs ':=', not '='", span, "write name := formula")
    if "_ASSIGN" in expected and _EQUATED_CALL.match(scanner.text, span.start):
        return FormulaError("a definition needs ':=', not '='", span, "write f(x) := formula")
    if token.type == "_ASSIGN" and "EQUALS" in expected:
        return FormulaError(f"{scanner.keyword} needs '=', not ':='", span)
    if token.type == "POWER" and previous.type in OPERAND_ENDS and "TIMES" in expected:
        hint = "write (a^b)^c or a^(b^c)"
        return FormulaError("a power of a power needs parentheses", span, hint)
    if token.type in ("RELATION", "EQUALS") and "_AND" in expected:
        return FormulaError("comparisons cannot be chained", span, "write a < b AND b < c")
    if token.type == "RELATION" and expected & {END, "_CLOSE", "_CLOSE_INDEX"}:
        hint = "a formula with cases is written IF(x < 1, a, b)"
        return FormulaError("a comparison is not a formula", span, hint)
    if token.type in ("_AND", "_OR") and "RELATION" in expected:
        return FormulaError(f"{written} joins comparisons, and none is before it", span)
    if token.type == "_DOTS" and "_CLOSE_INDEX" in expected:
        return FormulaError("a range needs a name before its bracket", span, "write c[1..3]")
    if token.type == "_COMMA" and _DECIMAL_COMMA.match(scanner.text, span.start):
        return FormulaError("unexpected comma in a number", span, "use a decimal point: 1.5")
    if previous.type == "FREE_TEXT" and scanner.label is None:
        hint = "the text ends at the first single ')'; write '))' to print one"
        return FormulaError("';' is missing after PR STRING", span, hint)
    if scanner.keyword == "IF" and "_THEN" in expected and previous.type in OPERAND_ENDS:
        return FormulaError(f"THEN is missing before '{written}'", span, _FORMS["IF"])
    if scanner.keyword == "EVENT" and "_WHEN" in expected:
        return FormulaError(f"WHEN is missing before '{written}'", span, _FORMS["EVENT"])
    if _starts_statement(scanner, token, previous):
        if scanner.brackets:
            return _unclosed(scanner)
        end = previous.span.end if token.type != "_ASSIGN" else previous.span.start
        return FormulaError("';' is missing", Span(end, end), "end each statement with ';'")
    if token.type in _OPERAND_STARTS and previous.type in OPERAND_ENDS and "TIMES" in expected:
        hint = "write every product with '*', as in 2*x"
        if scanner.keyword in _FORMS:
            hint = _FORMS[scanner.keyword]
        elif previous.value.upper() == "IF":
            hint = "a formula with cases is written IF(x < 1, a, b)"
        elif scanner.brackets and scanner.text[scanner.brackets[-1]] == "[":
            hint = "members and indices are separated by commas, and a product needs '*'"
        elif token.type == previous.type == "NUMERAL":
            hint = "write a number without blanks, and a product with '*'"
        elif applied := _UNBRACKETED.search(scanner.text, max(0, span.start - 40), span.start):
            hint = f"a function takes brackets, as in {applied[1]}(x) or {applied[1]}(x)^2"
        return FormulaError(f"an operator is missing before '{written}'", span, hint)
    if token.type in ("_CLOSE", "_CLOSE_INDEX") and previous.type in OPERAND_ENDS:
        if scanner.brackets and not expected & {"_ASSIGN", "_OPEN"}:
            return _unclosed(scanner)
        return FormulaError(f"the bracket '{written}' closes nothing", span, "remove it")
    advice = _ASSIGNMENT_HINT if "_ASSIGN" in expected and not scanner.keyword else None
    return FormulaError(f"expected {_wanted(expected)}, not '{written}'", span, advice)


def _starts_statement(scanner: Scanner, token: Token, previous: Token) -> bool:
    if token.type == "_ASSIGN":
        return previous.type == "NAME" and scanner.headed
    complete = previous.type in OPERAND_ENDS or previous.type == "BARE"
    return complete and _NEW_STATEMENT.match(scanner.text, token.span.start) is not None


def _wanted(expected: set[str]) -> str:
    if "RELATION" in expected and not expected & {"_CLOSE", "_COMMA"}:
        return "a comparison"
    return next((text for kind, text in _EXPECTED.items() if kind in expected), "';'")
