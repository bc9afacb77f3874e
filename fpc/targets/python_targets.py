"""The numpy and the native target: Python modules with one interface."""

from __future__ import annotations

from fpc.formulas.specs import ModuleSpec
from fpc.targets.interface import compiled_kernels, exported_names
from fpc.targets.native_section import NativeSection, with_c_library
from fpc.targets.numpy_section import NumpySection
from fpc.targets.options import Options
from fpc.targets.plain.numpy import plain_numpy
from fpc.targets.python_kernel import KernelSection
from fpc.targets.python_module import generated_module
from fpc.targets.sections import Generated, PythonSection
from fpc.targets.target import Target


class NumpyTarget(Target):
    """Formulas as numpy statements."""

    has_plain_form = True
    solves_problems = True

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        if options.plain:
            return plain_numpy(spec, options)
        taken = exported_names(spec)
        return generated_module(spec, _sections(spec, NumpySection, options, taken), "numpy", taken)


class NativeTarget(Target):
    """Formulas as vectorised C, which the module builds when it is first called."""

    solves_problems = True

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        taken = exported_names(spec)
        sections = with_c_library(_sections(spec, NativeSection, options, taken), options)
        return generated_module(spec, sections, "native", taken)


def _sections(
    spec: ModuleSpec, writer: type[KernelSection], options: Options, taken: set[str]
) -> list[PythonSection]:
    sections = [writer(kernel, taken).section() for kernel in compiled_kernels(spec, options)]
    if spec.problems:
        from fpc.targets.cauchy.sections import python_sections

        sections += python_sections(spec.problems, writer.kind, options, taken)
    return sections
