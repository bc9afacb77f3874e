"""The flags of `fpc compile`."""

from __future__ import annotations

from argparse import ArgumentParser, Namespace

from fpc.cli.flags import add_output, add_program, whole_number
from fpc.targets import TARGETS
from fpc.targets.options import PRECISIONS, Options


def add_compile(command: ArgumentParser) -> None:
    add_program(command)
    add_output(command)
    by_ending = ", ".join(
        f"{name} for OUT{each.endings[0]}"
        for name, each in TARGETS.items()
        if ".py" not in each.endings
    )
    command.add_argument(
        "--target", choices=TARGETS, help=f"the kind of code (default: {by_ending}, else numpy)"
    )
    command.add_argument(
        "--stats", action="store_true", help="print each kernel's operations on standard error"
    )
    add_options(command)


def add_options(command: ArgumentParser) -> None:
    """The flags that `chosen_options` reads."""
    add_level(command)
    command.add_argument(
        "--precision",
        choices=PRECISIONS,
        default="double",
        help="of all numbers: float, double (the default) or long double",
    )
    command.add_argument(
        "--plain", action="store_true", help="only the formulas, with no support code"
    )
    command.add_argument(
        "--order",
        type=whole_number(0),
        metavar="N",
        help="each Cauchy problem as a kernel for its coefficients through degree N",
    )


def chosen_options(flags: Namespace) -> Options:
    return Options(flags.level, flags.precision, flags.plain, flags.order)


def add_level(command: ArgumentParser) -> None:
    command.add_argument(
        "-O",
        dest="level",
        type=int,
        choices=range(4),
        default=2,
        help="1 shares subexpressions, 2 (the default) regroups normal forms, 3 searches longer",
    )
