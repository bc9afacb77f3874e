"""The pictures of `--plot`."""

from __future__ import annotations

import io
import locale
import logging
import math
import os
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fpc.cli.polynomials import Polynomials
from fpc.cli.streams import CommandError, write_file
from fpc.progress import progress

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.lines import Line2D

Array = NDArray[Any]
# A heading, and a line of details.
Title = tuple[str, str]

_FORMATS = (".png", ".svg", ".pdf")
_STYLE: dict[Any, Any] = {
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.xmargin": 0,
    "grid.color": "0.92",
    "legend.frameon": False,
    "text.parse_math": False,
    "agg.path.chunksize": 5000,
}
_MOST_PANELS = 4
_MOST_PROFILES = 12
_MOST_IN_A_LEGEND = 20
_ACROSS = np.linspace(-1, 1, 401)


def check_possible(path: str) -> None:
    if _suffix(path) not in (*_FORMATS, ".gif"):
        raise CommandError(f"--plot needs a file name that ends in {', '.join(_FORMATS)} or .gif")
    if find_spec("matplotlib") is None:
        raise CommandError("--plot needs matplotlib, which is missing: pip install matplotlib")


def is_animated(path: str | None) -> bool:
    return _suffix(path or "") == ".gif"


def check_still(path: str | None) -> None:
    if is_animated(path):
        raise CommandError(f"only a PDE on a box is animated; use {', '.join(_FORMATS)}")


def _suffix(path: str) -> str:
    return os.path.splitext(path)[1].lower()


@contextmanager
def _own_settings() -> Iterator[None]:
    """The user's settings are for other pictures, and may need TeX, a screen or other fonts."""
    os.environ.pop("MPLBACKEND", None)
    logging.getLogger("matplotlib").setLevel(logging.ERROR)
    try:
        import matplotlib
    except (UnicodeDecodeError, locale.Error) as error:
        raise CommandError(f"matplotlib cannot start with your matplotlibrc: {error}") from None
    defaults = {key: value for key, value in matplotlib.rcParamsDefault.items() if key != "backend"}
    settings: Any = defaults | _STYLE
    with matplotlib.rc_context(settings):
        yield


@contextmanager
def canvas(path: str, title: Title, width: float, height: float) -> Iterator[Figure]:
    """A figure to draw on, which is not yet written."""
    with progress(f"drawing {path}"), warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # about glyphs that the font lacks
        with _own_settings():
            from matplotlib.figure import Figure

            figure = Figure((width, height), dpi=130, layout="constrained")
            details = textwrap.shorten(title[1], int(10 * width), placeholder=" ...")
            figure.suptitle(f"{title[0]}:  {details}" if details else title[0])
            yield figure


@contextmanager
def picture(path: str, title: Title, width: float, height: float) -> Iterator[Figure]:
    with canvas(path, title, width, height) as figure:
        yield figure
        figure.savefig(content := io.BytesIO(), format=_suffix(path)[1:])
    write_file(path, [content.getvalue()])


def draw_trajectory(
    path: str, title: Title, columns: Mapping[str, Array], events: Array, marks: Mapping[str, Array]
) -> None:
    """The first column is the time. Two or three others are also drawn against each other.

    `events` has the name of each event that fired, and `marks` the time and the fields then.
    """
    (time, times), *curves = columns.items()
    has_portrait = len(curves) in (2, 3)
    # An output is not recorded with an event, so its mark goes on the curve.
    rising = np.argsort(times)
    spots = {
        name: marks[name] if name in marks else np.interp(marks[time], times[rising], at[rising])
        for name, at in columns.items()
    }
    with picture(path, title, 11 if has_portrait else 8, 4.8) as figure:
        panels = len(curves) if len(curves) <= _MOST_PANELS else 1
        grid = figure.add_gridspec(panels, 1 + has_portrait)
        stack: list[Axes] = []
        for row in range(panels):
            stack.append(figure.add_subplot(grid[row, 0], sharex=stack[0] if stack else None))
            stack[-1].tick_params(labelbottom=row == panels - 1)
        for number, (name, values) in enumerate(curves):
            axes, dashes = stack[number % panels], ("-", "--")[number // 10 % 2]
            axes.plot(times, values, dashes, color=f"C{number % 10}", linewidth=1.1, label=name)
            axes.set_ylabel(name if panels == len(curves) else "")
            axes.locator_params(axis="y", min_n_ticks=3)
        stack[-1].set_xlabel(time)
        figure.align_ylabels(stack)
        if panels < len(curves):
            _legend(stack[0], len(curves))
        for number, (name, _) in enumerate(curves):
            handles = _mark(stack[number % panels], events, [spots[time], spots[name]])
        if handles:
            figure.legend(handles=handles, loc="outside lower center", ncols=6)
        if has_portrait:
            portrait = figure.add_subplot(grid[:, 1], projection="3d" if curves[2:] else None)
            _portrait(portrait, curves)
            _mark(portrait, events, [spots[name] for name, _ in curves])


def _mark(axes: Axes, events: Array, coordinates: list[Array]) -> list[Line2D]:
    """Each kind of event has a sign of its own. Very many are dots, as in a Poincaré section."""
    lines = []
    for number, name in enumerate(dict.fromkeys(events.tolist())):
        places = [each[events == name] for each in coordinates]
        lines += axes.plot(
            *places,
            "osD^vP"[number % 6],
            color=("black", "crimson", "teal", "darkgoldenrod")[number % 4],
            markersize=5 if len(places[0]) <= 100 else 1.5,
            markerfacecolor="none",
            clip_on=False,
            label=name,
        )
    return lines


def _portrait(axes: Any, curves: list[tuple[str, Array]]) -> None:
    names, values = zip(*curves, strict=True)
    axes.plot(*values, color="C4", linewidth=0.6 if names[2:] else 1.1)
    axes.plot(*(each[:1] for each in values), "o", color="0.15", markersize=4)
    axes.margins(0.04)
    axes.locator_params(nbins=5)
    axes.set(**{f"{axis}label": name for axis, name in zip("xyz", names, strict=False)})
    if names[2:]:
        axes.view_init(elev=18, azim=-55)
        axes.set_box_aspect((1, 1, 0.95), zoom=0.97)
        for axis in axes.xaxis, axes.yaxis, axes.zaxis:
            axis.set_pane_color("white")


def _legend(axes: Axes, curves: int) -> None:
    if curves <= _MOST_IN_A_LEGEND:
        axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize="small")


def draw_series(
    path: str,
    title: Title,
    point: Mapping[str, complex],
    exponents: Array,
    columns: Mapping[str, Array],
    radius: float | None,
) -> None:
    """An ODE's polynomials about the point, or a PDE's profiles in space at a few times."""
    polynomials = Polynomials(exponents, columns)
    if len(point) == 1:
        with picture(path, title, 8, 4.8) as figure:
            _curves(figure.add_subplot(), polynomials, point, list(columns), radius)
        return
    if len(columns) > _MOST_PROFILES:
        raise CommandError(f"--plot draws {_MOST_PROFILES} results at most; choose with --columns")
    across = 1 if len(columns) == 1 else 2 if len(columns) <= 4 else 3
    down = -(-len(columns) // across)
    with picture(path, title, 5 + 3 * across, 2.4 + 2.4 * down) as figure:
        panels = {name: figure.add_subplot(down, across, k + 1) for k, name in enumerate(columns)}
        _profiles(figure, panels, polynomials, point, radius)


def _curves(
    axes: Axes,
    polynomials: Polynomials,
    point: Mapping[str, complex],
    names: list[str],
    radius: float | None,
) -> None:
    ((time, origin),) = point.items()
    steps = _ACROSS * (radius or polynomials.duration(0))
    whole, shorter = (polynomials.values(steps, np.zeros(1), without_last=b) for b in (False, True))
    for number, name in enumerate(names):
        axes.plot(origin.real + steps, whole[number], color=f"C{number % 10}", label=name)
    axes.set(xlabel=_axis_label(time, origin), ylim=axes.get_ylim())
    if polynomials.lower_order >= 0:
        dotted = axes.plot(origin.real + steps, shorter[..., 0].T, ":", color="0.3", linewidth=1)
        dotted[0].set_label(f"order {polynomials.lower_order}")
    _legend(axes, len(names))


def _profiles(
    figure: Figure,
    panels: Mapping[str, Axes],
    polynomials: Polynomials,
    point: Mapping[str, complex],
    radius: float | None,
) -> None:
    from matplotlib import colormaps

    (time, start), (space, origin), *still = point.items()
    duration, width = polynomials.box()
    shares = np.linspace(0, 1, 5)
    times = shares * (radius or 4 * _rounded_down(duration / 4))
    values = polynomials.values(times, width * _ACROSS)
    held = ", ".join(f"{name} = {value:g}" for name, value in still)
    for (name, axes), profiles in zip(panels.items(), values, strict=True):
        for share, step, profile in zip(shares, times, profiles, strict=True):
            label, colour = f"{time} = {start + step:g}", colormaps["viridis"](0.85 * share)
            axes.plot(origin.real + width * _ACROSS, profile, color=colour, label=label)
        axes.set(xlabel=_axis_label(space, origin), ylabel=f"{name} at {held}" if held else name)
    figure.legend(handles=axes.get_lines(), loc="outside right center")


def _rounded_down(number: float) -> float:
    unit = math.pow(10, math.floor(math.log10(number)))
    return unit * max(int(number / unit), 1)


def _axis_label(name: str, origin: complex) -> str:
    return f"{name}.real, at {name}.imag = {origin.imag:g}" if origin.imag else name
