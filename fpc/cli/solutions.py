"""`fpc taylor`, and what it shares with `fpc integrate`."""

from __future__ import annotations

import io
import os
import re
import sys
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr
from itertools import combinations
from typing import TextIO

from fpc.cli import pictures
from fpc.cli.posing import Posed, pose
from fpc.cli.streams import CommandError, interruptible
from fpc.cli.tables import chosen_names, in_real_parts, write_table
from fpc.cli.values import real_number
from fpc.progress import progress

_SIZE = re.compile(r"\d+\.?\d* *(?:[KMGT]i?)?B?", re.IGNORECASE)
# What messages say in Python's terms, and the same in the command line's.
_FLAGS = {"with $FPC_MAX_MEMORY": "with --max-memory", "with points=": "with --points "}


def taylor(options: Namespace) -> int:
    prepare(options)
    radius = None if options.radius is None else real_number("--radius", options.radius)
    if radius is not None and radius <= 0:
        raise CommandError("--radius must be above 0")
    pictures.check_still(options.plot)
    # One point is not worth a build.
    posed = pose(options, options.target or "numpy")
    variables, unknowns = posed.problem.variables, posed.problem.unknowns
    names = wanted(options, posed, list(unknowns))
    with computing(f"expanding {posed.name}"):
        series = posed.problem.taylor(options.order, **posed.values)
        found = dict(zip(unknowns, series.coefficients, strict=True))
        if not found.keys() >= set(names):
            outputs = series.outputs
            found = dict(zip(outputs.unknowns, outputs.coefficients, strict=True)) | found
    columns = {name: found[name] for name in names}
    if options.plot:
        point = {name: posed.values.get(name, 0.0) for name in variables}
        title, parts = (
            (f"{posed.name}, order {options.order}", posed.caption),
            in_real_parts(columns),
        )
        pictures.draw_series(options.plot, title, point, series.exponents, parts, radius)
    powers = dict(zip(variables, series.exponents.T, strict=True))
    write_table(options.output, powers, columns, posed.arrays)
    return 0


def prepare(options: Namespace) -> None:
    if options.plot is not None:
        pictures.check_possible(options.plot)
    files = {
        "-o": options.output,
        "--plot": options.plot,
        "--events": getattr(options, "events", ""),
    }
    for (flag, path), (other_flag, other) in combinations(files.items(), 2):
        if path and other and os.path.realpath(path) == os.path.realpath(other):
            raise CommandError(f"{flag} and {other_flag} name the same file")
    if options.max_memory is not None:
        if not _SIZE.fullmatch(options.max_memory):
            raise CommandError(f"--max-memory takes a size such as 20G, not '{options.max_memory}'")
        os.environ["FPC_MAX_MEMORY"] = options.max_memory


def wanted(options: Namespace, posed: Posed, fields: list[str]) -> list[str]:
    """The results to write and to draw. Outputs are among them only by request."""
    if options.columns is None:
        return fields
    known = [*fields, *posed.outputs]
    taken = [name for name in known if name in posed.problem.variables]
    names = chosen_names("--columns", options.columns, list(dict.fromkeys(known)), posed.arrays)
    if clash := set(taken).intersection(names):
        raise CommandError(f"--columns: the output {clash.pop()} has the name of a variable")
    return names


class _NoTerminal(io.StringIO):
    """Lets warnings through, but no display that is meant for a terminal."""

    def __init__(self, stream: TextIO) -> None:
        super().__init__()
        self._stream = stream

    def write(self, text: str, /) -> int:
        return self._stream.write(text)

    def flush(self) -> None:
        self._stream.flush()


@contextmanager
def computing(description: str) -> Iterator[None]:
    """A call of generated code, whose own display of a long build gives way to ours."""
    try:
        with progress(description), interruptible(), redirect_stderr(_NoTerminal(sys.stderr)):
            yield
    except (TypeError, ValueError, RuntimeError) as error:
        message = str(error)
        for words, flag in _FLAGS.items():
            message = message.replace(words, flag)
        raise CommandError(message, 2 if isinstance(error, TypeError) else 1) from None
