"""A routine as C on vectors, in parts small enough to build quickly."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

from fpc.ir.code import ARITHMETIC, CONDITIONS, Type
from fpc.ir.forms import TypedRoutine
from fpc.ir.schedule import Storage
from fpc.targets import templates
from fpc.targets.renderer import Text
from fpc.targets.vector_c import C_TYPES, VectorRenderer, local_names, prefix

# Weights are about numbers of machine instructions.
_TRAFFIC_WEIGHT, _CALL_WEIGHT, _CALLEE_WEIGHT = 4, 4, 50
# A compiler's time grows faster than the length of a function.
_PART_WEIGHT = 400
_UNIT_WEIGHT = 8000
_POOLS = {Type.REAL: "work", Type.COMPLEX: "zwork", Type.TRUTH: "masks"}
_OWN_NAMES = ("at", "block", "copy", "shared", "places", *_POOLS.values())
_MOST_PLACED_SINGLY = 8
# The processor's own prefetching follows fewer arrays than this.
_FEWEST_STREAMED = 32
_WEIGHTS = dict.fromkeys(ARITHMETIC | CONDITIONS, 1)
_WEIGHTS |= {"constant": 0, "member": 0, "argument": _TRAFFIC_WEIGHT, "select": 2}
_SOLVING = ("factors", "solve")


@dataclass
class Part:
    """After its statements comes a declared `function`, or a loop goes `back` so many parts."""

    statements: list[str] = field(default_factory=list)
    function: int = -1
    real_arguments: bool = False
    back: int = 0
    passes: int = 0

    def uses(self, pool: str) -> bool:
        text = " ".join(self.statements)
        return pool in text and bool(re.search(rf"\b{pool}\b", text))


def c_routine(form: TypedRoutine, name: str, units: int = 1) -> str:
    """The definition of a `v_routine` called `name`, which `v_run` can run."""
    routine = form.routine
    wishes = [*(argument.name for argument in routine.arguments), *routine.results]
    names, count = local_names(wishes, _OWN_NAMES), len(routine.arguments)
    writer = PartWriter(form, names[:count], [], names[count:], _OWN_NAMES)
    writer.write()
    width = 2 if form.in_complex else 1
    return templates.render(
        "c/routine.c.j2",
        name=name,
        parts=writer.parts,
        units=units,
        real_slots=writer.sizes[Type.REAL],
        complex_slots=writer.sizes[Type.COMPLEX],
        mask_slots=writer.sizes[Type.TRUTH],
        widths=[1 if argument.real else width for argument in routine.arguments],
        outputs=len(form.results),
        width=width,
        arity=max((function.arity for function in form.functions), default=0),
    )


def unit_count(form: TypedRoutine) -> int:
    """The number of pieces to compile a routine in, which bounds a compiler's memory."""
    return _total_weight(form, _CALL_WEIGHT) // _UNIT_WEIGHT + 1


def effort(form: TypedRoutine) -> int:
    """About how many machine instructions run for a vector of points."""
    solving = sum(each.cost() for each in form.instructions if each.operation in _SOLVING)
    return _total_weight(form, _CALLEE_WEIGHT) + solving + 1


def _total_weight(form: TypedRoutine, call: int) -> int:
    values = sum(_weight(form, position, call) for position in range(len(form.instructions)))
    return values + _TRAFFIC_WEIGHT * len(form.results)


def _weight(form: TypedRoutine, position: int, call: int = _CALL_WEIGHT) -> int:
    operation = form.instructions[position].operation
    return _WEIGHTS.get(operation, call) * (3 if form.types[position] is Type.COMPLEX else 1)


class PartWriter(VectorRenderer):
    """A value lives in a variable within its part, and in the work space for later parts.

    A matrix or a right side has slots of its own, and its entries go there as they are computed.
    """

    in_place = VectorRenderer.in_place - {"argument"}
    standing = VectorRenderer.standing | {"argument", "declared"}

    def plan(self) -> None:
        form = self.form
        self.parts = [Part(self.lines)]
        self._part_of = self._split()
        if self._part_of[form.order[-1]]:
            self.most_inlined, self.longest_line = 1, 0
        super().plan()
        self._entries: defaultdict[int, list[tuple[int, int]]] = defaultdict(list)
        self._storage = Storage(self._shared_between_parts(), form.types)
        self.sizes = dict(self._storage.sizes)
        self._first_slots: dict[int, int] = {}
        for position, (operation, operands, *_, type) in enumerate(form.instructions):
            if operation in _SOLVING:
                self._first_slots[position] = self.sizes[type]
                pivots = math.isqrt(len(operands)) if operation == "factors" else -1
                self.sizes[type] += len(operands) + pivots

    def _split(self) -> dict[int, int]:
        """The part that computes each value. A declared function's value opens a part."""
        part, filled, previous, part_of = 0, 0, "", {}
        for position in self.form.order:
            operation = self.form.instructions[position].operation
            if previous == "repeat" or previous == "carried" != operation:
                part, filled = part + 1, 0
            if filled >= _PART_WEIGHT or operation == "declared":
                part, filled = part + 1, 0
            part_of[position], previous = part, operation
            filled += _weight(self.form, position)
            filled += _TRAFFIC_WEIGHT * len(self.outputs.get(position, ()))
        return part_of

    def _shared_between_parts(self) -> dict[int, tuple[int, int]]:
        """The lifetimes of the values that a later part reads. Notes the entries, too."""
        loops, shared = self.form.loops, dict[int, tuple[int, int]]()
        steps = {position: step for step, position in enumerate(self.form.order)}
        for position, step in steps.items():
            operation, operands = self.form.instructions[position][:2]
            part = self._part_of[position] - (operation == "declared")
            for index, operand in enumerate(operands, -(operation == "solve")):
                if operand not in self.lifetimes or self._part_of[operand] == part:
                    continue
                enters = position in loops and operand not in loops
                if operation in _SOLVING and not enters:
                    self._entries[operand].append((position, index))
                    continue
                last = steps[loops[position]] if enters else step
                shared[operand] = steps[operand], max(last, shared.get(operand, (0, 0))[1])
        return shared

    def write_value(self, position: int) -> None:
        instruction = self.form.instructions[position]
        self._position = position
        if instruction.operation == "declared":
            self._enter(self._part_of[position] - 1)
            operands = [self.read(operand) for operand in instruction.operands]
            for number, operand in enumerate(operands):
                self._store("pass", number, operand)
            self.parts[-1].function = instruction.number
            self.parts[-1].real_arguments = all(each.type is Type.REAL for each in operands)
        self._enter(self._part_of[position])
        super().write_value(position)

    def _enter(self, part: int) -> None:
        while len(self.parts) <= part:
            self.lines = []
            self.parts.append(Part(self.lines))

    def read(self, position: int) -> Text:
        if position in self._storage.slots and self._part_of[position] < len(self.parts) - 1:
            return self._slot(self.form.types[position], self._storage.slots[position])
        return self.values[position]

    def keep(self, position: int, value: Text) -> Text:
        value = super().keep(position, value)
        if position in self._storage.slots:
            self._set(self._slot(value.type, self._storage.slots[position]), value)
        for array, index in self._entries.get(position, ()):
            self._set(self._slot(self.form.types[array], self._first_slots[array] + index), value)
        return value

    def name_for(self, position: int) -> str:
        instruction = self.form.instructions[position]
        if instruction.operation == "argument":
            return self.arguments[instruction.number]
        numbers = self.outputs.get(position)
        return self.labels[numbers[0]] if numbers else super().name_for(position)

    def needs_variable(self, position: int) -> bool:
        return True

    def argument(self, number: int, type: Type) -> Text:
        return Text(f"{prefix(type)}_argument(block, at, {number})", type)

    def declared(self, number: int, operands: Sequence[Text], type: Type) -> Text:
        return Text(f"{prefix(type)}_returned(block, at)", type)

    def define(self, name: str, value: Text) -> None:
        self.line(f"{C_TYPES[value.type]} {name} = {value.text};")

    def output(self, number: int, value: Text) -> None:
        streams = len(self.form.results) >= _FEWEST_STREAMED and not self.form.in_complex
        self._store("stream" if streams else "output", number, value)

    def refuse(self, condition: Text) -> None:
        self.line(f"if (vm_any({condition.text})) block->flags[V_REFUSED] = 1;")

    def open_loop(self, carried: Sequence[Text], passes: int) -> None:
        self._loop_start, self._passes = len(self.parts), passes

    def close_loop(self, carried: Sequence[Text], following: Sequence[Text], again: Text) -> None:
        self.line(f"if (vm_any({again.text})) block->flags[V_AGAIN] = 1;")
        for variable, value in zip(carried, following, strict=True):
            self._set(variable, value)
        self.parts[-1].back = len(self.parts) - self._loop_start
        self.parts[-1].passes = self._passes

    def factors(self, entries: Sequence[Text], type: Type) -> Text:
        matrix = self._filled(entries, type)
        self.line(f"{prefix(type)}_factorise({math.isqrt(len(entries))}, {matrix.text});")
        return matrix

    def solve(self, factors: Text, right: Sequence[Text], transposed: bool) -> Text:
        solution = self._filled(right, factors.type)
        function = f"{prefix(factors.type)}_solve{'_transposed' * transposed}"
        self.line(f"{function}({len(right)}, {factors.text}, {solution.text});")
        return solution

    def member(self, solution: Text, index: int) -> Text:
        (array,) = self.form.instructions[self._position].operands
        return self._slot(solution.type, self._first_slots[array] + index)

    def _filled(self, values: Sequence[Text], type: Type) -> Text:
        """The address of an array, once it has the entries that were not put there before."""
        array, first = self._position, self._first_slots[self._position]
        operands = self.form.instructions[array].operands[-len(values) :]
        places: defaultdict[str, list[int]] = defaultdict(list)
        for index, (operand, value) in enumerate(zip(operands, values, strict=True)):
            if (array, index) not in self._entries.get(operand, ()):
                places[value.text].append(first + index)
        for text, slots in places.items():
            if len(slots) <= _MOST_PLACED_SINGLY:
                self.lines += [f"{self._slot(type, slot).text} = {text};" for slot in slots]
                continue
            self.line(f"{{ static const int places[] = {{{', '.join(map(str, slots))}}};")
            self.line(f"  {prefix(type)}_spread({_POOLS[type]}, {len(slots)}, places, {text}); }}")
        return Text(f"&{self._slot(type, first).text}", type)

    def _slot(self, type: Type, slot: int) -> Text:
        return Text(f"{_POOLS[type]}[{slot}]", type)

    def _set(self, target: Text, value: Text) -> None:
        self.line(f"{target.text} = {self.converted(value, target.type).text};")

    def _store(self, verb: str, number: int, value: Text) -> None:
        type = Type.COMPLEX if self.form.in_complex else Type.REAL
        self.line(
            f"{prefix(type)}_{verb}(block, at, {number}, {self.converted(value, type).text});"
        )
