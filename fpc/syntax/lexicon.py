"""How numbers, signs and words are spelt."""

from __future__ import annotations

import re
import unicodedata

from fpc.syntax import keywords

_SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹"
_PLAIN = str.maketrans(_SUPERSCRIPTS + "⁻⁺−–E", "0123456789-+--e")
SPACE = r"(?:\s+|\#[^\n]*)*+"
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
KIND_OF_SIGN = {sign: kind for kind, signs in _SIGNS.items() for sign in signs}


def _numeral(gap: str) -> str:
    digits = r"[0-9]+(?:\s+[0-9]+)*" if gap else "[0-9]+"
    decimal = rf"(?:{digits}(?:{gap}\.(?!\.)(?:{gap}{digits})?)?|\.{gap}{digits})"
    exponent = rf"[-+−–]?{gap}{digits}"
    return rf"(?:{decimal}(?:(?:[eE](?!\s)|\s*₁₀\s*){exponent})?|₁₀\s*{exponent})"


# In 1968, blanks inside a number meant nothing.
NUMERAL, SPACED_NUMERAL = _numeral(""), _numeral(r"\s*")


def plain_numeral(text: str) -> str:
    """A number in the one spelling that the syntax tree uses."""
    if text.isdigit() and text.isascii():
        return text
    text = "".join(text.split()).translate(_PLAIN).replace("₁₀", "e")
    return "1" + text if text.startswith("e") else text


def token_pattern(text: str, numeral: str) -> re.Pattern[str]:
    # Many scripts need combining marks in their words, and `\w` leaves those out.
    exotic = () if text.isascii() else set(text)
    marks = "".join(sorted(c for c in exotic if unicodedata.category(c).startswith("M")))
    inner = rf"(?:[^\W{_SUPERSCRIPTS}¼-¾]|[\u200c\u200d{marks}])"
    signs = "|".join(map(re.escape, sorted(KIND_OF_SIGN, key=len, reverse=True)))
    return re.compile(
        rf"{SPACE}(?:(?P<sign>{signs})|(?P<numeral>{numeral})"
        rf"|(?P<word>{keywords.pattern(['COMM DIV'])}(?=\s*\()"
        rf"|@?[^\W\d{_SUPERSCRIPTS}₀-₉¼-¾]{inner}*+)"
        rf"|(?P<superscript>[⁻⁺]?[{_SUPERSCRIPTS}]+)|(?P<end>;|\Z)|(?P<other>.))"
    )
