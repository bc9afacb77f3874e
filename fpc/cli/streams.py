"""Reading and writing for the commands."""

from __future__ import annotations

import errno
import io
import os
import signal
import stat
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar
from functools import cache

from fpc import warning
from fpc.cli.status import making_room_for
from fpc.syntax.decoding import FaultyLine
from fpc.syntax.source import Source, faulty_line_of_program

_encoding: ContextVar[str | None] = ContextVar("encoding", default=None)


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


@contextmanager
def reading_as(encoding: str | None) -> Iterator[None]:
    token = _encoding.set(encoding)
    try:
        yield
    finally:
        _encoding.reset(token)


def read_source(path: str, faulty_line: FaultyLine = faulty_line_of_program) -> Source:
    name = "<stdin>" if path == "-" else _printable(path)
    return Source(_read(path), name, encoding=_encoding.get(), faulty_line=faulty_line)


def _read(path: str) -> bytes:
    try:
        if path == "-":
            return sys.stdin.buffer.read()
        with open(path, "rb") as file:
            return file.read()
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
        try:
            print(text, end="", flush=True)
        except OSError as error:
            if sys.platform == "win32" and error.errno == errno.EINVAL:
                raise BrokenPipeError from None  # as Windows reports a pipe that was closed
            raise


def warn(message: str) -> None:
    with making_room_for("\n"):
        print(message, file=sys.stderr, flush=True)


@contextmanager
def warnings_shown(shown: bool) -> Iterator[None]:
    """Those of the compiler, and the Python warnings of generated code and of libraries."""

    def report(message: Warning | str, *_: object, **__: object) -> None:
        if shown:
            warn(f"fpc: warning: {message}")

    with warning.reported_to(warn if shown else None), warnings.catch_warnings():
        warnings.showwarning = report
        yield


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
