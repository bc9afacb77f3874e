"""Taylor polynomials for drawing, and how far from their point they are worth it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.polynomial.polynomial import polygrid2d
from numpy.typing import NDArray

Array = NDArray[Any]

# The last terms and the rounding error must stay below this share of the values' variation.
_SMALL = 0.01
_ROUNDING = 1e-15
_SAMPLES = np.linspace(-1, 1, 11)
_WIDTHS: list[float] = np.geomspace(1e-9, 1e9, 361).tolist()


class Polynomials:
    """In time and the first space variable; any other variables stay at the expansion point."""

    def __init__(self, exponents: Array, columns: Mapping[str, Array]) -> None:
        order = int(exponents.max())
        kept = ~exponents[:, 2:].any(axis=1)
        in_time, in_space = np.pad(exponents[kept], [(0, 0), (0, 1)]).T[:2]
        self._whole = np.zeros((order + 1, in_space.max() + 1, len(columns)))
        self._whole[in_time, in_space] = np.transpose(list(columns.values()))[kept]
        # The last terms span several degrees, because symmetry makes whole degrees vanish.
        self.lower_order = order - max(2, order // 4)
        degrees = np.add.outer(*map(np.arange, self._whole.shape[:2]))[..., None]
        self._last = self._whole * (degrees > self.lower_order)
        self._upper_less_lower = abs(self._whole) * np.where(2 * degrees > order, 1, -1)

    def values(self, times: Array, places: Array, *, without_last: bool = False) -> Array:
        """At these distances from the point. The shape is (columns, times, places)."""
        return np.asarray(polygrid2d(times, places, self._whole - without_last * self._last))

    def duration(self, width: float) -> float:
        """How far time may go, within `width` of the point in space."""
        return _reach(lambda duration: self._converge(duration, width)) or 1.0

    def box(self) -> tuple[float, float]:
        """The duration and the half-width that show the most."""
        widest = _reach(lambda width: self._converge(0, width)) or 2.0
        boxes = [(self.duration(widest / parts), widest / parts) for parts in (2, 3, 4, 6)]
        return max(boxes, key=lambda box: box[0] * box[1])

    def _converge(self, duration: float, width: float) -> bool:
        times, places = duration * _SAMPLES, width * _SAMPLES
        last = np.max(np.abs(polygrid2d(times, places, self._last)))
        rounding = _ROUNDING * np.max(polygrid2d(duration, width, abs(self._whole)))
        variation = np.ptp(self.values(times, places), axis=(1, 2)).max()
        is_falling = np.sum(polygrid2d(duration, width, self._upper_less_lower)) <= 0
        return bool(is_falling and last + rounding <= _SMALL * variation < np.inf)


def _reach(converges: Callable[[float], bool]) -> float | None:
    """The end of the first stretch of widths that will do, if the coefficients show one."""
    reached = None
    for width in _WIDTHS:
        if converges(width):
            reached = width
        elif reached:
            return reached
    return None
