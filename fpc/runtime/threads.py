"""Spreads blocks of work over threads."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable


def thread_count() -> int:
    chosen = os.environ.get("FPC_THREADS", "").strip()
    if not chosen:
        usable = getattr(os, "sched_getaffinity", None)
        return len(usable(0)) if usable else os.cpu_count() or 1
    if not chosen.isdecimal() or int(chosen) < 1:
        raise ValueError(f"$FPC_THREADS must be a positive integer, not {chosen!r}")
    return int(chosen)


def in_threads(task: Callable[[int], object], count: int) -> None:
    """Run task(0) to task(count - 1), and raise the error of the first that fails.

    The threads last for one call, so a forked process has nothing to repair.
    """
    numbers = iter(range(count))
    failures: dict[int, BaseException] = {}

    def work() -> None:
        while not failures and (number := next(numbers, None)) is not None:
            try:
                task(number)
            except Exception as error:
                failures[number] = error

    helpers = []
    try:
        for _ in range(min(count, thread_count()) - 1):
            helper = threading.Thread(target=work)
            try:
                helper.start()
            except RuntimeError:  # the system has no more threads to give
                break
            helpers.append(helper)
        work()
    except BaseException as interruption:
        failures[-1] = interruption
    for helper in helpers:
        helper.join()
    if failures:
        raise failures[min(failures)]
