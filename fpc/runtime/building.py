"""Builds C with the machine's compiler, and caches the libraries."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path

from fpc.runtime.threads import in_threads

C_FLAGS = ("-O2", "-fPIC", "-shared", "-fno-math-errno", "-ffp-contract=off")

# From the most tuned to the most portable: the first that builds and loads is used.
# The best gets two tries, so that a mishap does not leave a slow library in the cache.
C_TUNINGS = (
    ("-march=native",),
    ("-march=native",),
    ("-march=native", "-DFPC_NO_LIBMVEC"),
    ("-mcpu=native", "-DFPC_NO_LIBMVEC"),
    ("-DFPC_NO_LIBMVEC",),
)


@functools.cache
def build_library(
    *sources: str, flags: tuple[str, ...] = (), units: int = 1
) -> ctypes.CDLL:
    """The library made of the C texts `sources`, one after the other.

    With several `units`, they are compiled once for each value of FPC_UNIT below that.
    """
    source = "\n".join(sources)
    command = [*compiler_command(), *C_FLAGS, *flags]
    program = os.stat(command[0])
    identity = (source, command, program.st_size, program.st_mtime, processor_name())
    key = hashlib.sha256(repr(identity).encode()).hexdigest()
    entry = cache_folder() / f"{key[:40]}.so"
    with contextlib.suppress(OSError):
        return open_library(read_cache_entry(entry))
    for tuning in C_TUNINGS:
        # What $CC itself says about the processor has the last word.
        chosen = any(word.startswith(("-march=", "-mcpu=")) for word in command)
        options = [word for word in tuning if not (chosen and word.startswith("-m"))]
        try:
            binary = compiled([*command, *options], source, units)
            library = open_library(binary)
        except OSError as error:
            failure = error
        else:
            write_cache_entry(entry, binary)
            return library
    raise RuntimeError(f"the C compiler {command[0]} could not build this: {failure}")


def compiler_command() -> list[str]:
    name, *options = shlex.split(os.environ.get("CC", "")) or ["cc"]
    path = shutil.which(name)
    if path is None:
        raise RuntimeError(
            f"no C compiler: '{name}' was not found. Install gcc or clang, name one "
            "in $CC, or compile the program for the numpy target"
        )
    return [os.path.abspath(path), *options]


def processor_name() -> str:
    """Enough to tell apart the machines that share a home folder."""
    described = [platform.system(), platform.machine(), *platform.libc_ver()]
    try:
        with open("/proc/cpuinfo", encoding="ascii", errors="replace") as lines:
            for line in iter(lambda: lines.readline().strip(), ""):
                if line.startswith(("model", "flags", "Features", "CPU part", "isa")):
                    described.append(line)
    except OSError:
        described.append(platform.node())
    return "\n".join(described)


def cache_folder() -> Path:
    base = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.path.expanduser(os.environ.get("FPC_CACHE") or f"{base}/fpc"))


def entry_digest(entry: Path, binary: bytes) -> bytes:
    """The name counts too, so that one entry cannot pass for another."""
    return hashlib.sha256(entry.name.encode() + binary).digest()


def read_cache_entry(entry: Path) -> bytes:
    """An entry ends in its digest, because loading a damaged library can crash."""
    content = entry.read_bytes()
    binary, digest = content[:-32], content[-32:]
    if entry_digest(entry, binary) != digest:
        raise OSError(f"{entry} is damaged")
    return binary


def write_cache_entry(entry: Path, binary: bytes) -> None:
    """Renaming into place needs no lock. Without a cache the next process builds."""
    with contextlib.suppress(OSError):
        entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=entry.parent) as folder:
            draft = Path(folder, "entry")
            draft.write_bytes(binary + entry_digest(entry, binary))
            draft.replace(entry)


def open_library(binary: bytes) -> ctypes.CDLL:
    """Load a private copy, which nothing that befalls the cache can harm."""

    def open_under(parent: Path | None) -> ctypes.CDLL:
        with tempfile.TemporaryDirectory(prefix="fpc-", dir=parent) as folder:
            path = Path(folder, f"{hashlib.sha256(binary).hexdigest()[:16]}.so")
            path.write_bytes(binary)
            return ctypes.CDLL(str(path.absolute()))

    try:
        return open_under(None)
    except OSError:  # the temporary folder may forbid running code
        cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        return open_under(cache_folder())


def compiled(command: list[str], source: str, units: int) -> bytes:
    with tempfile.TemporaryDirectory(prefix="fpc-") as folder, seconds_shown():
        text, library = Path(folder, "kernel.c"), Path(folder, "kernel.so")
        text.write_text(source, encoding="utf-8")
        inputs = [f"{text}.{unit}.o" for unit in range(units)]
        unlinked = [word for word in command if word != "-shared"] + ["-c", str(text)]

        def compile_unit(unit: int) -> None:
            run_compiler([*unlinked, f"-DFPC_UNIT={unit}", "-o", inputs[unit]])

        if units > 1:
            in_threads(compile_unit, units)
        else:
            inputs = [str(text)]
        run_compiler([*command, *inputs, "-o", str(library), "-lm"])
        return library.read_bytes()


def run_compiler(command: list[str]) -> None:
    done = subprocess.run(command, input=b"", capture_output=True, check=False)
    if done.returncode:
        report = (done.stdout + done.stderr).decode(errors="replace")
        raise OSError(f"exit status {done.returncode}\n{report[:2000]}")


@contextlib.contextmanager
def seconds_shown() -> Iterator[None]:
    """A terminal shows the seconds of a long build."""
    finished = threading.Event()

    def count() -> None:
        seconds = 0
        while not finished.wait(1):
            seconds += 1
            print(f"\rfpc: building, {seconds} s", end="", file=sys.stderr, flush=True)
        if seconds:
            print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    clock = threading.Thread(target=count)
    if sys.stderr and sys.stderr.isatty():
        clock.start()
    try:
        yield
    finally:
        finished.set()
        if clock.ident:
            clock.join()
