"""`fpc reduce`."""

from __future__ import annotations

from argparse import Namespace

from fpc.cli.streams import read_source, show, warn
from fpc.errors import FormulaError
from fpc.progress import progress
from fpc.symplr.records import line_with_illegal_character, process


def reduce(options: Namespace) -> int:
    source = read_source(options.file, line_with_illegal_character)
    status = 0
    with progress(f"reducing {source.name}"):
        for record in process(source.text):
            if isinstance(record, FormulaError):
                warn(str(source.locate(record)))
                status = 1
            else:
                show(record + "\n")
    return status
