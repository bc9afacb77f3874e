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
        metavar="N",
        help="the number of times, evenly spaced, with both ends "
        "(default: 101, or 11 with several space variables)",
    )
    command.add_argument(
        "--tol",
        metavar="E",
        help="the relative error allowed in a step (default: 1e-15, or 1e-10 for STIFF and a PDE)",
    )
    command.add_argument(
        "--atol", metavar="E", help="an ODE's absolute error in a step: 1e-20, or a=0,b=1e-20"
    )
    command.add_argument("--events", metavar="FILE", help="also write a table of the events")
    command.add_argument(
        "--points",
        type=_sizes,
        metavar="N[,N...]",
        help="a PDE's points along each axis of the box (default: as many as it needs)",
    )


def _sizes(text: str) -> list[int]:
    return list(map(whole_number(4), text.split(",")))


def _add_solving(command: ArgumentParser) -> None:
    command.add_argument(
        "values",
        nargs="*",
        default=[],
        metavar="NAME=VALUE",
        help="a parameter, a datum (x, x_t) or a coordinate of the starting point, such as "
        "x=pi/2, z=1+2*i or 'q=[1,2]'; the data of a PDE is a formula, such as 'u=sin(x)', "
        "and integrate takes its box, such as x=0..2*pi",
    )
    command.add_argument(
        "--problem", metavar="NAME", help="the CAUCHY block to solve, if there are several"
    )
    command.add_argument(
        "--columns",
        metavar="A,B,...",
        help="the results and outputs to write and to draw (default: all but outputs)",
    )
    command.add_argument(
        "--plot",
        metavar="PICTURE",
        help="also draw the solution, in a .png, .svg or .pdf file; .gif animates a PDE",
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
