"""A formula kernel as a section of a Python module: the part that the Python targets share."""

from __future__ import annotations

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Iterable

from fpc.formulas.record import Language
from fpc.ir.forms import TypedRoutine, typed_forms
from fpc.ir.precision import Precision
from fpc.targets.interface import Kernel, Port
from fpc.targets.names import fresh_name
from fpc.targets.python_text import LINE_LENGTH, bracketed, docstring, string_literal
from fpc.targets.sections import PythonSection


class KernelSection(ABC):
    """`taken` has the module's global names, and gains those that the kernel adds."""

    # The runtime has the module KIND_kernel, with the classes KindKernel and KindForm.
    kind: str
    language: Language
    array_types = ("from fpc.runtime.arrays import Array", "from numpy.typing import ArrayLike")

    def __init__(self, kernel: Kernel, taken: set[str]) -> None:
        self.kernel, self.interface = kernel, kernel.interface
        self.definitions: list[str] = []
        self.texts: dict[str, str] = {}
        self.imports = list(self.array_types)
        if self.interface.functions:
            self.imports.append("from fpc.runtime.arrays import Function")
        self._passed = [port.name for port in self.interface.inputs] + self.interface.functions
        self._taken = taken

    @abstractmethod
    def define(self, form: TypedRoutine) -> list[str]:
        """Add a form's code to the definitions, and give the fields that tell the runtime of it."""

    def section(self) -> PythonSection:
        interface = self.interface
        runner = self.global_name(f"_kernel_of_{interface.name}")
        binding = self._binding(runner)
        code = "\n\n\n".join([*self.definitions, *self._entry(runner), *sparsity(self.kernel)])
        summary = self.kernel.summary(f"{interface.name}({', '.join(self._passed)})")
        imports = "\n".join(self.imports)
        return PythonSection(interface.name, summary, imports, code, binding, self.texts)

    def inner_section(self) -> PythonSection:
        """The kernel without a function for the user to call."""
        runner = self.global_name(f"_kernel_of_{self.interface.name}")
        binding, code = self._binding(runner), "\n\n\n".join(self.definitions)
        return PythonSection(runner, None, "\n".join(self.imports), code, binding, self.texts)

    def global_name(self, wish: str) -> str:
        name = wish if wish.isidentifier() else f"_{wish}"
        while name in self._taken or name in self._passed:
            name += "_"
        self._taken.add(name)
        return name

    def form_name(self, form: TypedRoutine) -> str:
        return self.global_name(f"_{mode_of(form)}_form_of_{self.interface.name}")

    def _binding(self, runner: str) -> str:
        interface, kind = self.interface, self.kind.capitalize()
        self.imports.append(f"from fpc.runtime.{self.kind}_kernel import {kind}Form, {kind}Kernel")
        arguments = self.kernel.routine.arguments
        partly_real = {
            port.name: members
            for port in interface.inputs
            if not port.real
            if (members := [k for k, place in enumerate(port.places) if arguments[place].real])
        }
        fields = [
            *_listed("arguments", (port.name for port in interface.inputs)),
            *_mapped("shapes", {port.name: port.shape for port in interface.inputs if port.shape}),
            *_listed("real", (port.name for port in interface.inputs if port.real)),
            *_mapped("real_members", partly_real),
            *_listed("functions", interface.functions),
            bracketed(4, "outputs=[", (str(port.shape) for port in interface.results), "],"),
        ]
        if self.kernel.precision is not Precision.DOUBLE:
            fields.append(f'dtype="{self.kernel.precision.dtype}",')
        for form in typed_forms(self.kernel.routine, self.language):
            fields.append(
                bracketed(4, f"{mode_of(form)}_form={kind}Form(", self.define(form), "),")
            )
        return "\n    ".join([f"{runner} = {kind}Kernel(", *fields]) + "\n)"

    def _entry(self, runner: str) -> list[str]:
        """The function that the user calls, after the class of its results."""
        interface = self.interface
        values = fresh_name("values", self._passed)
        blocks, result, returned = [], "Array", f"{values}[0]"
        if len(interface.results) > 1:
            result = self.global_name(result_class_name(interface.name))
            returned = f"{result}._make({values})"
            self.imports.append("from typing import NamedTuple")
            blocks.append(result_class(result, interface.results, "Array"))
        parameters = [f"{port.name}: ArrayLike" for port in interface.inputs]
        if interface.functions:
            parameters += ["*", *(f"{name}: Function" for name in interface.functions)]
        lines = [
            bracketed(0, f"def {interface.name}(", parameters, f") -> {result}:"),
            description(self.kernel, batch_notes(self.kernel)),
            bracketed(4, f"{values} = {runner}.evaluate(", self._passed, ")"),
            f"return {returned}",
        ]
        return [*blocks, "\n    ".join(lines)]


def mode_of(form: TypedRoutine) -> str:
    return "complex" if form.in_complex else "real"


def result_class_name(kernel: str) -> str:
    return "".join(word[:1].upper() + word[1:] for word in kernel.split("_")) + "Result"


def result_class(name: str, results: Iterable[Port], field_type: str) -> str:
    fields = [f"{port.name}: {field_type}" for port in results]
    return "\n    ".join([f"class {name}(NamedTuple):", *fields])


def description(kernel: Kernel, notes: Iterable[str]) -> str:
    """The docstring of the function that the user calls."""
    first, rest = (
        textwrap.wrap(text, LINE_LENGTH - 7, break_long_words=False)
        for text in (f"Compute {kernel.work()}.", " ".join(notes))
    )
    return docstring([*first, *[""] * bool(rest), *rest], 4)


def batch_notes(kernel: Kernel) -> list[str]:
    interface, precision = kernel.interface, kernel.precision
    notes = ["The arguments broadcast."]
    for port in interface.inputs + interface.results:
        if port.shape:
            notes.append(f"{port.name} is ({', '.join(map(str, port.shape))}, *batch).")
    if kernel.routine.holds_i:
        notes.append(f"Results are {precision.complex_dtype}.")
    elif interface.real == interface.arguments:
        notes.append(f"Results are {precision.dtype}.")
    else:
        either = f"{precision.dtype}, or {precision.complex_dtype} if an argument is complex"
        notes.append(f"Results are {either}.")
    if real := [port.name for port in interface.inputs if port.real]:
        notes.append(f"These must be real: {', '.join(real)}.")
    if interface.functions:
        notes.append(f"These are vectorised callables: {', '.join(interface.functions)}.")
    return notes


def sparsity(kernel: Kernel) -> list[str]:
    """The statement that gives the function the rows and columns of its SPARSE outputs, if any."""
    lines = []
    for port in kernel.interface.results:
        if port.layout and port.entries is not None:
            axes = ([str(entry[axis]) for entry in port.entries] for axis in (0, 1))
            pair = [f"        {bracketed(8, '[', indices, '],')}" for indices in axes]
            lines += [f"    {string_literal(port.layout.name)}: (", *pair, "    ),"]
    opening = f"{kernel.interface.name}.sparsity = {{  # type: ignore[attr-defined]"
    return ["\n".join([opening, *lines, "}"])] if lines else []


def _listed(keyword: str, names: Iterable[str]) -> list[str]:
    items = list(map(string_literal, names))
    return [bracketed(4, f"{keyword}=[", items, "],")] if items else []


def _mapped(keyword: str, values: dict[str, tuple[int, ...]] | dict[str, list[int]]) -> list[str]:
    items = [f"{string_literal(name)}: {value}" for name, value in values.items()]
    return [bracketed(4, f"{keyword}={{", items, "},")] if items else []
