"""`fpc integrate`."""

from __future__ import annotations

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fpc.cli import field_pictures, pictures
from fpc.cli.posing import Posed, pose
from fpc.cli.solutions import computing, prepare, wanted
from fpc.cli.streams import CommandError, warn
from fpc.cli.tables import Columns, chosen_names, in_real_parts, write_table
from fpc.cli.values import items_of, real_number
from fpc.progress import progress

Times = NDArray[np.float64]

_MOST_ROWS = 10_000_000
_TIMES_IN_A_PICTURE = 20_001
_BAR_WIDTH = 24


def integrate(options: Namespace) -> int:
    prepare(options)
    end = real_number("--to", options.end)
    if (options.rows or 0) > _MOST_ROWS:
        raise CommandError(f"--rows is past the limit of {_MOST_ROWS:,}")
    posed = pose(options, options.target, on_a_box=True)
    time, *space = posed.problem.variables
    start, names = _start(posed, time, options.start), wanted(options, posed, posed.fields)
    rows = _evenly(start, end, options.rows or (11 if space[1:] else 101))
    if space:
        _on_a_box(options, posed, names, rows)
    else:
        _along_a_path(options, posed, names, rows)
    return 0


def _along_a_path(options: Namespace, posed: Posed, names: list[str], rows: Times) -> None:
    (time,) = posed.problem.variables
    if options.points:
        raise CommandError(f"--points is for a PDE, and {posed.name} has one variable")
    if options.events and not posed.events:
        raise CommandError(f"--events has nothing to write, as {posed.name} has no EVENT")
    if options.events == "-" and options.output in (None, "-"):
        raise CommandError("--events and the table cannot share standard output; give -o OUT")
    pictures.check_still(options.plot)
    extra = {"atol": _absolute_tolerance(posed, options.atol)} if options.atol else {}
    drawn = _evenly(rows[0], rows[-1], _TIMES_IN_A_PICTURE if options.plot else 2)
    path, at = _solved(options, posed, names, [rows, drawn], extra)
    if getattr(path, posed.free("status")) == "stopped":
        end = float(getattr(path, posed.free("end")))
        warn(f"{posed.name} stopped at {time} = {end!r}")
        if options.plot:  # the same steps again, to spend the picture's times before the stop
            drawn = _evenly(rows[0], end, _TIMES_IN_A_PICTURE)
            path, at = _solved(options, posed, names, [rows, drawn], extra)
    labels, states = _events(posed, path, time, rows[-1] < rows[0])
    if options.plot:
        curves, title = {time: drawn} | in_real_parts(at(drawn)), (posed.name, posed.caption)
        kinds, moments = labels.values()
        marks = {time: moments} | in_real_parts(states)
        pictures.draw_trajectory(options.plot, title, curves, kinds, marks)
    if options.events:
        write_table(options.events, labels, states, posed.arrays)
    write_table(options.output, {time: rows}, at(rows), posed.arrays)


def _on_a_box(options: Namespace, posed: Posed, names: list[str], rows: Times) -> None:
    time, *space = posed.problem.variables
    for flag in "events", "atol":
        if getattr(options, flag):
            raise CommandError(f"--{flag} is for an ODE, and {posed.name} is a PDE")
    if len(options.points or space) not in (1, len(space)):
        raise CommandError(f"--points takes one number, or one for each of {', '.join(space)}")
    extra = {"points": (options.points * len(space))[: len(space)]} if options.points else {}
    count = field_pictures.time_count(options.plot, len(space), names) if options.plot else 2
    drawn = _evenly(rows[0], rows[-1], count)
    path, at = _solved(options, posed, names, [rows, drawn], extra)
    grid = getattr(path, posed.free("grid"))
    if options.plot:
        box = {name: posed.values[name] for name in space}
        title = posed.name, posed.caption
        field_pictures.draw(options.plot, title, (time, drawn), box, at(drawn))
    axes = np.ix_(rows, *(grid[name] for name in space))
    places = dict(zip([time, *space], axes, strict=True))
    write_table(options.output, places, at(rows), posed.arrays)


def _solved(
    options: Namespace, posed: Posed, names: list[str], times: list[Times], extra: dict[str, Any]
) -> tuple[Any, Callable[[Times], Columns]]:
    """The result, and its columns at any of these lists of times, which change no step."""
    rising, direction = np.union1d(*times), -1 if times[0][-1] < times[0][0] else 1
    tolerance = [] if options.tol is None else [real_number("--tol", options.tol)]
    if not all(0 < each < 1 for each in tolerance):
        raise CommandError("--tol must lie between 0 and 1")
    description = f"integrating {posed.name}"
    bar = _bar(description, sys.stderr.encoding or "")
    with computing(description), bar as report:
        values = posed.values | {
            posed.free(k): v for k, v in (extra | {"progress": report}).items()
        }
        path = posed.problem.integrate(rising[::direction], *tolerance, **values)
        found = path._asdict()
        found |= {k: getattr(path, posed.free("outputs"))[k] for k in names if k not in found}

    def at(some: Times) -> Columns:
        places = np.searchsorted(rising, some)
        return {name: found[name][::direction][places] for name in names}

    return path, at


@contextmanager
def _bar(description: str, encoding: str) -> Iterator[Callable[[float], None]]:
    """Gives what takes the share of the work that is done."""
    full, empty = "█░" if "utf" in encoding.lower() else "#-"
    shown = ""

    def report(share: float) -> None:
        nonlocal shown
        filled = int(_BAR_WIDTH * share)
        bar = f"{full * filled}{empty * (_BAR_WIDTH - filled)} {int(100 * share)}%"
        if bar != shown:
            shown = bar
            line.close()
            line.enter_context(progress(f"{description} {bar}"))

    with ExitStack() as line:
        yield report


def _events(posed: Posed, path: Any, time: str, is_falling: bool) -> tuple[Columns, Columns]:
    """Each event's name and time, and the fields just before it, in the order of the run."""
    records = getattr(path, posed.free("events")) if posed.events else {}
    lists = [getattr(record, posed.free("times")) for record in records.values()]
    times = np.concatenate([[], *lists])
    order = np.argsort(-times if is_falling else times, kind="stable")
    kinds = np.repeat(np.array(list(records), str), list(map(len, lists)) or 0)
    states = {
        field: np.concatenate([[], *(getattr(each, field) for each in records.values())])[order]
        for field in path._fields
    }
    return {posed.free("event"): kinds[order], time: times[order]}, states


def _absolute_tolerance(posed: Posed, text: str) -> float | dict[str, float]:
    bounds: dict[str, float] = {}
    for item in items_of(text):
        name, _, value = item.rpartition("=")
        if (bound := real_number("--atol", value)) < 0 or not (name or item == text.strip()):
            raise CommandError("--atol takes a number of 0 or more, or a list such as a=0,b=1e-20")
        if not name:
            return bound
        bounds |= dict.fromkeys(chosen_names("--atol", name, posed.fields, posed.arrays), bound)
    return bounds


def _start(posed: Posed, time: str, flag: str | None) -> float:
    """The first time is given by --from, or like any other value."""
    if flag is None:
        start = posed.values.pop(time, 0.0)
        if start.imag:
            raise CommandError(f"{time} must be real")
        return float(start.real)
    if time in posed.values:
        raise CommandError(f"--from and {time}= both give the first time")
    return real_number("--from", flag)


def _evenly(start: float, end: float, count: int) -> Times:
    """Dividing last gives 0.3 where `linspace` gives 0.30000000000000004."""
    with np.errstate(all="ignore"):
        times = start + (end - start) * np.arange(count, dtype=np.float64) / (count - 1)
    if not np.isfinite(times).all():
        raise CommandError("the first and the last time are too far apart")
    times[-1] = end
    return times.clip(min(start, end), max(start, end))
