"""A module of JAX functions with the numpy target's interface."""

from __future__ import annotations

from fpc.formulas.specs import ModuleSpec
from fpc.ir.forms import TypedRoutine
from fpc.ir.precision import Precision
from fpc.targets.interface import Kernel, compiled_kernels, exported_names
from fpc.targets.jax.hosted import HostedFunctions
from fpc.targets.jax.renderer import jax_body
from fpc.targets.options import Options
from fpc.targets.python_kernel import KernelSection
from fpc.targets.python_module import generated_module
from fpc.targets.python_text import bracketed
from fpc.targets.sections import Generated
from fpc.targets.target import Target


class JaxTarget(Target):
    precisions = ("single", "double")
    closing_newton_steps = 3

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        taken = exported_names(spec)
        hosted = HostedFunctions(Precision(options.precision), taken)
        kernels = compiled_kernels(spec, options)
        sections = [_Section(kernel, taken, hosted).section() for kernel in kernels]
        return generated_module(spec, sections + hosted.sections, "jax", taken)


class _Section(KernelSection):
    kind = "jax"
    language = "jax"
    array_types = ("from jax import Array", "from jax.typing import ArrayLike")

    def __init__(self, kernel: Kernel, taken: set[str], hosted: HostedFunctions) -> None:
        super().__init__(kernel, taken)
        self._hosted = hosted
        self._names: dict[tuple[str, ...], str] = {}

    def define(self, form: TypedRoutine) -> list[str]:
        names = self.interface.arguments, self.interface.functions, self.interface.outputs
        outputs = [port.places for port in self.interface.results]
        parameters, statements, imports = jax_body(form, names, outputs, self._hosted.name_of)
        self.imports += sorted(imports)
        # One function serves both types if their statements are the same.
        if (key := tuple(statements)) not in self._names:
            self._names[key] = name = self.form_name(form)
            head = bracketed(0, f"def {name}(", parameters, "):")
            self.definitions.append("\n    ".join([head, *statements]))
        return [self._names[key]]
