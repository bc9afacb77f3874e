"""The parameters of a kernel, in a language where outputs are parameters too."""

from __future__ import annotations

from typing import NamedTuple

from fpc.ir.forms import TypedRoutine
from fpc.targets.interface import Kernel
from fpc.targets.names import Identifiers


class Signature(NamedTuple):
    """`functions` has the declared ones, and then the built-ins that the language lacks."""

    inputs: list[str]
    functions: list[str]
    outputs: list[str]

    def names(self) -> list[str]:
        return [*self.inputs, *self.functions, *self.outputs]


def signature_of(kernel: Kernel, form: TypedRoutine, scope: Identifiers) -> Signature:
    interface = kernel.interface
    inputs = [port.name for port in interface.inputs]
    passed = {*inputs, *interface.functions}
    outputs = [f"{p.name}_out" if p.name in passed else p.name for p in interface.results]
    names = iter(scope.declare([*inputs, *interface.functions, *outputs]))
    inputs, functions, outputs = (
        [next(names) for _ in group] for group in (inputs, interface.functions, outputs)
    )
    functions += scope.declare([each.name for each in form.functions if each.builtin])
    return Signature(inputs, functions, outputs)
