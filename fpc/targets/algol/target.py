"""A whole ALGOL 60 program."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from fpc.formulas.specs import ModuleSpec
from fpc.targets.algol.identifiers import Scope
from fpc.targets.algol.procedure import write_procedure
from fpc.targets.interface import Kernel, compiled_kernels
from fpc.targets.names import ascii_text
from fpc.targets.options import Options
from fpc.targets.sections import Generated, heading
from fpc.targets.target import Target
from fpc.targets.templates import read, render

# Stack places for the caller's variables, and for the temporaries of one statement.
_SPARE_PLACES = 10_000


class AlgolTarget(Target):
    precisions = ("double",)

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        kernels = compiled_kernels(spec, options)
        library = [read(f"algol/{part}.a60") for part in ("reals", "arithmetic", "functions")]
        fixed = "\n".join(library)
        further = {
            re.findall(r"procedure (\w+)", text)[0]: f"{text}\n"
            for text in read("algol/further.a60").rstrip().split("\n\n")
        }
        renamed = _giving_way(list(further), kernels, Scope(fixed))
        names = Scope(fixed).declare([kernel.spec.name for kernel in kernels])
        procedures = [
            write_procedure(kernel, name, Scope(fixed, renamed.values()), renamed)
            for kernel, name in zip(kernels, names, strict=True)
        ]
        for name, text in further.items():
            if any(name in procedure.calls for procedure in procedures):
                library.append(re.sub(rf"\b{name}\b", renamed[name], text))
        ports = [
            port
            for kernel in kernels
            for port in kernel.interface.inputs + kernel.interface.results
        ]
        members = sum(len(port.places) for port in ports if port.layout)
        summaries = [
            kernel.summary(f"{procedure.name}({', '.join(procedure.parameters)})")
            for kernel, procedure in zip(kernels, procedures, strict=True)
        ]
        code = render(
            "algol/program.a60.j2",
            heading=_comment(heading("algol", summaries)),
            library="\n".join(library),
            kernels=procedures,
            capacity=_SPARE_PLACES + members + sum(procedure.places for procedure in procedures),
        )
        return Generated(code, {n: p.operations for n, p in zip(names, procedures, strict=True)})


def _comment(lines: Iterable[str]) -> str:
    """A semicolon would end it."""
    indented = (f"    {ascii_text(line)}".replace(";", ",").rstrip() for line in lines)
    return "\n".join(indented).lstrip()


def _giving_way(
    procedures: Sequence[str], kernels: Sequence[Kernel], scope: Scope
) -> dict[str, str]:
    """For each of the library's further procedures, a name that the program does not use."""
    for spec, _, interface, _ in kernels:
        ports = [port.name for port in interface.inputs + interface.results]
        scope.declare([spec.name, *interface.functions, *ports])
    return dict(zip(procedures, scope.declare(procedures), strict=True))
