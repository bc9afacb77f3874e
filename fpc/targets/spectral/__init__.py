"""The solver on a periodic box, for a partial equation on the numpy and native targets."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas.calculus import variables_of
from fpc.formulas.layouts import Layout, grouped
from fpc.formulas.nodes import Variable
from fpc.formulas.specs import CauchySpec
from fpc.ir.precision import Precision
from fpc.ir.spectral.analysis import Analysis, analyse
from fpc.ir.spectral.plans import Plan
from fpc.targets.literals import Code, call
from fpc.targets.names import field_name, fresh_name, python_name
from fpc.targets.options import Options
from fpc.targets.sections import PythonSection
from fpc.targets.spectral.description import Description

_IMPORTS = """\
from fpc.runtime.cauchy.path import path_type
from fpc.runtime.spectral.solver import BoxSolver
from fpc.runtime.spectral.system import BoxSystem, Formulas, Operator, Plan, Pointwise"""
_OUTPUT_IMPORTS = """
from fpc.runtime.cauchy.keywords import Signature
from fpc.runtime.cauchy.labelled import LabelledOutputs
from fpc.runtime.spectral.box_outputs import BoxOutput"""


class Box(NamedTuple):
    """`solver` is what has `integrate`. It reads `imports`, `bindings` and `sections`."""

    sections: list[PythonSection]
    imports: str
    bindings: str
    solver: Code


def is_nonlocal(spec: CauchySpec) -> bool:
    """Whether the solver takes the problem by inverting an operator, as no series can."""
    try:
        return analyse(spec).is_nonlocal
    except FormulaError:
        return False


def box_solver(
    spec: CauchySpec,
    fields: Sequence[str],
    signature: str,
    target: str,
    options: Options,
    taken: set[str],
) -> Box:
    """`signature` is the problem's global of that type. `taken` has and gains global names.

    Where the solver cannot take the problem, `integrate` says why.
    """
    try:
        if len(set(fields)) < len(fields):
            raise FormulaError(f"two of its fields have one name: {', '.join(fields)}")
        return _Writer(spec, signature, target, options, taken).box(analyse(spec))
    except FormulaError as error:
        cause = f"{spec.problem.name} cannot be integrated on a box: {error.cause}"
        imports = "from fpc.runtime.spectral.refusal import NoSolver"
        return Box([], imports, "", call("NoSolver", cause))


class _Writer:
    def __init__(
        self, spec: CauchySpec, signature: str, target: str, options: Options, taken: set[str]
    ) -> None:
        self._spec, self._signature, self._options, self._taken = spec, signature, options, taken
        self._description = Description(spec, target, options, taken)
        self._statements: list[str] = []

    def box(self, analysis: Analysis) -> Box:
        kind = self._global("solution")
        self._bound(kind, call("path_type", kind, Code(f"{self._signature}.fields")))
        solver = call(
            "BoxSolver",
            Code(self._signature),
            self._bound(self._global("system"), self._description.system(analysis)),
            [parameter.name for parameter in self._spec.problem.parameters],
            Code(kind),
            outputs=self._outputs(analysis.outputs) if self._spec.outputs else None,
        )
        imports = _IMPORTS + _OUTPUT_IMPORTS * bool(self._spec.outputs)
        return Box(self._description.kernels, imports, "\n".join(self._statements), solver)

    def _global(self, role: str) -> str:
        wish = f"_{python_name(self._spec.problem.name)}_{role}_"
        self._taken.add(name := fresh_name(wish, self._taken))
        return name

    def _bound(self, name: str, value: Code) -> Code:
        self._statements.append(value.after(f"{name} = ").lines())
        return Code(name)

    def _outputs(self, plans: Sequence[Plan | str]) -> Code:
        spec, shapes, rows = self._spec, dict[str, tuple[int, ...]](), []
        keywords: dict[str, None] = {}
        labels = grouped((output.label for output in spec.outputs), spec.output_arrays)
        for (label, shape), plan in zip(map(_named, labels), plans, strict=True):
            if all(shape):
                shapes[name := fresh_name(field_name(label), shapes)] = shape
                rows.append(self._output(name, plan, keywords))
        title, listed = python_name(spec.problem.name), " ".join(keywords)
        outputs = call("LabelledOutputs", title, shapes, "", rows, keywords=listed or None)
        return self._bound(self._global("box_outputs"), outputs)

    def _output(self, label: str, plan: Plan | str, keywords: dict[str, None]) -> Code:
        """`keywords` gains those that the output takes."""
        spec, description = self._spec, self._description
        description.functions.clear()
        read = set[str]()
        written: Code | str = str(plan)
        if isinstance(plan, Plan):
            read = {each.name for each in variables_of([*plan.formulas(), *plan.coefficients()])}
            try:
                written = description.plan(label, plan)
            except FormulaError as error:
                written = error.cause
        groups = grouped((p.name for p in spec.output_parameters), spec.output_parameter_arrays)
        keywords |= {python_name(_named(each)[0]): None for each in groups} | description.functions
        groups = [each for each in groups if not read.isdisjoint(_members(each))]
        shapes = {python_name(name): shape for name, shape in map(_named, groups)}
        real = (each for each in groups if Variable(_members(each)[0]) in spec.real)
        takes = call(
            "Signature",
            python_name(spec.problem.name),
            variables="",
            unknowns="",
            fields="",
            parameters=" ".join(shapes) or None,
            functions=" ".join(description.functions) or None,
            real=" ".join(python_name(_named(each)[0]) for each in real) or None,
            shapes={name: shape for name, shape in shapes.items() if shape} or None,
            dtype=Precision(self._options.precision).dtype,
        )
        return call("BoxOutput", label, takes, [m for g in groups for m in _members(g)], written)


def _named(group: str | Layout) -> tuple[str, tuple[int, ...]]:
    return (group, ()) if isinstance(group, str) else (group.name, group.shape)


def _members(group: str | Layout) -> list[str]:
    return [group] if isinstance(group, str) else group.members()
