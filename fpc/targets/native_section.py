"""A kernel's formulas as C inside a Python module."""

from __future__ import annotations

from fpc.ir.forms import TypedRoutine
from fpc.ir.precision import Precision
from fpc.targets import templates
from fpc.targets.c_code import c_routine, effort, unit_count
from fpc.targets.c_library import c_library
from fpc.targets.c_text import PASTED_NAMES, RUNNER_FILES
from fpc.targets.calls import supplied_functions
from fpc.targets.options import Options
from fpc.targets.python_kernel import KernelSection
from fpc.targets.python_text import bracketed, text_literal
from fpc.targets.sections import PythonSection

# The C before and after each routine, which a module carries once.
_LIBRARY, _ENTRIES = "KERNEL_LIBRARY_C", "KERNEL_ENTRIES_C"


class NativeSection(KernelSection):
    kind = "native"
    language = "c"

    def define(self, form: TypedRoutine) -> list[str]:
        name, units = self.form_name(form), unit_count(form)
        source = c_routine(form, "routine", units)
        self.definitions.append(f"{name} = {text_literal(source)}")
        self.texts = {_LIBRARY: "", _ENTRIES: templates.read("c/entries.c")}
        sources = bracketed(8, "sources=(", [_LIBRARY, name, _ENTRIES], ")")
        fields = [sources, f"effort={effort(form)}"]
        if units > 1:
            fields.append(f"units={units}")
        if arities := tuple(function.arity for function in form.functions):
            fields.append(f"arities={arities}")
        supplied, imports = supplied_functions(form)
        if supplied:
            fields.append(
                "\n".join(["supplied=(", *(f"{'':12}{f}," for f in supplied), f"{'':8})"])
            )
            self.imports += imports
        return fields


def with_c_library(sections: list[PythonSection], options: Options) -> list[PythonSection]:
    """The sections, with one library for their kernels that has just what they use."""
    routines = [section.code for section in sections if _LIBRARY in section.texts]
    if not routines:
        return sections
    callback, *runners = map(templates.read, ("c/callback.c", *RUNNER_FILES))
    precision = f"#define FPC_PRECISION {Precision(options.precision).bits}\n"
    needed = c_library(PASTED_NAMES, *runners, *routines)
    library = "\n".join([precision, callback, needed, *runners])
    return [
        each._replace(texts={**each.texts, _LIBRARY: library}) if _LIBRARY in each.texts else each
        for each in sections
    ]
