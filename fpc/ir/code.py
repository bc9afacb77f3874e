"""Straight-line code: the form that a formula kernel has between formulas and source text."""

from __future__ import annotations

import math
from typing import NamedTuple

ARITHMETIC = frozenset({"add", "subtract", "multiply", "divide", "negate", "square"})

# These can take a real operand to a complex value.
BRANCHED = frozenset({"sqrt", "ln", "arcsin", "arccos", "power"})


class Instruction(NamedTuple):
    """One value, computed from the values at the earlier positions `operands`.

    `operation` is in `ARITHMETIC`, or is the name of an elementary function, or one of these:

    - "argument": the argument at `number`;
    - "constant": `value`, which in real arithmetic is nan unless `in_domain`;
    - "power": the first operand raised to the second;
    - "whole_power": the operand raised to the large even integer `number`;
    - "declared": a call of the declared function at `number`.
    """

    operation: str
    operands: tuple[int, ...] = ()
    number: int = 0
    value: complex = 0
    in_domain: bool = True

    def cost(self) -> int:
        if self.operation == "whole_power":
            return self.number.bit_length() + self.number.bit_count() - 2
        return 1 if self.operands or self.operation == "declared" else 0


class Argument(NamedTuple):
    name: str
    real: bool


class DeclaredFunction(NamedTuple):
    """A function that the caller supplies, or its derivative by the arguments at `partials`."""

    name: str
    partials: tuple[int, ...]
    arity: int


class Routine(NamedTuple):
    """A kernel's code. `results` has the position of each label's last value."""

    arguments: tuple[Argument, ...]
    functions: tuple[DeclaredFunction, ...]
    instructions: tuple[Instruction, ...]
    results: dict[str, int]
    holds_i: bool

    def operations(self) -> int:
        return sum(instruction.cost() for instruction in self.instructions)


class TypedRoutine:
    """A routine as it runs in real arithmetic, or in complex with real values kept real."""

    def __init__(self, routine: Routine, in_complex: bool) -> None:
        self.routine = routine
        self.instructions = routine.instructions
        self.in_complex = in_complex
        self.is_complex: list[bool] = []
        for instruction in routine.instructions:
            self.is_complex.append(in_complex and self._can_be_complex(instruction))

    def constant(self, position: int) -> float | complex | None:
        """The value at `position`, if it is a constant."""
        instruction = self.instructions[position]
        if instruction.operation != "constant":
            return None
        if self.is_complex[position]:
            return instruction.value
        return instruction.value.real if self.in_complex or instruction.in_domain else math.nan

    def _can_be_complex(self, instruction: Instruction) -> bool:
        operation, operands = instruction.operation, instruction.operands
        if operation == "argument":
            return not self.routine.arguments[instruction.number].real
        if operation == "constant":
            return instruction.value.imag != 0
        if operation == "declared" or any(self.is_complex[operand] for operand in operands):
            return True
        if operation == "power" and isinstance(base := self.constant(operands[0]), float):
            return not base > 0
        return operation in BRANCHED


def typed_forms(routine: Routine) -> list[TypedRoutine]:
    """The ways in which the routine can run: the real one, if it has that, comes first."""
    can_be_complex = routine.holds_i or not all(argument.real for argument in routine.arguments)
    modes = [False] * (not routine.holds_i) + [True] * can_be_complex
    return [TypedRoutine(routine, in_complex) for in_complex in modes]
