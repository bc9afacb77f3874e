"""Pieces that the writers of C files share."""

from __future__ import annotations

import re
from collections.abc import Iterable

from fpc.targets.names import ascii_text

RUNNER_FILES = ("c/routines.c", "c/arrays.c")
# Those files paste these names together, where `c_library` cannot see them.
PASTED_NAMES = "vr_load vc_load vr_store vc_store"

# What would end a comment, open one, or start a trigraph.
_ACTIVE = re.compile(r"\*(?=/)|/(?=\*)|\?(?=\?)")


def comment_lines(lines: Iterable[str]) -> str:
    """The text of a comment, to follow its opening `/* `."""
    first, *rest = (_ACTIVE.sub(r"\g<0> ", ascii_text(line)) for line in lines)
    return "\n".join([first, *(f"   {line}".rstrip() for line in rest)])
