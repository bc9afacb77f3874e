"""Each problem of a program as sections of a generated file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fpc.errors import FormulaError
from fpc.formulas.specs import CauchySpec
from fpc.targets.cauchy.problem import compiled, without_series
from fpc.targets.cauchy.python_source import ProblemWriter
from fpc.targets.options import Options
from fpc.targets.sections import CSection, PythonSection


def python_sections(
    specs: Sequence[CauchySpec], target: str, options: Options, taken: set[str]
) -> list[PythonSection]:
    """`taken` has the module's global names, and gains those that the problems add."""
    return [section for spec in specs for section in _sections(spec, target, options, taken)]


def _sections(
    spec: CauchySpec, target: str, options: Options, taken: set[str]
) -> Iterator[PythonSection]:
    if len(spec.problem.variables) == 1:
        yield ProblemWriter(compiled(spec, options), target, taken).section()
        return
    from fpc.targets.spectral import box_solver, is_nonlocal

    try:
        problem = compiled(spec, options)
    except FormulaError as error:
        if not is_nonlocal(spec):
            raise
        problem = without_series(spec, options, error.cause)
    writer = ProblemWriter(problem, target, taken)
    box = box_solver(
        problem.spec, problem.signature.fields, writer.signature.text, target, options, taken
    )
    writer.add(box.imports, box.bindings)
    yield from box.sections
    yield writer.section(box=box.solver)


def c_section(spec: CauchySpec, options: Options) -> CSection:
    from fpc.targets.cauchy.c_source import c_interface

    return c_interface(compiled(spec, options))
