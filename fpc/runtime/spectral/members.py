"""One member's share of a call's values, and of its results."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.cauchy.keywords import Signature, Values
from fpc.runtime.spectral.system import NamedValues


class Member(NamedTuple):
    values: NamedValues
    data: Mapping[str, Array]


def index_within(index: Shape, shape: Shape) -> Shape:
    """The index into an array of this shape that broadcasting takes for `index`."""
    last = index[len(index) - len(shape) :]
    return tuple(min(place, size - 1) for place, size in zip(last, shape, strict=True))


def member_of(array: Array, index: Shape) -> Array:
    """A view of one member of an array whose last axes are the batch."""
    places: Any = (..., *index)
    return np.asarray(array[places])


def rows_of_member(given: Values, name: str, index: Shape) -> Array:
    array = given.arrays[name]
    return member_of(array, index_within(index, array.shape[1:]))


def constants_of_member(
    signature: Signature,
    names: Sequence[str],
    given: Values,
    index: Shape,
    dtype: np.dtype[Any],
) -> dict[str, Any]:
    """The declared functions, and the parameters' scalars under these `names`."""
    scalars = [
        scalar
        for name in signature.parameters
        for scalar in rows_of_member(given, name, index).astype(
            signature.types[0] if name in signature.real else dtype
        )
    ]
    functions = {name.removesuffix("_"): f for name, f in given.functions.items()}
    return functions | given.functions | dict(zip(names, scalars, strict=True))


def as_field(members: Array, own: Shape) -> Array:
    """An array's own axes follow that of the times."""
    return members.swapaxes(0, 1).reshape(members.shape[1], *own, *members.shape[2:])
