"""What the program has declared about its variables, with REAL and POSITIVE."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import lru_cache
from typing import Any, Generic, TypeVar
from weakref import WeakKeyDictionary

from fpc.formulas.growing_set import GrowingSet
from fpc.formulas.nodes import Formula, Variable

Result = TypeVar("Result")
Variables = GrowingSet[Variable]
NO_VARIABLES: Variables = GrowingSet()


class Assumptions:
    """Positive variables are among the real ones."""

    def __init__(self, real: Variables, positive: Variables) -> None:
        self.real = real
        self.positive = positive
        self.memos: dict[object, WeakKeyDictionary[Formula, Any]] = {}


class Memo(Generic[Result]):
    """Results for nodes, which count only under the assumptions that they were found under.

    A result must not hold its own node, or that is never freed.
    """

    def table(self) -> WeakKeyDictionary[Formula, Result]:
        memos = assumptions().memos
        if self not in memos:
            memos[self] = WeakKeyDictionary()
        return memos[self]


_shared = lru_cache(maxsize=8)(Assumptions)
_source: ContextVar[Callable[[], tuple[Variables, Variables]]] = ContextVar(
    "assumptions", default=lambda: (NO_VARIABLES, NO_VARIABLES)
)


def assumptions() -> Assumptions:
    """A change in the declarations gives another object."""
    return _shared(*_source.get()())


@contextmanager
def assuming(source: Callable[[], tuple[Variables, Variables]]) -> Iterator[None]:
    """`source` gives the real and the positive variables, and is asked anew each time."""
    token = _source.set(source)
    try:
        yield
    finally:
        _source.reset(token)


def also_assuming(
    *, real: Iterable[Variable] = (), positive: Iterable[Variable] = ()
) -> AbstractContextManager[None]:
    both = _widened(assumptions(), frozenset(real), frozenset(positive))
    return assuming(lambda: both)


@lru_cache(maxsize=8)
def _widened(
    outer: Assumptions, real: frozenset[Variable], positive: frozenset[Variable]
) -> tuple[Variables, Variables]:
    """Threads share these, so they are copies, which do not grow."""
    return _joined(outer.real, real | positive), _joined(outer.positive, positive)


def _joined(known: Variables, more: frozenset[Variable]) -> Variables:
    return known if more <= known else GrowingSet([*known, *more])
