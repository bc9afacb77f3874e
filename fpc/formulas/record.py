"""The record of a built-in function: all that any stage needs to know about it.

The records themselves are in `fpc.functions`, but for those that differentiation itself needs.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from enum import Enum, auto
from functools import cached_property, reduce
from typing import Literal

from flint import acb, fmpq

from fpc.errors import FormulaError
from fpc.formulas import build, notation
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Call, Formula, Function, Number, Variable

Language = Literal["numpy", "c", "fortran", "jax", "algol"]
# One name, or a name for real arguments and one for complex arguments.
Spelling = str | tuple[str | None, str | None] | None

# Every record by its name. Making a record enters it.
RECORDS: dict[str, Record] = {}


class Kind(Enum):
    SMOOTH = auto()  # analytic, apart from poles and cuts
    PIECEWISE = auto()
    PART = auto()  # of a complex number
    CONDITION = auto()  # true or false
    CHOICE = auto()  # IF
    LINEAR_SOLVE = auto()


class Cut(Enum):
    """Where a function jumps, and the side whose values hold there."""

    FROM_ABOVE = auto()  # on the real axis
    OUTER_REAL = auto()  # below -1 from above, and above 1 from below
    OUTER_IMAGINARY = auto()  # above i from the right, and below -i from the left


@dataclass(eq=False, repr=False)
class Record(Function):
    """Formulas are text in the `parameters`, as `fpc.formulas.notation` reads it."""

    name: str
    parameters: str = "x"
    _: KW_ONLY
    kind: Kind = Kind.SMOOTH
    aliases: tuple[str, ...] = ()
    hidden: bool = False  # no program can call it by name
    variadic: bool = False  # f(a, b, c) is f(f(a, b), c)

    # By each parameter. Without one, a function has that of its `ladder`, `pieces` or `equals`.
    derivative: str | tuple[str, ...] | None = None
    # For compiled code, where `derivative` would lose digits or range.
    steady_derivative: str | tuple[str, ...] | None = None
    # For a function that is not analytic: its change when a complex x changes by dx.
    differential: str | None = None
    # For f(n, x) of an order n: the derivative by x is the sum of weight * f(n + step, x).
    ladder: Mapping[int, fmpq] = field(default_factory=dict)

    values: Mapping[str, str] = field(default_factory=dict)  # exact, by argument
    fold: Callable[..., Formula | None] | None = None  # applied as soon as a call is written
    arb: Callable[..., acb] | None = None
    equals: str | None = None  # an identity for algebra, which may lose digits in floating point
    parity: Literal["even", "odd"] | None = None
    # On its real domain: above 0, not below 0, or that of its argument.
    sign: Literal["positive", "not negative", "kept"] | None = None

    real_only: bool = False  # it takes no complex argument
    real_valued: bool = False  # whatever the arguments
    domain: str | None = None  # where real arguments give a real value, unless that is everywhere
    cut: Cut | None = None
    entire: bool = False
    exponential: bool = False  # it, or its slope, falls or grows like exp of its last argument

    # In smooth functions, IF, floor and conj alone, which shows every switch.
    pieces: str | None = None
    complex_pieces: str | None = None
    # For a language that lacks the function. Without these, `pieces` and `equals` serve.
    definition: str | None = None
    complex_definition: str | None = None
    passed_in: bool = False  # by the caller, because not even `equals` would serve

    numpy: Spelling = None  # with its module: numpy, scipy.special or fpc.runtime.special
    c: Spelling = None  # for double
    glibc: tuple[int, int] | None = None  # the first version with a vector form of the real one
    fortran: Spelling = None
    jax: Spelling = None  # with its module
    algol: Spelling = None
    latex: str | None = None  # a name, or a pattern in which #1 and #2 are the arguments
    sympy: str | None = None

    def __post_init__(self) -> None:
        super().__init__(self.name, builtin=True)
        self._names = self.parameters.replace(",", " ").split()
        self.arity = len(self._names)
        RECORDS[self.name] = self

    @property
    def usage(self) -> str:
        return f"{self.name}({self.parameters}{', ...' * self.variadic})"

    @property
    def keeps_real(self) -> bool:
        """Whether real arguments always give a real value."""
        return self.domain is None

    @cached_property
    def rule(self) -> tuple[Variable, Formula] | None:  # type: ignore[override]
        if self.arity != 1 or self.kind is not Kind.SMOOTH:
            return None
        slope = self.slope(0, [variable := Variable("u")])
        return None if slope is None else (variable, slope)

    def takes(self, count: int) -> bool:
        return count == self.arity or (self.variadic and count > self.arity)

    def read(self, text: str, arguments: Sequence[Formula], **others: Formula) -> Formula:
        return notation.read(text, dict(zip(self._names, arguments, strict=True)) | others, RECORDS)

    def folded(self, arguments: Sequence[Formula]) -> Formula | None:
        if self.variadic and len(arguments) > self.arity:
            return reduce(lambda a, b: build.call(self, a, b), arguments)
        numbers = [argument.value for argument in arguments if isinstance(argument, Number)]
        if self.real_only and any(number.imag for number in numbers):
            raise self.refusal_of_complex()
        if self.fold and (value := self.fold(*arguments)) is not None:
            return value
        if self.arb and len(numbers) == len(arguments) and (chosen := accuracy()):
            return Number(chosen.evaluate(self.name, self.arb, *numbers))
        return None

    def refusal_of_complex(self) -> FormulaError:
        hint = "take re(...), im(...) or abs(...) first"
        if self.kind is Kind.CONDITION:
            return FormulaError("complex values cannot be compared", hint=hint)
        return FormulaError(f"{self.name} takes real values, not complex ones", hint=hint)

    def exact(self, arguments: Sequence[Formula]) -> Formula | None:
        """The value, where the record knows it exactly."""
        for point, value in self.values.items():
            if [notation.read(text, {}, RECORDS) for text in point.split(", ")] == list(arguments):
                return notation.read(value, {}, RECORDS)
        return self.fold(*arguments) if self.fold else None

    def slope(
        self, position: int, arguments: Sequence[Formula], steady: bool = False
    ) -> Formula | None:
        """The partial derivative, if the record states it. A `differential` limits it to reals."""
        if self.ladder:
            return self._ladder_slope(position, *arguments)
        texts = (steady and self.steady_derivative) or self.derivative
        if texts is None:
            return None
        return self.read(texts if isinstance(texts, str) else texts[position], arguments)

    def _ladder_slope(self, position: int, order: Formula, argument: Formula) -> Formula:
        if not position:
            raise FormulaError(f"{self.name} has no derivative by its order")
        slope = build.ZERO
        for step, weight in self.ladder.items():
            shift = build.add if step > 0 else build.subtract
            rung = build.call(self, shift(order, build.number(abs(step))), argument)
            join = build.add if weight > 0 else build.subtract
            slope = join(slope, build.multiply(build.number(abs(weight)), rung))
        return slope

    def rewritten(self, arguments: Sequence[Formula]) -> Formula | None:
        return self._first(arguments, self.equals)

    def in_domain(self, arguments: Sequence[Formula]) -> Formula:
        """The condition under which real arguments give a real value."""
        return self._first(arguments, self.domain) or build.ONE

    def in_pieces(self, arguments: Sequence[Formula], real: bool) -> Formula | None:
        """The same value with its switches shown, or None if it has none to show."""
        return self._first(
            arguments, self.pieces if real or self.real_only else self.complex_pieces
        )

    def spelling(self, language: Language, real: bool) -> str | None:
        spelling: Spelling = getattr(self, language)
        if isinstance(spelling, tuple):
            return spelling[not (real or self.real_only)]
        return spelling

    def defined(self, arguments: Sequence[Formula], real: bool) -> Formula | None:
        """For a language with no `spelling`. If there is none either, the caller passes it in."""
        if self.passed_in:
            return None
        if real or self.real_only:
            return self._first(arguments, self.definition, self.pieces, self.equals)
        return self._first(arguments, self.complex_definition, self.complex_pieces, self.equals)

    def _first(self, arguments: Sequence[Formula], *texts: str | None) -> Formula | None:
        return next((self.read(text, arguments) for text in texts if text), None)


def kind_of(node: Formula) -> Kind | None:
    """The kind of the built-in function that a node calls, if it calls one."""
    return node.detail.kind if isinstance(node, Call) and node.detail.builtin else None
