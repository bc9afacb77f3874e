"""The syntax tree. Every node knows its place in the source."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from fpc.errors import Span


class Numeral(NamedTuple):
    """A decimal number, such as `3.14e-2`."""

    text: str
    span: Span


class ImaginaryUnit(NamedTuple):
    span: Span


class Name(NamedTuple):
    """A name; that of a pattern variable starts with `@`."""

    text: str
    indices: tuple[Expression, ...]
    span: Span


class Range(NamedTuple):
    low: Expression
    high: Expression
    span: Span


class Minus(NamedTuple):
    operand: Expression
    span: Span


class Operation(NamedTuple):
    """One of `+ - * / ^`; the span is the operator's."""

    operator: str
    left: Expression
    right: Expression
    span: Span


class Application(NamedTuple):
    function: str
    arguments: tuple[Expression, ...]
    span: Span


class ArrayLiteral(NamedTuple):
    members: tuple[Expression, ...]
    span: Span


class Subscript(NamedTuple):
    """A member of an array that has no plain name, as in `SOLVE(A, b)[1]`."""

    array: Expression
    indices: tuple[Expression, ...]
    span: Span


class Comparison(NamedTuple):
    left: Expression
    relation: str
    right: Expression
    span: Span


class Logic(NamedTuple):
    """`AND`, `OR` or `NOT`."""

    operator: str
    operands: tuple[Expression, ...]
    span: Span


class Evaluated(NamedTuple):
    """Stands for an argument whose value is known already. No text is parsed to this."""

    value: Any
    span: Span


Condition: TypeAlias = Comparison | Logic
Expression: TypeAlias = (
    Numeral
    | ImaginaryUnit
    | Name
    | Range
    | Minus
    | Operation
    | Application
    | ArrayLiteral
    | Subscript
    | Condition
    | Evaluated
)


def is_range(expression: Expression) -> bool:
    indices = expression.indices if isinstance(expression, Name) else ()
    return any(isinstance(index, Range) for index in indices)


def walk(*roots: Expression) -> Iterator[Expression]:
    """Every node under `roots`."""
    pending = list(roots)
    while pending:
        yield (node := pending.pop())
        match node:
            case Name(_, children) | Application(_, children) | Logic(_, children):
                pending += children
            case ArrayLiteral(children):
                pending += children
            case Subscript(array, children):
                pending += array, *children
            case Operation(_, left, right) | Range(left, right) | Comparison(left, _, right):
                pending += left, right
            case Minus(operand):
                pending.append(operand)


class Heading(NamedTuple):
    absolute_accuracy: Numeral
    relative_accuracy: Numeral
    span: Span


class Assignment(NamedTuple):
    target: Expression
    value: Expression
    span: Span


class Command(NamedTuple):
    """A keyword and the formulas that go with it. The two sides of `=` count as two."""

    keyword: str
    arguments: tuple[Expression, ...]
    span: Span


class Output(NamedTuple):
    """`indexed` is the label again, if it has the form `name[index]`."""

    keyword: str
    label: str
    indexed: Name | None
    value: Expression
    span: Span


class Text(NamedTuple):
    text: str
    span: Span


class FunctionDeclaration(NamedTuple):
    name: Name
    parameters: tuple[Expression, ...]
    derivative: Expression | None


class Functions(NamedTuple):
    declarations: tuple[FunctionDeclaration, ...]
    span: Span


class Definition(NamedTuple):
    name: Name
    parameters: tuple[Name, ...]
    body: Expression
    span: Span


class Event(NamedTuple):
    """Each action is the two sides of its `=`."""

    name: Expression
    condition: Expression
    actions: tuple[tuple[Expression, Expression], ...]
    stop: bool
    span: Span


class Rule(NamedTuple):
    left: Expression
    right: Expression
    conditions: tuple[Comparison, ...]
    span: Span


class Modes(NamedTuple):
    """`DECL`: pairs of a mode and the name that gets it."""

    settings: tuple[tuple[Name, Name], ...]
    span: Span


class Block(NamedTuple):
    """`FOR`, `IF`, `KERNEL`, `CAUCHY` or `RULEBOX`, up to its `END`.

    A loop's name is its index, and its arguments are the bounds and the step. An `IF` has its
    condition for a name.
    """

    keyword: str
    name: Expression
    arguments: tuple[Expression, ...]
    body: list[Statement]
    span: Span
    # The offset at which its `END` ends.
    end: int = 0
    # The statements after `ELSE`.
    otherwise: list[Statement] | None = None


Statement: TypeAlias = (
    Heading
    | Assignment
    | Command
    | Output
    | Text
    | Functions
    | Rule
    | Modes
    | Block
    | Definition
    | Event
)
