"""Results of builds, kept on disk for later processes."""

from __future__ import annotations

import contextlib
import hashlib
import os
import stat
import tempfile
from pathlib import Path


def cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or "~/.cache"
    return Path(os.path.expanduser(os.environ.get("FPC_CACHE") or f"{base}/fpc"))


def cache_entry(identity: object, suffix: str) -> Path:
    """The file for all that `identity` shows in its `repr`."""
    key = hashlib.sha256(repr(identity).encode()).hexdigest()
    return cache_folder() / f"{key[:40]}{suffix}"


def is_private(status: os.stat_result) -> bool:
    """Whether no other user can write to the file. Windows has no such modes."""
    if not hasattr(os, "geteuid"):
        return True
    shared = status.st_mode & (stat.S_IWGRP | stat.S_IWOTH)
    return status.st_uid == os.geteuid() and not shared


def read_entry(entry: Path) -> bytes | None:
    """An entry is code that will run, so it must be whole, and the user's own."""

    def without_waiting(path: str, flags: int) -> int:
        return os.open(path, flags | getattr(os, "O_NONBLOCK", 0))

    try:
        with open(entry, "rb", opener=without_waiting) as file:
            status = os.fstat(file.fileno())
            if not (stat.S_ISREG(status.st_mode) and is_private(status)):
                return None
            stored = file.read()
    except OSError:
        return None
    content, digest = stored[:-32], stored[-32:]
    return content if digest == entry_digest(entry, content) else None


def write_entry(entry: Path, content: bytes) -> None:
    """Renaming into place needs no lock. Without a cache the next process builds."""
    with contextlib.suppress(OSError):
        entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        handle, draft = tempfile.mkstemp(dir=entry.parent)
        try:
            with open(handle, "wb") as file:
                file.write(content + entry_digest(entry, content))
            os.replace(draft, entry)
        except BaseException:
            os.unlink(draft)
            raise


def entry_digest(entry: Path, content: bytes) -> bytes:
    """The name counts too, so that one entry cannot pass for another."""
    return hashlib.sha256(entry.name.encode() + content).digest()
