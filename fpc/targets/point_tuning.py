"""What a person would do by hand to code for one point, whose time is that of its operations."""

from __future__ import annotations

from collections import Counter

from fpc.ir.builder import Builder
from fpc.ir.code import ARITHMETIC, Routine
from fpc.targets.interface import Kernel

_LEAST_LEVEL = 2
_LEAST_QUOTIENTS = 3


def tuned_for_one_point(kernel: Kernel, level: int) -> Kernel:
    """A common divisor is inverted once, and values that differ only in sign are shared."""
    routine = kernel.routine
    if level < _LEAST_LEVEL:
        return kernel
    free = _free_to_change(routine)
    divisors = Counter(
        each.operands[1]
        for position, each in enumerate(routine.instructions)
        if each.operation == "divide" and position in free
        if not routine.instructions[each.operands[1]].value
    )
    builder, moved = _SignSharer(), list[int]()
    for position, instruction in enumerate(routine.instructions):
        operation, operands = instruction.with_operands(moved)[:2]
        if position not in free:
            moved.append(builder.emit(instruction.with_operands(moved)))
        elif operation == "divide" and divisors[instruction.operands[1]] >= _LEAST_QUOTIENTS:
            moved.append(builder.times_reciprocal(*operands))
        else:
            moved.append(builder.shared(operation, *operands))
    instructions, kept = builder.needed_for(moved[each] for each in routine.results.values())
    results = {label: kept[moved[position]] for label, position in routine.results.items()}
    return kernel._replace(routine=routine._replace(instructions=instructions, results=results))


def _free_to_change(routine: Routine) -> set[int]:
    """The arithmetic that reaches the results through arithmetic alone.

    49 * (1/49) is below 1, and -(x - x) is -0. Comparisons and functions could tell.
    """
    free: set[int] = set()
    fixed: set[int] = set()
    for position in reversed(range(len(routine.instructions))):
        operation, operands = routine.instructions[position][:2]
        if position in fixed or operation not in (*ARITHMETIC, "select"):
            fixed.update(operands)
        elif operation != "select":
            free.add(position)
    return free


class _SignSharer(Builder):
    """Signs move outwards, where a later sum absorbs them."""

    def __init__(self) -> None:
        super().__init__(share=True)
        self._differences: dict[tuple[int, int], int] = {}

    def times_reciprocal(self, dividend: int, divisor: int) -> int:
        reciprocal = self.apply("divide", one := self.whole(1), divisor)
        return reciprocal if dividend == one else self.shared("multiply", dividend, reciprocal)

    def shared(self, operation: str, *operands: int) -> int:
        if operation == "square":
            return self.apply("multiply", *operands, *operands)
        if operation in ("negate", "divide"):
            return self.apply(operation, *operands)
        (left_negative, left), (right_negative, right) = map(self._sign_and_size, operands)
        opposed = left_negative ^ right_negative ^ (operation == "subtract")
        if operation == "multiply":
            value, negative = self.apply("multiply", left, right), opposed
        elif opposed:
            return self._difference(*((right, left) if left_negative else (left, right)))
        else:
            value, negative = self.apply("add", left, right), left_negative
        return self.apply("negate", value) if negative else value

    def _difference(self, left: int, right: int) -> int:
        if left != right and (right, left) in self._differences:
            return self.apply("negate", self._differences[right, left])
        return self._differences.setdefault((left, right), self.apply("subtract", left, right))

    def _sign_and_size(self, position: int) -> tuple[bool, int]:
        instruction = self.instructions[position]
        negative = instruction.operation == "negate" or bool(
            instruction.value and instruction.value.real.is_signed()
        )
        return negative, self.apply("negate", position) if negative else position
