"""The flags that several commands share."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable

from fpc.limits import MEANINGS, Limits


def whole_number(least: int) -> Callable[[str], int]:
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
            f"--max-{field}", type=whole_number(1), default=default, metavar="N", help=meaning
        )


def chosen_limits(options: Namespace) -> Limits:
    return Limits(*(getattr(options, f"max_{field}") for field in Limits._fields))


def add_program(command: ArgumentParser) -> None:
    command.add_argument("file", metavar="FILE", help="the program, or - for standard input")
    command.add_argument(
        "--stages",
        type=whole_number(1),
        default=1,
        metavar="N",
        help="feed each stage's output to the next, up to stage N (default: 1)",
    )


def add_output(command: ArgumentParser) -> None:
    command.add_argument(
        "-o", "--output", metavar="OUT", help="the file to write (default: standard output)"
    )
