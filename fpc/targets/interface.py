"""What the caller of a formula kernel sees, on any target."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from fpc.errors import FormulaError, Span
from fpc.formulas.layouts import Layout, grouped
from fpc.formulas.specs import KernelSpec, ModuleSpec
from fpc.ir.code import DeclaredFunction, Routine
from fpc.ir.lowering import lower
from fpc.ir.precision import Precision
from fpc.targets.names import distinct_names, field_name, fresh_name, python_name
from fpc.targets.options import Options
from fpc.targets.sections import Summary

Spelling = Callable[[str], str]
_USAGE_WIDTH = 84


class Port(NamedTuple):
    """An argument or an output, whose scalars are at `places` among the routine's.

    An array is `real` if all its members are declared so.
    """

    name: str
    layout: Layout | None
    places: range
    real: bool = False

    @property
    def shape(self) -> tuple[int, ...]:
        return self.layout.shape if self.layout else ()

    def indices(self) -> Iterator[tuple[int, ...]]:
        """Of each member, from 0."""
        return product(*map(range, self.shape))

    @property
    def entries(self) -> tuple[tuple[int, int], ...] | None:
        """The rows and columns of a SPARSE output."""
        return self.layout.entries if self.layout else None


class Interface(NamedTuple):
    """Identifiers, in the order of the routine's arguments, functions and results.

    `inputs` and `results` have the arguments and the outputs again, with each array as one.
    """

    name: str
    arguments: list[str]
    real: list[str]
    functions: list[str]
    outputs: list[str]
    inputs: list[Port]
    results: list[Port]


class Kernel(NamedTuple):
    spec: KernelSpec
    routine: Routine
    interface: Interface
    precision: Precision

    def work(self) -> str:
        """What it computes, and at what cost."""
        count = self.routine.operations()
        outputs = ", ".join(port.name for port in self.interface.results)
        return f"{outputs} in {count} operation{'s' * (count != 1)} a point"

    def summary(self, call: str) -> Summary:
        """`call` shows how the target's language calls it."""
        usage = textwrap.fill(f"{call} computes {self.work()}.", _USAGE_WIDTH)
        return Summary(self.spec.text, usage, self.routine.operations())


def compiled_kernels(
    spec: ModuleSpec, options: Options, spell: Spelling = python_name
) -> list[Kernel]:
    kernels = []
    exported_names(spec, spell)
    for each in spec.kernels:
        routine = lower(each, options.level, Precision(options.precision))
        labels = _members(grouped(routine.results, each.output_arrays))
        routine = routine._replace(results={label: routine.results[label] for label in labels})
        interface = interface_of(each, routine, spell)
        kernels.append(Kernel(each, routine, interface, Precision(options.precision)))
    return kernels


def exported_names(spec: ModuleSpec, spell: Spelling = python_name) -> set[str]:
    named = [(kernel.name, kernel.span) for kernel in spec.kernels]
    named += [(each.problem.name, each.span) for each in spec.problems]
    return set(distinct_names(named, spell).values())


def interface_of(spec: KernelSpec, routine: Routine, spell: Spelling = python_name) -> Interface:
    inputs = grouped((argument.name for argument in routine.arguments), spec.argument_arrays)
    results = grouped(routine.results, spec.output_arrays)
    functions = [keyword_of(function) for function in routine.functions]
    passed = [*map(_name, inputs), *functions]
    _refuse_repeats(passed, spec, "arguments", "give each call of a function as many arguments")
    _refuse_repeats(map(_name, results), spec, "outputs", "give the label one shape")
    labels = _labels(spec, results)
    spelt = distinct_names([(name, spec.span) for name in passed] + labels, spell)
    fields = distinct_names(labels, lambda label: spell(field_name(label)))
    taken = {*spelt.values(), *fields.values()}
    in_ports, arguments = _ports(inputs, spelt, spell, taken)
    out_ports, outputs = _ports(results, fields, lambda label: spell(field_name(label)), taken)
    is_real = [argument.real for argument in routine.arguments]
    return Interface(
        name=spell(spec.name),
        arguments=arguments,
        real=[name for name, real in zip(arguments, is_real, strict=True) if real],
        functions=[spelt[name] for name in functions],
        outputs=outputs,
        inputs=[port._replace(real=all(is_real[k] for k in port.places)) for port in in_ports],
        results=out_ports,
    )


def keyword_of(function: DeclaredFunction) -> str:
    return function.name + "".join(f"_d{position + 1}" for position in function.partials)


def _name(item: str | Layout) -> str:
    return item if isinstance(item, str) else item.name


def _members(items: Iterable[str | Layout]) -> list[str]:
    return [name for x in items for name in ([x] if isinstance(x, str) else x.members())]


def _refuse_repeats(names: Iterable[str], spec: KernelSpec, kind: str, remedy: str) -> None:
    named: set[str] = set()
    for name in names:
        if name in named:
            cause = f"the kernel '{spec.name}' would have two {kind} named '{name}'"
            raise FormulaError(cause, spec.span, hint=f"rename one of them, or {remedy}")
        named.add(name)


def _labels(spec: KernelSpec, results: Iterable[str | Layout]) -> list[tuple[str, Span]]:
    """The name of each result, and the place of its first assignment."""
    spans = {output.label: output.span for output in reversed(spec.outputs)}
    return [
        (_name(item), next((spans[label] for label in _members([item])), spec.span))
        for item in results
    ]


def _ports(
    items: Sequence[str | Layout], names: dict[str, str], spell: Spelling, taken: set[str]
) -> tuple[list[Port], list[str]]:
    """The ports, and a name for each scalar. No caller sees a member's, so that gives way."""
    ports, scalars = [], list[str]()
    for item in items:
        start, layout = len(scalars), None if isinstance(item, str) else item
        if layout is None:
            scalars.append(names[_name(item)])
        for member in layout.members() if layout else ():
            scalars.append(fresh_name(spell(member), taken))
            taken.add(scalars[-1])
        ports.append(Port(names[_name(item)], layout, range(start, len(scalars))))
    return ports, scalars
