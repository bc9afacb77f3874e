"""A routine rewritten so that JAX's derivatives of it are those that DER would give."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from functools import partial, reduce

from fpc.functions.piecewise import MAX, MIN
from fpc.ir.builder import Builder
from fpc.ir.code import Instruction, Type
from fpc.ir.forms import TypedRoutine
from fpc.ir.schedule import loops_of, schedule
from fpc.targets.jax.guards import guarded

_MOST_VISITS = 2_000_000
_NEVER_CONSTANT = ("factors", "solve", "carried", "repeat", "final")


def differentiable(form: TypedRoutine, outputs: Sequence[range]) -> TypedRoutine:
    """`outputs` has the places of each output's members among the results."""
    if not any(
        each.operation == "select" or each.function in (MIN, MAX) for each in form.instructions
    ):
        return form
    builder = _Rewriter(form)
    # A caller may differentiate one output alone, so what another needs must not weaken its guards.
    if len(outputs) * len(form.instructions) > _MOST_VISITS:
        outputs = [range(len(form.results))]
    results = [
        position
        for places in outputs
        for position in guarded(builder, [builder.moved[form.results[k]] for k in places])
    ]
    rewritten = copy.copy(form)
    rewritten.instructions, moved = builder.needed_for(results)
    rewritten.types = [each.type for each in rewritten.instructions]
    rewritten.results = [moved[position] for position in results]
    rewritten.order = schedule(rewritten.instructions, rewritten.results)
    rewritten.loops = loops_of(rewritten.instructions)
    return rewritten


class _Rewriter(Builder):
    """`moved` has the new position of each of the form's values."""

    def __init__(self, form: TypedRoutine) -> None:
        super().__init__(share=True)
        self._form = form
        self.moved: list[int] = []
        # For a value that is constant on some branch: the condition that it is on another.
        self._varies_if: dict[int, int] = {}
        for instruction in form.instructions:
            self.moved.append(self._added(instruction.with_operands(self.moved)))

    def _added(self, instruction: Instruction) -> int:
        if instruction.function in (MIN, MAX):
            # JAX multiplies the operand that loses by 0, where a selection drops it.
            x, y = instruction.operands
            wins = self.apply("<" if instruction.function is MIN else ">", y, x)
            if not self.instructions[y].value:
                wins = self.apply("OR", wins, self.apply("<>", y, y))
            instruction = Instruction("select", (wins, y, x))
        position = self.emit(instruction)
        if (condition := self._condition_of_varying(instruction)) is None:
            return position
        if instruction.operation in ("call", "power", "divide"):
            # A function of a constant is constant, even where its slope is infinite.
            position = self.emit(Instruction("guard", (condition, position), type=instruction.type))
        self._varies_if[position] = condition
        return position

    def _condition_of_varying(self, instruction: Instruction) -> int | None:
        operation, operands = instruction[:2]
        if instruction.type is Type.TRUTH or operation in _NEVER_CONSTANT:
            return None
        varying = [k for k, each in enumerate(operands) if not self.instructions[each].value]
        conditions = [self._varies_if.get(operands[k]) for k in varying]
        if operation == "select":
            if len(varying) == 3 and conditions[1:] == [None, None]:
                return None
            sides = {1: operands[0], 2: self.apply("NOT", operands[0])}
            conditions = [
                sides[k] if inner is None else self.apply("AND", sides[k], inner)
                for k, inner in zip(varying[1:], conditions[1:], strict=True)
            ]
        known = sorted({each for each in conditions if each is not None})
        return (
            reduce(partial(self.apply, "OR"), known) if known and None not in conditions else None
        )
