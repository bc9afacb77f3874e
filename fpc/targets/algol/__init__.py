"""The ALGOL 60 target: a library of complex arithmetic, and a procedure for each kernel."""

from __future__ import annotations

from fpc.errors import FormulaError
from fpc.formulas.specs import ModuleSpec
from fpc.ir.lowering import lower
from fpc.targets.algol.identifiers import Scope
from fpc.targets.algol.procedure import write_procedure
from fpc.targets.interface import interface_of
from fpc.targets.names import distinct_names
from fpc.targets.sections import Generated
from fpc.targets.templates import read, render

# Stack places for the caller's variables, and for the temporaries of one statement.
_SPARE_PLACES = 10_000


def generate(spec: ModuleSpec, level: int) -> Generated:
    for problem in spec.problems:
        raise FormulaError(
            "a CAUCHY block cannot be compiled for the algol target",
            problem.span,
            hint="use --target numpy, native or c",
        )
    library = "\n".join(read(f"algol/{part}.a60") for part in ("reals", "arithmetic", "functions"))
    names = [kernel.name for kernel in spec.kernels]
    distinct_names((kernel.name, kernel.span) for kernel in spec.kernels)
    procedures = []
    for kernel, name in zip(spec.kernels, Scope(library).declare(names), strict=True):
        routine = lower(kernel, level)
        interface = interface_of(kernel, routine)._replace(name=name)
        procedures.append(write_procedure(routine, interface, Scope(library)))
    capacity = _SPARE_PLACES + sum(procedure.places for procedure in procedures)
    code = render("algol/program.a60.j2", library=library, kernels=procedures, capacity=capacity)
    return Generated(code, {n: p.operations for n, p in zip(names, procedures, strict=True)})
