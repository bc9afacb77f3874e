"""Reading and writing for the commands."""

from __future__ import annotations

import io
import os
import signal
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache

from fpc.cli.status import making_room_for
from fpc.syntax.source import Source


class CommandError(Exception):
    """A fault that is not in the program's text."""

    def __init__(self, message: str, status: int = 2) -> None:
        super().__init__(message)
        self.status = status


def prepare_streams() -> None:
    """Let no character stop the output, whatever the terminal can show."""
    for name, mode in ("stdin", "r"), ("stdout", "w"), ("stderr", "w"):
        if getattr(sys, name) is None:  # closed by the caller
            setattr(sys, name, open(os.devnull, mode))  # noqa: SIM115
    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            # What goes to a file or a pipe may be the next stage's program, so it stays whole.
            whole = stream is sys.stdout and not stream.isatty()
            stream.reconfigure(encoding="utf-8" if whole else None, errors="backslashreplace")


def read_source(path: str) -> Source:
    try:
        if path == "-":
            return Source(sys.stdin.buffer.read(), "<stdin>")
        with open(path, "rb") as file:
            return Source(file.read(), _printable(path))
    except OSError as error:
        raise CommandError(f"cannot read {_printable(path)}: {error.strerror}") from None


def _printable(path: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in path)


@cache
def _output_is_a_file() -> bool:
    """What goes into a pipe may well reach the terminal."""
    with suppress(OSError):
        return stat.S_ISREG(os.fstat(1).st_mode)
    return False


def show(text: str) -> None:
    with nullcontext() if _output_is_a_file() else making_room_for(text):
        print(text, end="", flush=True)


def warn(message: str) -> None:
    with making_room_for("\n"):
        print(message, file=sys.stderr, flush=True)


def check_apart(program: str, *outputs: str | None) -> None:
    for output in outputs:
        with suppress(OSError):
            if output and "-" not in (program, output) and os.path.samefile(program, output):
                raise CommandError(f"the output would replace the program, {_printable(output)}")


def write_text(path: str | None, parts: Iterable[str]) -> None:
    """To standard output, or to a file."""
    if path is None or path == "-":
        for part in parts:
            show(part)
    else:
        write_file(path, (part.encode() for part in parts))


def write_file(path: str, parts: Iterable[bytes]) -> None:
    """A file is replaced whole or not at all."""
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with making_room_for("\n"), open(path, "wb") as device:
                device.writelines(parts)
        else:
            _replace(os.path.realpath(path), parts)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise CommandError(f"cannot write {_printable(path)}: {error.strerror}") from None


def _replace(path: str, parts: Iterable[bytes]) -> None:
    draft = os.path.join(os.path.dirname(path), f".fpc-{os.urandom(8).hex()}")
    try:
        with interruptible(), open(draft, "xb") as file:
            file.writelines(parts)
        with suppress(FileNotFoundError):
            os.chmod(draft, os.stat(path).st_mode)
        os.replace(draft, path)
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


@contextmanager
def interruptible() -> Iterator[None]:
    """Inside, Ctrl-C raises KeyboardInterrupt, so that there is a chance to tidy up."""
    before = signal.getsignal(signal.SIGINT)
    if before is signal.SIG_DFL:
        signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
