"""Reading and writing for the commands."""

from __future__ import annotations

import io
import os
import sys
from contextlib import suppress

from fpc.syntax.source import Source


class CommandError(Exception):
    """A fault that is not in the program's text."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status


def prepare_streams() -> None:
    """Let no character stop the output, whatever the terminal can show."""
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            # What goes to a file or a pipe may be the next stage's program, so it stays whole.
            whole = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if whole else None, errors="backslashreplace")


def read_source(path: str) -> Source:
    try:
        if path == "-":
            return Source(sys.stdin.buffer.read() if sys.stdin else b"", "<stdin>")
        with open(path, "rb") as file:
            return Source(file.read(), "".join(c if c.isprintable() else "?" for c in path))
    except OSError as error:
        raise CommandError(f"cannot read {path}: {error.strerror}") from None


def show(text: str) -> None:
    print(text, end="", flush=True)


def warn(message: str) -> None:
    print(message, file=sys.stderr)


def write_result(path: str | None, content: str) -> None:
    """To standard output, or to a file, which is replaced whole or not at all."""
    if path is None or path == "-":
        show(content)
        return
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, "w", encoding="utf-8") as device:
                device.write(content)
        else:
            _replace(os.path.realpath(path), content)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from None


def _replace(path: str, content: str) -> None:
    draft = os.path.join(os.path.dirname(path), f".fpc-{os.urandom(8).hex()}")
    try:
        with open(draft, "x", encoding="utf-8", newline="\n") as file:
            file.write(content)
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(path).st_mode)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)
