"""Built-ins that JAX lacks: SciPy gives the values, and their records the derivatives."""

from __future__ import annotations

import contextlib

from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.calculus import differentiate
from fpc.formulas.nodes import Variable
from fpc.formulas.record import Record
from fpc.formulas.specs import KernelSpec, Output
from fpc.ir.forms import TypedRoutine
from fpc.ir.lowering import lower
from fpc.ir.precision import Precision
from fpc.targets.calls import numpy_call
from fpc.targets.jax.renderer import jax_body
from fpc.targets.names import fresh_name
from fpc.targets.sections import PythonSection

_NOWHERE = Span(0, 0)


class HostedFunctions:
    """`taken` has the module's global names, and gains those of the `sections`."""

    def __init__(self, precision: Precision, taken: set[str]) -> None:
        self.sections: list[PythonSection] = []
        self._precision, self._taken = precision, taken
        self._names: dict[tuple[Record, bool], str] = {}

    def name_of(self, function: Record, in_complex: bool) -> str:
        if (function, in_complex) not in self._names:
            name = self._global(f"_hosted_{'complex_' * in_complex}{function.name}")
            # A derivative may call the function itself.
            self._names[function, in_complex] = name
            self.sections.append(self._section(function, in_complex, name))
        return self._names[function, in_complex]

    def _section(self, function: Record, in_complex: bool, name: str) -> PythonSection:
        parameters = function.parameters.split(", ")
        call, imports = numpy_call(function, parameters, in_complex)
        values, slopes = self._global(f"{name}_values"), self._global(f"{name}_slopes")
        variables = tuple(map(Variable, parameters))
        outputs, positions = [], []
        for position, variable in enumerate(variables):
            with contextlib.suppress(FormulaError):  # there is none by a function's order
                slope = differentiate(build.call(function, *variables), variable)
                outputs.append(Output(f"by_{variable.name}", slope, _NOWHERE))
                positions.append(position)
        spec = KernelSpec(name, variables, frozenset(), tuple(outputs), _NOWHERE)
        form = TypedRoutine(lower(spec, 1, self._precision), in_complex, "jax")
        names = [parameters, [], [output.label for output in outputs]]
        arguments, statements, needed = jax_body(form, names, [range(len(outputs))], self.name_of)
        definitions = [
            f"def {values}({', '.join(parameters)}):\n    return {call}",
            "\n    ".join([f"def {slopes}({', '.join(arguments)}):", *statements]),
        ]
        binding = f'{name} = hosted("{function.name}", {values}, {slopes}, {positions})'
        imports += [*sorted(needed), "from fpc.runtime.jax_operations import hosted"]
        return PythonSection(name, None, "\n".join(imports), "\n\n\n".join(definitions), binding)

    def _global(self, wish: str) -> str:
        self._taken.add(name := fresh_name(wish, self._taken))
        return name
