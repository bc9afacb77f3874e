"""Keeps on disk what follows from fpc's own files alone, and so is the same in every process."""

from __future__ import annotations

import functools
import hashlib
import os
import pickle
import sys
from collections.abc import Callable, Hashable, Iterator
from pathlib import Path
from typing import TypeVar, cast

from fpc.runtime.cache import cache_entry, read_entry, write_entry

PACKAGE = Path(__file__).resolve().parents[1]
# A wheel has the folder inside the package, and a checkout has it alongside.
TEMPLATES = (PACKAGE if (PACKAGE / "templates").is_dir() else PACKAGE.parent) / "templates"

_Work = TypeVar("_Work", bound=Callable[..., object])


def _stamps(folder: str | Path) -> Iterator[tuple[str, int, int, int]]:
    for entry in os.scandir(folder):
        if entry.is_file():
            status = entry.stat()
            yield entry.path, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _stamps(entry.path)


# Taken now, so that it describes the files that this process runs.
_INSTALLATION = hashlib.sha256(
    repr((sys.version, sorted([*_stamps(PACKAGE), *_stamps(TEMPLATES)]))).encode()
).hexdigest()


def stored(work: _Work) -> _Work:
    """Like `lru_cache`, across processes. The arguments must show in full in their `repr`."""

    @functools.lru_cache(256)
    @functools.wraps(work)
    def recalled(*arguments: Hashable) -> object:
        identity = _INSTALLATION, work.__module__, work.__qualname__, arguments
        entry = cache_entry(identity, ".pickle")
        if content := read_entry(entry):
            return pickle.loads(content)
        result = work(*arguments)
        write_entry(entry, pickle.dumps(result))
        return result

    return cast(_Work, recalled)
