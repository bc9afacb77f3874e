"""How scalars, named like `q[1]` and `K[1,2]`, make up vectors and matrices."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

from fpc.formulas.nodes import Variable


class Layout(NamedTuple):
    """An array: its name, and the indices along each axis."""

    name: str
    bounds: tuple[range, ...]
    # For a SPARSE matrix, the row and column of each entry that is kept, counted from 0.
    entries: tuple[tuple[int, int], ...] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """As generated code takes or gives it."""
        return tuple(map(len, self.bounds)) if self.entries is None else (len(self.entries),)

    def members(self) -> list[str]:
        """Their names, row by row."""
        if self.entries is None:
            return [member_name(self.name, indices) for indices in product(*self.bounds)]
        rows, columns = self.bounds
        return [member_name(self.name, (rows[r], columns[c])) for r, c in self.entries]

    def variables(self) -> list[Variable]:
        return [Variable(name) for name in self.members()]


def member_name(name: str, indices: Iterable[int]) -> str:
    return f"{name}[{','.join(map(str, indices))}]"


def stem(name: str) -> str:
    """A name without its indices."""
    return name.partition("[")[0]


def grouped(names: Iterable[str], arrays: Iterable[Layout]) -> list[str | Layout]:
    """Each name once, but each array in place of its members, where the first of them stands.

    A SPARSE matrix without entries comes last.
    """
    layouts = list(arrays)
    owner = {member: k for k, array in enumerate(layouts) for member in array.members()}
    order = dict.fromkeys([*(owner.get(name, name) for name in names), *range(len(layouts))])
    return [key if isinstance(key, str) else layouts[key] for key in order]
