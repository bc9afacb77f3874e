"""The pipeline: stages of programs, then printed text or generated code."""

from __future__ import annotations

from typing import TYPE_CHECKING

from fpc import warning
from fpc.errors import FormulaError
from fpc.program.interpreter import Interpreter
from fpc.program.printing.writer import Writer
from fpc.progress import progress
from fpc.syntax.source import Source

if TYPE_CHECKING:
    from fpc.formulas.specs import ModuleSpec
    from fpc.targets.options import Options
    from fpc.targets.sections import Generated


def last_stage(source: Source, stages: int) -> Source:
    """The program that comes out when each stage's output is run as the next."""
    name = source.name
    for stage in range(2, stages + 1):
        parts: list[str] = []
        run(source, Writer(parts.append))
        source = Source("".join(parts), f"{name} (stage {stage})")
    return source


def run(source: Source, writer: Writer) -> None:
    try:
        Interpreter(writer=writer).run(source)
    finally:
        writer.finish()


def generate(source: Source, target: str, options: Options) -> Generated:
    from fpc.program.collector import Collector

    collector = Collector()
    Interpreter(collector=collector).run(source)
    return generate_module(collector.module(), source, target, options)


def generate_module(module: ModuleSpec, source: Source, target: str, options: Options) -> Generated:
    from fpc import targets

    try:
        if not module.kernels and not module.problems:
            hint = "add a labelled output, as in OUTPUT R(y := formula), or a CAUCHY block"
            raise FormulaError("the program has nothing to compile", hint=hint)
        with warning.about(source.locate), progress(f"generating code for {source.name}"):
            return targets.generate(module, target, options)
    except FormulaError as error:
        raise source.locate(error) from None
