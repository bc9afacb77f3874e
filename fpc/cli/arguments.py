"""The commands and their flags."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module

from fpc import __version__
from fpc.cli.compile_flags import add_compile
from fpc.cli.flags import add_limits, add_program
from fpc.cli.solving_flags import TAKE_FORMULAS, add_integrate, add_taylor

_DESCRIPTION = "Run formula programs, solve their Cauchy problems, or compile them to numeric code."
_EPILOGUE = (
    "'fpc COMMAND --help' lists a command's flags. "
    "Exit status: 0 for success, 1 for a fault in the program, 2 for a wrong command line."
)


def parse(arguments: Sequence[str]) -> Namespace:
    top = parser()
    options, rest = top.parse_known_args(list(_with_formulas_attached(arguments)))
    # argparse leaves over the values that come after a flag.
    strays = [word for word in rest if word.startswith("-") or "values" not in options]
    if strays:
        options.parser.error(f"unrecognized arguments: {' '.join(strays)}")
    if rest:
        options.values += rest
    return options


def _with_formulas_attached(arguments: Sequence[str]) -> Iterator[str]:
    """argparse would take the formula of `--to -pi/2` for a flag."""
    words = iter(arguments)
    for word in words:
        yield f"{word}={next(words, '')}" if word in TAKE_FORMULAS else word


def parser() -> ArgumentParser:
    top = ArgumentParser(prog="fpc", description=_DESCRIPTION, epilog=_EPILOGUE)
    top.add_argument("--version", action="version", version=f"fpc {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, (summary, function, *flags) in _COMMANDS.items():
        command = commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,
        )
        command.set_defaults(command=_imported_when_chosen(function), parser=command)
        for add in (*flags, _add_reading, add_limits):
            add(command)
    return top


def _imported_when_chosen(function: str) -> Callable[[Namespace], int]:
    module, name = function.split(".")
    return lambda options: int(getattr(import_module(f"fpc.cli.{module}"), name)(options))


def _encoding(name: str) -> str:
    try:
        b"\xff".decode(name, errors="replace")
    except (LookupError, ValueError):
        known = "utf-8, utf-16, cp1251 or shift_jis"
        raise ArgumentTypeError(f"{name!r} is not an encoding of text, such as {known}") from None
    return name


def _add_reading(command: ArgumentParser) -> None:
    command.add_argument(
        "--encoding",
        type=_encoding,
        metavar="NAME",
        help="the encoding of the input, such as cp1251 (default: UTF-8, UTF-16 or Windows-1252)",
    )
    command.add_argument("--no-warnings", action="store_true", help="hide the warnings")


def _add_style(command: ArgumentParser) -> None:
    command.add_argument(
        "--style",
        choices=("ascii", "1968", "latex"),
        default="ascii",
        help="the signs that formulas are printed with (default: ascii)",
    )


def _add_records(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="the records, or - for standard input")


def _add_prelude(command: ArgumentParser) -> None:
    command.add_argument("file", nargs="?", metavar="FILE", help="a program to run first")


_COMMANDS: dict[str, tuple[str, str, *tuple[Callable[[ArgumentParser], None], ...]]] = {
    "run": ("run a program and print its output", "programs.run", add_program, _add_style),
    "compile": (
        "compile a program's kernels and problems to numpy, JAX, C, Fortran or ALGOL 60",
        "programs.compile_file",
        add_compile,
    ),
    "taylor": (
        "write the Taylor coefficients of a Cauchy problem's solution, as CSV",
        "solutions.taylor",
        add_taylor,
    ),
    "integrate": (
        "solve an ordinary or a partial differential equation, and write a table",
        "integration.integrate",
        add_integrate,
    ),
    "repl": ("run statements as they are typed", "repl.run", _add_prelude, _add_style),
    "reduce": (
        "reduce the expressions in a file of SYMPLR records",
        "records.reduce",
        _add_records,
    ),
}
