"""Each problem of a program as sections of a generated file."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fpc.errors import FormulaError
from fpc.formulas.specs import CauchySpec
from fpc.targets.cauchy.problem import Problem, compiled, without_series
from fpc.targets.cauchy.python_source import ProblemWriter
from fpc.targets.literals import Code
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
    problem = _problem(spec, options)
    writer = ProblemWriter(problem, target, taken)
    keywords: dict[str, Code] = {}
    helpers: list[PythonSection] = []
    if not problem.is_ordinary:
        from fpc.targets.spectral import box_solver

        signature = problem.signature.fields, writer.signature.text
        box = box_solver(problem.spec, *signature, target, options, taken)
        writer.add(box.imports, box.bindings)
        helpers, keywords["box"] = [*box.sections], box.solver
    if spec.outputs:
        from fpc.targets.cauchy.python_outputs import OutputsWriter

        outputs = OutputsWriter(problem, target, options, taken)
        writer.add(outputs.imports, "")
        helpers, keywords["outputs"] = helpers + outputs.sections, outputs.expression
    # The problem's recurrences go first, and the statement that reads its helpers last.
    section = writer.section(None, **keywords)
    yield section._replace(summary=None, bindings="")
    yield from helpers
    yield section._replace(code="")


def _problem(spec: CauchySpec, options: Options) -> Problem:
    try:
        return compiled(spec, options)
    except FormulaError as error:
        from fpc.targets.spectral import is_nonlocal

        if len(spec.problem.variables) == 1 or not is_nonlocal(spec):
            raise
        return without_series(spec, options, error.cause)


def c_section(spec: CauchySpec, options: Options) -> CSection:
    from fpc.targets.cauchy.c_outputs import with_outputs
    from fpc.targets.cauchy.c_source import c_interface

    section = c_interface(problem := compiled(spec, options))
    return with_outputs(section, problem, options) if spec.outputs else section
