"""Whole files for the numpy, native and c targets."""

from __future__ import annotations

from collections.abc import Callable

from fpc.formulas.specs import ModuleSpec
from fpc.ir.code import Routine, typed_forms
from fpc.ir.lowering import lower
from fpc.ir.schedule import schedule
from fpc.targets import templates
from fpc.targets.c_code import c_routine
from fpc.targets.interface import Interface, interface_of
from fpc.targets.names import c_name, distinct_names, python_name
from fpc.targets.options import Options
from fpc.targets.python_kernel import KernelWriter
from fpc.targets.python_module import assemble
from fpc.targets.sections import CSection, Generated, Summary


def generate_python(spec: ModuleSpec, target: str, level: int) -> Generated:
    taken = _exported_names(spec, python_name)
    sections = []
    operations = {}
    for kernel in spec.kernels:
        routine = lower(kernel, level)
        operations[kernel.name] = routine.operations()
        sections.append(
            KernelWriter(routine, interface_of(kernel, routine), taken).section(target, kernel.text)
        )
    if spec.problems:
        from fpc.targets.cauchy import python_sections

        sections += python_sections(spec.problems, target, Options(level), taken)
    return Generated(assemble(sections, target, taken), operations)


def generate_c(spec: ModuleSpec, level: int) -> Generated:
    _exported_names(spec, c_name)
    sections = []
    operations = {}
    for number, kernel in enumerate(spec.kernels):
        routine = lower(kernel, level)
        operations[kernel.name] = routine.operations()
        sections.append(_c_kernel(routine, interface_of(kernel, routine, c_name), number))
    if spec.problems:
        from fpc.targets.cauchy import c_section

        sections += [c_section(problem, Options(level)) for problem in spec.problems]
    shared = dict.fromkeys(["c/prelude.c", *(file for each in sections for file in each.shared)])
    code = templates.render(
        "c/file.c.j2",
        has_kernels=bool(spec.kernels),
        declarations=[section.declarations for section in sections],
        definitions=[*map(templates.read, shared), *(section.definitions for section in sections)],
    )
    return Generated(code, operations)


def _exported_names(spec: ModuleSpec, spell: Callable[[str], str]) -> set[str]:
    named = [(kernel.name, kernel.span) for kernel in spec.kernels]
    named += [(each.problem.name, each.span) for each in spec.problems]
    return set(distinct_names(named, spell).values())


def _c_kernel(routine: Routine, interface: Interface, number: int) -> CSection:
    order = schedule(routine)
    declarations, definitions = [], []
    for form in typed_forms(routine):
        mode = "complex" if form.in_complex else "real"
        name = f"kernel{number}_{mode}"
        values = {"interface": interface, "routine": routine, "mode": mode, "name": name}
        declarations.append(templates.render("c/kernel.c.j2", defining=False, **values))
        definitions.append(c_routine(form, order, name))
        definitions.append(templates.render("c/kernel.c.j2", defining=True, **values))
    summary = Summary("", "", routine.operations())
    return CSection(summary, "\n".join(declarations), "\n".join(definitions), ("c/routines.c",))
