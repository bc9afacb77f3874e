"""From a kernel's formulas to its straight-line code."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import partial, reduce

from fpc.formulas.build import HALF
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Function,
    Negation,
    Number,
    Pi,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
    postorder,
)
from fpc.formulas.numbers import Gaussian
from fpc.formulas.specs import KernelSpec
from fpc.ir.builder import Builder
from fpc.ir.code import Argument, DeclaredFunction, Instruction, Routine
from fpc.ir.constants import Constant, evaluate
from fpc.ir.optimiser import regroup

# A constant stays exact until an instruction needs it. Any other value is its position.
Value = Constant | int

_OPERATIONS: dict[type[Formula], str] = {
    Negation: "negate",
    Sum: "add",
    Difference: "subtract",
    Product: "multiply",
    Quotient: "divide",
    Power: "power",
    Pi: "pi",
}


def lower(spec: KernelSpec, level: int) -> Routine:
    lowering = _Lowering(Builder(share=level > 0), spec.arguments)
    formulas = regroup([output.formula for output in spec.outputs], level)
    latest: dict[str, int] = {}
    for output, formula in zip(spec.outputs, formulas, strict=True):
        value = lowering.value_of(formula)
        lowering.assign(Variable(output.label), value)
        latest[output.label] = lowering.position(value)
    instructions, moved = lowering.builder.needed_for(latest.values())
    return Routine(
        arguments=tuple(Argument(each.name, each in spec.real) for each in spec.arguments),
        functions=tuple(lowering.functions),
        instructions=instructions,
        results={label: moved[position] for label, position in latest.items()},
        holds_i=lowering.holds_i,
    )


class _Lowering:
    def __init__(self, builder: Builder, arguments: Sequence[Variable]) -> None:
        self.builder = builder
        self.functions: dict[DeclaredFunction, int] = {}
        self.holds_i = False
        self._readers: defaultdict[Formula, list[Formula]] = defaultdict(list)
        self._values: dict[Formula, Value] = {
            argument: builder.emit(Instruction("argument", number=number))
            for number, argument in enumerate(arguments)
        }

    def value_of(self, formula: Formula) -> Value:
        for node in postorder([formula], skip=self._values):
            self._values[node] = self._lower(node, [self._values[o] for o in node.operands])
            for operand in node.operands:
                self._readers[operand].append(node)
        return self._values[formula]

    def assign(self, variable: Variable, value: Value) -> None:
        """Give a label its value, and forget what was computed from its previous one."""
        stale: list[Formula] = [variable]
        while stale:
            node = stale.pop()
            self._values.pop(node, None)
            stale += self._readers.pop(node, ())
        self._values[variable] = value

    def position(self, value: Value) -> int:
        if isinstance(value, int):
            return value
        return self.builder.constant(value.rounded(), value.in_domain)

    def _lower(self, node: Formula, operands: list[Value]) -> Value:
        if isinstance(node, Number):
            self.holds_i |= bool(node.value.imag)
            return Constant(node.value)
        if isinstance(node, Call) and not node.function.builtin:
            return self._declared(node.function, operands)
        operation = node.function.name if isinstance(node, Call) else _OPERATIONS[type(node)]
        constants = [operand for operand in operands if isinstance(operand, Constant)]
        if len(constants) == len(operands) and (folded := evaluate(operation, constants)):
            return folded
        if operation == "power":
            return self._power(*operands)
        if operation in ("multiply", "divide") and len(constants) == 1:
            return self._scaled(operation, *operands)
        return self.builder.apply(operation, *map(self.position, operands))

    def _declared(self, function: Function, operands: list[Value]) -> int:
        declared = DeclaredFunction(function.name, function.partials, len(operands))
        number = self.functions.setdefault(declared, len(self.functions))
        positions = tuple(map(self.position, operands))
        return self.builder.emit(Instruction("declared", positions, number))

    def _power(self, base: Value, exponent: Value) -> int:
        if isinstance(exponent, Constant):
            if (whole := exponent.integer()) is not None:
                return self.builder.integer_power(self.position(base), whole)
            if isinstance(exponent.number, Gaussian) and exponent.number == HALF.value:
                return self.builder.apply("sqrt", self.position(base))
        # The further factors of a constant are positive, so the principal value is the same.
        factors = base.factors() if isinstance(base, Constant) else [base]
        power = self.position(exponent)
        powers = (self.builder.apply("power", self.position(each), power) for each in factors)
        return reduce(partial(self.builder.apply, "multiply"), powers)

    def _scaled(self, operation: str, left: Value, right: Value) -> int:
        """A product or a quotient with one constant, which may lie outside float64's range."""
        if isinstance(left, Constant):
            left, *scales = left.factors()
            further = "multiply"
        else:
            assert isinstance(right, Constant)
            right, *scales = right.factors()
            further = operation
        value = self.builder.apply(operation, self.position(left), self.position(right))
        for scale in scales:
            value = self.builder.apply(further, value, self.position(scale))
        return value
