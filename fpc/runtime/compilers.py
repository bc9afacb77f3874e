"""The C compilers that a machine has, and how to run them."""

from __future__ import annotations

import os
import shlex
import shutil
import subprocess
from importlib.util import find_spec

# Options that give up IEEE arithmetic. At link time some of them add code that flushes
# subnormal numbers to zero in the whole process.
UNSOUND_OPTIONS = (
    "-Ofast",
    "--optimize=fast",
    "-fapprox-func",
    "-fassociative-math",
    "-fcomplex-arithmetic=",
    "-fcx-",
    "-fdenormal-fp-math",
    "-ffast-math",
    "--fast-math",
    "-ffinite-math-only",
    "-ffp-model=",
    "-fno-honor-",
    "-fno-signed-zeros",
    "-freciprocal-math",
    "-fsingle-precision-constant",
    "-funsafe-math-optimizations",
    "-mdaz-ftz",
    "-mfpmath=",
    "-mlong-double-",
    "-mpc32",
    "-mpc64",
    "-mrecip",
)

REMEDY = "Install gcc or clang, name one in $CC, or run: pip install ziglang"


class CompilerError(RuntimeError):
    """There is no C compiler, or it does not work."""


def compiler_commands() -> list[tuple[str, ...]]:
    """The compilers to try: only $CC if that is set, and else cc and ziglang's."""
    if setting := os.environ.get("CC", "").strip():
        name, *options = command_words(setting, os.name == "nt")
        path = shutil.which(os.path.expanduser(name))
        if path is None:
            raise CompilerError(f"no C compiler: '{name}' was not found")
        sound = [word for word in options if not word.startswith(UNSOUND_OPTIONS)]
        return [(os.path.abspath(path), *sound)]
    commands: list[tuple[str, ...]] = []
    if path := shutil.which("cc"):
        commands.append((os.path.abspath(path),))
    if (package := find_spec("ziglang")) and package.origin:
        if path := shutil.which("zig", path=os.path.dirname(package.origin)):
            commands.append((os.path.abspath(path), "cc"))
    if not commands:
        raise CompilerError("no C compiler: 'cc' was not found")
    return commands


def command_words(setting: str, on_windows: bool) -> list[str]:
    """$CC as a shell would split it. On Windows a backslash is part of a path."""
    if os.path.isfile(setting):  # a path with blanks that lacks its quotes
        return [setting]
    words = shlex.shlex(setting, posix=True)
    words.whitespace_split, words.commenters = True, ""
    if on_windows:
        words.escape, words.quotes = "", '"'
    try:
        return list(words) or [setting]
    except ValueError as error:
        cause = f"no C compiler: $CC is badly quoted ({str(error).lower()})"
        raise CompilerError(cause) from None


def run_compiler(command: list[str]) -> None:
    done = subprocess.run(command, input=b"", capture_output=True, check=False)
    if done.returncode:
        report = (done.stdout + done.stderr).decode(errors="replace").strip()
        raise OSError(f"exit status {done.returncode}\n{report[:2000]}".strip())
