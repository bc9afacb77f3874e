"""A kernel as a procedure of ASSIGN statements."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from itertools import product
from typing import NamedTuple

from fpc.ir.forms import TypedRoutine
from fpc.targets.algol.identifiers import Scope
from fpc.targets.algol.statements import AlgolRenderer, subscript
from fpc.targets.interface import Kernel, Port


class Procedure(NamedTuple):
    """`places` is the number of complex variables that it keeps on the stack."""

    name: str
    parameters: list[str]
    outputs: list[str]
    specifications: list[tuple[str, list[str]]]
    declarations: list[tuple[str, list[str]]]
    statements: list[str]
    places: int
    operations: int
    calls: set[str]


def write_procedure(
    kernel: Kernel, name: str, scope: Scope, renamed: Mapping[str, str]
) -> Procedure:
    interface, form = kernel.interface, TypedRoutine(kernel.routine, True, "algol")
    passed = [function.name for function in form.functions if function.builtin]
    # An argument and an output may share a name; the output keeps it.
    groups = _names(interface.results), interface.functions, _names(interface.inputs)
    names = iter(scope.declare([each for group in groups for each in group]))
    outputs, functions, arguments = ([next(names) for _ in group] for group in groups)
    functions += scope.declare(passed)
    inputs = dict(zip(arguments, interface.inputs, strict=True))
    results = dict(zip(outputs, interface.results, strict=True))
    real = [each for each, port in inputs.items() if port.real and not port.layout]
    # A complex argument is copied, so that it may be an expression, or one of the outputs.
    copied = [each for each in inputs if each not in real]
    formals = dict(zip(copied, scope.declare([f"{each}In" for each in copied]), strict=True))
    renderer = AlgolRenderer(form, (_scalars(inputs), functions, _scalars(results)), scope, renamed)
    for each, formal in formals.items():
        renderer.complex_variables(each, _bounds(inputs[each]), formal)
    statements = renderer.write()
    ports = {formal: inputs[each] for each, formal in formals.items()} | results
    return Procedure(
        name=name,
        parameters=[formals.get(each, each) for each in inputs] + functions + outputs,
        outputs=[each + _ranges(port) for each, port in results.items()],
        specifications=[
            ("value", real + [each for each, port in results.items() if not port.layout]),
            ("real", real),
            ("integer", [each for each, port in ports.items() if not port.layout]),
            ("integer array", [each for each, port in ports.items() if port.layout]),
            ("integer procedure", functions),
        ],
        declarations=list(renderer.declarations.items()),
        statements=renderer.prologue + statements,
        places=renderer.places,
        operations=kernel.routine.operations(),
        calls=renderer.imports,
    )


def _names(ports: Iterable[Port]) -> list[str]:
    return [port.name for port in ports]


def _bounds(port: Port) -> tuple[range, ...]:
    if port.entries is not None:
        return (range(len(port.entries)),)
    return port.layout.bounds if port.layout else ()


def _ranges(port: Port) -> str:
    return subscript(f"{axis.start}:{axis.stop - 1}" for axis in _bounds(port))


def _scalars(ports: Mapping[str, Port]) -> list[str]:
    return [name + subscript(at) for name, port in ports.items() for at in product(*_bounds(port))]
