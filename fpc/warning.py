"""Warnings about a program that runs, but may not mean what its author thinks."""

from __future__ import annotations

import os
import re
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from fpc.errors import FormulaError, Span

Report = Callable[[str], object]
Locate = Callable[[FormulaError], FormulaError]
_PACKAGE = os.path.dirname(__file__) + os.sep
_INDICES = re.compile(r"\[[-\d,]*\]")


class Subject:
    """The text that warnings are about."""

    def __init__(self, locate: Locate) -> None:
        self.locate = locate
        # The place of a warning that names none.
        self.span = Span(0, 0)
        self.given: set[tuple[Span, str]] = set()


def _in_python(message: str) -> None:
    """The warning is attributed to the line that called fpc."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, RuntimeWarning, stacklevel=level)


_report: ContextVar[Report | None] = ContextVar("report", default=_in_python)
_subject: ContextVar[Subject | None] = ContextVar("subject", default=None)


def notice(cause: str, hint: str | None = None) -> None:
    """A warning that is about no place in a program."""
    if report := _report.get():
        report(f"fpc: warning: {cause}" + (f"\nhint: {hint}" if hint else ""))


def warn(cause: str, span: Span | None = None, hint: str | None = None) -> None:
    """Warn once for each place, whatever the indices. `hint` says what to write instead."""
    report, subject = _report.get(), _subject.get()
    if report is None:
        return
    if subject is None:
        notice(cause, hint)
        return
    span = span or subject.span
    if (key := (span, _INDICES.sub("", cause))) not in subject.given:
        subject.given.add(key)
        report(subject.locate(FormulaError(cause, span, hint)).report("warning"))


@contextmanager
def reported_to(report: Report | None) -> Iterator[None]:
    """Inside, warnings go to `report` and not to Python's `warnings`. None hides them."""
    token = _report.set(report)
    try:
        yield
    finally:
        _report.reset(token)


@contextmanager
def about(locate: Locate) -> Iterator[Subject]:
    """Inside, the places of warnings are in the text that `locate` belongs to."""
    token = _subject.set(subject := Subject(locate))
    try:
        yield subject
    finally:
        _subject.reset(token)
