"""A formula kernel as a section of a Python module, for the numpy and the native target."""

from __future__ import annotations

from fpc.ir.code import Routine, TypedRoutine, typed_forms
from fpc.ir.schedule import schedule
from fpc.targets import templates
from fpc.targets.c_code import c_routine, effort, unit_count
from fpc.targets.interface import Interface
from fpc.targets.names import fresh_name
from fpc.targets.numpy_code import MOST_AS_EXPRESSIONS, NumpyWriter
from fpc.targets.python_module import bracketed, text_literal, tidy
from fpc.targets.sections import PythonSection


def c_support() -> PythonSection:
    """The C that the native kernels of a module share."""
    return PythonSection(f"_ROUTINES = {text_literal(templates.read('c/routines.c'))}", (), ())


class KernelWriter:
    """`taken` has the module's global names, and gains those that the kernel adds."""

    def __init__(self, routine: Routine, interface: Interface, taken: set[str]) -> None:
        self._routine = routine
        self._interface = interface
        self._taken = taken

    def section(self, target: str) -> PythonSection:
        routine, interface = self._routine, self._interface
        definitions, forms = self._native_forms() if target == "native" else self._numpy_forms()
        words = interface.name.split("_")
        code = templates.render(
            "python/kernel.py.j2",
            interface=interface,
            operations=routine.operations(),
            holds_i=routine.holds_i,
            result=self._global("".join(word[:1].upper() + word[1:] for word in words) + "Result"),
            kernel=self._global(f"_kernel_of_{interface.name}"),
            target=target.capitalize(),
            forms=forms,
            values=fresh_name("values", interface.arguments + interface.functions),
            bracketed=bracketed,
        )
        text = "\n\n\n".join(block.strip() for block in [*definitions, tidy(code)])
        return PythonSection(text, (interface.name,), (f"{target}_kernel.py", "principal.py"))

    def _global(self, wish: str) -> str:
        name = wish if wish.isidentifier() else f"_{wish}"
        while name in self._taken or name in self._interface.arguments + self._interface.functions:
            name += "_"
        self._taken.add(name)
        return name

    def _numpy_forms(self) -> tuple[list[str], dict[str, list[str]]]:
        small = len(self._routine.instructions) <= MOST_AS_EXPRESSIONS
        order = [] if small else schedule(self._routine)
        definitions: list[str] = []
        forms: dict[str, list[str]] = {}
        previous = None
        for form in typed_forms(self._routine):
            writer = NumpyWriter(form, self._interface)
            body = writer.as_expressions() if small else writer.in_place(order)
            # One function serves both types if their statements are the same.
            if body != previous:
                name = self._global(f"_{_mode(form)}_form_of_{self._interface.name}")
                code = templates.render(
                    "python/form.py.j2",
                    name=name,
                    body=body,
                    arguments=len(self._interface.arguments),
                    bracketed=bracketed,
                )
                definitions.append(tidy(code) if small else code)
            work = [] if small else [f"real_work={len(body.real_work)}", f"work={len(body.work)}"]
            forms[_mode(form)], previous = [name, *work], body
        return definitions, forms

    def _native_forms(self) -> tuple[list[str], dict[str, list[str]]]:
        order = schedule(self._routine)
        sources: list[str] = []
        forms: dict[str, list[str]] = {}
        for form in typed_forms(self._routine):
            name = self._global(f"_{_mode(form)}_form_of_{self._interface.name}")
            units = unit_count(form)
            source = c_routine(form, order, "routine", units) + templates.render(
                "c/native_entries.c.j2",
                arguments=len(self._routine.arguments),
                outputs=len(self._routine.results),
            )
            sources.append(f"{name} = {text_literal(source)}")
            fields = [f"sources=(_PRELUDE, _ROUTINES, {name})", f"effort={effort(form)}"]
            if units > 1:
                fields.append(f"units={units}")
            if arities := tuple(function.arity for function in self._routine.functions):
                fields.append(f"arities={arities}")
            forms[_mode(form)] = fields
        return ["\n\n".join(sources)], forms


def _mode(form: TypedRoutine) -> str:
    return "complex" if form.in_complex else "real"
