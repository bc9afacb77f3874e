"""The words that start a statement, by the kind of token that the grammar sees for each."""

from __future__ import annotations

import re
from collections.abc import Iterable

BLOCKS = ("FOR", "KERNEL", "CAUCHY", "RULEBOX")
CLOSERS = tuple(f"END {block}" for block in BLOCKS)
_BY_KIND = {
    "BARE": (
        "NLCR",
        "EXPAND",
        "NOT EXP",
        "FIX",
        "ERASE",
        "END",
        *CLOSERS,
        "ELSE",
        "END IF",
        "STIFF",
    ),
    "BRACKETED": ("REAL", "SPEC DER", "COEFF", "SOL LIN EQ", "ER B RET", "ORDER", "POSITIVE"),
    "LISTING": ("UNKNOWN", "ON", "OFF", "ARRAY", "VARY"),
    "EQUATING": ("EQUATION", "INITIAL", "GUESS"),
    "OUTPUT": ("OUTPUT R", "OUTPUT C"),
    "HEADED": ("KERNEL", "CAUCHY"),
    "TEXT": ("PR STRING",),
    **{word: (word,) for word in ("FOR", "FUNCTION", "RULE", "RULEBOX", "DECL", "IF", "EVENT")},
}
STATEMENTS = {keyword: kind for kind, keywords in _BY_KIND.items() for keyword in keywords}
# Words that stand where an operator could, in the statements that have them.
CONNECTIVES = {
    "FOR": ("TO", "STEP", "DO"),
    "RULE": ("WHERE", "AND"),
    "FUNCTION": ("DER",),
    "IF": ("THEN", "AND", "OR"),
    "EVENT": ("WHEN", "THEN", "AND", "OR"),
}
# These give way wherever the text has a meaning without them, as a name or as a bare formula.
YIELDING = frozenset(("IF", "ELSE", "END IF", "ARRAY", "POSITIVE", "EVENT", "VARY", "STIFF"))


def squeezed(words: str) -> str:
    """A keyword's spelling without regard to case and blanks."""
    return "".join(words.split()).upper()


def pattern(keywords: Iterable[str]) -> str:
    longest_first = sorted(keywords, key=len, reverse=True)
    return "(?ai:{})".format("|".join(re.sub(" ", r"\\s*", word) for word in longest_first))


def nearest(word: str, candidates: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The candidate that `word` most likely misspells."""
    import difflib

    by_spelling = {squeezed(candidate): candidate for candidate in candidates}
    written = squeezed(word)[:40]
    matches = difflib.get_close_matches(written, by_spelling, cutoff=cutoff)
    # Words are rarely misspelt at their start: cosine is nearer to cos than to sin.
    matches.sort(key=lambda match: match[0] != written[0])
    return by_spelling[matches[0]] if matches else None
