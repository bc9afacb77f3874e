"""A kernel as a procedure of ASSIGN statements."""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import NamedTuple

from fpc.ir.code import Routine, TypedRoutine
from fpc.ir.schedule import Storage, schedule
from fpc.targets.algol import expressions
from fpc.targets.algol.expressions import Expression
from fpc.targets.algol.identifiers import Scope
from fpc.targets.interface import Interface

# This bounds a statement's length, its nesting and its temporaries.
_MOST_INLINED = 8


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


def write_procedure(routine: Routine, interface: Interface, scope: Scope) -> Procedure:
    # An argument and an output may share a name; the output keeps it.
    names = iter(scope.declare([*interface.outputs, *interface.functions, *interface.arguments]))
    outputs, functions, arguments = (
        [next(names) for _ in group]
        for group in (interface.outputs, interface.functions, interface.arguments)
    )
    real = [name for name, each in zip(arguments, routine.arguments, strict=True) if each.real]
    copied = [
        name for name, each in zip(arguments, routine.arguments, strict=True) if not each.real
    ]
    # A complex argument is copied, so that it may be an expression, or one of the outputs.
    formals = dict(zip(copied, scope.declare([f"{name}In" for name in copied]), strict=True))
    reals, work, index = scope.declare(["r", "t", "j"])
    body = _Body(routine, arguments, functions, outputs, {False: reals, True: work})
    real_size, size = body.storage.sizes[False], body.storage.sizes[True]
    prologue = [f"{name} := COPY({formal})" for name, formal in formals.items()]
    if size:
        prologue.append(f"for {index} := 1 step 1 until {size} do {work}[{index}] := RN(0)")
    return Procedure(
        name=interface.name,
        parameters=[formals.get(name, name) for name in arguments] + functions + outputs,
        outputs=outputs,
        specifications=[
            ("value", real + outputs),
            ("real", real),
            ("integer", [*formals.values(), *outputs]),
            ("integer procedure", functions),
        ],
        declarations=[
            ("integer", ["mark", *copied] + [index] * bool(size)),
            ("integer array", [f"{work}[1:{size}]"] * bool(size)),
            ("real array", [f"{reals}[1:{real_size}]"] * bool(real_size)),
        ],
        statements=prologue + body.statements(),
        places=len(copied) + size,
        operations=routine.operations(),
    )


class _Body:
    """Results, values read twice and large expressions get a statement. The rest is inlined."""

    def __init__(
        self,
        routine: Routine,
        arguments: list[str],
        functions: list[str],
        outputs: list[str],
        arrays: dict[bool, str],
    ) -> None:
        self._form = TypedRoutine(routine, in_complex=True)
        self._arguments, self._functions, self._arrays = arguments, functions, arrays
        self._outputs: defaultdict[int, list[str]] = defaultdict(list)
        for name, position in zip(outputs, routine.results.values(), strict=True):
            self._outputs[position].append(name)
        self._order = schedule(routine)
        self.storage = Storage(self._lifetimes(), self._form.is_complex)

    def _lifetimes(self) -> dict[int, tuple[int, int]]:
        """For each value kept in a work array: the steps that set it and that last read it."""
        instructions = self._form.instructions
        reads = Counter(operand for each in instructions for operand in each.operands)
        spans: dict[int, tuple[int, int]] = {}
        # For an inlined value: its number of operations, and the variables that it reads.
        inlined: dict[int, tuple[int, list[int]]] = {}
        for step, position in enumerate(self._order):
            parts = [inlined.pop(each, (0, [each])) for each in instructions[position].operands]
            size = 1 + sum(part[0] for part in parts)
            variables = [variable for part in parts for variable in part[1]]
            is_output = position in self._outputs
            if parts and reads[position] == 1 and size < _MOST_INLINED and not is_output:
                inlined[position] = size, variables
                continue
            spans |= {each: (spans[each][0], step) for each in variables if each in spans}
            # A complex result is read back from its output.
            if parts and not (
                is_output and (self._form.is_complex[position] or not reads[position])
            ):
                spans[position] = step, step
        return spans

    def statements(self) -> list[str]:
        statements = []
        values: dict[int, Expression] = {}
        for position in self._order:
            operands = [values[each] for each in self._form.instructions[position].operands]
            value = self._expression(position, operands)
            if (slot := self.storage.slots.get(position)) is not None:
                variable = f"{self._arrays[value.is_complex]}[{slot + 1}]"
                form = "ASSIGN({},{})" if value.is_complex else "{} := {}"
                statements.append(form.format(variable, value.text))
                value = Expression(variable, value.is_complex)
            for output in self._outputs.get(position, ()):
                statements.append(f"ASSIGN({output},{value.as_complex()})")
                if value.is_complex and operands:
                    value = Expression(output, True)
            values[position] = value
        return statements

    def _expression(self, position: int, operands: list[Expression]) -> Expression:
        instruction, is_complex = self._form.instructions[position], self._form.is_complex[position]
        if (value := self._form.constant(position)) is not None:
            return expressions.constant(value)
        if instruction.operation == "argument":
            return Expression(self._arguments[instruction.number], is_complex)
        if instruction.operation == "declared":
            return expressions.call(self._functions[instruction.number], operands)
        write = expressions.complex_operation if is_complex else expressions.real_operation
        return write(instruction, operands)
