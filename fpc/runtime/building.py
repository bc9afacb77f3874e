"""Builds C into libraries for this machine, and loads them."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import hashlib
import os
import platform
import sys
import tempfile
import threading
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

from fpc.runtime.cache import (
    cache_entry,
    cache_folder,
    is_private,
    read_entry,
    write_entry,
)
from fpc.runtime.compilers import (
    REMEDY,
    CompilerError,
    compiler_commands,
    run_compiler,
)
from fpc.runtime.threads import in_threads

IEEE_FLAGS = ("-fno-fast-math", "-fno-math-errno", "-ffp-contract=off")
C_FLAGS = ("-O2", "-shared", *IEEE_FLAGS, *["-fPIC"] * (os.name != "nt"))
LIBRARY_SUFFIX = ".dll" if os.name == "nt" else ".so"

# A script that stands for the compiler can add options that cannot be overridden.
IEEE_GUARD = """\
#if defined __FAST_MATH__ || defined __ASSOCIATIVE_MATH__ || __FINITE_MATH_ONLY__
#error "fpc needs IEEE arithmetic, but the compiler insists on -ffast-math or the like"
#endif
"""

PROBE = """\
#include <math.h>
typedef double pair __attribute__((vector_size(16)));
double fpc_probe(pair x) { return exp((x * x)[1]); }
"""


@functools.cache
def build_library(
    *sources: str, flags: tuple[str, ...] = (), units: int = 1
) -> ctypes.CDLL:
    """The library made of the C texts `sources`, one after the other.

    With several `units`, they are compiled once for each value of FPC_UNIT below that.
    """
    source = "\n".join(sources)
    try:
        commands = compiler_commands()
    except CompilerError as error:
        raise CompilerError(f"{error}. {REMEDY}; or use the numpy target") from None
    entries = [entry_of(c, LIBRARY_SUFFIX, source, flags) for c in commands]
    for stored in filter(None, map(read_entry, entries)):
        with contextlib.suppress(OSError):
            return open_stored(stored)
    faults = []
    for command, entry in zip(commands, entries, strict=True):
        try:
            library, stored = tuned_library(command, source, flags, units)
        except OSError as error:
            faults.append(f"the C compiler {command[0]} could not build this: {error}")
        else:
            write_entry(entry, stored)
            tell_shortfall(stored)
            return library
    raise CompilerError("\n".join(faults))


def compiler_fault() -> str | None:
    """Why no library can be built, if so. The cache remembers a compiler that works."""
    try:
        return fault_of_all(*compiler_commands())
    except CompilerError as error:
        return str(error)


@functools.cache
def fault_of_all(*commands: Sequence[str]) -> str | None:
    if any(read_entry(entry_of(command, ".works")) for command in commands):
        return None
    faults = []
    for command in commands:
        if (fault := probe(command)) is None:
            return None
        faults.append(f"the C compiler {command[0]} does not work ({gist(fault)})")
    return "; ".join(faults)


def probe(command: Sequence[str]) -> OSError | None:
    """What goes wrong when the compiler builds the simplest of libraries."""
    try:
        open_library(compiled([*command, *C_FLAGS], PROBE, 1))
    except OSError as error:
        with contextlib.suppress(OSError):
            entry_of(command, ".works").unlink()
        return error
    write_entry(entry_of(command, ".works"), b"yes")
    return None


def tuned_library(
    command: Sequence[str], source: str, flags: Sequence[str], units: int
) -> tuple[ctypes.CDLL, bytes]:
    """The fastest library that builds and loads, and its entry for the cache."""
    failures: list[OSError] = []
    for options, lacking in tunings(command):
        try:
            binary = compiled([*command, *C_FLAGS, *flags, *options], source, units)
            library = open_library(binary)
        except OSError as error:
            failures.append(error)
            if len(failures) == 2 and probe(command):
                break
        else:
            shortfall = lacking and (
                f"fpc's native code is slower than it could be, for it lacks {lacking}:"
                f" {command[0]} failed on the faster form ({gist(failures[0])})"
            )
            return library, shortfall.encode(errors="replace") + b"\n" + binary
    raise failures[0]


def tunings(command: Sequence[str]) -> list[tuple[list[str], str]]:
    """Options from the most tuned to the most portable, and what each goes without."""
    on_x86 = platform.machine().lower() in ("x86_64", "amd64", "i386", "i686")
    native = ["-march=native" if on_x86 else "-mcpu=native"]
    if any(word.startswith(("-march=", "-mcpu=")) for word in command):
        native = []  # what $CC itself says about the processor has the last word
    scalar = ["-DFPC_NO_LIBMVEC"]
    functions, width = "vectorised functions", "this processor's wide vectors"
    # The best gets two tries, so that a mishap leaves no slow library in the cache.
    tuned = [(native, ""), (native, ""), (native + scalar, functions)]
    portable = [([], width), (scalar, f"{width} and {functions}")]
    return tuned + portable if native else tuned


def gist(error: OSError) -> str:
    """The line of a compiler's report that says most."""
    lines = str(error).splitlines() or [repr(error)]
    return next((line for line in lines if "error" in line), lines[-1]).strip()[:200]


def entry_of(command: Sequence[str], suffix: str, *work: object) -> Path:
    program = os.stat(command[0])
    compiler = (command, C_FLAGS, program.st_size, program.st_mtime)
    return cache_entry((work, compiler, processor_name()), suffix)


@functools.cache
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


def open_stored(stored: bytes) -> ctypes.CDLL:
    library = open_library(stored.partition(b"\n")[2])
    tell_shortfall(stored)
    return library


def tell_shortfall(stored: bytes) -> None:
    """An entry's first line says what its library lacks, for every process to tell."""
    if shortfall := stored[: stored.index(b"\n")]:
        warnings.warn(shortfall.decode(), RuntimeWarning, stacklevel=1)


def open_library(binary: bytes) -> ctypes.CDLL:
    """Load a private copy, which nothing that befalls the cache can harm."""
    name = f"fpc-{hashlib.sha256(binary).hexdigest()[:16]}{LIBRARY_SUFFIX}"
    if b"_ZGV" in binary and b"libmvec" not in binary:
        # With no system compiler to ask, ziglang does not find glibc's vector library.
        ctypes.CDLL("libmvec.so.1", ctypes.RTLD_GLOBAL)

    def open_under(parent: Path | None) -> ctypes.CDLL:
        with tempfile.TemporaryDirectory(prefix="fpc-", dir=parent) as folder:
            path = Path(folder, name).absolute()
            path.write_bytes(binary)
            if sys.platform == "win32":
                path = lasting_copy(path)
            return ctypes.CDLL(str(path))

    try:
        return open_under(None)
    except OSError:  # the temporary folder may forbid running code
        cache_folder().mkdir(mode=0o700, parents=True, exist_ok=True)
        if not is_private(cache_folder().stat()):
            raise
        return open_under(cache_folder())


def lasting_copy(draft: Path) -> Path:
    """Windows cannot delete a loaded library, so all processes share one file."""
    lasting = draft.parent.with_name(draft.name)
    binary = draft.read_bytes()
    with contextlib.suppress(OSError):  # another process has it loaded
        draft.replace(lasting)
    if lasting.read_bytes() != binary:
        raise OSError(f"{lasting} is damaged")
    return lasting


def compiled(command: list[str], source: str, units: int) -> bytes:
    with tempfile.TemporaryDirectory(prefix="fpc-") as folder, seconds_shown():
        text, library = (
            Path(folder, "kernel.c"),
            Path(folder, "kernel" + LIBRARY_SUFFIX),
        )
        text.write_text(IEEE_GUARD + source, encoding="utf-8")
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
