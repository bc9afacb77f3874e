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
    def __init__(self) -> None:
        super().__init__(share=True)
        # A product or a sum by its operands without their signs, and whether it is negated.
        self._known_values: dict[tuple[object, ...], tuple[int, bool]] = {}

    def times_reciprocal(self, dividend: int, divisor: int) -> int:
        reciprocal = self.apply("divide", one := self.whole(1), divisor)
        return reciprocal if dividend == one else self.shared("multiply", dividend, reciprocal)

    def shared(self, operation: str, *operands: int) -> int:
        if operation == "square":
            return self.apply("multiply", *operands, *operands)
        if operation in ("negate", "divide"):
            return self.apply(operation, *operands)
        (left_negative, left), (right_negative, right) = map(self._sign_and_size, operands)
        right_negative ^= operation == "subtract"
        if left > right:
            left, right, left_negative, right_negative = right, left, right_negative, left_negative
        opposed = left_negative != right_negative
        is_product = operation == "multiply"
        key = (left, right) if is_product else (left, right, opposed)
        negative = opposed if is_product else left_negative
        if key not in self._known_values:
            is_sum = not (is_product or opposed)
            first = self.apply("add", left, right) if is_sum else self.apply(operation, *operands)
            self._known_values[key] = first, negative and not is_sum
        value, was_negative = self._known_values[key]
        return value if negative == was_negative else self.apply("negate", value)

    def _sign_and_size(self, position: int) -> tuple[bool, int]:
        instruction = self.instructions[position]
        negative = instruction.operation == "negate" or bool(
            instruction.value and instruction.value.real.is_signed()
        )
        return negative, self.apply("negate", position) if negative else position
