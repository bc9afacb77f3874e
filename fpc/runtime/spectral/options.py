"""What a call of `integrate` says about the box, its grid and the tolerance."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from fpc.runtime.arrays import Array, Shape, as_numbers, batch_of
from fpc.runtime.cauchy.keywords import ArgumentError, Signature
from fpc.runtime.masks import batch_mask

FEWEST_POINTS = 4


def as_tolerance(tol: object, real: np.dtype[Any]) -> float:
    if tol is None:
        return {4: 1e-5, 8: 1e-10}.get(real.itemsize, 1e-13)
    if not (isinstance(tol, numbers.Real) and 0 < float(tol) < 1):
        raise ValueError(f"tol must be a number between 0 and 1, not {tol!r}")
    return float(tol)


def as_interval(
    owner: str, name: str, value: Any, real: np.dtype[Any]
) -> tuple[Any, Any]:
    example = f"as in {name}=(0, 2*np.pi)"
    if value is None:
        raise ArgumentError(
            f"{owner} is missing the ends of the box in {name}, {example}"
        )
    ends = as_numbers(name, value, dtype=real)
    if ends.shape != (2,) or ends.dtype.kind == "c" or batch_mask([(value, 1)], ()):
        raise ArgumentError(f"{name} must be the two ends of the box, {example}")
    left, right = ends.astype(real)
    if not 0 < right - left < math.inf:
        raise ValueError(f"the ends of the box in {name} must be finite, and rise")
    return left, right


def flat_data(
    signature: Signature, name: str, value: Any, dimensions: int
) -> tuple[Array, Shape]:
    """A datum with one axis for its whole grid, and that grid's shape."""
    own, array = signature.shapes.get(name, ()), as_numbers(name, value)
    if batch_mask([(value, array.ndim)], ()) is not None:
        array = np.ma.array(array, mask=np.ma.getmaskarray(np.ma.array(value)))
    # A single number is a constant.
    rest = batch_of(name, array, own) or (1,) * dimensions
    if len(rest) < dimensions:
        raise ValueError(
            f"the data {name} has the shape {array.shape}, but it needs an axis "
            f"for each of {', '.join(signature.variables[1:])}"
        )
    shape, batch = rest[:dimensions], rest[dimensions:]
    return array.reshape(*own, math.prod(shape), *batch), shape


def fixed_shape(
    space: Sequence[str], points: Any, data: Mapping[str, Shape]
) -> Shape | None:
    """The grid that `points` and the data agree on. Data of length 1 fits any."""
    shapes = {f"the data {name}": shape for name, shape in data.items()}
    if points is not None:
        sizes = np.asarray(points)
        if sizes.dtype.kind not in "iu" or sizes.shape not in ((), (len(space),)):
            raise ValueError(
                f"points must be a whole number, or one for each of {', '.join(space)}"
            )
        shapes["points"] = tuple(np.broadcast_to(sizes, len(space)).tolist())
    elif all(size == 1 for shape in shapes.values() for size in shape):
        return None
    fixed = []
    for axis, name in enumerate(space):
        found = {k: s[axis] for k, s in shapes.items() if s[axis] != 1 or k == "points"}
        if len(set(found.values())) > 1:
            listed = ", ".join(f"{key} has {size}" for key, size in found.items())
            raise ValueError(f"the numbers of points along {name} differ: {listed}")
        fixed.append(max(found.values(), default=1))
        if fixed[-1] < FEWEST_POINTS:
            raise ValueError(
                f"the grid needs {FEWEST_POINTS} points or more along {name}"
            )
    return tuple(fixed)
