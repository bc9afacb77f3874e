"""The commands and their flags."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable
from importlib import import_module

from fpc import __version__
from fpc.limits import MEANINGS, Limits

_DESCRIPTION = "Run formula programs, or compile them to numpy, C or ALGOL 60."
_STATUS = "Exit status: 0 for success, 1 for a fault in the program, 2 for a wrong command line."


def positive(text: str) -> int:
    try:
        number = int(text.replace(",", ""))
    except ValueError:
        number = 0
    if number < 1:
        raise ArgumentTypeError(f"'{text}' is not a whole number above 0")
    return number


def _command(module: str, function: str) -> Callable[[Namespace], int]:
    """A command whose module is imported only if it is chosen."""
    return lambda options: int(getattr(import_module(f"fpc.cli.{module}"), function)(options))


def parser() -> ArgumentParser:
    top = ArgumentParser(prog="fpc", description=_DESCRIPTION, epilog=_STATUS)
    top.add_argument("--version", action="version", version=f"fpc {__version__}")
    commands = top.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def add(name: str, summary: str, module: str, function: str) -> ArgumentParser:
        command = commands.add_parser(
            name, help=summary, description=f"{summary[0].upper()}{summary[1:]}."
        )
        command.set_defaults(command=_command(module, function))
        _add_limits(command)
        return command

    run = add("run", "run a program and print its output", "programs", "run")
    _add_program(run)
    _add_style(run)

    build = add("compile", "compile a program's kernels and problems", "programs", "compile_file")
    _add_program(build)
    _add_compiling(build)

    records = add(
        "reduce", "reduce the expressions in a file of SYMPLR records", "records", "reduce"
    )
    records.add_argument("file", metavar="FILE", help="the records, or - for standard input")
    return top


def _add_limits(command: ArgumentParser) -> None:
    group = command.add_argument_group("limits")
    for field, default in Limits()._asdict().items():
        meaning = f"the limit of N {MEANINGS[field]} (default: {default:,})"
        group.add_argument(
            f"--max-{field}", type=positive, default=default, metavar="N", help=meaning
        )


def _add_program(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    command.add_argument(
        "--stages",
        type=positive,
        default=1,
        metavar="N",
        help="feed each stage's output to the next, up to stage N (default: 1)",
    )


def _add_style(command: ArgumentParser) -> None:
    command.add_argument(
        "--style",
        choices=("ascii", "1968", "latex"),
        default="ascii",
        help="the signs that formulas are printed with (default: ascii)",
    )


def _add_compiling(command: ArgumentParser) -> None:
    command.add_argument(
        "-o", "--output", metavar="OUT", help="the file to write (default: standard output)"
    )
    command.add_argument(
        "--target",
        choices=("numpy", "native", "c", "algol"),
        help="the kind of code (default: c for OUT.c, algol for OUT.a60, else numpy)",
    )
    command.add_argument(
        "-O",
        dest="level",
        type=int,
        choices=range(4),
        default=2,
        help="1 shares subexpressions, 2 (the default) regroups normal forms, 3 searches longer",
    )
    command.add_argument(
        "--stats", action="store_true", help="print each kernel's operations on standard error"
    )
