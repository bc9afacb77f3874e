"""The series itself."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator
from typing import TypeAlias

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.algebra.series.scale import Scale
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.calculus import variables_of
from fpc.formulas.nodes import Formula, Variable
from fpc.limits import check_limit


class Undetermined(FormulaError):
    """More terms of an operand are needed than are known."""


class Singular(FormulaError):
    """There is no series."""


class NoLimit(Singular):
    """There is no limit either."""


class Series:
    """`s^low * (c0 + c1*s + ...)` in the step s of its scale, as far as it is known. Immutable.

    The first coefficient is not zero. No coefficient holds the variable, but one may hold the
    scale's logarithm, or be a series in another variable.

    `logs` is the power of the logarithm in the O term. Arithmetic ignores it, and `validation`
    works it out for each result.
    """

    __slots__ = ("_has_logarithm", "coefficients", "logs", "low", "scale")

    def __init__(
        self, scale: Scale, low: int, coefficients: Iterable[Coefficient] = (), logs: int = 0
    ) -> None:
        known = tuple(coefficients)
        zeros = 0
        while zeros < len(known) and not known[zeros]:
            zeros += 1
        self.scale = scale
        self.low = low + zeros
        self.coefficients: tuple[Coefficient, ...] = known[zeros:]
        self.logs = logs
        self._has_logarithm: bool | None = None

    @staticmethod
    def remainder(scale: Scale, order: fmpq, logs: int = 0) -> Series:
        """An O term alone."""
        return Series(scale._replace(root=int(order.q)), int(order.p), (), logs)

    @property
    def variable(self) -> Variable:
        return self.scale.variable

    @property
    def degree(self) -> int:
        """The last step that is known."""
        return self.low + len(self.coefficients) - 1

    @property
    def valuation(self) -> fmpq:
        """The power of h in the first term, which may be the O term."""
        return fmpq(self.low, self.scale.root)

    @property
    def order(self) -> fmpq:
        """The power of h in the O term."""
        return fmpq(self.degree + 1, self.scale.root)

    @property
    def has_logarithm(self) -> bool:
        if self._has_logarithm is None:
            self._has_logarithm = any_holds(self.coefficients, self.scale.logarithm)
        return self._has_logarithm or self.logs > 0

    @property
    def shows_side(self) -> bool:
        """Whether its form tells that it holds for h > 0 only."""
        return self.scale.point is None or self.scale.root > 1 or self.has_logarithm

    @property
    def is_power_series(self) -> bool:
        """Whether it has only the powers 0, 1, 2, ... of its variable."""
        return self.scale.point is build.ZERO and self.low >= 0 and not self.shows_side

    def coefficient(self, step: int) -> Coefficient:
        return self.coefficients[step - self.low] if step >= self.low else NOUGHT

    def between(self, low: int, degree: int) -> list[Coefficient]:
        return [self.coefficient(step) for step in range(low, degree + 1)]

    def terms(self) -> Iterator[tuple[fmpq, Coefficient]]:
        """The powers of h that are present, with their coefficients."""
        steps = enumerate(self.coefficients, self.low)
        return ((fmpq(step, self.scale.root), c) for step, c in steps if c)

    def truncated(self, degree: int) -> Series:
        if degree >= self.degree:
            return self
        low = min(self.low, degree + 1)
        return Series(self.scale, low, self.coefficients[: degree + 1 - low])

    def shifted(self, steps: int) -> Series:
        return Series(self.scale, self.low + steps, self.coefficients, self.logs)

    def times_power(self, power: fmpq) -> Series:
        finer = self.refined(int(power.q))
        return finer.shifted(int(power * finer.scale.root))

    def refined(self, root: int) -> Series:
        """The same series, in steps among which are the `root`-th roots of h."""
        factor = root // math.gcd(root, self.scale.root)
        if factor == 1:
            return self
        check_limit("degree", len(self.coefficients) * factor - 1)
        spread: list[Coefficient] = [NOUGHT] * (len(self.coefficients) * factor)
        spread[::factor] = self.coefficients
        scale = self.scale._replace(root=self.scale.root * factor)
        return Series(scale, self.low * factor, spread, self.logs)

    def coarsest(self) -> Series:
        """The same series, in the longest steps that will do."""
        if self.scale.root == 1:
            return self
        present = (step for step, c in enumerate(self.coefficients, self.low) if c)
        factor = math.gcd(self.scale.root, self.degree + 1, *present)
        scale = self.scale._replace(root=self.scale.root // factor)
        return Series(scale, self.low // factor, self.coefficients[::factor], self.logs)

    def with_coefficients(self, coefficients: Iterable[Coefficient]) -> Series:
        return Series(self.scale, self.low, coefficients, self.logs)

    def mapped(self, change: Callable[[Normal], Normal]) -> Series:
        """The series with `change` applied to its coefficients, through all levels."""
        return self.with_coefficients(mapped(c, change) for c in self.coefficients)

    def nests(self, variable: Variable) -> bool:
        """Whether a series in `variable` is among the coefficients, at any level."""
        return any(inner.variable is variable for inner in series_within(self.coefficients))


Coefficient: TypeAlias = Normal | Series
Value: TypeAlias = Formula | Series


def mapped(value: Coefficient, change: Callable[[Normal], Normal]) -> Coefficient:
    return change(value) if isinstance(value, Normal) else value.mapped(change)


def scaled(value: Coefficient, factor: int | fmpq) -> Coefficient:
    if factor == 1:
        return value
    if isinstance(value, Normal):
        return value.scaled(factor)
    return (
        value.with_coefficients([scaled(c, factor) for c in value.coefficients])
        if factor
        else NOUGHT
    )


def series_within(values: Iterable[Coefficient]) -> Iterator[Series]:
    """The series among the values, and those among their coefficients."""
    for value in values:
        if isinstance(value, Series):
            yield value
            if Series in map(type, value.coefficients):
                yield from series_within(value.coefficients)


def normals_within(values: Iterable[Coefficient]) -> Iterator[Normal]:
    """All coefficients that are no series, from the most significant on."""
    for value in values:
        yield from [value] if isinstance(value, Normal) else normals_within(value.coefficients)


def holds(value: Coefficient, variable: Variable) -> bool:
    if isinstance(value, Series):
        if value.variable is variable or moves_point(variable, value.scale):
            return True
        return any_holds(value.coefficients, variable)
    if value.is_plain:
        return variable in value.generators and variable in value.used()
    return variable in variables_of(value.used())


def any_holds(values: Iterable[Coefficient], variable: Variable) -> bool:
    """Coefficients mostly share their generators, and then one look at these will do."""
    cleared = None
    for value in values:
        if isinstance(value, Normal):
            if value.generators is cleared:
                continue
            if value.is_plain and variable not in value.generators:
                cleared = value.generators
                continue
        if holds(value, variable):
            return True
    return False


def moves_point(variable: Variable, scale: Scale) -> bool:
    point = scale.point or build.ZERO
    return point is not build.ZERO and variable in variables_of([point])


def check_outside(series: Series, formula: Formula | None, what: str) -> None:
    """What goes into the coefficients must be free of the series' variables."""
    held = variables_of([formula or build.ZERO])
    for inner in series_within([series]):
        if inner.variable in held:
            cause = f"{what} depends on {inner.variable.name}, so the O term would not hold"
            raise FormulaError(cause, hint="TRUNCATE the series first")


def in_one_scale(*operands: Series) -> list[Series]:
    """Series in one variable, all in the same steps."""
    first = operands[0].scale
    if all(series.scale == first for series in operands):
        return list(operands)
    if any(s.scale.point is not first.point or s.scale.side != first.side for s in operands):
        hint = "TRUNCATE makes one of them a plain formula"
        raise FormulaError(f"series in {first.variable.name} about different points", hint=hint)
    root = math.lcm(*(series.scale.root for series in operands))
    return [series.refined(root) for series in operands]


def as_value(coefficient: Coefficient) -> Value:
    return coefficient.formula() if isinstance(coefficient, Normal) else coefficient
