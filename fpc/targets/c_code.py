"""A routine as C on vectors, in parts small enough to build quickly."""

from __future__ import annotations

import math
from typing import NamedTuple

from fpc.ir.code import ARITHMETIC, TypedRoutine
from fpc.ir.schedule import Storage, lifetimes
from fpc.targets import templates

# Weights are about numbers of machine instructions.
_TRAFFIC_WEIGHT, _CALL_WEIGHT, _CALLEE_WEIGHT = 4, 4, 50
# A compiler's time grows faster than the length of a function.
_PART_WEIGHT = 400
_UNIT_WEIGHT = 8000
_INFIX = {"add": "+", "subtract": "-", "multiply": "*", "divide": "/"}


class Part(NamedTuple):
    """Statements, and the declared function to call after them, or -1."""

    statements: list[str]
    function: int = -1
    real_arguments: bool = False


def c_routine(form: TypedRoutine, order: list[int], name: str, units: int = 1) -> str:
    """The definition of a `v_routine` called `name`, which `v_run` can run."""
    writer = _Writer(form, order)
    width = 2 if form.in_complex else 1
    return templates.render(
        "c/routine.c.j2",
        name=name,
        parts=writer.write(),
        units=units,
        real_slots=writer.storage.sizes[False],
        complex_slots=writer.storage.sizes[True],
        widths=[1 if argument.real else width for argument in form.routine.arguments],
        outputs=len(form.routine.results),
        width=width,
        arity=max((function.arity for function in form.routine.functions), default=0),
    )


def unit_count(form: TypedRoutine) -> int:
    """The number of pieces to compile a routine in, which bounds a compiler's memory."""
    return _total_weight(form, _CALL_WEIGHT) // _UNIT_WEIGHT + 1


def effort(form: TypedRoutine) -> int:
    """About how many machine instructions run for a vector of points."""
    return _total_weight(form, _CALLEE_WEIGHT) + 1


def _total_weight(form: TypedRoutine, call: int) -> int:
    values = sum(_weight(form, position, call) for position in range(len(form.instructions)))
    return values + _TRAFFIC_WEIGHT * len(form.routine.results)


def _weight(form: TypedRoutine, position: int, call: int = _CALL_WEIGHT) -> int:
    operation = form.instructions[position].operation
    leaves = {"constant": 0, "argument": _TRAFFIC_WEIGHT}
    size = 1 if operation in ARITHMETIC else leaves.get(operation, call)
    return size * (3 if form.is_complex[position] else 1)


class _Writer:
    """A value lives in a variable within its part, and in the work space for later parts."""

    def __init__(self, form: TypedRoutine, order: list[int]) -> None:
        self._form = form
        self._order = order
        self._outputs: dict[int, list[int]] = {}
        for number, position in enumerate(form.routine.results.values()):
            self._outputs.setdefault(position, []).append(number)
        self._part_of = self._split()
        self._parts = [Part([])]
        kept = {
            position: (first, last)
            for position, (first, last) in lifetimes(form.instructions, order).items()
            if form.constant(position) is None
            and self._part_of[position] < self._part_reading(order[last])
        }
        self.storage = Storage(kept, form.is_complex)

    def write(self) -> list[Part]:
        for position in self._order:
            if self._form.instructions[position].operation == "declared":
                self._hand_over(position)
            if self._part_of[position] == len(self._parts):
                self._parts.append(Part([]))
            statements = self._parts[-1].statements
            if self._form.constant(position) is None:
                kind = "vcomplex" if self._form.is_complex[position] else "vreal"
                statements.append(f"{kind} t{position} = {self._expression(position)};")
            if position in self.storage.slots:
                statements.append(f"{self._slot(position)} = t{position};")
            for number in self._outputs.get(position, ()):
                statements.append(self._store("output", number, position))
        return self._parts

    def _split(self) -> dict[int, int]:
        """The part that computes each value. A declared function's value opens a part."""
        part, filled, part_of = 0, 0, {}
        for position in self._order:
            if filled >= _PART_WEIGHT or self._form.instructions[position].operation == "declared":
                part, filled = part + 1, 0
            part_of[position] = part
            filled += _weight(self._form, position)
            filled += _TRAFFIC_WEIGHT * len(self._outputs.get(position, ()))
        return part_of

    def _part_reading(self, position: int) -> int:
        """The part that reads the operands of an instruction."""
        return self._part_of[position] - (self._form.instructions[position].operation == "declared")

    def _hand_over(self, position: int) -> None:
        call, statements = self._form.instructions[position], self._parts[-1].statements
        statements += [self._store("pass", k, operand) for k, operand in enumerate(call.operands)]
        real = not any(self._form.is_complex[operand] for operand in call.operands)
        self._parts[-1] = Part(statements, call.number, real)

    def _store(self, verb: str, number: int, position: int) -> str:
        in_complex = self._form.in_complex
        return f"{_prefix(in_complex)}_{verb}(b, at, {number}, {self._as(in_complex, position)});"

    def _slot(self, position: int) -> str:
        return f"{'z' if self._form.is_complex[position] else 'r'}[{self.storage.slots[position]}]"

    def _as(self, is_complex: bool, position: int) -> str:
        """A value as a real or as a complex vector."""
        value = self._form.constant(position)
        if value is not None:
            real, imag = c_literal(value.real), c_literal(value.imag)
            return f"vc_all({real}, {imag})" if is_complex else f"vr_all({real})"
        at_hand = self._part_of[position] == len(self._parts) - 1
        text = f"t{position}" if at_hand else self._slot(position)
        return f"vc_real({text})" if is_complex and not self._form.is_complex[position] else text

    def _expression(self, position: int) -> str:
        instruction, is_complex = self._form.instructions[position], self._form.is_complex[position]
        operation, prefix = instruction.operation, _prefix(is_complex)
        if operation == "argument":
            return f"{prefix}_argument(b, at, {instruction.number})"
        if operation == "declared":
            return f"{prefix}_returned(b, at)"
        if is_complex and (scaled := self._scaled(operation, instruction.operands)):
            return scaled
        operands = [self._as(is_complex, operand) for operand in instruction.operands]
        if operation == "whole_power":
            operands.append(c_literal(float(instruction.number)))
        if not is_complex and operation in _INFIX:
            return f" {_INFIX[operation]} ".join(operands)
        if not is_complex and operation == "negate":
            return f"-{operands[0]}"
        return f"{prefix}_{operation}({', '.join(operands)})"

    def _scaled(self, operation: str, operands: tuple[int, ...]) -> str | None:
        """A complex value times or over a real one, which takes fewer operations."""
        left, right = operands[0], operands[-1]
        if operation == "multiply" and not self._form.is_complex[left]:
            left, right = right, left
        function = {"multiply": "vc_scale", "divide": "vc_shrink"}.get(operation)
        if function is None or self._form.is_complex[right]:
            return None
        return f"{function}({self._as(True, left)}, {self._as(False, right)})"


def _prefix(is_complex: bool) -> str:
    return "vc" if is_complex else "vr"


def c_literal(value: float) -> str:
    return "NAN" if math.isnan(value) else repr(value).replace("inf", "INFINITY")
