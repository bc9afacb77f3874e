"""What the caller of a formula kernel sees, on any target."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from fpc.backends.names import distinct_names, field_name, python_name
from fpc.errors import FormulaError
from fpc.ir.code import DeclaredFunction, Routine
from fpc.program.specs import KernelSpec


class Interface(NamedTuple):
    """Identifiers, in the order of the routine's arguments, functions and results."""

    name: str
    arguments: list[str]
    real: list[str]
    functions: list[str]
    outputs: list[str]


def interface_of(
    spec: KernelSpec, routine: Routine, spell: Callable[[str], str] = python_name
) -> Interface:
    arguments = [argument.name for argument in routine.arguments]
    functions = [keyword_of(function) for function in routine.functions]
    labels = list(routine.results)
    named: set[str] = set()
    for name in arguments + functions:
        if name in named:
            cause = f"the kernel '{spec.name}' would have two arguments named '{name}'"
            raise FormulaError(cause, spec.span, hint="rename one of them")
        named.add(name)
    spelt = distinct_names(arguments + functions + labels, spec.span, spell)
    fields = distinct_names(labels, spec.span, lambda label: spell(field_name(label)))
    return Interface(
        name=spell(spec.name),
        arguments=[spelt[name] for name in arguments],
        real=[spelt[argument.name] for argument in routine.arguments if argument.real],
        functions=[spelt[name] for name in functions],
        outputs=[fields[label] for label in labels],
    )


def keyword_of(function: DeclaredFunction) -> str:
    return function.name + "".join(f"_d{position + 1}" for position in function.partials)
