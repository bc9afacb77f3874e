"""Vectors and matrices as values, and their arithmetic."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import starmap
from typing import NamedTuple, TypeAlias

from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.nodes import Difference, Formula, Power, Product, Quotient, Sum
from fpc.limits import limits, past_limit
from fpc.program.values import not_a_series, operate


class Array(NamedTuple):
    """The indices along each axis, and the members row by row."""

    bounds: tuple[range, ...]
    members: tuple[Value, ...]
    # Whether a compiled output leaves out the members that are 0.
    sparse: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(map(len, self.bounds))

    def rows(self) -> list[tuple[Value, ...]]:
        """A vector is one row."""
        width = len(self.bounds[-1])
        return [self.members[k : k + width] for k in range(0, len(self.members), width)]

    def columns(self) -> list[tuple[Value, ...]]:
        width = len(self.bounds[-1])
        return [self.members[k::width] for k in range(width)]

    def formulas(self, span: Span) -> list[Formula]:
        return [not_a_series(member, span) for member in self.members]

    def with_members(self, members: Iterable[Value]) -> Array:
        return self._replace(members=tuple(members))

    def member(self, indices: Sequence[int], name: str = "this array") -> Value:
        check_indices(name, self.bounds, indices)
        place = 0
        for index, axis in zip(indices, self.bounds, strict=True):
            place = place * len(axis) + index - axis.start
        return self.members[place]


Quantity: TypeAlias = Value | Array


def from_one(*lengths: int) -> tuple[range, ...]:
    return tuple(range(1, length + 1) for length in lengths)


def described(bounds: Sequence[range]) -> str:
    if not bounds:
        return "a scalar"
    lengths = " by ".join(str(len(axis)) for axis in bounds)
    return f"a vector of {lengths}" if len(bounds) == 1 else f"a {lengths} matrix"


def bounds_of(quantity: Quantity) -> tuple[range, ...]:
    return quantity.bounds if isinstance(quantity, Array) else ()


def members_of(quantity: Quantity) -> tuple[Value, ...]:
    return quantity.members if isinstance(quantity, Array) else (quantity,)


def same_shape(first: Sequence[range], second: Sequence[range]) -> bool:
    return list(map(len, first)) == list(map(len, second))


def unequal_shapes(*operands: Quantity, hint: str | None = None) -> FormulaError:
    shapes = " and ".join(described(bounds_of(operand)) for operand in operands)
    return FormulaError(f"the shapes do not fit: {shapes}", hint=hint)


def check_fit(first: Quantity, second: Quantity) -> None:
    """The shapes must be equal, but a plain 0 fits any."""
    if first is not build.ZERO and second is not build.ZERO:
        if not same_shape(bounds_of(first), bounds_of(second)):
            raise unequal_shapes(first, second)


def check_size(count: int) -> None:
    if count > limits().passes:
        raise past_limit("passes")


def check_indices(name: str, bounds: Sequence[range], indices: Sequence[int]) -> None:
    if len(indices) != len(bounds):
        wanted = "1 index" if len(bounds) == 1 else "2 indices"
        raise FormulaError(f"{name} has the shape of {described(bounds)}, so it takes {wanted}")
    for index, axis in zip(indices, bounds, strict=True):
        if index not in axis:
            cause = f"the index {index} is out of the range {axis[0]}..{axis[-1]} of {name}"
            raise FormulaError(cause)


def scalar(quantity: Quantity, span: Span) -> Value:
    if isinstance(quantity, Array):
        cause = f"wrong shape: a scalar is needed here, not {described(quantity.bounds)}"
        raise FormulaError(cause, span)
    return quantity


def stacked(parts: Sequence[tuple[Quantity, Span]]) -> Array:
    """The literal of these scalars, or of these rows."""
    if not parts:
        raise FormulaError("an array needs one member at least")
    first = bounds_of(parts[0][0])
    for part, span in parts:
        if len(bounds_of(part)) > 1:
            cause = "wrong shape: the members of an array are scalars or rows, not matrices"
            raise FormulaError(cause, span)
        if not same_shape(bounds_of(part), first):
            raise unequal_shapes(parts[0][0], part).at(span)
    members = tuple(member for part, _ in parts for member in members_of(part))
    return Array(from_one(len(parts), *map(len, first)), members)


def paired(*operands: Quantity) -> Iterator[tuple[Value, ...]]:
    """Corresponding members, where a scalar goes with each of them."""
    count = max(len(members_of(operand)) for operand in operands)
    lists = (each.members if isinstance(each, Array) else [each] * count for each in operands)
    return zip(*lists, strict=True)


def memberwise(function: Callable[..., Value], *operands: Quantity) -> Quantity:
    arrays = [operand for operand in operands if isinstance(operand, Array)]
    if not arrays:
        return function(*operands)
    first = arrays[0]
    for other in arrays:
        if other.shape != first.shape:
            raise unequal_shapes(first, other)
    agree = all(other.bounds == first.bounds for other in arrays)
    members = tuple(starmap(function, paired(*operands)))
    sparse = all(other.sparse for other in arrays)
    return Array(first.bounds if agree else from_one(*first.shape), members, sparse)


def combine(kind: type[Formula], *operands: Quantity) -> Quantity:
    """An operator of the language, on scalars or arrays."""
    if Array not in map(type, operands):
        return operate(kind, *operands)  # type: ignore[arg-type]
    left, right = operands[0], operands[-1]
    if kind is Power:
        hint = "write A*A for a matrix, and DOT(v, v) for a vector"
        raise FormulaError("wrong shape: '^' takes scalars", hint=hint)
    if kind is Quotient and isinstance(right, Array):
        hint = "for a matrix, write SOLVE(A, b) or INVERSE(A)"
        raise FormulaError("wrong shape: '/' divides by a scalar", hint=hint)
    if kind in (Sum, Difference):
        check_fit(left, right)
    if kind is Product and isinstance(left, Array) and isinstance(right, Array):
        return _matrix_product(left, right)
    return memberwise(lambda *members: operate(kind, *members), *operands)


def dot(left: Iterable[Value], right: Iterable[Value]) -> Value:
    total: Value = build.ZERO
    for a, b in zip(left, right, strict=True):
        if a is not build.ZERO and b is not build.ZERO:
            total = operate(Sum, total, operate(Product, a, b))
    return total


def _matrix_product(left: Array, right: Array) -> Array:
    """A vector is a column, except where it stands before a matrix that it fits as a row."""
    if len(left.shape) == 1 == len(right.shape):
        hint = "write DOT(u, v), CROSS(u, v) or u*TRANSPOSE(v)"
        raise FormulaError("wrong shape: '*' does not multiply two vectors", hint=hint)
    if len(left.shape) == 1 == right.shape[0] != left.shape[0]:
        left = Array((*left.bounds, *from_one(1)), left.members)
    if left.shape[-1] != right.shape[0]:
        raise unequal_shapes(left, right, hint="the left needs a column for each row of the right")
    rows, columns = left.rows(), right.columns() if right.shape[1:] else [right.members]
    check_size(len(rows) * len(columns))
    members: list[Value] = []
    for row in rows:
        places = [k for k, entry in enumerate(row) if entry is not build.ZERO]
        check_size(len(rows) * len(columns) * len(places))
        entries = [row[k] for k in places]
        members += (dot(entries, [column[k] for k in places]) for column in columns)
    return Array((*left.bounds[:-1], *right.bounds[1:]), tuple(members))
