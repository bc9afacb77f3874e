"""The flags of `fpc taylor` and `fpc integrate`."""

from __future__ import annotations

from argparse import ArgumentParser

from fpc.cli.flags import add_output, add_program, whole_number

# Their values may begin with a minus sign.
TAKE_FORMULAS = ("--from", "--to")


def add_taylor(command: ArgumentParser) -> None:
    for add in add_program, _add_series, add_output, _add_solving:
        add(command)


def add_integrate(command: ArgumentParser) -> None:
    for add in add_program, _add_trajectory, add_output, _add_solving:
        add(command)


def _add_series(command: ArgumentParser) -> None:
    command.add_argument(
        "--order", type=whole_number(0), required=True, metavar="N", help="the total degree"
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
        type=whole_number(2),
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
