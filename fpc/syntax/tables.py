"""The LALR table of a grammar. It is cached, because lark takes longer than most programs."""

from __future__ import annotations

import marshal
import os
import sys
import zlib
from contextlib import suppress
from typing import TypeAlias, cast

# A rule's length, the symbol that it makes, and its builder, unless it hands its values on.
Reduction: TypeAlias = tuple[int, str, str | None]
# For each state and symbol, the next state or a reduction. The start is 0, and the end is 1.
Table: TypeAlias = list[dict[str, int | Reduction]]
_FORMAT = b"1"


def table_of(path: str) -> Table:
    with open(path, "rb") as file:
        grammar = file.read()
    caches = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    folder = os.path.expanduser(os.environ.get("FPC_CACHE") or os.path.join(caches, "fpc"))
    entry = os.path.join(folder, f"grammar-{_checksum(_FORMAT + grammar).hex()}")
    with suppress(OSError, ValueError), open(entry, "rb") as file:
        if _is_private(os.fstat(file.fileno())):
            checksum, content = file.read(4), file.read()
            if content and checksum == _checksum(content):
                return cast(Table, marshal.loads(content))
    table = _made(grammar.decode())
    with suppress(OSError):
        os.makedirs(folder, mode=0o700, exist_ok=True)
        with suppress(FileNotFoundError):
            os.unlink(entry)
        # A writer that is killed leaves an entry that fails its checksum.
        with open(entry, "xb", opener=lambda name, flags: os.open(name, flags, 0o600)) as file:
            content = marshal.dumps(table)
            file.write(_checksum(content) + content)
    return table


def _is_private(status: os.stat_result) -> bool:
    """Whether no other user can have written it. Windows does not tell it in this way."""
    if sys.platform == "win32":
        return True
    return status.st_uid == os.geteuid() and not status.st_mode & 0o022


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def _made(grammar: str) -> Table:
    from lark import Lark
    from lark.grammar import Rule

    def reduction(rule: Rule) -> Reduction:
        symbol = str(rule.origin.name)
        hands_on = rule.options.expand1 or symbol.startswith("_")
        return len(rule.expansion), symbol, str(rule.alias or "") or (None if hands_on else symbol)

    # These parts of lark are private, which is why pyproject.toml caps its version.
    automaton = Lark(grammar, parser="lalr").parse_interactive("").parser_state.parse_conf
    order = dict.fromkeys([automaton.start_state, automaton.end_state, *automaton.states])
    numbers = {state: number for number, state in enumerate(order)}
    return [
        {
            str(symbol): reduction(target) if isinstance(target, Rule) else numbers[target]
            for symbol, (_, target) in automaton.states[state].items()
        }
        for state in order
    ]
