"""From text to tokens, one statement at a time.

The scanner is written out because words are keywords only by position, and because labels,
strings and the heading are free text.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import chain

from fpc.errors import FormulaError, Span, Unfinished
from fpc.limits import limits, past_limit
from fpc.syntax import keywords
from fpc.syntax.automaton import Token
from fpc.syntax.lexicon import (
    KIND_OF_SIGN,
    NUMERAL,
    SPACE,
    SPACED_NUMERAL,
    plain_numeral,
    token_pattern,
)

_KEYWORD_OF = {keywords.squeezed(keyword): keyword for keyword in keywords.STATEMENTS}
_FREE = ("TEXT", "OUTPUT")
_IMAGINARY = ("i", "_i", "i\u0332")
OPERAND_ENDS = frozenset(("NAME", "NUMERAL", "IMAGINARY", "_CLOSE", "_CLOSE_INDEX"))

_BLANKS = re.compile(SPACE)
_SEPARATORS = re.compile(r"(?:[\s;]+|\#[^\n]*)*+")
_KEYWORD = re.compile(rf"{keywords.pattern(keywords.STATEMENTS)}(?!\w|{SPACE}(?::=|≔))")
_INDEX = re.compile(rf"{SPACE}\[")
_EQUALITY = re.compile(r"(?:[^;:≔=#]+|\#[^\n]*)*+=")
_LETTER = re.compile(rf"{SPACE}[^\W\d]")
_REST_OF_NAME = re.compile(r"[\w ]++(?::=|≔)")
# Up to the `:=` of an assignment, whatever its name is made of.
_REST_OF_TARGET = re.compile(r"(?:[^;:≔=<>≤≥≠#]+|\#[^\n]*)*+(?::=|≔)")
_PARAMETERS = rf"\((?:[^;:≔()#]+|\#[^\n]*)*+\){SPACE}(?::=|≔)"
_DEFINITION = re.compile(rf"[^\s(\[;:≔]++\s*{_PARAMETERS}")
_SPACED_DEFINITION = re.compile(rf"[\w\s]++{_PARAMETERS}")
_CLOSER = re.compile(rf"{keywords.pattern(keywords.CLOSERS)}(?!\w)")
_BRANCH_END = re.compile(rf"{keywords.pattern([*keywords.CLOSERS, 'ELSE', 'END IF'])}(?!\w)")
_LANDMARK = re.compile(r"\#[^\n]*|[][(),;=<>≤≥≠]")
_BEFORE_CONDITION = frozenset(("IF", "_WHEN", "_AND", "_OR", "NOT", "_OPEN", "_COMMA"))
_STRING = re.compile(r"\(((?:[^)]+|\)\))*+)\)")
_LABEL = re.compile(r"\(([^:≔]*+)(?::=|≔)")
_NEXT_OUTPUT = re.compile(rf"\)\s*;[^(]*{keywords.pattern(['OUTPUT R', 'OUTPUT C'])}\s*\(")


class Scanner:
    def __init__(self, text: str, shift: int = 0) -> None:
        """`shift` is the place of `text` in the source."""
        self.text = text
        self._shift = shift
        self.offset = 0
        # Whether a 1968 heading is in force.
        self.headed = False
        # Whether the innermost open block is an IF. Only then can ELSE and END IF end a statement.
        self.in_conditional = False
        # About the statement being read; diagnostics draw on these.
        self.start = 0
        self.keyword = ""
        self.label: Token | None = None
        self.previous: Token | None = None
        self.brackets: list[int] = []
        self._pattern = token_pattern(text, NUMERAL)

    def set_headed(self, headed: bool) -> None:
        if headed != self.headed:
            self.headed = headed
            self._pattern = token_pattern(self.text, SPACED_NUMERAL if headed else NUMERAL)

    def find_statement(self) -> bool:
        """Go to the start of the next statement, if there is one."""
        self.start = self.offset = self._skip(_SEPARATORS)
        return self.offset < len(self.text)

    def at_keyword(self) -> bool:
        return self._keyword() is not None

    def statement(self, *, keywords_count: bool = True) -> Iterator[Token]:
        """Unless `keywords_count`, a first word that could be one is a name."""
        self.keyword, self.label, self.previous, self.brackets = "", None, None, []
        opening = self._opening() if keywords_count else []
        for token in chain(opening, () if self.keyword == "ELSE" else self._formulas()):
            yield token
            self.previous = token

    def _skip(self, pattern: re.Pattern[str]) -> int:
        match = pattern.match(self.text, self.offset)
        return match.end() if match else self.offset

    def _token(self, kind: str, value: str, start: int) -> Token:
        return Token(kind, value, Span(start + self._shift, self.offset + self._shift))

    def _opening(self) -> list[Token]:
        if not (found := self._keyword()):
            definition = _SPACED_DEFINITION if self.headed else _DEFINITION
            is_definition = definition.match(self.text, self.offset)
            return [self._token("DEFINITION", "", self.offset)] if is_definition else []
        start = self.offset
        self.keyword, self.offset = found
        keyword = self._token(keywords.STATEMENTS[self.keyword], self.keyword, start)
        return [keyword, self._free_text(keyword.type)] if keyword.type in _FREE else [keyword]

    def _keyword(self) -> tuple[str, int] | None:
        """The keyword that stands here and its end, unless it is a name or a part of one."""
        text = self.text
        if not (match := _KEYWORD.match(text, self.offset)):
            return None
        word, end = _KEYWORD_OF[keywords.squeezed(match[0])], match.end()
        kind = keywords.STATEMENTS[word]
        if _INDEX.match(text, end) and not (kind == "EQUATING" and _EQUALITY.match(text, end)):
            return None
        if kind not in _FREE and _DEFINITION.match(text, self.offset):
            return None
        if word in ("ARRAY", "EVENT", "VARY") and not _LETTER.match(text, end):
            return None
        if self.headed and word != "FOR" and not (word == "ELSE" and self.in_conditional):
            # A name with blanks, such as `initial value`.
            if (_REST_OF_TARGET if word in keywords.YIELDING else _REST_OF_NAME).match(text, end):
                return None
        return word, end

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
                if word.type == "_DO" or (word.type == "_THEN" and self.keyword == "IF"):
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
            and self._is_closer(start)
            and not self.brackets
        )

    def _is_closer(self, start: int) -> bool:
        return (_BRANCH_END if self.in_conditional else _CLOSER).match(self.text, start) is not None

    def _sign(self, text: str, start: int) -> Token:
        kind = KIND_OF_SIGN[text]
        if text in "([":
            self.brackets.append(start)
            if len(self.brackets) > limits().nesting:
                raise past_limit("nesting", Span(start, self.offset))
            if text == "[" and (after := self.previous.type if self.previous else "") != "NAME":
                kind = "SUBSCRIPT" if after in OPERAND_ENDS else "OPEN_ARRAY"
        elif text in ")]" and self.brackets:
            if self.text[self.brackets[-1]] + text in ("()", "[]"):
                self.brackets.pop()
        elif kind == "POWER" and self.headed:
            kind = "LEFT_POWER"
        return self._token(kind, text, start)

    def _word(self, text: str, start: int) -> Token:
        after = self.previous.type if self.previous else ""
        if after in OPERAND_ENDS and self._is_connective(text, self.offset):
            return self._token("_" + text.upper(), text, start)
        if after in _BEFORE_CONDITION and text.upper() == "NOT" and self._is_denial():
            return self._token("NOT", text, start)
        if self.headed and self.keyword != "DECL":
            text = self._joined(text)
        # Under a heading, a plain i is a name that means the unit until it gets a value.
        if text in _IMAGINARY and not (self.headed and text == "i"):
            return self._token("IMAGINARY", text, start)
        return self._token("NAME", text, start)

    def _is_connective(self, word: str, end: int) -> bool:
        word = word.upper()
        if word in keywords.CONNECTIVES.get(self.keyword, ()):
            return True
        in_call = word in ("AND", "OR") and bool(self.brackets)
        return in_call and (not self.headed or self._comparison_follows(end))

    def _is_denial(self) -> bool:
        """Whether the word `not` that was just read stands before a condition."""
        if not (self.brackets or self.keyword in ("IF", "EVENT")):
            return False
        match = self._pattern.match(self.text, self.offset)
        opens = match and (match["word"] or match["numeral"] or match["sign"] in tuple("(+-−–"))
        return bool(opens) and self._comparison_follows(self.offset)

    def _comparison_follows(self, offset: int) -> bool:
        """Whether the rest of this argument holds a sign that compares."""
        depth = 0
        for match in _LANDMARK.finditer(self.text, offset):
            sign = match[0][0]
            depth += (sign in "([") - (sign in ")]")
            if depth < 0 or sign == ";" or (sign == "," and not depth):
                break
            if sign in "=<>≤≥≠":
                return True
        return False

    def _joined(self, name: str) -> str:
        """In 1968, blanks inside a name meant nothing."""
        while match := self._pattern.match(self.text, self.offset):
            written = match["word"] or match["numeral"] or ""
            piece = written if match["word"] else "".join(written.split())
            if not piece.replace("_", "").isalnum() or self._is_connective(piece, match.end()):
                break
            if self._is_closer(match.end() - len(written)):
                break
            name += piece
            self.offset = match.end()
        return name
