"""Code for Cauchy problems, on the numpy, native and c targets."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.formulas.specs import CauchySpec
from fpc.targets.cauchy.c_source import c_interface
from fpc.targets.cauchy.problem import compiled
from fpc.targets.cauchy.python_source import python_problem
from fpc.targets.options import Options
from fpc.targets.sections import CSection, PythonSection


def python_sections(
    specs: Sequence[CauchySpec], target: str, options: Options, taken: set[str]
) -> list[PythonSection]:
    """`taken` has the module's global names, and gains those that the problems add."""
    problems = [compiled(spec, options.level) for spec in specs]
    return [python_problem(problem, target, taken) for problem in problems]


def c_section(spec: CauchySpec, options: Options) -> CSection:
    return c_interface(compiled(spec, options.level))
