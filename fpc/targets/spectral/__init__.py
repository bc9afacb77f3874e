"""The solver on a periodic box, for a partial equation on the numpy and native targets."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas.layouts import Layout, grouped, stem
from fpc.formulas.specs import CauchySpec
from fpc.ir.precision import Precision
from fpc.ir.spectral.analysis import Analysis, analyse
from fpc.targets.literals import Code, call
from fpc.targets.names import distinct_names, field_name, fresh_name, python_name
from fpc.targets.options import Options
from fpc.targets.sections import PythonSection
from fpc.targets.spectral.description import Description

_IMPORTS = """\
from fpc.runtime.cauchy.keywords import Signature
from fpc.runtime.cauchy.path import path_type
from fpc.runtime.spectral.solver import BoxSolver, Labelled
from fpc.runtime.spectral.system import Formulas, Operator, Plan, Stage, System"""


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
        solver = call(
            "BoxSolver",
            Code(self._signature),
            self._bound("system", self._description.system(analysis)),
            [parameter.name for parameter in self._spec.problem.parameters],
            self._result_type("solution", self._signature),
            labelled=self._labelled(analysis),
        )
        return Box(self._description.kernels, _IMPORTS, "\n".join(self._statements), solver)

    def _global(self, role: str) -> str:
        wish = f"_{python_name(self._spec.problem.name)}_{role}_"
        self._taken.add(name := fresh_name(wish, self._taken))
        return name

    def _bound(self, role: str, value: Code, name: str = "") -> Code:
        name = name or self._global(role)
        self._statements.append(value.after(f"{name} = ").lines())
        return Code(name)

    def _result_type(self, role: str, signature: str) -> Code:
        name = self._global(role)
        return self._bound(role, call("path_type", name, Code(f"{signature}.fields")), name)

    def _labelled(self, analysis: Analysis) -> Code | None:
        if analysis.outputs is None:
            return None
        spec, description, plan = self._spec, self._description, analysis.outputs
        shared = set(description.functions)
        try:
            if isinstance(plan, FormulaError):
                raise plan
            distinct_names(((output.label, output.span) for output in spec.outputs), field_name)
            written: Code | str = description.plan("outputs", plan)
        except FormulaError as error:
            written = error.cause
        names = [parameter.name for parameter in spec.output_parameters]
        parameters = _shapes(grouped(names, spec.output_parameter_arrays))
        labels = grouped((output.label for output in spec.outputs), spec.output_arrays)
        fields = {field_name(label): shape for label, shape in _shapes(labels).items()}
        real = {python_name(name) for v in spec.real for name in (v.name, stem(v.name))}
        signature = call(
            "Signature",
            python_name(spec.problem.name),
            variables="",
            unknowns="",
            fields=" ".join(fields),
            parameters=" ".join(parameters),
            functions=" ".join(name for name in description.functions if name not in shared),
            real=" ".join(name for name in parameters if name in real),
            shapes={name: shape for name, shape in parameters.items() if shape},
            dtype=Precision(self._options.precision).dtype,
        )
        bound = self._bound("box_outputs", signature)
        kind = self._result_type("box_values", bound.text)
        return call("Labelled", bound, names, kind, list(fields.values()), written)


def _shapes(groups: Iterable[str | Layout]) -> dict[str, tuple[int, ...]]:
    pairs = ((each, ()) if isinstance(each, str) else (each.name, each.shape) for each in groups)
    return {python_name(name): shape for name, shape in pairs}
