"""The c target: one file of vectorised C, for callers in C, C++ and Fortran."""

from __future__ import annotations

from fpc.formulas.specs import ModuleSpec
from fpc.ir.forms import TypedRoutine, typed_forms
from fpc.ir.precision import Precision
from fpc.targets import templates
from fpc.targets.c_code import c_routine
from fpc.targets.c_library import c_library
from fpc.targets.c_text import PASTED_NAMES, RUNNER_FILES, comment_lines
from fpc.targets.interface import Kernel, Port, compiled_kernels
from fpc.targets.names import c_name, fresh_name
from fpc.targets.options import Options
from fpc.targets.plain.c import plain_c
from fpc.targets.sections import CSection, Generated, counted, heading
from fpc.targets.target import Target


class CTarget(Target):
    has_plain_form = True
    solves_problems = True

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        if options.plain:
            return plain_c(spec, options)
        tables: set[str] = set()
        kernels = enumerate(compiled_kernels(spec, options, c_name))
        sections = [_section(kernel, number, tables) for number, kernel in kernels]
        if spec.problems:
            from fpc.targets.cauchy.sections import c_section

            sections += [c_section(problem, options) for problem in spec.problems]
        shared = dict.fromkeys(file for section in sections for file in section.shared)
        definitions = [*map(templates.read, shared), *(each.definitions for each in sections)]
        summaries = [section.summary for section in sections]
        code = templates.render(
            "c/file.c.j2",
            heading=comment_lines(heading("c", summaries)),
            precision=Precision(options.precision),
            has_kernels=bool(spec.kernels),
            declarations=[section.declarations for section in sections],
            definitions=[c_library(PASTED_NAMES, *definitions), *definitions],
        )
        return Generated(code, counted(spec, summaries))


def _section(kernel: Kernel, number: int, tables: set[str]) -> CSection:
    """`tables` has the names of the file's tables of sparsity, and gains this kernel's."""
    interface = kernel.interface
    declarations, definitions, calls = [], [], []
    for form in typed_forms(kernel.routine, "c"):
        mode = "complex" if form.in_complex else "real"
        routine, parameters = f"kernel{number}_{mode}", _parameters(kernel, form)
        values = {"kernel": kernel, "mode": mode, "routine": routine, "parameters": parameters}
        values["functions"] = _functions(kernel, form)
        declarations.append(templates.render("c/kernel.c.j2", defining=False, **values))
        definitions.append(c_routine(form, routine))
        definitions.append(templates.render("c/kernel.c.j2", defining=True, **values))
        names = [port.name for port in interface.inputs] + _functions(kernel, form)
        names += [port.name for port in interface.results]
        calls.append(f"fpc_{mode}_{interface.name}({', '.join(['n', *names])})")
    for port in interface.results:
        if port.entries:
            tables.add(name := fresh_name(f"fpc_sparsity_{interface.name}_{port.name}", tables))
            table = {"kernel": kernel, "port": port, "name": name}
            declarations.append(templates.render("c/sparsity.c.j2", defining=False, **table))
            definitions.append(templates.render("c/sparsity.c.j2", defining=True, **table))
    summary = kernel.summary(" or ".join(calls))
    return CSection(summary, "\n".join(declarations), "\n".join(definitions), RUNNER_FILES)


def _functions(kernel: Kernel, form: TypedRoutine) -> list[str]:
    """The declared functions, and then the built-in ones that C lacks."""
    return kernel.interface.functions + [each.name for each in form.functions if each.builtin]


def _parameters(kernel: Kernel, form: TypedRoutine) -> list[tuple[str, str]]:
    """The declaration of each parameter, and its meaning."""
    interface, real_type = kernel.interface, kernel.precision.c_type

    def numbers(port: Port) -> str:
        kind = "complex" if form.in_complex and not port.real else "real"
        return " by ".join([*map(str, port.shape), f"n {kind} numbers"])

    parameters = [("size_t n", "the number of points")]
    parameters += [(f"const {real_type} *in_{p.name}", numbers(p)) for p in interface.inputs]
    for name, function in zip(_functions(kernel, form), form.functions, strict=True):
        meaning = f"a function of {function.arity} argument{'s' * (function.arity != 1)}"
        parameters.append((f"fpc_function{kernel.precision.c_suffix} *call_{name}", meaning))
    parameters += [
        (f"{real_type} *out_{p.name}", f"room for {numbers(p)}") for p in interface.results
    ]
    return parameters
