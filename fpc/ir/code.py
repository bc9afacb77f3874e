"""Instructions: the form that a formula kernel has between formulas and source text."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from enum import IntEnum
from typing import NamedTuple

from fpc.errors import Span
from fpc.formulas.record import Record
from fpc.ir.precision import Precision

ARITHMETIC = frozenset({"add", "subtract", "multiply", "divide", "negate", "square"})
COMPARISONS = frozenset({"<", "<=", "=", "<>", ">=", ">"})
CONDITIONS = COMPARISONS | {"AND", "OR", "NOT"}


class Type(IntEnum):
    REAL = 0
    COMPLEX = 1
    TRUTH = 2
    INDEX = 3


class Literal(NamedTuple):
    """A constant, rounded to the routine's precision. Real arithmetic needs it `in_domain`."""

    real: Decimal
    imag: Decimal = Decimal(0)
    in_domain: bool = True

    def __neg__(self) -> Literal:
        real, imag = (part.copy_negate() if part else part for part in (self.real, self.imag))
        return Literal(real, imag, self.in_domain)


NAN = Literal(Decimal("nan"))


class Instruction(NamedTuple):
    """One value, computed from the values at the earlier positions `operands`.

    `operation` is in `ARITHMETIC` or `CONDITIONS`, or is one of these:

    - "argument": the argument at `number`;
    - "constant": `value`;
    - "power": the first operand raised to the second;
    - "whole_power": the operand raised to the large even integer `number`;
    - "call": a call of the built-in `function`;
    - "declared": a call of the caller's function at `number`;
    - "select": the second operand where the first holds, and the third elsewhere;
    - "factors": the triangular factors of the matrix whose rows are the operands;
    - "solve": from factors and a right side, the solution; the transposed system's if `number`;
    - "member": of a solution, the one at `number`;
    - "by_arithmetic": the first operand in real arithmetic, and the second in complex;
    - "refuse": an error if the operand holds, because a complex value stands for a real one.

    A loop's body is all that depends on its "carried" values. Loops do not nest.

    - "carried": starts as its operand. `number` only keeps it apart from others;
    - "repeat": its operands are a condition, the carried values, and their next values. It goes
      round while the condition holds at any point, but `number` times at most;
    - "final": from a carried value and its "repeat", the last value.

    Until a routine is typed, every number's `type` is REAL.
    """

    operation: str
    operands: tuple[int, ...] = ()
    number: int = 0
    value: Literal | None = None
    function: Record | None = None
    type: Type = Type.REAL

    def cost(self) -> int:
        if self.operation in ARITHMETIC:
            return 1
        match self.operation:
            case "whole_power":
                return self.number.bit_length() + self.number.bit_count() - 2
            case "factors":
                n = math.isqrt(len(self.operands))
                return n * (n - 1) * (4 * n + 1) // 6
            case "solve":
                n = len(self.operands) - 1
                return n * (2 * n - 1)
            case "argument" | "constant" | "member" | "carried" | "repeat" | "final":
                return 0
        return 1

    def with_operands(self, moved: Mapping[int, int] | Sequence[int]) -> Instruction:
        """`moved` has the new position of each old one."""
        operands = tuple([moved[each] for each in self.operands])
        return self if operands == self.operands else Instruction(self[0], operands, *self[2:])

    def carried_and_next(self) -> list[tuple[int, int]]:
        """For a "repeat"."""
        half = len(self.operands) // 2 + 1
        return list(zip(self.operands[1:half], self.operands[half:], strict=True))


class Argument(NamedTuple):
    name: str
    real: bool


class DeclaredFunction(NamedTuple):
    """A function that the caller supplies, or its derivative by the arguments at `partials`.

    It may stand for a `builtin` that a language lacks.
    """

    name: str
    partials: tuple[int, ...]
    arity: int
    builtin: Record | None = None


class Routine(NamedTuple):
    """A kernel's code. `results` has the position of each label's last value.

    `first_calls` has the output in which each built-in function is first called.
    """

    arguments: tuple[Argument, ...]
    functions: tuple[DeclaredFunction, ...]
    instructions: tuple[Instruction, ...]
    results: dict[str, int]
    holds_i: bool
    precision: Precision
    first_calls: Mapping[Record, Span]

    def operations(self) -> int:
        """A loop counts once, and what only complex arithmetic needs does not count."""
        total, live = 0, set(self.results.values())
        for position in reversed(range(len(self.instructions))):
            if position in live:
                instruction = self.instructions[position]
                if instruction.operation == "by_arithmetic":
                    live.add(instruction.operands[0])
                else:
                    total += instruction.cost()
                    live.update(instruction.operands)
        return total
