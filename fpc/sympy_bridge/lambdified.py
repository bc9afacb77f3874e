"""What `fpc.lambdify` gives: a kernel, between the arguments and the results that SymPy's has.

Stored pickles name these classes. They need no SymPy to load.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from inspect import Parameter, Signature
from typing import Any, NamedTuple, TypeAlias

import numpy as np

Shape = tuple[int, ...]
# A name takes one value, and a list of patterns takes a sequence.
Pattern: TypeAlias = "str | list[Pattern]"
# The number of a part, or a list or tuple of such.
Nest: TypeAlias = "int | list[Nest] | tuple[Nest, ...]"
_REAL_SCALARS = {float, int, np.float64}


class Input(NamedTuple):
    """An argument of the kernel: the value at `place`, or a member of it, or else `fixed`."""

    place: int | None
    indices: tuple[int, ...] = ()
    fixed: Any = None


class Part(NamedTuple):
    """A scalar or an array among the results. A set of inputs is the bits of an integer."""

    rows: slice
    shape: Shape
    depends_on: int
    # In complex arithmetic it stays real unless one of these is complex. With None, it never does.
    complex_with: int | None
    is_truth: bool

    def cut(self, table: Any, complex_inputs: int) -> Any:
        value = table[self.rows.start] if self.shape == () else table[self.rows]
        if self.shape:
            value = value.reshape(self.shape + table.shape[1:])
        if self.is_truth:
            return value != 0
        is_real = self.complex_with is not None and not self.complex_with & complex_inputs
        return value.real if is_real and table.dtype.kind == "c" else value


class Lambdified:
    def __init__(
        self,
        kernel: Callable[..., Any],
        parameters: Mapping[str, Pattern],
        inputs: Sequence[Input],
        functions: Mapping[str, Input],
        parts: Sequence[Part],
        results: Nest,
    ) -> None:
        self._kernel, self._inputs, self._functions = kernel, inputs, functions
        self._patterns, self._parts, self._results = list(parameters.values()), parts, results
        self._is_flat = all(isinstance(pattern, str) for pattern in self._patterns)
        self.__name__ = "lambdified"
        self.__doc__ = kernel.__doc__  # with the count of operations
        self.__signature__ = Signature(
            [Parameter(name, Parameter.POSITIONAL_OR_KEYWORD) for name in parameters]
        )

    def __repr__(self) -> str:
        return f"<fpc function of {self.__signature__}>"

    def __call__(self, /, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != len(self._patterns):
            arguments = self.__signature__.bind(*arguments, **keywords).args
        values = arguments if self._is_flat else _unpacked(self._patterns, arguments)
        inputs = [
            fixed
            if place is None
            else _member(values[place], indices)
            if indices
            else values[place]
            for place, indices, fixed in self._inputs
        ]
        functions = {
            name: fixed if place is None else values[place]
            for name, (place, _, fixed) in self._functions.items()
        }
        if _REAL_SCALARS.issuperset(map(type, inputs)):
            table = self._kernel(*inputs, **functions)
            return _nested(self._results, [part.cut(table, 0) for part in self._parts])
        return _nested(self._results, self._on_batches(inputs, functions))

    def _on_batches(self, inputs: list[Any], functions: Mapping[str, Any]) -> list[Any]:
        """As in SymPy, a part has the batch of the arguments that it holds, and of no others."""
        by_shape: defaultdict[Shape, int] = defaultdict(int)
        complex_inputs = 0
        for number, value in enumerate(inputs):
            if type(value) in _REAL_SCALARS:
                continue
            if not hasattr(value, "dtype"):
                value = inputs[number] = np.asarray(value)
            by_shape[value.shape] |= 1 << number
            if value.dtype.kind in "cO":
                complex_inputs |= 1 << number
        tables: dict[Shape, Any] = {}
        found = []
        for part in self._parts:
            batch = _joint([shape for shape, held in by_shape.items() if held & part.depends_on])
            if batch not in tables:
                fits = all(_fits(shape, batch) for shape in by_shape)
                given = inputs if fits else [_within(value, batch) for value in inputs]
                tables[batch] = self._kernel(*given, **functions)
            found.append(part.cut(tables[batch], complex_inputs))
        return found


def _member(value: Any, indices: Sequence[int]) -> Any:
    for index in indices:
        value = value[index]
    return value


def _unpacked(patterns: Sequence[Pattern], given: Iterable[Any]) -> list[Any]:
    values = []
    for pattern, value in zip(patterns, given, strict=True):
        if isinstance(pattern, str):
            values.append(value)
            continue
        try:
            members = list(value)
        except TypeError:
            raise TypeError(f"{_shown(pattern)} needs a sequence, not one value") from None
        if len(members) != len(pattern):
            raise ValueError(f"{_shown(pattern)} needs {len(pattern)} values, not {len(members)}")
        values += _unpacked(pattern, members)
    return values


def _shown(pattern: Pattern) -> str:
    return pattern if isinstance(pattern, str) else f"[{', '.join(map(_shown, pattern))}]"


def _joint(shapes: Sequence[Shape]) -> Shape:
    if len(shapes) < 2:
        return shapes[0] if shapes else ()
    try:
        return np.broadcast_shapes(*shapes)
    except ValueError:
        listed = ", ".join(map(str, shapes))
        raise ValueError(f"these shapes do not broadcast together: {listed}") from None


def _fits(shape: Shape, batch: Shape) -> bool:
    pairs = zip(reversed(shape), reversed(batch), strict=False)
    return len(shape) <= len(batch) and all(mine in (1, theirs) for mine, theirs in pairs)


def _within(value: Any, batch: Shape) -> Any:
    """One number stands for an array that the parts with this batch do not hold."""
    if _fits(np.shape(value), batch):
        return value
    return np.asarray(value).flat[0] if np.size(value) else 1.0


def _nested(nest: Nest, found: Sequence[Any]) -> Any:
    if isinstance(nest, int):
        return found[nest]
    return type(nest)([_nested(each, found) for each in nest])
