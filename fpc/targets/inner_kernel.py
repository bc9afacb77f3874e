"""Kernels that only a module's own solvers call."""

from __future__ import annotations

from fpc.formulas.specs import KernelSpec, ModuleSpec
from fpc.targets.interface import compiled_kernels
from fpc.targets.native_section import NativeSection
from fpc.targets.numpy_section import NumpySection
from fpc.targets.options import Options
from fpc.targets.sections import PythonSection


def inner_kernel(
    spec: KernelSpec, target: str, options: Options, taken: set[str]
) -> tuple[PythonSection, list[str]]:
    """A section that binds its private name to a `FormulaKernel`, and the functions it takes."""
    (kernel,) = compiled_kernels(ModuleSpec((spec,), ()), options)
    writer = NativeSection if target == "native" else NumpySection
    return writer(kernel, taken).inner_section(), kernel.interface.functions
