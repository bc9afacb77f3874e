"""Guards what all threads share: the table of nodes, and FLINT's settings."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from flint import ctx

# One lock for both, so that there is no order of locking to get wrong.
LOCK = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(
        before=LOCK.acquire, after_in_parent=LOCK.release, after_in_child=LOCK.release
    )


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with LOCK, ctx.workprec(bits):
        yield


@contextmanager
def series_length(length: int) -> Iterator[None]:
    with LOCK:
        usual, ctx.cap = ctx.cap, length
        try:
            yield
        finally:
            ctx.cap = usual
