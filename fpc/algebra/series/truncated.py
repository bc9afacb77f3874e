"""The series itself."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TypeAlias

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.errors import FormulaError
from fpc.formulas.calculus import variables_of
from fpc.formulas.nodes import Formula, Variable


class Undetermined(FormulaError):
    """More terms of an operand are needed than are known."""


class Singular(FormulaError):
    """There is no power series."""


class Series:
    """`variable^low * (c0 + c1*variable + ...)`, known as far as `coefficients` goes. Immutable.

    The first coefficient is not zero. No coefficient holds the variable, but one may be a series
    in another. `low` is negative only on the way to a result.
    """

    __slots__ = ("coefficients", "low", "variable")

    def __init__(self, variable: Variable, low: int, coefficients: Iterable[Coefficient]) -> None:
        known = tuple(coefficients)
        zeros = next((k for k, coefficient in enumerate(known) if coefficient), len(known))
        self.variable = variable
        self.low = low + zeros
        self.coefficients: tuple[Coefficient, ...] = known[zeros:]

    @property
    def degree(self) -> int:
        return self.low + len(self.coefficients) - 1

    def coefficient(self, power: int) -> Coefficient:
        return self.coefficients[power - self.low] if power >= self.low else NOUGHT

    def between(self, low: int, degree: int) -> list[Coefficient]:
        return [self.coefficient(power) for power in range(low, degree + 1)]

    def truncated(self, degree: int) -> Series:
        if degree >= self.degree:
            return self
        low = min(self.low, degree + 1)
        return Series(self.variable, low, self.coefficients[: degree + 1 - low])

    def shifted(self, power: int) -> Series:
        return Series(self.variable, self.low + power, self.coefficients)

    def mapped(self, change: Callable[[Normal], Normal]) -> Series:
        """The series with `change` applied to its coefficients, through all levels."""
        changed = (
            change(c) if isinstance(c, Normal) else c.mapped(change) for c in self.coefficients
        )
        return Series(self.variable, self.low, changed)

    def derivative(self) -> Series:
        terms = enumerate(self.coefficients, self.low)
        return Series(self.variable, self.low - 1, (scaled(c, power) for power, c in terms))

    def integral(self, constant: Coefficient) -> Series:
        terms = enumerate(self.between(0, self.degree), 1)
        return Series(self.variable, 0, [constant, *(scaled(c, fmpq(1, k)) for k, c in terms)])

    def nests(self, variable: Variable) -> bool:
        """Whether a series in `variable` is among the coefficients, at any level."""
        inner = (c for c in self.coefficients if isinstance(c, Series))
        return any(c.variable is variable or c.nests(variable) for c in inner)

    def regular(self) -> Series:
        """This series, if it has no negative power at any level."""
        if self.low < 0 and not self.coefficients:
            raise Undetermined("the degree of a series is too low to give any coefficient")
        if self.low < 0:
            raise Singular(f"the series has a pole at {self.variable.name} = 0")
        for coefficient in self.coefficients:
            if isinstance(coefficient, Series):
                coefficient.regular()
        return self


Coefficient: TypeAlias = Normal | Series
Value: TypeAlias = Formula | Series


def scaled(value: Coefficient, factor: int | fmpq) -> Coefficient:
    if isinstance(value, Normal):
        return value.scaled(factor)
    return value.mapped(lambda normal: normal.scaled(factor)) if factor else NOUGHT


def holds(value: Coefficient, variable: Variable) -> bool:
    if isinstance(value, Series):
        return value.variable is variable or any(holds(c, variable) for c in value.coefficients)
    if value.is_plain:
        return variable in value.generators and variable in value.used()
    return variable in variables_of(value.used())


def as_value(coefficient: Coefficient) -> Value:
    return coefficient.formula() if isinstance(coefficient, Normal) else coefficient.regular()
