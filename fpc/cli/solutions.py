"""`fpc taylor` and `fpc integrate`."""

from __future__ import annotations

import io
import os
import re
from argparse import Namespace
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stderr
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fpc.cli import pictures
from fpc.cli.posing import Posed, keyword_for, pose, real_number
from fpc.cli.streams import CommandError, interruptible, write_text
from fpc.loading import has_compiler
from fpc.progress import progress

Columns = dict[str, NDArray[Any]]

_MOST_ROWS = 10_000_000
_ROWS_AT_ONCE = 4096
_TIMES_IN_A_PICTURE = 20_001
_SIZE = re.compile(r"\d+\.?\d* *(?:[KMGT]i?)?B?", re.IGNORECASE)


def taylor(options: Namespace) -> int:
    _prepare(options)
    radius = None if options.radius is None else real_number("--radius", options.radius)
    if radius is not None and radius <= 0:
        raise CommandError("--radius must be above 0")
    # One point is not worth a build.
    posed = pose(options, options.target or "numpy")
    variables = posed.problem.variables
    with _computing(f"expanding {posed.name}"):
        series = posed.problem.taylor(options.order, **posed.values)
    columns = _columns(zip(series.unknowns, series.coefficients, strict=True), options.columns)
    if options.plot:
        point = {name: posed.values.get(name, 0.0) for name in variables}
        title = f"{posed.name}, order {options.order}", posed.caption
        pictures.draw_series(options.plot, title, point, series.exponents, columns, radius)
    powers = dict(zip(variables, series.exponents.T, strict=True))
    write_text(options.output, _csv(powers | columns))
    return 0


def integrate(options: Namespace) -> int:
    _prepare(options)
    end, tolerance = real_number("--to", options.end), real_number("--tol", options.tol)
    if not 0 < tolerance < 1:
        raise CommandError("--tol must lie between 0 and 1")
    if options.rows > _MOST_ROWS:
        raise CommandError(f"--rows is past the limit of {_MOST_ROWS:,}")
    posed = pose(
        options, options.target or ("native" if has_compiler() else "numpy"), ordinary=True
    )
    (time,) = posed.problem.variables
    start = _start(posed, time, options.start)
    rows = _evenly(start, end, options.rows)
    # A picture needs many more times than a table. They do not change the steps that are taken.
    drawn = _evenly(start, end, _TIMES_IN_A_PICTURE if options.plot else 2)
    rising = np.union1d(rows, drawn)
    direction = 1 if end >= start else -1
    with _computing(f"integrating {posed.name}"):
        found = posed.problem.integrate(rising[::direction], tolerance, **posed.values)
    columns = _columns(((k, v[::direction]) for k, v in found._asdict().items()), options.columns)

    def at(times: NDArray[np.float64]) -> Columns:
        places = np.searchsorted(rising, times)
        return {time: times} | {name: column[places] for name, column in columns.items()}

    if options.plot:
        pictures.draw_trajectory(options.plot, (posed.name, posed.caption), at(drawn))
    write_text(options.output, _csv(at(rows)))
    return 0


def _prepare(options: Namespace) -> None:
    if options.plot is not None:
        pictures.check_possible(options.plot)
        if options.output and os.path.realpath(options.output) == os.path.realpath(options.plot):
            raise CommandError("-o and --plot name the same file")
    if options.max_memory is not None:
        if not _SIZE.fullmatch(options.max_memory):
            raise CommandError(f"--max-memory takes a size such as 20G, not '{options.max_memory}'")
        os.environ["FPC_MAX_MEMORY"] = options.max_memory


def _start(posed: Posed, time: str, flag: str | None) -> float:
    """The first time is given by --from, or like any other value."""
    if flag is None:
        start = posed.values.pop(time, 0.0)
        if start.imag:
            raise CommandError(f"{time} must be real")
        return start.real
    if time in posed.values:
        raise CommandError(f"--from and {time}= both give the first time")
    return real_number("--from", flag)


def _evenly(start: float, end: float, count: int) -> NDArray[np.float64]:
    """Dividing last gives 0.3 where `linspace` gives 0.30000000000000004."""
    with np.errstate(all="ignore"):
        times = start + (end - start) * np.arange(count, dtype=np.float64) / (count - 1)
    if not np.isfinite(times).all():
        raise CommandError("the first and the last time are too far apart")
    times[-1] = end
    return times.clip(min(start, end), max(start, end))


@contextmanager
def _computing(description: str) -> Iterator[None]:
    """A call of generated code, whose own display of a long build gives way to ours."""
    try:
        with progress(description), interruptible(), redirect_stderr(io.StringIO()):
            yield
    except TypeError as error:
        raise CommandError(str(error)) from None
    except (ValueError, RuntimeError) as error:
        raise CommandError(
            str(error).replace("with $FPC_MAX_MEMORY", "with --max-memory"), 1
        ) from None


def _columns(results: Iterable[tuple[str, NDArray[Any]]], wanted: str | None) -> Columns:
    """The results that are `wanted`, with complex ones in two parts."""
    found, columns = dict(results), Columns()
    # The commas of x[1,2] part nothing.
    for name in found if wanted is None else re.split(r",(?![^[]*\])", wanted):
        if (key := keyword_for(name.strip(), found)) is None:
            raise CommandError(f"--columns: '{name}' is not among the results: {', '.join(found)}")
        if np.iscomplexobj(values := found[key]):
            columns |= {f"{key}.real": values.real, f"{key}.imag": values.imag}
        else:
            columns[key] = values
    return columns


def _csv(columns: Columns) -> Iterator[str]:
    """Names are identifiers, so nothing needs quoting. A number reads back as the same float."""
    yield ",".join(columns) + "\n"
    for start in range(0, len(next(iter(columns.values()))), _ROWS_AT_ONCE):
        # Adding 0 takes the sign off a zero.
        parts = ((each[start : start + _ROWS_AT_ONCE] + 0).tolist() for each in columns.values())
        yield "".join(",".join(map(repr, row)) + "\n" for row in zip(*parts, strict=True))
