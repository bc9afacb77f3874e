"""`fpc run` and `fpc compile`."""

from __future__ import annotations

import os
from argparse import Namespace

from fpc import driver
from fpc.cli.streams import check_apart, read_source, show, warn, write_text
from fpc.program.printing.writer import Writer

_TARGET_OF_SUFFIX = {".c": "c", ".a60": "algol"}


def run(options: Namespace) -> int:
    source = driver.last_stage(read_source(options.file), options.stages)
    driver.run(source, Writer(show, options.style))
    return 0


def compile_file(options: Namespace) -> int:
    given, output = read_source(options.file), options.output
    check_apart(options.file, output)
    suffix = os.path.splitext(output or "")[1].lower()
    target = options.target or _TARGET_OF_SUFFIX.get(suffix, "numpy")
    source = driver.last_stage(given, options.stages)
    generated = driver.generate(source, target, options.level)
    write_text(output, [generated.code])
    for name, count in generated.operations.items() if options.stats else ():
        warn(f"{name}: {count} operations")
    return 0
