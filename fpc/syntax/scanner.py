"""From text to tokens, one statement at a time.

The scanner is written out because words are keywords only by position, and because labels,
strings and the heading are free text.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from itertools import chain

from fpc.errors import FormulaError, Span, Unfinished
from fpc.limits import limits, past_limit
from fpc.syntax import keywords
from fpc.syntax.automaton import Token

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(_SUPERSCRIPTS + "⁻⁺−–E", "0123456789-+--e")
_DECIMAL = r"(?:[0-9]+(?:\.(?!\.)[0-9]*)?|\.[0-9]+)"
NUMERAL = rf"(?:{_DECIMAL}(?:(?:[eE]|\s*₁₀\s*)[-+−–]?[0-9]+)?|₁₀\s*[-+−–]?[0-9]+)"
_SPACE = r"(?:\s+|\#[^\n]*)*+"
_SIGNS = {
    "_ASSIGN": (":=", "≔"),
    "_ARROW": ("->", "→", "−>"),
    "_DOTS": ("..",),
    "RELATION": ("<=", ">=", "<>", "!=", "/=", "==", "<", ">", "≤", "≥", "≠"),
    "EQUALS": ("=",),
    "POWER": ("^", "**", "↑"),
    "PLUS": ("+",),
    "MINUS": ("-", "−", "–"),
    "TIMES": ("*", "×", "·", "⋅", "∗"),
    "OVER": ("/", "÷"),
    "_OPEN": ("(",),
    "_CLOSE": (")",),
    "_OPEN_INDEX": ("[",),
    "_CLOSE_INDEX": ("]",),
    "_COMMA": (",",),
}
_KIND_OF_SIGN = {sign: kind for kind, signs in _SIGNS.items() for sign in signs}
_KEYWORD_OF = {keywords.squeezed(keyword): keyword for keyword in keywords.STATEMENTS}
_FREE = ("TEXT", "OUTPUT")
_IMAGINARY = ("i", "_i", "i\u0332")
OPERAND_ENDS = frozenset(("NAME", "NUMERAL", "IMAGINARY", "_CLOSE", "_CLOSE_INDEX"))

_BLANKS = re.compile(_SPACE)
_SEPARATORS = re.compile(r"(?:[\s;]+|\#[^\n]*)*+")
_KEYWORD = re.compile(rf"{keywords.pattern(keywords.STATEMENTS)}(?!\w|{_SPACE}(?::=|≔|\[))")
_REST_OF_NAME = re.compile(r"[\w ]++(?::=|≔)")
_CLOSER = re.compile(rf"{keywords.pattern(f'END {block}' for block in keywords.BLOCKS)}(?!\w)")
_STRING = re.compile(r"\(((?:[^)]+|\)\))*+)\)")
_LABEL = re.compile(r"\(([^:≔]*+)(?::=|≔)")
_NEXT_OUTPUT = re.compile(rf"\)\s*;[^(]*{keywords.pattern(['OUTPUT R', 'OUTPUT C'])}\s*\(")


def plain_numeral(text: str) -> str:
    """A number in the one spelling that the syntax tree uses."""
    if text.isdigit() and text.isascii():
        return text
    text = "".join(text.split()).translate(_PLAIN).replace("₁₀", "e")
    return "1" + text if text.startswith("e") else text


def _token_pattern(text: str) -> re.Pattern[str]:
    # Many scripts need combining marks in their words, and `\w` leaves those out.
    exotic = () if text.isascii() else set(text)
    marks = "".join(sorted(c for c in exotic if unicodedata.category(c).startswith("M")))
    inner = rf"(?:[^\W{_SUPERSCRIPTS}¼-¾]|[\u200c\u200d{marks}])"
    signs = "|".join(map(re.escape, sorted(_KIND_OF_SIGN, key=len, reverse=True)))
    return re.compile(
        rf"{_SPACE}(?:(?P<sign>{signs})|(?P<numeral>{NUMERAL})"
        rf"|(?P<word>{keywords.pattern(['COMM DIV'])}(?=\s*\()"
        rf"|@?[^\W\d{_SUPERSCRIPTS}₀-₉¼-¾]{inner}*+)"
        rf"|(?P<superscript>[⁻⁺]?[{_SUPERSCRIPTS}]+)|(?P<end>;|\Z)|(?P<other>.))"
    )


class Scanner:
    def __init__(self, text: str, shift: int = 0) -> None:
        """`shift` is the place of `text` in the source."""
        self.text = text
        self._shift = shift
        self.offset = 0
        # Whether a 1968 heading is in force.
        self.headed = False
        # About the statement being read; diagnostics draw on these.
        self.start = 0
        self.keyword = ""
        self.label: Token | None = None
        self.previous: Token | None = None
        self.brackets: list[int] = []
        self._pattern = _token_pattern(text)

    def find_statement(self) -> bool:
        """Go to the start of the next statement, if there is one."""
        self.start = self.offset = self._skip(_SEPARATORS)
        return self.offset < len(self.text)

    def at_keyword(self) -> bool:
        return _KEYWORD.match(self.text, self.offset) is not None

    def statement(self, *, keywords_count: bool = True) -> Iterator[Token]:
        """Unless `keywords_count`, a first word that could be one is a name."""
        self.keyword, self.label, self.previous, self.brackets = "", None, None, []
        for token in chain(self._opening() if keywords_count else (), self._formulas()):
            yield token
            self.previous = token

    def _skip(self, pattern: re.Pattern[str]) -> int:
        match = pattern.match(self.text, self.offset)
        return match.end() if match else self.offset

    def _token(self, kind: str, value: str, start: int) -> Token:
        return Token(kind, value, Span(start + self._shift, self.offset + self._shift))

    def _opening(self) -> list[Token]:
        if not (match := _KEYWORD.match(self.text, self.offset)):
            return []
        word = _KEYWORD_OF[keywords.squeezed(match[0])]
        if self.headed and word != "FOR" and _REST_OF_NAME.match(self.text, match.end()):
            return []  # a name with blanks, such as `initial value`
        self.keyword = word
        self.offset = match.end()
        keyword = self._token(keywords.STATEMENTS[self.keyword], self.keyword, match.start())
        return [keyword, self._free_text(keyword.type)] if keyword.type in _FREE else [keyword]

    def _free_text(self, kind: str) -> Token:
        start = self._skip(_BLANKS)
        place = Span(self.start, self.offset)
        if not self.text.startswith("(", start):
            raise FormulaError(f"'(' is missing after {self.keyword}", place)
        match = (_STRING if kind == "TEXT" else _LABEL).match(self.text, start)
        if kind == "TEXT" and not match:
            hint = "close it with ')'; inside the text, '))' stands for ')'"
            raise Unfinished("this PR STRING is not closed: ')' is missing", place, hint)
        if not match or (kind == "OUTPUT" and _NEXT_OUTPUT.search(match[1])):
            raise self.label_missing()
        self.offset = match.end()
        token = self._token("FREE_TEXT", match[1], match.start(1))
        if kind == "OUTPUT":
            self.brackets.append(start)
            self.label = token
        return token

    def label_missing(self) -> FormulaError:
        hint = f"write {self.keyword}(label := formula), or {self.keyword}(? := formula) for none"
        place = Span(self.start, self.start + 1)
        return FormulaError(f"{self.keyword} needs a label without ':', and then ':='", place, hint)

    def _formulas(self) -> Iterator[Token]:
        while match := self._pattern.match(self.text, self.offset):
            group = match.lastgroup or "end"
            text, start = match[group], match.start(group)
            if group == "end" or (group == "word" and self._closes_block(start)):
                return
            self.offset = match.end()
            if group == "sign":
                yield self._sign(text, start)
            elif group == "numeral":
                yield self._token("NUMERAL", plain_numeral(text), start)
            elif group == "word":
                yield (word := self._word(text, start))
                if word.type == "_DO":
                    return
            elif group == "superscript":
                yield self._sign("^", start)
                yield self._token("NUMERAL", plain_numeral(text), start)
            else:
                yield self._token("STRAY", text, start)

    def _closes_block(self, start: int) -> bool:
        """The last statement of a block may go without its semicolon."""
        return (
            self.previous is not None
            and (self.previous.type in OPERAND_ENDS or self.previous.type in ("BARE", "FREE_TEXT"))
            and not self.brackets
            and _CLOSER.match(self.text, start) is not None
        )

    def _sign(self, text: str, start: int) -> Token:
        kind = _KIND_OF_SIGN[text]
        if text in "([":
            self.brackets.append(start)
            if len(self.brackets) > limits().nesting:
                raise past_limit("nesting", Span(start, self.offset))
        elif text in ")]" and self.brackets:
            if self.text[self.brackets[-1]] + text in ("()", "[]"):
                self.brackets.pop()
        elif kind == "POWER" and self.headed:
            kind = "LEFT_POWER"
        return self._token(kind, text, start)

    def _word(self, text: str, start: int) -> Token:
        if self.previous is not None and self.previous.type in OPERAND_ENDS:
            if self._is_connective(text):
                return self._token("_" + text.upper(), text, start)
        if self.headed and self.keyword != "DECL":
            text = self._joined(text)
        if text in _IMAGINARY:
            return self._token("IMAGINARY", text, start)
        return self._token("NAME", text, start)

    def _is_connective(self, word: str) -> bool:
        return word.upper() in keywords.CONNECTIVES.get(self.keyword, ())

    def _joined(self, name: str) -> str:
        """In 1968, blanks inside a name meant nothing."""
        while match := self._pattern.match(self.text, self.offset):
            piece = match["word"] or match["numeral"] or ""
            if not piece.replace("_", "").isalnum() or self._is_connective(piece):
                break
            if _CLOSER.match(self.text, match.end() - len(piece)):
                break
            name += piece
            self.offset = match.end()
        return name
