"""From a kernel's formulas to its instructions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial, reduce

from fpc.errors import FormulaError, Span
from fpc.formulas import solves
from fpc.formulas.build import HALF
from fpc.formulas.conditions import AND, IF, OR
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Function,
    Negation,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
    postorder,
)
from fpc.formulas.numbers import Gaussian
from fpc.formulas.record import Kind, Record
from fpc.formulas.specs import KernelSpec
from fpc.functions import SQRT
from fpc.functions.parts import CONJ
from fpc.ir.builder import Builder
from fpc.ir.code import COMPARISONS, NAN, Argument, DeclaredFunction, Instruction, Routine, Type
from fpc.ir.constants import Constant, evaluate
from fpc.ir.inner_nodes import ByArithmetic, Carried, Final, NotANumber, Repeat
from fpc.ir.optimiser import regroup
from fpc.ir.precision import Precision
from fpc.ir.ranges import ConstantGatherer

# A constant stays exact until an instruction needs it. Any other value is its position.
Value = Constant | int

_OPERATIONS: dict[type[Formula], str] = {
    Negation: "negate",
    Sum: "add",
    Difference: "subtract",
    Product: "multiply",
    Quotient: "divide",
    Final: "final",
    ByArithmetic: "by_arithmetic",
}


def lower(spec: KernelSpec, level: int, precision: Precision = Precision.DOUBLE) -> Routine:
    builder = Builder(share=level > 0)
    arguments = {
        argument: builder.emit(Instruction("argument", number=number))
        for number, argument in enumerate(spec.arguments)
    }
    lowering = Lowering(builder, precision, arguments)
    gatherer = ConstantGatherer(precision)
    formulas = [gatherer.gather(output.formula, output.span) for output in spec.outputs]
    latest: dict[str, int] = {}
    first_calls: dict[Record, Span] = {}
    for output, formula in zip(spec.outputs, regroup(formulas, level, precision), strict=True):
        try:
            value = lowering.value_of(formula)
        except FormulaError as error:
            raise error.at(output.span) from None
        lowering.assign(Variable(output.label), formula, output.waits)
        latest[output.label] = lowering.position(value)
        first_calls = dict.fromkeys(lowering.called, output.span) | first_calls
    instructions, moved = builder.needed_for(latest.values())
    return Routine(
        arguments=tuple(Argument(each.name, each in spec.real) for each in spec.arguments),
        functions=tuple(lowering.functions),
        instructions=instructions,
        results={label: moved[position] for label, position in latest.items()},
        holds_i=lowering.holds_i and not isinstance(formulas[0], ByArithmetic),
        precision=precision,
        first_calls=first_calls,
    )


def real_operands(function: Record) -> int:
    """How many of a function's arguments, from the first on, must be real."""
    return function.arity if function.real_only else int(bool(function.ladder))


class Lowering:
    def __init__(
        self, builder: Builder, precision: Precision, variables: Mapping[Variable, Value]
    ) -> None:
        self.builder = builder
        self.functions: dict[DeclaredFunction, int] = {}
        self.called: dict[Record, None] = {}
        self.holds_i = False
        self._precision = precision
        self._readers: defaultdict[Formula, list[Formula]] = defaultdict(list)
        self._values: dict[Formula, Value] = dict(variables.items())
        # The formulas that are complex whatever the arguments are, since they hold i.
        self._complex: set[Formula] = set()
        self._waiting: dict[Variable, tuple[Value, bool]] = {}

    def value_of(self, formula: Formula) -> Value:
        for node in postorder([formula], skip=self._values):
            self._values[node] = self._lower(node, [self._values[o] for o in node.operands])
            for operand in node.operands:
                self._readers[operand].append(node)
            if self.holds_i and self._is_complex(node):
                self._complex.add(node)
        return self._values[formula]

    def assign(self, label: Variable, formula: Formula, waits: bool) -> None:
        """Give a label a lowered formula's value. If it `waits`, that is done with the next."""
        self._waiting[label] = self._values[formula], formula in self._complex
        if not waits:
            self._forget(list(self._waiting))
            for variable, (value, is_complex) in self._waiting.items():
                self._values[variable] = value
                if is_complex:
                    self._complex.add(variable)
            self._waiting.clear()

    def _forget(self, stale: list[Formula]) -> None:
        """These values, and all that was computed from them."""
        while stale:
            node = stale.pop()
            self._values.pop(node, None)
            self._complex.discard(node)
            stale += self._readers.pop(node, ())

    def position(self, value: Value) -> int:
        """Of a number. A condition counts as 1 or 0."""
        if not isinstance(value, int):
            return self.builder.constant(value.rounded(self._precision))
        if self.builder.instructions[value].type is Type.TRUTH:
            return self.builder.apply("select", value, *map(self.builder.whole, (1, 0)))
        return value

    def _condition(self, value: Value) -> int:
        if isinstance(value, int) and self.builder.instructions[value].type is Type.TRUTH:
            return value
        return self.builder.apply("<>", self.position(value), self.builder.whole(0))

    def _is_complex(self, node: Formula) -> bool:
        if isinstance(value := self._values[node], Constant):
            return not value.is_real
        match node:
            case Call(Record(real_valued=True)):
                return False
            case Product(one, other) | Sum(one, other) if _are_conjugates(one, other):
                return False
        return not self._complex.isdisjoint(node.operands)

    def _lower(self, node: Formula, operands: list[Value]) -> Value:
        if isinstance(node, Number):
            self.holds_i |= bool(node.value.imag)
            return Constant(node.value)
        if isinstance(node, NotANumber):
            return self.builder.constant(NAN)
        if isinstance(node, Call):
            if not isinstance(node.function, Record):
                return self._declared(node.function, operands)
            if not self._complex.isdisjoint(node.operands[: real_operands(node.function)]):
                raise node.function.refusal_of_complex()
        constants = [operand for operand in operands if isinstance(operand, Constant)]
        if len(constants) == len(operands) and (folded := evaluate(node, constants)):
            return folded
        if isinstance(node, Call):
            return self._builtin(node.detail, operands)
        if isinstance(node, Power):
            return self._power(*operands)
        if isinstance(node, Carried | Repeat):
            return self._loop(node, operands)
        operation = _OPERATIONS[type(node)]
        if operation in ("multiply", "divide") and len(constants) == 1:
            return self._scaled(operation, *operands)
        return self.builder.apply(operation, *map(self.position, operands))

    def _builtin(self, function: Record, operands: list[Value]) -> Value:
        builder = self.builder
        if function is IF:
            condition, yes, no = operands
            if isinstance(condition, Constant):
                return yes if condition.integer() else no
            branches = self.position(yes), self.position(no)
            return builder.apply("select", self._condition(condition), *branches)
        if function.kind is Kind.CONDITION:
            return self._logic(function, operands)
        if function is solves.MEMBER:
            solution, index = operands
            assert isinstance(solution, int) and isinstance(index, Constant)
            return builder.emit(Instruction("member", (solution,), index.integer() or 0))
        positions = tuple(map(self.position, operands))
        if function is solves.MATRIX:
            return builder.emit(Instruction("factors", positions))
        if function.kind is Kind.LINEAR_SOLVE:
            transposed = function is solves.TRANSPOSED_SOLUTION
            return builder.emit(Instruction("solve", positions, int(transposed)))
        self.called[function] = None
        return builder.call(function, *positions)

    def _logic(self, function: Record, operands: list[Value]) -> Value:
        if function.name in COMPARISONS:
            return self.builder.apply(function.name, *map(self.position, operands))
        if function in (AND, OR):
            for one, other in (operands, operands[::-1]):
                if isinstance(one, Constant):
                    return one if bool(one.integer()) == (function is OR) else other
        return self.builder.apply(function.name, *map(self._condition, operands))

    def _loop(self, node: Formula, operands: list[Value]) -> int:
        if isinstance(node, Carried):
            first, apart = self.position(operands[0]), len(self.builder.instructions)
            return self.builder.emit(Instruction("carried", (first,), apart))
        positions = self._condition(operands[0]), *map(self.position, operands[1:])
        return self.builder.emit(Instruction("repeat", positions, node.detail))

    def _declared(self, function: Function, operands: Sequence[Value]) -> int:
        declared = DeclaredFunction(function.name, function.partials, len(operands))
        number = self.functions.setdefault(declared, len(self.functions))
        positions = tuple(map(self.position, operands))
        return self.builder.emit(Instruction("declared", positions, number))

    def _power(self, base: Value, exponent: Value) -> int:
        if isinstance(exponent, Constant):
            if (whole := exponent.integer()) is not None:
                return self.builder.integer_power(self.position(base), whole)
            if isinstance(exponent.number, Gaussian) and exponent.number == HALF.value:
                return self.builder.call(SQRT, self.position(base))
        # The further factors of a constant are positive, so the principal value is the same.
        factors = base.factors(self._precision) if isinstance(base, Constant) else [base]
        power = self.position(exponent)
        powers = (self.builder.apply("power", self.position(each), power) for each in factors)
        return reduce(partial(self.builder.apply, "multiply"), powers)

    def _scaled(self, operation: str, left: Value, right: Value) -> int:
        """A product or a quotient with one constant, which may lie outside the type's range."""
        if isinstance(left, Constant):
            left, *scales = left.factors(self._precision)
            further = "multiply"
        else:
            assert isinstance(right, Constant)
            right, *scales = right.factors(self._precision)
            further = operation
        value = self.builder.apply(operation, self.position(left), self.position(right))
        return reduce(partial(self.builder.apply, further), map(self.position, scales), value)


def _are_conjugates(one: Formula, other: Formula) -> bool:
    pairs = (one, other), (other, one)
    return any(first.detail is CONJ and first.operands == (second,) for first, second in pairs)
