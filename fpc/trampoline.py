"""Recursion without the call stack, for input of any depth."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any, TypeVar

Result = TypeVar("Result")
# A function's work, in which `result = yield other(...)` stands for a call.
Steps = Generator[Any, Any, Result]


def run(steps: Steps[Result]) -> Result:
    """Carry out the steps. An exception ends them all: no caller among them can catch it."""
    stack: list[Steps[Any]] = [steps]
    result: Any = None
    try:
        while stack:
            try:
                stack.append(stack[-1].send(result))
                result = None
            except StopIteration as stop:
                stack.pop()
                result = stop.value
    finally:
        while stack:
            stack.pop().close()
    return result  # type: ignore[no-any-return]
