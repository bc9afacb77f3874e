"""Tells a display, where one is set up, what is taking time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

# Shows a description for as long as the context that it gives is open.
Display = Callable[[str], AbstractContextManager[object]]
_display: ContextVar[Display] = ContextVar("display", default=nullcontext)


def progress(what: str) -> AbstractContextManager[object]:
    return _display.get()(what)


@contextmanager
def shown_on(display: Display) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)
