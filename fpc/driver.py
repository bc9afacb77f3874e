"""The pipeline: stages of programs, then printed text or generated code."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from typing import TYPE_CHECKING

from fpc.errors import FormulaError
from fpc.program.collector import Collector
from fpc.program.interpreter import Interpreter
from fpc.program.printing.writer import Writer
from fpc.progress import progress
from fpc.syntax.source import Source

if TYPE_CHECKING:
    from fpc.formulas.specs import ModuleSpec
    from fpc.targets import Generated

Warn = Callable[[str], None]


def warn_in_python(message: str) -> None:
    warnings.warn(message, RuntimeWarning, stacklevel=2)


def last_stage(source: Source, stages: int, warn: Warn) -> Source:
    """The program that comes out when each stage's output is run as the next."""
    name = source.name
    for stage in range(2, stages + 1):
        parts: list[str] = []
        run(source, Writer(parts.append), warn)
        source = Source("".join(parts), f"{name} (stage {stage})")
    return source


def run(source: Source, writer: Writer, warn: Warn) -> None:
    try:
        Interpreter(warn, writer).run(source)
    finally:
        writer.finish()


def generate(source: Source, target: str, level: int, warn: Warn) -> Generated:
    collector = Collector()
    Interpreter(warn, None, collector).run(source)
    return generate_module(collector.module(), source, target, level)


def generate_module(module: ModuleSpec, source: Source, target: str, level: int) -> Generated:
    from fpc import targets

    try:
        if not module.kernels and not module.problems:
            hint = "add a labelled output, as in OUTPUT R(y := formula), or a CAUCHY block"
            raise FormulaError("the program has nothing to compile", hint=hint)
        with progress(f"generating code for {source.name}"):
            return targets.generate(module, target, level)
    except FormulaError as error:
        raise source.locate(error) from None
