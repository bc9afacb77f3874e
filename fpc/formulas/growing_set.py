"""An immutable set that gains a member in constant time."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Set
from itertools import islice
from typing import TypeVar

Member = TypeVar("Member")


class GrowingSet(Set[Member]):
    """A set and those that grew from it share one table, of which each sees the start.

    It equals only itself, so that comparing takes no time and two threads share no table.
    """

    __eq__, __hash__ = object.__eq__, object.__hash__

    def __init__(self, members: Iterable[Member] = ()) -> None:
        self._places = {member: place for place, member in enumerate(dict.fromkeys(members))}
        self._size = len(self._places)

    def __contains__(self, member: object) -> bool:
        return self._places.get(member, self._size) < self._size  # type: ignore[arg-type]

    def __iter__(self) -> Iterator[Member]:
        return iter(list(islice(self._places, self._size)))

    def __len__(self) -> int:
        return self._size

    def union(self, others: Iterable[Member]) -> GrowingSet[Member]:
        if isinstance(others, GrowingSet) and (not self or others._places is self._places):
            return max(self, others, key=len)
        new = [member for member in others if member not in self]
        if not new:
            return self
        if not self or self._size < len(self._places):
            return GrowingSet([*self, *new])
        for member in new:
            self._places.setdefault(member, len(self._places))
        grown = GrowingSet[Member]()
        grown._places, grown._size = self._places, len(self._places)
        return grown
