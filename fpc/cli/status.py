"""The line on a terminal's standard error that says what is taking time.

A child process draws it. A thread could not: FLINT keeps the interpreter's lock through its long
calls, which are just when the line is wanted. The child alone imports rich, and only once it has
something to draw.
"""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from fpc.progress import shown_on

_PATIENCE = 0.7
_FRAME = 0.1
_ERASE = "\x1b[K"
# A request is a line: one of these, or a description to show.
_HIDE, _REPLY = "", "\t"


class _Status:
    """The working process's end."""

    def __init__(self, requests: int, replies: int) -> None:
        self._requests, self._replies = requests, replies
        self._tasks: list[str] = []
        self._shown = ""
        self._shown_since = 0.0
        self._line_is_open = False

    @contextmanager
    def task(self, description: str) -> Iterator[None]:
        self._tasks.append(" ".join(description.split()))
        try:
            self._announce()
            yield
        finally:
            self._tasks.pop()
            # After the last task the line stays, so that many quick statements count as one wait.
            self._announce()

    def hide(self) -> None:
        if self._shown:
            self._shown = ""
            self._send(_HIDE)
            # Sooner than this nothing can have been drawn, and waiting would slow rapid output.
            if time.monotonic() >= self._shown_since + _PATIENCE:
                self._send(_REPLY)
                os.read(self._replies, 1)

    def resume(self, written: str) -> None:
        self._line_is_open = not written.endswith("\n")
        self._announce()

    def _announce(self) -> None:
        if self._tasks and not self._line_is_open and self._tasks[-1] != self._shown:
            if not self._shown:
                self._shown_since = time.monotonic()
            self._shown = self._tasks[-1]
            self._send(self._shown)

    def _send(self, request: str) -> None:
        with suppress(OSError):  # the work goes on without its display
            os.write(self._requests, request.encode(errors="replace") + b"\n")


_status: _Status | None = None


def hide() -> None:
    if _status:
        _status.hide()


@contextmanager
def making_room_for(text: str) -> Iterator[None]:
    """Keeps the line away while `text` is written, and until the text's last line has ended."""
    hide()
    yield
    if _status and text:
        _status.resume(text)


@contextmanager
def displayed() -> Iterator[None]:
    """Shows the progress of the work inside, if standard error is a terminal."""
    global _status
    usable = hasattr(os, "fork") and os.isatty(2) and os.environ.get("TERM") != "dumb"
    if not usable:
        yield
        return
    (listening, requests), (replies, replying) = os.pipe(), os.pipe()
    try:
        child = os.fork()
    except OSError:
        child = None
    if child == 0:
        try:
            for descriptor in 0, 1, requests, replies:
                os.close(descriptor)
            _serve(listening, replying)
        finally:
            os._exit(0)
    os.close(listening)
    os.close(replying)
    _status = _Status(requests, replies)
    try:
        with shown_on(_status.task):
            yield
    finally:
        _status = None
        os.close(requests)
        if child:
            os.waitpid(child, 0)
        os.close(replies)


def _serve(requests: int, replies: int) -> None:
    """The child's life, which lasts until the other end closes or dies."""
    from select import select

    # Ctrl-C reaches both processes, and the line should be gone before the shell writes.
    signal.signal(signal.SIGINT, lambda *_: _draw(""))
    description, unread, is_drawn = "", b"", False
    since = due = 0.0
    while True:
        # The time is taken first, so that any request that was sent before it is seen.
        now = time.monotonic()
        if select([requests], [], [], max(due - now, 0) if description else None)[0]:
            received = os.read(requests, 1 << 16)
            *lines, unread = (unread + received).split(b"\n")
            if is_drawn and not (received and all(lines)):
                _draw("")
                is_drawn = False
            if not received:
                return
            for request in map(bytes.decode, lines):
                if request == _REPLY:
                    os.write(replies, b".")
                    continue
                if not description:
                    since = time.monotonic()
                    due = since + _PATIENCE
                description = request
        if description and now >= due:
            _draw(_rendered(description, now - since))
            is_drawn, due = True, time.monotonic() + _FRAME


def _draw(line: str) -> None:
    """The cursor rests at the left, so that an erasure that comes late spares a shell's prompt."""
    with suppress(OSError):  # raised for a terminal that controls no job
        if os.tcgetpgrp(2) != os.getpgrp():
            return
    text = f"\r{line}{_ERASE}\r" if line else _ERASE
    os.write(2, text.encode(sys.stderr.encoding, errors="replace"))


def _rendered(description: str, seconds: float) -> str:
    from rich.console import Console
    from rich.spinner import Spinner
    from rich.text import Text

    console = Console(stderr=True, width=(os.get_terminal_size(2).columns or 80) - 1)
    spinner = Spinner("line" if console.options.ascii_only else "dots")
    frame = spinner.frames[int(seconds / _FRAME) % len(spinner.frames)]
    clock = f" {int(seconds) // 60}:{int(seconds) % 60:02}"
    line = Text.assemble((frame, "green"), " ", description)
    line.truncate(console.width - len(clock), overflow="crop")
    with console.capture() as captured:
        console.print(line.append(clock, "dim"), end="", no_wrap=True)
    return captured.get()
