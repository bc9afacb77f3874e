"""`fpc repl`: statements from a terminal, or from a pipe."""

from __future__ import annotations

import io
import re
import sys
from argparse import Namespace
from collections.abc import Iterable, Iterator

from fpc import __version__
from fpc.cli import status
from fpc.cli.streams import CommandError, interruptible, read_source, show, warn
from fpc.errors import FormulaError, Unfinished
from fpc.program.printing.writer import Writer
from fpc.program.session import Session
from fpc.syntax import tree
from fpc.syntax.source import Source, first_syntax_error
from fpc.syntax.typed import Outline, TypedParser, outline

_BANNER = f"fpc {__version__}. Type help for a summary, and quit or Ctrl-D to leave.\n"
_HELP = """\
f := (x + 1)^3                 a statement; the last ';' may be left out
DER(f, x)                      a bare formula shows its value, which is then called _
FOR n := 1 TO 3 DO             a block, or a line that ends too soon, goes on
Tab                            completes keywords, functions and your names
Up, Down, Ctrl-R               go through the history, and search it
Alt-Enter                      starts a new line without running the input
Ctrl-C                         drops the input, or stops the computation
quit, Ctrl-D                   leave
"""
_OWN_WORD = re.compile(r"\s*(help|quit|exit)(?:\(\))?[\s;]*", re.IGNORECASE)
_GOES_ON = re.compile(r"\s+[-−]|\s*[+*/^×·↑]")


def run(options: Namespace) -> int:
    session = Session(writer=Writer(show, options.style))
    is_sound = options.file is None or _enter(session, read_source(options.file))
    if sys.stdin.isatty() and sys.stdout.isatty():
        _converse(session)
        return 0
    for source in _inputs(_lines(options.encoding)):
        if _leaves(session, source):
            break
        is_sound &= _enter(session, source)
    return 0 if is_sound else 1


def _converse(session: Session) -> None:
    from fpc.cli.prompt import Prompt

    prompt = Prompt(session.scope)
    show(_BANNER)
    with interruptible():
        while True:
            try:
                text = prompt.read()
                if text is None or _leaves(session, source := Source(text, "<input>")):
                    return
                _enter(session, source)
            except KeyboardInterrupt:
                warn("\ninterrupted")


def _own_word(session: Session, source: Source) -> str | None:
    """A name that has a value is the user's."""
    match = _OWN_WORD.fullmatch(source.text)
    return match[1].lower() if match and match[1] not in session.scope.bindings else None


def _leaves(session: Session, source: Source) -> bool:
    return _own_word(session, source) in ("quit", "exit")


def _enter(session: Session, source: Source) -> bool:
    """Whether the input ran without a fault."""
    try:
        if _own_word(session, source) == "help":
            show(_HELP)
        else:
            session.enter(source)
    except FormulaError as error:
        warn(str(error))
        return False
    finally:
        status.hide()
    return True


def _lines(encoding: str | None) -> Iterator[str]:
    """Without an encoding, each line is read by itself: the rest may not have been written yet."""
    lines: Iterable[str | bytes] = sys.stdin.buffer
    if encoding:
        lines = io.TextIOWrapper(sys.stdin.buffer, encoding, errors="replace")
    try:
        for number, line in enumerate(lines, 1):
            yield Source(line, "<stdin>", number, faulty_line=_faulty_line).text
    except UnicodeError as error:
        raise CommandError(f"cannot read <stdin>: {error}") from None


def _faulty_line(line: str) -> int | None:
    error = first_syntax_error(line, TypedParser)
    return None if error is None or isinstance(error, Unfinished) else 0


def _inputs(lines: Iterable[str]) -> Iterator[Source]:
    """Each input as soon as it is whole, so that another program can hold a conversation."""
    held: list[str] = []
    first_line, state = 1, Outline()

    def take() -> Source:
        nonlocal first_line, state
        source = Source("".join(held), "<stdin>", first_line)
        first_line, state = first_line + source.text.count("\n"), Outline()
        held.clear()
        return source

    for line in lines:
        if held and state.finished and not _GOES_ON.match(line):
            yield take()
        held.append(line)
        if state.open_blocks and "END" not in line.upper():
            continue  # parsing a long block again at each line would take quadratic time
        state = outline("".join(held))
        # An assignment prints nothing, so it can wait to see whether its formula goes on.
        may_go_on = isinstance(state.last, tree.Assignment) and not line.rstrip().endswith(";")
        if state.finished and not may_go_on:
            yield take()
    if held:
        yield take()
