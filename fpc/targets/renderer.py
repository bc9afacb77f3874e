"""Writes a typed routine as statements. Each language is a subclass."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from itertools import count
from typing import ClassVar, NamedTuple

from fpc.formulas.record import Record
from fpc.ir.code import Instruction, Literal, Type
from fpc.ir.forms import TypedRoutine

# How tightly an expression binds.
CHOICE, OR, AND, NOT, COMPARISON, SUM, PRODUCT, SIGN, POWER, ATOM = range(10)
ARITHMETIC_SIGNS = {
    "add": ("+", SUM),
    "subtract": ("-", SUM),
    "multiply": ("*", PRODUCT),
    "divide": ("/", PRODUCT),
}
# These are statements, and give no number.
_STATEMENTS = frozenset({"factors", "solve", "repeat", "refuse"})


class Text(NamedTuple):
    """An expression. If it is a constant, `literal` is its value."""

    text: str
    type: Type = Type.REAL
    binding: int = ATOM
    literal: Literal | None = None

    def within(self, binding: int) -> str:
        return self.text if self.binding >= binding else f"({self.text})"


def signs(unequal: str, both: str, either: str, equal: str = "==") -> dict[str, tuple[str, int]]:
    """A language's infix operators."""
    comparisons = {"<": "<", "<=": "<=", "=": equal, "<>": unequal, ">=": ">=", ">": ">"}
    logic = {"AND": (both, AND), "OR": (either, OR)}
    return ARITHMETIC_SIGNS | {k: (sign, COMPARISON) for k, sign in comparisons.items()} | logic


def decimal_text(size: Decimal) -> str:
    """A finite number, laid out as Python lays out a float: 2.0, 0.001, 1e-07, 1.5e300."""
    if not size or -4 <= size.adjusted() < 16:
        text = f"{size:f}"
        return text if "." in text else f"{text}.0"
    digits, _, exponent = f"{size:e}".partition("e")
    return f"{digits}e{int(exponent):0{2 + (int(exponent) < 0)}}"


class Renderer(ABC):
    """A value that is read once goes into the expression that reads it. Others get a variable.

    `arguments`, `functions` and `labels` are the language's text for the form's arguments,
    functions and results. No new variable is called by a name in `taken`. A language notes in
    `imports` the support that its lines need.
    """

    signs: ClassVar[Mapping[str, tuple[str, int]]]
    negation: ClassVar[tuple[str, int]]
    # An expression has at most so many operations, and operands get variables to shorten a line.
    most_inlined = 24
    longest_line = 0
    # The operations whose values are read where they are, and those that are never inlined.
    in_place = frozenset({"argument", "constant", "member"})
    standing = _STATEMENTS | {"carried"}

    def __init__(
        self,
        form: TypedRoutine,
        arguments: Sequence[str],
        functions: Sequence[str],
        labels: Sequence[str],
        taken: Iterable[str] = (),
    ) -> None:
        self.form = form
        self.arguments, self.functions, self.labels = arguments, functions, labels
        self.taken = {*taken, *arguments, *functions, *labels}
        self.lines: list[str] = []
        self.imports: set[str] = set()
        self.margin = ""
        self.values: dict[int, Text] = {}
        self.outputs: defaultdict[int, list[int]] = defaultdict(list)
        for number, position in enumerate(form.results):
            self.outputs[position].append(number)
        self.reads = Counter(operand for each in form.instructions for operand in each.operands)
        self._temporaries = (name for k in count() if (name := f"t{k}") not in self.taken)
        self.lifetimes: dict[int, tuple[int, int]] = {}

    # What a language must say.

    @abstractmethod
    def literal(self, value: Literal, type: Type) -> Text:
        """A part may be infinite, and the real part nan."""

    @abstractmethod
    def call(self, function: Record, operands: Sequence[Text], type: Type) -> Text:
        """A built-in that the language spells. For a complex call, see `function.cut`."""

    @abstractmethod
    def power(self, base: Text, exponent: Text) -> Text:
        """The principal value. Both are real, or both complex."""

    @abstractmethod
    def select(self, condition: Text, yes: Text, no: Text) -> Text:
        """The branches have one type."""

    @abstractmethod
    def define(self, name: str, value: Text) -> None:
        """Write the first assignment to a variable."""

    @abstractmethod
    def output(self, number: int, value: Text) -> None:
        """Write what gives the caller a result."""

    @abstractmethod
    def open_loop(self, carried: Sequence[Text], passes: int) -> None:
        """The `carried` variables have their first values."""

    @abstractmethod
    def close_loop(self, carried: Sequence[Text], following: Sequence[Text], again: Text) -> None:
        """Give the variables their `following` values, and go round if `again` holds."""

    @abstractmethod
    def factors(self, entries: Sequence[Text], type: Type) -> Text:
        """Write the elimination of a matrix, given by rows. The value goes to `solve`."""

    @abstractmethod
    def solve(self, factors: Text, right: Sequence[Text], transposed: bool) -> Text:
        """Write a solution. The value goes to `member`."""

    # What a language may say otherwise.

    def argument(self, number: int, type: Type) -> Text:
        return Text(self.arguments[number], type)

    def member(self, solution: Text, index: int) -> Text:
        return Text(f"{solution.text}[{index}]", solution.type)

    def as_complex(self, value: Text) -> Text:
        return value._replace(type=Type.COMPLEX)

    def operator(self, operation: str, operands: Sequence[Text], type: Type) -> Text:
        """Arithmetic or a condition. A real operand may stand beside a complex one."""
        first, last = operands[0], operands[-1]
        if operation == "negate":
            binding = PRODUCT if first.binding == PRODUCT else SIGN
            text = first.within(PRODUCT)
            return Text(f"-({text})" if text.startswith("-") else f"-{text}", type, binding)
        if operation == "NOT":
            return Text(f"{self.negation[0]}{first.within(ATOM)}", type, self.negation[1])
        sign, binding = self.signs["multiply" if operation == "square" else operation]
        # Compilers warn of an AND that stands bare in an OR.
        left = first.within(NOT if binding == OR != first.binding else binding)
        right = last.within(NOT if binding == OR else binding + 1)
        return Text(f"{left} {sign} {right}", type, binding)

    def whole_power(self, base: Text, exponent: int) -> Text:
        """The exponent is large and even."""
        power = self.literal(Literal(self.form.precision.digits(exponent)), Type.REAL)
        return self.power(base, self.converted(power, base.type))

    def declared(self, number: int, operands: Sequence[Text], type: Type) -> Text:
        listed = ", ".join(self.converted(operand, type).text for operand in operands)
        return Text(f"{self.functions[number]}({listed})", type)

    def refuse(self, condition: Text) -> None:
        """Only a language that can raise an error meets this."""
        raise NotImplementedError

    def reads_twice(self, operation: str) -> bool:
        """Whether the operation's text holds its operand twice."""
        return operation == "square"

    def needs_variable(self, position: int) -> bool:
        """For a result that is computed."""
        return bool(self.reads[position]) or len(self.outputs[position]) > 1

    def name_for(self, position: int) -> str:
        instruction = self.form.instructions[position]
        if instruction.function and len(instruction.operands) == 1:
            operand = self.form.instructions[instruction.operands[0]]
            if operand.operation == "argument":
                wish = f"{instruction.function.name}_{self.arguments[operand.number]}"
                if wish.isidentifier() and len(wish) < 24:
                    return self.fresh(wish)
        return self.temporary()

    def keep(self, position: int, value: Text) -> Text:
        name = self.name_for(position)
        self.define(name, value)
        return Text(name, value.type)

    def read(self, position: int) -> Text:
        return self.values[position]

    # What all languages share.

    def line(self, text: str) -> None:
        self.lines.append(self.margin + text)

    def temporary(self) -> str:
        return self.fresh(next(self._temporaries))

    def fresh(self, wish: str) -> str:
        name, number = wish, 1
        while name in self.taken:
            name = f"{wish}{(number := number + 1)}"
        self.taken.add(name)
        return name

    def converted(self, value: Text, type: Type) -> Text:
        return self.as_complex(value) if (value.type, type) == (Type.REAL, Type.COMPLEX) else value

    def write(self) -> list[str]:
        self.plan()
        for position in self.form.order:
            self.write_value(position)
        return self.lines

    def plan(self) -> None:
        """Find the values that get a variable, each with the steps that set and last read it."""
        instructions, loops, order = self.form.instructions, self.form.loops, self.form.order
        steps = {position: step for step, position in enumerate(order)}
        pinned: set[int] = set()
        for position, one in enumerate(instructions):
            if one.operation == "repeat" or self.reads_twice(one.operation):
                pinned.update(one.operands)
            elif loops:
                pinned.update(o for o in one.operands if loops.get(o) != loops.get(position))
        # For an inlined value: its number of operations, and the variables that it reads.
        inlined: dict[int, tuple[int, list[int]]] = {}
        for step, position in enumerate(order):
            operation, operands = instructions[position][:2]
            if operation in self.in_place:
                continue
            size, variables = 1, list[int]()
            for each in operands:
                more, read = inlined.pop(each, (0, [each]))
                size, variables = size + more, variables + read
            stands = operation in self.standing or position in pinned or position in self.outputs
            if self.reads[position] == 1 and size < self.most_inlined and not stands:
                inlined[position] = size, variables
                continue
            for each in filter(self.lifetimes.__contains__, variables):
                # A loop reads what it was given in every pass.
                enters = position in loops and operation != "carried" and each not in loops
                first, last = self.lifetimes[each]
                self.lifetimes[each] = first, max(last, steps[loops[position]] if enters else step)
            if operation not in _STATEMENTS and (
                position not in self.outputs or self.needs_variable(position)
            ):
                self.lifetimes[position] = step, step

    def write_value(self, position: int) -> None:
        instruction = self.form.instructions[position]
        operands = [self.read(operand) for operand in instruction.operands]
        if instruction.operation == "repeat":
            half = len(operands) // 2 + 1
            following = [self.converted(each, operands[1].type) for each in operands[half:]]
            self.close_loop(operands[1:half], following, operands[0])
            self.values[position] = Text("")
        elif instruction.operation == "refuse":
            self.refuse(operands[0])
        else:
            value = self.expression(instruction, operands)
            while self.longest_line and self._is_overlong(position, value):
                if not self._shorten(instruction, operands):
                    break
                value = self.expression(instruction, operands)
            kept = position in self.lifetimes
            self.values[position] = self.keep(position, value) if kept else value
        if instruction.operation == "carried":
            loop = self.form.instructions[self.form.loops[position]]
            carried = [each for each, _ in loop.carried_and_next()]
            if all(each in self.values for each in carried):
                self.open_loop([self.values[each] for each in carried], loop.number)
        for number in self.outputs.get(position, ()):
            self.output(number, self.values[position])

    def _is_overlong(self, position: int, value: Text) -> bool:
        labels = [self.labels[number] for number in self.outputs.get(position, ())]
        name = max([8, *map(len, labels)])
        return len(self.margin) + name + len(" = ") + len(value.text) > self.longest_line

    def _shorten(self, instruction: Instruction, operands: list[Text]) -> bool:
        """Give the longest inlined operand a variable, if there is one."""
        inlined = [
            (len(operands[k].text), k)
            for k, position in enumerate(instruction.operands)
            if position not in self.lifetimes
            and self.form.instructions[position].operation not in self.in_place | _STATEMENTS
        ]
        if inlined:
            position = instruction.operands[k := max(inlined)[1]]
            self.lifetimes[position] = 0, len(self.form.order)
            operands[k] = self.keep(position, operands[k])
        return bool(inlined)

    def expression(self, instruction: Instruction, operands: Sequence[Text]) -> Text:
        operation, _, number, value, function, type = instruction
        if value:
            return self.literal(value, type)._replace(literal=value)
        if function:
            if type is Type.COMPLEX:
                operands = [*operands[:-1], self.converted(operands[-1], type)]
            return self.call(function, operands, type)
        match operation:
            case "argument":
                return self.argument(number, type)
            case "power":
                return self.power(*(self.converted(each, type) for each in operands))
            case "whole_power":
                return self.whole_power(operands[0], number)
            case "declared":
                return self.declared(number, operands, type)
            case "select":
                return self.select(operands[0], *(self.converted(o, type) for o in operands[1:]))
            case "factors":
                return self.factors([self.converted(each, type) for each in operands], type)
            case "solve":
                right = [self.converted(each, type) for each in operands[1:]]
                return self.solve(operands[0], right, bool(number))
            case "member":
                return self.member(operands[0], number)
            case "carried" | "final":
                return self.converted(operands[0], type)
        return self.operator(operation, operands, type)
