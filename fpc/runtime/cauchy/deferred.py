"""A part of a result that is computed only if someone reads it."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any, NoReturn


def refuse(cause: str) -> NoReturn:
    raise ValueError(cause)


class Deferred:
    """A pickle holds its value, or why there is none, since the work may not pickle."""

    def __init__(self, work: Callable[[], Any]) -> None:
        self.work: Callable[[], Any] | None = work
        self.result: Any = None

    def value(self) -> Any:
        if (work := self.work) is not None:
            self.result, self.work = work(), None
        return self.result

    def __getstate__(self) -> tuple[Any, str | None]:
        try:
            return self.value(), None
        except (ValueError, TypeError) as error:
            return None, str(error)

    def __setstate__(self, state: tuple[Any, str | None]) -> None:
        self.result, cause = state
        self.work = None if cause is None else functools.partial(refuse, cause)
