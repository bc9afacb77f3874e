"""The flags of `fpc compile`."""

from __future__ import annotations

from argparse import ArgumentParser

from fpc.cli.flags import add_output, add_program


def add_compile(command: ArgumentParser) -> None:
    add_program(command)
    add_output(command)
    command.add_argument(
        "--target",
        choices=("numpy", "native", "c", "algol"),
        help="the kind of code (default: c for OUT.c, algol for OUT.a60, else numpy)",
    )
    command.add_argument(
        "--stats", action="store_true", help="print each kernel's operations on standard error"
    )
    add_level(command)


def add_level(command: ArgumentParser) -> None:
    command.add_argument(
        "-O",
        dest="level",
        type=int,
        choices=range(4),
        default=2,
        help="1 shares subexpressions, 2 (the default) regroups normal forms, 3 searches longer",
    )
