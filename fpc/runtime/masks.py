"""Masked arrays: a point with a masked input has masked results."""

from __future__ import annotations

import sys
from collections.abc import Iterable

import numpy as np

from fpc.runtime.arrays import Array


def batch_mask(
    values: Iterable[tuple[object, int]], shape: tuple[int, ...]
) -> Array | None:
    """The points of the batch at which a value is masked, or None without such arrays.

    Each value comes with the number of its own axes, which stand before the batch's.
    """
    if "numpy.ma" not in sys.modules:  # then there are none, and it is slow to import
        return None
    found = None
    for value, own_axes in values:
        if (mask := mask_of(value)) is not None:
            found = np.zeros(shape, bool) if found is None else found
            found |= mask.any(axis=tuple(range(own_axes)))
    return found


def mask_of(value: object) -> Array | None:
    """The mask of a masked array, or of nested lists that hold some."""
    if isinstance(value, np.ma.MaskedArray):
        return np.ma.getmaskarray(value)
    if not isinstance(value, list | tuple) or set(map(type, value)) <= {int, float}:
        return None
    masks = list(map(mask_of, value))
    known = next((mask for mask in masks if mask is not None), None)
    if known is None:
        return None
    return np.array([np.zeros_like(known) if m is None else m for m in masks])


def fill_masked(array: Array, own_axes: int, mask: Array) -> Array:
    """`array` over the whole batch, with an unmasked point's values at the masked."""
    own, batch = array.shape[:own_axes], array.shape[own_axes:]
    array = array.reshape(*own, *[1] * (mask.ndim - len(batch)), *batch)
    filled = np.array(np.broadcast_to(array, own + mask.shape), order="C")
    points, masked = filled.reshape(*own, mask.size), mask.reshape(-1)
    if masked.any():
        points[..., masked] = points[..., masked.argmin(), None]
    return filled


def with_mask(result: Array, mask: Array | None) -> Array:
    """`result`, whose last axes are the batch, with nan under the mask."""
    if mask is None:
        return result
    spread = np.array(np.broadcast_to(mask, result.shape))
    if result.dtype.kind in "fc":
        result = np.where(spread, np.nan, result)
    return np.ma.MaskedArray(result, spread)
