"""A formula kernel as a section of a Python module, for the numpy and the native target."""

from __future__ import annotations

import textwrap

from fpc.ir.code import Routine, TypedRoutine, typed_forms
from fpc.ir.schedule import schedule
from fpc.targets import templates
from fpc.targets.c_code import c_routine, effort, unit_count
from fpc.targets.interface import Interface
from fpc.targets.names import fresh_name
from fpc.targets.numpy_code import MOST_AS_EXPRESSIONS, Body, NumpyWriter
from fpc.targets.python_text import LINE_LENGTH, bracketed, docstring, string_literal, text_literal
from fpc.targets.sections import PythonSection, Summary

_PRINCIPAL = ("_from_above", "_off_real_cuts", "_off_imaginary_cuts", "_whole_power")


class KernelWriter:
    """`taken` has the module's global names, and gains those that the kernel adds."""

    def __init__(self, routine: Routine, interface: Interface, taken: set[str]) -> None:
        self._routine = routine
        self._interface = interface
        self._taken = taken
        self._definitions: list[str] = []
        self._texts: dict[str, str] = {}
        self._imports = [
            "from numpy.typing import ArrayLike",
            "from fpc.runtime.arrays import Array",
        ]
        if interface.functions:
            self._imports.append("from fpc.runtime.arrays import Function")

    def section(self, target: str, text: str) -> PythonSection:
        interface, kind = self._interface, target.capitalize()
        forms = self._native_forms() if target == "native" else self._numpy_forms()
        self._imports.append(f"from fpc.runtime.{target}_kernel import {kind}Form, {kind}Kernel")
        kernel = self._global(f"_kernel_of_{interface.name}")
        lists = {key: getattr(interface, key) for key in ("arguments", "real", "functions")}
        fields = [
            bracketed(4, f"{key}=[", map(string_literal, names), "],")
            for key, names in lists.items()
            if names
        ]
        fields.append(f"outputs={len(interface.outputs)},")
        fields += [bracketed(4, f"{mode}_form={kind}Form(", f, "),") for mode, f in forms.items()]
        binding = "\n    ".join([f"{kernel} = {kind}Kernel(", *fields]) + "\n)"
        code = "\n\n\n".join([*self._definitions, *self._entry(kernel)])
        call = f"{interface.name}({', '.join(interface.arguments + interface.functions)})"
        usage = textwrap.fill(f"{call} computes {self._work()}.", LINE_LENGTH)
        summary = Summary(text, usage, self._routine.operations())
        imports = "\n".join(self._imports)
        return PythonSection(interface.name, summary, imports, code, binding, self._texts)

    def _work(self) -> str:
        count = self._routine.operations()
        outputs = ", ".join(self._interface.outputs)
        return f"{outputs} in {count} operation{'s' * (count != 1)} a point"

    def _entry(self, kernel: str) -> list[str]:
        """The function that the user calls, after the class of its results."""
        interface = self._interface
        passed = interface.arguments + interface.functions
        values = fresh_name("values", passed)
        blocks, result, returned = [], "Array", f"{values}[0]"
        if len(interface.outputs) > 1:
            words = interface.name.split("_")
            result = self._global("".join(w[:1].upper() + w[1:] for w in words) + "Result")
            returned = f"{result}._make({values})"
            self._imports.append("from typing import NamedTuple")
            fields = [f"{output}: Array" for output in interface.outputs]
            blocks.append("\n    ".join([f"class {result}(NamedTuple):", *fields]))
        parameters = [f"{name}: ArrayLike" for name in interface.arguments]
        parameters += ["*"] * bool(interface.functions)
        parameters += [f"{name}: Function" for name in interface.functions]
        lines = [
            bracketed(0, f"def {interface.name}(", parameters, f") -> {result}:"),
            docstring(self._description(), 4),
            bracketed(4, f"{values} = {kernel}.evaluate(", passed, ")"),
            f"return {returned}",
        ]
        return [*blocks, "\n    ".join(lines)]

    def _description(self) -> list[str]:
        interface = self._interface
        notes = ["The arguments broadcast."]
        if self._routine.holds_i:
            notes.append("Results are complex128.")
        elif interface.real == interface.arguments:
            notes.append("Results are float64.")
        else:
            notes.append("Results are float64, or complex128 if an argument is complex.")
        if interface.real:
            notes.append(f"These must be real: {', '.join(interface.real)}.")
        if interface.functions:
            notes.append(f"These are vectorised callables: {', '.join(interface.functions)}.")
        first, rest = (
            textwrap.wrap(text, LINE_LENGTH - 7, break_long_words=False)
            for text in (f"Compute {self._work()}.", " ".join(notes))
        )
        return [*first, "", *rest]

    def _global(self, wish: str) -> str:
        name = wish if wish.isidentifier() else f"_{wish}"
        while name in self._taken or name in self._interface.arguments + self._interface.functions:
            name += "_"
        self._taken.add(name)
        return name

    def _numpy_forms(self) -> dict[str, list[str]]:
        small = len(self._routine.instructions) <= MOST_AS_EXPRESSIONS
        order = [] if small else schedule(self._routine)
        forms: dict[str, list[str]] = {}
        previous = None
        for form in typed_forms(self._routine):
            writer = NumpyWriter(form, self._interface)
            body = writer.as_expressions() if small else writer.in_place(order)
            # One function serves both types if their statements are the same.
            if body != previous:
                name = self._global(f"_{_mode(form)}_form_of_{self._interface.name}")
                self._definitions.append(self._form(name, body))
            work = [] if small else [f"real_work={len(body.real_work)}", f"work={len(body.work)}"]
            forms[_mode(form)], previous = [name, *work], body
        return forms

    def _form(self, name: str, body: Body) -> str:
        arguments = len(self._interface.arguments)
        parameters = [f"{each}: Array" for each in body.parameters[:arguments]]
        parameters += [f"{each}: Function" for each in body.parameters[arguments:]]
        parameters += [f"{each}: Array" for each in body.real_work + body.work]
        head = bracketed(0, f"def {name}(", parameters, ") -> list[ArrayLike]:")
        text = "\n    ".join([head, *body.statements, bracketed(4, "return [", body.results, "]")])
        self._imports.append("import numpy as np")
        self._imports += [f"from fpc.runtime.principal import {n}" for n in _PRINCIPAL if n in text]
        return text

    def _native_forms(self) -> dict[str, list[str]]:
        order = schedule(self._routine)
        for part in ("callback", "prelude", "routines"):
            self._texts[f"{part.upper()}_C"] = templates.read(f"c/{part}.c")
        forms: dict[str, list[str]] = {}
        for form in typed_forms(self._routine):
            name = self._global(f"_{_mode(form)}_form_of_{self._interface.name}")
            units = unit_count(form)
            source = c_routine(form, order, "routine", units) + templates.render(
                "c/native_entries.c.j2",
                arguments=len(self._routine.arguments),
                outputs=len(self._routine.results),
            )
            self._definitions.append(f"{name} = {text_literal(source)}")
            sources = bracketed(8, "sources=(", [*self._texts, name], ")")
            fields = [sources, f"effort={effort(form)}"]
            if units > 1:
                fields.append(f"units={units}")
            if arities := tuple(function.arity for function in self._routine.functions):
                fields.append(f"arities={arities}")
            forms[_mode(form)] = fields
        return forms


def _mode(form: TypedRoutine) -> str:
    return "complex" if form.in_complex else "real"
