"""The pictures of `--plot` for a solution on a box."""

from __future__ import annotations

import io
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from fpc.cli.pictures import Array, Title, canvas, is_animated, picture
from fpc.cli.streams import CommandError, write_file

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.image import AxesImage

Box = Mapping[str, tuple[float, float]]
# The name of time, and its values.
Times = tuple[str, Array]

_MOST_FIELDS = 8
_PROFILES = 5
# By the number of space variables.
_FRAMES = {1: 121, 2: 61, 3: 31}
_STILLS = {1: 401, 2: 4, 3: 4}
_FRAME_MILLISECONDS = {1: 50, 2: 80, 3: 150}
_PIXELS = {1: 1200, 2: 320}


class _Panel(NamedTuple):
    """A field on a line or in a plane. `values` has the times first."""

    label: str
    box: Box
    values: Array

    def smooth(self, number: int | slice) -> Array:
        """At the times so chosen, on more points, and with the right ends."""
        values = self.values[number]
        for axis in range(-len(self.box), 0):
            values = _interpolated(values, axis, _PIXELS[len(self.box)])
        return values


def time_count(path: str, dimensions: int, names: Sequence[str]) -> int:
    """How many evenly spaced times the picture needs."""
    if len(names) > _MOST_FIELDS:
        raise CommandError(f"--plot draws {_MOST_FIELDS} fields at most; choose with --columns")
    return (_FRAMES if is_animated(path) else _STILLS).get(dimensions, 2)


def draw(path: str, title: Title, times: Times, box: Box, fields: Mapping[str, Array]) -> None:
    real: dict[str, Array] = {}
    for name, values in fields.items():
        is_complex = np.iscomplexobj(values)
        real |= {f"|{name}|": abs(values), f"{name}.real": values.real} if is_complex else {}
        real |= {} if is_complex else {name: values}
    panels = [_Panel(name, box, values) for name, values in real.items()]
    if len(box) == 3:
        normals = (2, 1, 0) if len(panels) == 1 else (2,)
        panels = [_slice(panel, axis) for panel in panels for axis in normals]
    if is_animated(path):
        _animate(path, title, times, panels, _FRAME_MILLISECONDS[len(box)])
    elif len(box) == 1:
        with picture(path, title, 11, 1.4 + 2.7 * len(panels)) as figure:
            _profiles_and_history(figure, times, panels)
    else:
        height = 0.4 + sum(0.8 + 2.3 * _aspect(panel.box) for panel in panels)
        with picture(path, title, 11.5, height) as figure:
            _snapshots(figure, times, panels)


def _slice(panel: _Panel, axis: int) -> _Panel:
    """The plane in which most happens, since symmetry often empties the middle one."""
    name, (left, right) = list(panel.box.items())[axis]
    planes = np.moveaxis(panel.values, axis + 1, 0)
    activity = np.nan_to_num(planes.var(axis=(2, 3)).sum(1))
    point = int(np.argmax(activity >= 0.999 * activity.max()))
    place = left + (right - left) * point / len(planes)
    box = {other: ends for other, ends in panel.box.items() if other != name}
    return _Panel(f"{panel.label} at {name} = {place:.3g}", box, planes[point])


def _interpolated(values: Array, axis: int, pixels: int) -> Array:
    """By the Fourier series, unless that would ring, as it may for an output."""
    size, spectrum = values.shape[axis], np.fft.rfft(values, axis=axis, norm="forward")
    shortest = abs(spectrum.take([-2, -1], axis)).max()
    if not shortest <= 1e-4 * abs(spectrum).max():
        return np.concatenate([values, values.take([-1], axis)], axis)
    fine = np.fft.irfft(spectrum, max(size, pixels), axis, norm="forward")
    return np.concatenate([fine, fine.take([0], axis)], axis)


def _aspect(box: Box) -> float:
    width, height = (right - left for left, right in box.values())
    return min(max(height / width, 0.3), 1.5)


def _range(values: Array) -> tuple[float, float]:
    finite = values[np.isfinite(values)]
    return (float(finite.min()), float(finite.max())) if finite.size else (0, 0)


def _colours(values: Array) -> dict[str, Any]:
    """Values of both signs get colours that part at 0."""
    low, high = _range(values)
    if min(high, -low) > 0.2 * (largest := max(high, -low)):
        return {"cmap": "RdBu_r", "vmin": -largest, "vmax": largest}
    margin = 1e-6 * largest if high - low < 1e-9 * largest else 0  # rounding is no pattern
    return {"cmap": "viridis", "vmin": low - margin, "vmax": high + margin}


def _image(axes: Axes, box: Box, values: Array, colours: Mapping[str, Any]) -> AxesImage:
    """The first axis of `values` runs across. The outermost lie on the edges of the box."""
    (across, width), (up, height) = box.items()
    halves = [(b - a) / (2 * n - 2) for (a, b), n in zip(box.values(), values.shape, strict=True)]
    extent = (
        width[0] - halves[0],
        width[1] + halves[0],
        height[0] - halves[1],
        height[1] + halves[1],
    )
    image = axes.imshow(values.T, origin="lower", extent=extent, aspect="auto", **colours)
    axes.set(xlabel=across, ylabel=up, xlim=width, ylim=height)
    axes.grid(False)
    axes.spines[:].set_visible(True)
    return image


def _scale(axes: Axes, image: AxesImage) -> None:
    """As tall as the picture beside it, whatever that one's shape."""
    axes.figure.colorbar(image, cax=axes.inset_axes((1.04, 0, 0.05, 1))).ax.grid(False)


def _profiles_and_history(figure: Figure, times: Times, panels: Sequence[_Panel]) -> None:
    from matplotlib import colormaps

    time, moments = times
    rows = figure.subplots(len(panels), 2, squeeze=False)
    for panel, (left, right) in zip(panels, rows, strict=True):
        ((space, ends),) = panel.box.items()
        values = panel.smooth(slice(None))
        places = np.linspace(*ends, values.shape[1])
        for share in np.linspace(0, 1, _PROFILES):
            row = round(share * (len(moments) - 1))
            label, colour = f"{time} = {moments[row]:.4g}", colormaps["viridis"](0.85 * share)
            left.plot(places, values[row], color=colour, linewidth=1.3, label=label)
        left.set(xlabel=space, ylabel=panel.label)
        history = {space: ends, time: (moments[0], moments[-1])}
        image = _image(right, history, values.T, _colours(values))
        figure.colorbar(image, ax=right, label=panel.label)
    options: dict[str, Any] = {"ncols": _PROFILES, "columnspacing": 1, "handlelength": 1.2}
    rows[0, 0].legend(loc="lower center", bbox_to_anchor=(0.5, 1), fontsize="small", **options)


def _snapshots(figure: Figure, times: Times, panels: Sequence[_Panel]) -> None:
    time, moments = times
    ratios = [_aspect(panel.box) for panel in panels]
    rows = figure.subplots(len(panels), len(moments), squeeze=False, height_ratios=ratios)
    for panel, row, ratio in zip(panels, rows, ratios, strict=True):
        planes = panel.smooth(slice(None))
        # One scale for all times, unless it would leave the last of them blank.
        spans = [high - low for low, high in map(_range, planes)]
        is_shared = 10 * spans[-1] >= max(spans)
        for number, (axes, plane) in enumerate(zip(row, planes, strict=True)):
            image = _image(axes, panel.box, plane, _colours(planes if is_shared else plane))
            axes.set_box_aspect(ratio)
            axes.set_title(f"{panel.label},  {time} = {moments[number]:.4g}", fontsize="medium")
            if number:
                axes.set_ylabel("")
                axes.tick_params(labelleft=False)
            if not is_shared or axes is row[-1]:
                _scale(axes, image)


def _animate(path: str, title: Title, times: Times, panels: Sequence[_Panel], pause: int) -> None:
    time, moments = times
    is_line = len(panels[0].box) == 1
    across = 1 if is_line else 2 if len(panels) == 4 else min(len(panels), 3)
    down = -(-len(panels) // across)
    tallest = 2.3 if is_line else 0.8 + 3.4 * max(_aspect(panel.box) for panel in panels)
    with canvas(path, title, 8 if is_line else 0.6 + 4.6 * across, 1 + tallest * down) as figure:
        figure.set_dpi(90)
        updates = [
            (_moving_profile if is_line else _moving_field)(
                figure.add_subplot(down, across, number), panel
            )
            for number, panel in enumerate(panels, 1)
        ]
        clock = figure.supxlabel(f"{time} = {moments[0]:.4g}")

        def show(number: int) -> None:
            clock.set_text(f"{time} = {moments[number]:#.4g}")
            for update in updates:
                update(number)

        first, *rest = _frames(figure, show, len(moments))
        content = io.BytesIO()
        first.save(content, "GIF", save_all=True, append_images=rest, duration=pause, loop=0)
    write_file(path, [content.getvalue()])


def _frames(figure: Figure, show: Callable[[int], None], count: int) -> Iterator[Any]:
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from PIL import Image

    screen: Any = FigureCanvasAgg(figure)
    for number in range(count):
        show(number)
        screen.draw()
        figure.set_layout_engine("none")  # so that nothing shifts from frame to frame
        frame = Image.fromarray(np.asarray(screen.buffer_rgba())).convert("RGB")
        yield frame.quantize(dither=Image.Dither.NONE, method=Image.Quantize.MAXCOVERAGE)


def _moving_profile(axes: Axes, panel: _Panel) -> Callable[[int], None]:
    ((space, ends),) = panel.box.items()
    values = panel.smooth(slice(None))
    places = np.linspace(*ends, values.shape[1])
    axes.plot(places, values[0], color="0.75", linewidth=1)
    (line,) = axes.plot(places, values[0], linewidth=1.6)
    axes.update_datalim([(ends[0], each) for each in _range(values)])
    axes.autoscale_view()
    axes.set(xlabel=space, ylabel=panel.label)
    return lambda number: line.set_ydata(values[number])


def _moving_field(axes: Axes, panel: _Panel) -> Callable[[int], None]:
    values = panel.smooth(slice(None))
    image = _image(axes, panel.box, values[0], _colours(values))
    axes.set_box_aspect(_aspect(panel.box))
    axes.set_title(panel.label, fontsize="medium")
    _scale(axes, image)
    return lambda number: image.set_data(values[number].T)
