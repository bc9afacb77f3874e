"""A routine as it runs in one language: in real arithmetic, or in complex."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, partial, reduce

from fpc.formulas.nodes import Variable
from fpc.formulas.record import Language, Record
from fpc.functions.parts import CONJ, IM, RE
from fpc.functions.piecewise import ABS
from fpc.ir.builder import Builder
from fpc.ir.code import (
    ARITHMETIC,
    COMPARISONS,
    NAN,
    DeclaredFunction,
    Instruction,
    Literal,
    Routine,
    Type,
)
from fpc.ir.lowering import Lowering, real_operands
from fpc.ir.schedule import loops_of, schedule

# The others cannot raise an error, so there a refused point gives nan.
_CAN_REFUSE = ("numpy", "c")
# The operands that count only where the first one holds, or only where it does not.
_GUARDED = {"select": {1: True, 2: False}, "AND": {1: True}, "OR": {1: False}}
_MOST_APART = 16


class TypedRoutine:
    """Each instruction has its type, and real values stay real.

    Only the built-ins that `language` spells are called. Another is written out from its record's
    definition, or else is among the `functions`, after the declared ones.
    """

    def __init__(self, routine: Routine, in_complex: bool, language: Language) -> None:
        self.routine = routine
        self.in_complex = in_complex
        self.language = language
        self.precision = routine.precision
        typist = _Typist(routine, in_complex, language)
        results = [typist.moved[position] for position in routine.results.values()]
        roots = results
        if (fault := typist.fault(results)) is not None:
            if language in _CAN_REFUSE:
                roots = [*results, typist.apply("refuse", fault)]
            else:
                nan = typist.constant(NAN)
                roots = results = [typist.apply("select", fault, nan, each) for each in results]
        self.instructions, moved = typist.needed_for(roots)
        self.types = [instruction.type for instruction in self.instructions]
        self.results = [moved[position] for position in results]
        self.functions = tuple(typist.functions)
        self._roots = [moved[position] for position in roots]

    @cached_property
    def order(self) -> list[int]:
        return schedule(self.instructions, self._roots)

    @cached_property
    def loops(self) -> dict[int, int]:
        return loops_of(self.instructions)


def typed_forms(routine: Routine, language: Language) -> list[TypedRoutine]:
    """The ways in which the routine can run: the real one, if it has that, comes first."""
    can_be_complex = routine.holds_i or not all(argument.real for argument in routine.arguments)
    modes = [False] * (not routine.holds_i) + [True] * can_be_complex
    forms = [TypedRoutine(routine, in_complex, language) for in_complex in modes]
    graphs = [[each.operands for each in form.instructions] for form in forms]
    if len(forms) == 2 and graphs[0] == graphs[1] and forms[0].results == forms[1].results:
        forms[1].order = forms[0].order
    return forms


class _Typist(Builder):
    """`moved` has the new position of each of the routine's values."""

    def __init__(self, routine: Routine, in_complex: bool, language: Language) -> None:
        super().__init__(share=True)
        self.functions = {function: number for number, function in enumerate(routine.functions)}
        self.moved: list[int] = []
        self._routine, self._in_complex, self._language = routine, in_complex, language
        # A definition for real arguments is computed in real arithmetic.
        self._stays_real = not in_complex
        # For an instruction that needs real operands: the complex values that it was given.
        self._narrowed: dict[int, list[int]] = {}
        for instruction in routine.instructions:
            self.moved.append(self._translated(instruction.with_operands(self.moved)))

    def _translated(self, instruction: Instruction) -> int:
        operation, operands = instruction.operation, instruction.operands
        if function := instruction.function:
            return self.call(function, *operands)
        if operation in ARITHMETIC and not self._in_complex:
            return super().emit(instruction)
        if operation == "by_arithmetic":
            return operands[self._in_complex]
        if self._in_complex and operation == "multiply":
            for one, other in (operands, operands[::-1]):
                if self.instructions[one][:2] == ("call", (other,)) and self._is(one, CONJ):
                    squares = (self.apply("square", self.call(part, other)) for part in (RE, IM))
                    return self.apply("add", *squares)
        if operation == "solve" and any(map(self._is_complex, operands)):
            factors = self.instructions[operands[0]]._replace(type=Type.COMPLEX)
            instruction = instruction._replace(operands=(super().emit(factors), *operands[1:]))
        return self.emit(instruction)

    def emit(self, instruction: Instruction) -> int:
        if instruction.operation in COMPARISONS:
            real = tuple(map(self._real_part, instruction.operands))
            position = super().emit(instruction._replace(operands=real))
            return self._noted(position, instruction.operands)
        if (value := instruction.value) and not self._in_complex:
            instruction = instruction._replace(value=value if value.in_domain else NAN)
        elif self._in_complex and self._gives_complex(instruction):
            instruction = Instruction(*instruction[:-1], Type.COMPLEX)
        return super().emit(instruction)

    def call(self, function: Record, *operands: int) -> int:
        count = real_operands(function)
        narrowed = (*map(self._real_part, operands[:count]), *operands[count:])
        return self._noted(self._call(function, narrowed), operands[:count])

    def _call(self, function: Record, operands: tuple[int, ...]) -> int:
        real = not any(map(self._is_complex, operands))
        real &= self._stays_real or function.keeps_real
        result = Type.REAL if real or function.real_valued else Type.COMPLEX
        if function.spelling(self._language, real):
            return super().emit(Instruction("call", operands, function=function, type=result))
        variables = [Variable(f"#{k}") for k in range(len(operands))]
        if definition := function.defined(variables, real):
            values = dict(zip(variables, operands, strict=True))
            lowering = Lowering(self, self._routine.precision, values)
            outside, self._stays_real = self._stays_real, real
            position = lowering.position(lowering.value_of(definition))
            self._stays_real = outside
            return position
        number = self.functions.setdefault(self._passed(function), len(self.functions))
        position = self.emit(Instruction("declared", operands, number))
        return self._real_part(position) if result is Type.REAL else position

    def _passed(self, function: Record) -> DeclaredFunction:
        name = function.name
        while any(name == each.name for each in self._routine.functions):
            name += "_"
        return DeclaredFunction(name, (), function.arity, function)

    def _is(self, position: int, function: Record) -> bool:
        return self.instructions[position].function is function

    def _is_complex(self, position: int) -> bool:
        return self.instructions[position].type is Type.COMPLEX

    def _gives_complex(self, instruction: Instruction) -> bool:
        operation, operands = instruction.operation, instruction.operands
        if operation == "argument":
            return not self._routine.arguments[instruction.number].real
        if instruction.value:
            return bool(instruction.value.imag)
        if instruction.type is Type.TRUTH or operation in ("repeat", "refuse"):
            return False
        if operation in ("declared", "carried") or any(map(self._is_complex, operands)):
            return True
        if operation == "power" and not self._stays_real:
            base = self.instructions[operands[0]].value
            return base is None or base.real <= 0
        return False

    def _real_part(self, position: int) -> int:
        if not self._is_complex(position):
            return position
        if value := self.instructions[position].value:
            return self.constant(Literal(value.real))
        return self._call(RE, (position,))

    def _noted(self, position: int, given: Sequence[int]) -> int:
        if narrowed := list(filter(self._is_complex, given)):
            self._narrowed.setdefault(position, []).extend(narrowed)
        return position

    def fault(self, results: list[int]) -> int | None:
        """The condition that a value which must be real is not, on a branch that is taken."""
        if not self._narrowed:
            return None
        # For each value, the conditions under which it is at fault.
        faults: list[frozenset[int]] = []
        for position, instruction in enumerate(list(self.instructions)):
            operation, operands = instruction.operation, instruction.operands
            # What a loop computes is checked where it is computed again, after the loop.
            below = [] if operation == "final" else [faults[operand] for operand in operands]
            for k, holds in _GUARDED.get(operation, {}).items():
                if further := below[k] - below[0]:
                    taken = operands[0] if holds else self.apply("NOT", operands[0])
                    below[k] = frozenset([self.apply("AND", taken, self._any(further))])
            own = frozenset(map(self._is_not_real, self._narrowed.get(position, ())))
            found = own.union(*below)
            faults.append(found if len(found) <= _MOST_APART else frozenset([self._any(found)]))
        found = frozenset().union(*(faults[position] for position in results))
        return self._any(found) if found else None

    def _is_not_real(self, position: int) -> int:
        return self.apply(">", self.call(ABS, self.call(IM, position)), self.whole(0))

    def _any(self, conditions: frozenset[int]) -> int:
        return reduce(partial(self.apply, "OR"), sorted(conditions))
