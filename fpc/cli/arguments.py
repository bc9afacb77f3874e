"""The commands and their flags."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator, Sequence
from importlib import import_module

from fpc import __version__
from fpc.limits import MEANINGS, Limits

_DESCRIPTION = "Run formula programs, solve their Cauchy problems, or compile them to numeric code."
_EPILOGUE = (
    "'fpc COMMAND --help' lists a command's flags. "
    "Exit status: 0 for success, 1 for a fault in the program, 2 for a wrong command line."
)
_TAKE_FORMULAS = ("--from", "--to")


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
        yield f"{word}={next(words, '')}" if word in _TAKE_FORMULAS else word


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
        for add in (*flags, add_limits):
            add(command)
    return top


def _imported_when_chosen(function: str) -> Callable[[Namespace], int]:
    module, name = function.split(".")
    return lambda options: int(getattr(import_module(f"fpc.cli.{module}"), name)(options))


def _whole_number(least: int) -> Callable[[str], int]:
    def read(text: str) -> int:
        try:
            number = int(text.replace(",", ""))
        except ValueError:
            number = least - 1
        if number < least:
            raise ArgumentTypeError(f"'{text}' is not a whole number of {least} or more")
        return number

    return read


def add_limits(command: ArgumentParser) -> None:
    group = command.add_argument_group("limits")
    for field, default in Limits()._asdict().items():
        meaning = f"the limit of N {MEANINGS[field]} (default: {default:,})"
        group.add_argument(
            f"--max-{field}", type=_whole_number(1), default=default, metavar="N", help=meaning
        )


def chosen_limits(options: Namespace) -> Limits:
    return Limits(*(getattr(options, f"max_{field}") for field in Limits._fields))


def _add_program(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    command.add_argument(
        "--stages",
        type=_whole_number(1),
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


def _add_output(command: ArgumentParser) -> None:
    command.add_argument(
        "-o", "--output", metavar="OUT", help="the file to write (default: standard output)"
    )


def add_level(command: ArgumentParser) -> None:
    command.add_argument(
        "-O",
        dest="level",
        type=int,
        choices=range(4),
        default=2,
        help="1 shares subexpressions, 2 (the default) regroups normal forms, 3 searches longer",
    )


def _add_compiling(command: ArgumentParser) -> None:
    command.add_argument(
        "--target",
        choices=("numpy", "native", "c", "algol"),
        help="the kind of code (default: c for OUT.c, algol for OUT.a60, else numpy)",
    )
    command.add_argument(
        "--stats", action="store_true", help="print each kernel's operations on standard error"
    )


def _add_records(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="the records, or - for standard input")


def _add_prelude(command: ArgumentParser) -> None:
    command.add_argument("file", nargs="?", metavar="FILE", help="a program to run first")


def _add_series(command: ArgumentParser) -> None:
    command.add_argument(
        "--order", type=_whole_number(0), required=True, metavar="N", help="the total degree"
    )
    command.add_argument(
        "--radius",
        metavar="R",
        help="how far --plot goes in the first variable (default: while the last terms are small)",
    )


def _add_trajectory(command: ArgumentParser) -> None:
    command.add_argument("--to", dest="end", required=True, metavar="T", help="the last time")
    command.add_argument(
        "--from", dest="start", metavar="T", help="the time of the data (default: 0)"
    )
    command.add_argument(
        "--rows",
        type=_whole_number(2),
        default=101,
        metavar="N",
        help="the number of times, evenly spaced, with both ends (default: 101)",
    )
    command.add_argument(
        "--tol", default="1e-15", help="the relative error allowed in a step (default: 1e-15)"
    )


def _add_solving(command: ArgumentParser) -> None:
    command.add_argument(
        "values",
        nargs="*",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter, a datum (x, x_t) or a coordinate of the starting point, such as "
        "x=pi/2 or z=1+2*i; the data of a PDE is a formula, such as 'u=sin(x)'",
    )
    command.add_argument(
        "--problem", metavar="NAME", help="the CAUCHY block to solve, if there are several"
    )
    command.add_argument(
        "--columns", metavar="A,B,...", help="the results to write and to draw (default: all)"
    )
    command.add_argument(
        "--plot", metavar="PICTURE", help="also draw the solution, in a .png, .svg or .pdf file"
    )
    command.add_argument(
        "--target",
        choices=("numpy", "native"),
        help="the code that computes (default: native to integrate, given a C compiler, "
        "else numpy)",
    )
    command.add_argument(
        "--max-memory",
        metavar="SIZE",
        help="the limit on the computation's memory, such as 20G "
        "(default: $FPC_MAX_MEMORY, else 8G)",
    )


_COMMANDS: dict[str, tuple[str, str, *tuple[Callable[[ArgumentParser], None], ...]]] = {
    "run": ("run a program and print its output", "programs.run", _add_program, _add_style),
    "compile": (
        "compile a program's kernels and problems to numpy, C or ALGOL 60",
        "programs.compile_file",
        *(_add_program, _add_output, _add_compiling, add_level),
    ),
    "taylor": (
        "write the Taylor coefficients of a Cauchy problem's solution, as CSV",
        "solutions.taylor",
        *(_add_program, _add_series, _add_output, _add_solving),
    ),
    "integrate": (
        "write the trajectory of an ordinary differential equation, as CSV",
        "solutions.integrate",
        *(_add_program, _add_trajectory, _add_output, _add_solving),
    ),
    "repl": ("run statements as they are typed", "repl.run", _add_prelude, _add_style),
    "reduce": (
        "reduce the expressions in a file of SYMPLR records",
        "records.reduce",
        _add_records,
    ),
}
