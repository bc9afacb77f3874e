"""Limits on the size of a computation, so that a mistake is refused and not attempted."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from fpc.errors import FormulaError, Span


class PastLimit(FormulaError):
    pass


class Limits(NamedTuple):
    """Each field is raised by the flag `--max-<field>`."""

    nesting: int = 20_000
    digits: int = 1_000_000
    terms: int = 5_000_000
    degree: int = 10_000
    passes: int = 5_000_000
    rewrites: int = 10_000
    recursion: int = 10_000
    operations: int = 300_000


MEANINGS = {
    "nesting": "levels of nesting",
    "digits": "digits in a number",
    "terms": "terms in an expansion",
    "degree": "for the degree of a series",
    "passes": "passes of a loop, with those of the loops around it",
    "rewrites": "rewrites by rules that are applied until nothing changes",
    "recursion": "calls of definitions inside one another",
    "operations": "operations in a kernel made by --order",
}

_DEFAULT = Limits()
_in_force: ContextVar[Limits] = ContextVar("limits", default=_DEFAULT)


def limits() -> Limits:
    return _in_force.get()


@contextmanager
def limited_to(chosen: Limits) -> Iterator[None]:
    token = _in_force.set(chosen)
    try:
        yield
    finally:
        _in_force.reset(token)


def past_limit(field: str, span: Span | None = None) -> PastLimit:
    most = getattr(limits(), field)
    cause = f"past the limit of {most:,} {MEANINGS[field]}"
    return PastLimit(cause, span, hint=f"--max-{field} raises this limit")


def check_limit(field: str, size: float) -> None:
    if size > getattr(limits(), field):
        raise past_limit(field)
