"""From the bytes that people save to text, with a note where the reading is in doubt."""

from __future__ import annotations

import codecs
import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

# The line of a text's first syntax error, counted from 0, if it has one.
FaultyLine = Callable[[str], int | None]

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
_LETTER = "[À-ÖØ-öø-ÿ]"
# What other code pages look like in Windows-1252: no plain letters, or the rarest bytes.
_NOT_WESTERN = re.compile(
    rf"#.*|(?P<odd>{_LETTER}{{3}}|(?<![A-Za-z]){_LETTER}{{2}}(?![A-Za-z])"
    r"|[^\0-\x7f\xa0]{4}|[‚ƒ†‡ˆ‹Ž\ufffd])"
)


class Doubt(NamedTuple):
    """`before` is the text up to the byte in question."""

    cause: str
    before: str


class Reading(NamedTuple):
    text: str
    doubt: Doubt | None = None


def clean(text: str) -> str:
    """The text with one kind of line end, one kind of blank, and composed accents."""
    text = _LINE_END.sub("\n", text).removesuffix(_DOS_END_OF_FILE)
    if text.isascii():
        return text
    return unicodedata.normalize("NFC", _BLANK.sub(" ", _INVISIBLE.sub("", text)))


def decode(data: bytes, encoding: str | None, faulty_line: FaultyLine) -> Reading:
    """Without a name or a mark, the encoding is UTF-8 or else Windows-1252."""
    encoding = encoding or _wide_or_marked(data)
    try:
        return Reading(clean(data.decode(encoding or "utf-8")))
    except UnicodeDecodeError as error:
        # A codec that drops a mark counts from after it.
        stray = error.start + len(data) - len(error.object)
    if encoding:
        return _doubtful(data, encoding, stray, f"is not {encoding.upper()}")
    western = clean(data.decode("cp1252", errors="replace"))
    fault = faulty_line(western)
    if _holds_utf8(data):
        reading = _doubtful(data, "utf-8", stray, "is not UTF-8, unlike the rest of the text")
        if fault is not None and ((other := faulty_line(reading.text)) is None or other >= fault):
            return reading
    elif (odd := _first_odd_byte(data)) is not None:
        stray = odd
    elif fault is None or western.split("\n")[fault].isascii():
        return Reading(western)
    return _doubtful(data, "cp1252", stray, "is not UTF-8, so all the text is read as Windows-1252")


def _doubtful(data: bytes, encoding: str, place: int, remark: str) -> Reading:
    text, before = (clean(part.decode(encoding, errors="replace")) for part in (data, data[:place]))
    return Reading(text, Doubt(f"the byte 0x{data[place]:02X} {remark}", before))


def _wide_or_marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows itself by the zero halves of its ASCII characters.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if max(even, odd) * 8 > len(data):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _holds_utf8(data: bytes) -> bool:
    """`×µ` in Windows-1252 is UTF-8 by chance, but for a code that has no character."""
    found = set(data.decode(errors="ignore"))
    return any(not c.isascii() and unicodedata.category(c) != "Cn" for c in found)


def _first_odd_byte(data: bytes) -> int | None:
    matches = _NOT_WESTERN.finditer(data.decode("cp1252", errors="replace").replace("\r", "\n"))
    return next((match.start() for match in matches if match["odd"]), None)
