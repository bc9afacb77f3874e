"""`fpc run` and `fpc compile`."""

from __future__ import annotations

from argparse import Namespace

from fpc import driver, targets, warning
from fpc.cli.compile_flags import chosen_options
from fpc.cli.streams import CommandError, check_apart, read_source, show, warn, write_text
from fpc.program.printing.writer import Writer
from fpc.targets.options import OptionError


def run(options: Namespace) -> int:
    source = driver.last_stage(read_source(options.file), options.stages)
    driver.run(source, Writer(show, options.style))
    return 0


def compile_file(options: Namespace) -> int:
    output, chosen = options.output, chosen_options(options)
    target = options.target or targets.target_for_file(output or "")
    try:
        targets.check_options(target, chosen)
    except OptionError as error:
        raise CommandError(str(error)) from None
    given = read_source(options.file)
    check_apart(options.file, output)
    generated = driver.generate(driver.last_stage(given, options.stages), target, chosen)
    if output and not targets.suits(output, target):
        _warn_of_ending(output, target)
    write_text(output, [generated.code])
    for name, count in generated.operations.items() if options.stats else ():
        warn(f"{name}: {count} operations")
    return 0


def _warn_of_ending(path: str, target: str) -> None:
    hint = f"end its name with {targets.TARGETS[target].endings[0]}"
    if suited := [name for name in targets.TARGETS if targets.suits(path, name)]:
        hint += f", or give --target {' | '.join(suited)}"
    else:
        hint += "; no --target writes files with this ending"
    kind = "Python" if target in targets.PYTHON_TARGETS else "code"
    warning.notice(f"{path!r} gets {kind} for the {target} target, despite its ending", hint=hint)
