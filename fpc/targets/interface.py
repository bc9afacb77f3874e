"""What the caller of a formula kernel sees, on any target."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas.specs import KernelSpec
from fpc.ir.code import DeclaredFunction, Routine
from fpc.targets.names import distinct_names, field_name, python_name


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
    labels = [(output.label, output.span) for output in spec.outputs]
    named: set[str] = set()
    for name in arguments + functions:
        if name in named:
            cause = f"the kernel '{spec.name}' would have two arguments named '{name}'"
            hint = "rename one of them, or give each call of a function as many arguments"
            raise FormulaError(cause, spec.span, hint=hint)
        named.add(name)
    spelt = distinct_names([(name, spec.span) for name in arguments + functions] + labels, spell)
    fields = distinct_names(labels, lambda label: spell(field_name(label)))
    return Interface(
        name=spell(spec.name),
        arguments=[spelt[name] for name in arguments],
        real=[spelt[argument.name] for argument in routine.arguments if argument.real],
        functions=[spelt[name] for name in functions],
        outputs=[fields[label] for label in routine.results],
    )


def keyword_of(function: DeclaredFunction) -> str:
    return function.name + "".join(f"_d{position + 1}" for position in function.partials)
