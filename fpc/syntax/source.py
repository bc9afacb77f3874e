"""Program text: decoded from what people save, and able to point at a place in itself."""

from __future__ import annotations

import codecs
import re
import unicodedata

from fpc.errors import FormulaError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_LINE_END = re.compile("\r+\n|[\r\x85\u2028\u2029]")
_BLANK = re.compile("[\xa0\u2000-\u200a\u202f\u205f\u3000]")
_INVISIBLE = re.compile("[\xad\u200b\u200e\u200f\u2060\ufeff]")
_DOS_END_OF_FILE = "\x1a"
_EXCERPT_REACH = 60


def decode(data: bytes) -> str:
    encoding = _wide_or_marked(data)
    try:
        return data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        return data.decode(encoding or "cp1252", errors="replace")


def _wide_or_marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero halves of its ASCII characters.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) * 8 > len(data):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def clean(content: str | bytes) -> str:
    """The text with one kind of line end, one kind of blank, and composed accents."""
    text = decode(content) if isinstance(content, bytes) else content
    text = _LINE_END.sub("\n", text).removesuffix(_DOS_END_OF_FILE)
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _BLANK.sub(" ", _INVISIBLE.sub("", text)))


class Source:
    def __init__(self, content: str | bytes, name: str = "<string>", first_line: int = 1) -> None:
        self.text = clean(content)
        self.name = name
        self.first_line = first_line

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
