"""Collects instructions, sharing equal ones. Every rewriting here leaves values as they are."""

from __future__ import annotations

from collections.abc import Iterable
from decimal import Decimal

from fpc.formulas.record import Record
from fpc.ir.code import CONDITIONS, Instruction, Literal, Type

# Squaring doubles the rounding error, so past this exponent the C library does better.
_MOST_BY_MULTIPLICATION = 1024
_LARGEST_EXPONENT = 2**1000


class Builder:
    """Values are known by their positions. Without `share`, equal instructions stay apart."""

    def __init__(self, share: bool) -> None:
        self.instructions: list[Instruction] = []
        self._share = share
        self._known: dict[Instruction, int] = {}

    def emit(self, instruction: Instruction) -> int:
        key = instruction
        operation, operands = instruction[:2]
        if operation in ("add", "multiply") and operands[0] > operands[1]:
            key = Instruction(operation, operands[::-1], type=instruction.type)
        position = len(self.instructions)
        if self._share or not operands:
            position = self._known.setdefault(key, position)
        if position == len(self.instructions):
            self.instructions.append(instruction)
        return position

    def apply(self, operation: str, *operands: int) -> int:
        """The operation's value, with negations moved to where a sum can absorb them."""
        if operation == "negate":
            return self._negate(*operands)
        if operation in ("add", "subtract"):
            return self._combine(operation == "subtract", *operands)
        if operation in ("multiply", "divide"):
            return self._scale(operation, *operands)
        result = Type.TRUTH if operation in CONDITIONS else Type.REAL
        return self.emit(Instruction(operation, operands, type=result))

    def call(self, function: Record, *operands: int) -> int:
        return self.emit(Instruction("call", operands, function=function))

    def constant(self, value: Literal) -> int:
        return self.emit(Instruction("constant", value=value))

    def whole(self, value: int) -> int:
        return self.constant(Literal(Decimal(value)))

    def integer_power(self, base: int, exponent: int) -> int:
        if exponent <= 0:
            one = self.whole(1)
            return (
                self._scale("divide", one, self.integer_power(base, -exponent)) if exponent else one
            )
        if exponent > _MOST_BY_MULTIPLICATION:
            # float64 loses the last bits of a long exponent, and -1 and i need them.
            exponent, rest = min(exponent - exponent % 4, _LARGEST_EXPONENT), exponent % 4
            power = self.emit(Instruction("whole_power", (base,), exponent))
            return self._scale("multiply", power, self.integer_power(base, rest)) if rest else power
        power = base
        for bit in f"{exponent:b}"[1:]:
            power = self._scale("multiply", power, power)
            if bit == "1":
                power = self._scale("multiply", power, base)
        return power

    def needed_for(self, roots: Iterable[int]) -> tuple[tuple[Instruction, ...], dict[int, int]]:
        """The instructions that `roots` depend on, and the new position of each."""
        live = set(roots)
        for position in reversed(range(len(self.instructions))):
            if position in live:
                live.update(self.instructions[position].operands)
        moved = {old: new for new, old in enumerate(sorted(live))}
        if len(moved) == len(self.instructions):
            return tuple(self.instructions), moved
        kept = (self.instructions[old] for old in moved)
        return tuple(each.with_operands(moved) for each in kept), moved

    def _negate(self, operand: int) -> int:
        negative, magnitude = self._signed(operand)
        instruction = self.instructions[operand]
        if instruction.value:
            return self.constant(-instruction.value)
        return magnitude if negative else self.emit(Instruction("negate", (operand,)))

    def _signed(self, position: int) -> tuple[bool, int]:
        instruction = self.instructions[position]
        negative = instruction.operation == "negate"
        return negative, instruction.operands[0] if negative else position

    def _combine(self, minus: bool, left: int, right: int) -> int:
        negative, right = self._signed(right)
        if minus != negative:
            return self.emit(Instruction("subtract", (left, right)))
        negative, magnitude = self._signed(left)
        if negative:
            return self.emit(Instruction("subtract", (right, magnitude)))
        return self.emit(Instruction("add", (left, right)))

    def _scale(self, operation: str, left: int, right: int) -> int:
        (left_negative, left), (right_negative, right) = self._signed(left), self._signed(right)
        negative = left_negative != right_negative
        if negative and self.instructions[left].operation == "constant":
            negative, left = False, self._negate(left)
        elif negative and self.instructions[right].operation == "constant":
            negative, right = False, self._negate(right)
        square = operation == "multiply" and left == right
        value = self.emit(
            Instruction("square", (left,)) if square else Instruction(operation, (left, right))
        )
        return self._negate(value) if negative else value
