"""The statements that compute a block's labelled outputs, on the numpy and native targets."""

from __future__ import annotations

from fpc.errors import FormulaError
from fpc.formulas.layouts import grouped
from fpc.formulas.nodes import Call, postorder
from fpc.ir.code import DeclaredFunction
from fpc.runtime.cauchy.keywords import OLD_OPTIONS, Signature
from fpc.targets.cauchy.listing import words
from fpc.targets.cauchy.output_kernels import RowKernel, labels_of, row_kernels
from fpc.targets.cauchy.output_series import series_problem
from fpc.targets.cauchy.problem import Problem
from fpc.targets.cauchy.python_source import ProblemWriter, signature_call
from fpc.targets.interface import keyword_of
from fpc.targets.literals import Code, call
from fpc.targets.names import fresh_name, python_name
from fpc.targets.native_section import NativeSection
from fpc.targets.numpy_section import NumpySection
from fpc.targets.options import Options
from fpc.targets.sections import PythonSection
from fpc.warning import reported_to

IMPORTS = "from fpc.runtime.cauchy.labelled import LabelledOutputs"
_ROW_IMPORTS = "from fpc.runtime.cauchy.row_outputs import RowOutputs"


class OutputsWriter:
    """`expression` reads `imports` and the names of the `sections`. It never fails to compile."""

    def __init__(self, problem: Problem, target: str, options: Options, taken: set[str]) -> None:
        self._problem, self._target, self._options, self._taken = problem, target, options, taken
        self.sections: list[PythonSection] = []
        self.imports = f"{IMPORTS}\n{_ROW_IMPORTS}" if problem.is_ordinary else IMPORTS
        self._keywords = dict.fromkeys(self._written_keywords())
        labels = labels_of(problem.spec)
        with reported_to(None):  # the problem's own warnings would come again
            rows = self._rows() if problem.is_ordinary else None
            series = self._series()
        own = [name for name in self._keywords if name not in problem.signature.keywords]
        self.expression = call(
            "LabelledOutputs",
            problem.name,
            {label.name: label.shape for label in labels},
            series,
            rows=rows,
            keywords=words(own) if own else None,
        )

    def _written_keywords(self) -> list[str]:
        """A call may give them even to an output that cannot be computed."""
        spec = self._problem.spec
        named = grouped((p.name for p in spec.output_parameters), spec.output_parameter_arrays)
        names = [each if isinstance(each, str) else each.name for each in named]
        for node in postorder(output.formula for output in spec.outputs):
            if isinstance(node, Call) and not (function := node.function).builtin:
                names.append(keyword_of(DeclaredFunction(function.name, function.partials, 1)))
        endings = dict.fromkeys(OLD_OPTIONS, ("", "_"))
        return [name + end for name in map(python_name, names) for end in endings.get(name, [""])]

    def _note(self, signature: Signature) -> None:
        self._keywords |= dict.fromkeys((*signature.parameters, *signature.functions))

    def _rows(self) -> list[Code]:
        return [
            each if isinstance(each, Code) else call("RowOutputs", each[0].name, each[1])
            for each in row_kernels(self._problem, self._options, self._row_outputs)
        ]

    def _row_outputs(self, rows: RowKernel) -> Code:
        writer = NativeSection if self._target == "native" else NumpySection
        self.sections.append(writer(rows.kernel, self._taken).inner_section())
        self._note(rows.takes)
        takes = signature_call(rows.takes, self._problem.precision)
        blank = [Code(f'{key}=""') for key in ("variables", "unknowns", "fields")]
        return call(
            "RowOutputs",
            words(label.name for label in rows.labels),
            Code(self.sections[-1].name),
            takes._replace(items=[takes.items[0], *blank, *takes.items[1:]]),
            fields=rows.fields or None,
            sloped=rows.sloped or None,
        )

    def _series(self) -> Code | str:
        name = fresh_name(f"_{self._problem.name}_output_series_", self._taken)
        self._taken.add(name)
        try:
            derived = series_problem(self._problem, self._options)
            derived.signature.name += "_outputs"
            self.sections.append(ProblemWriter(derived, self._target, self._taken).section(name))
        except FormulaError as error:
            return error.cause
        self._note(derived.signature)
        return Code(name)
