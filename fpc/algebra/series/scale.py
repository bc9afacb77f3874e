"""The small quantity whose powers a series is in."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from flint import fmpq

from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Variable
from fpc.functions import LN, SQRT


class Scale(NamedTuple):
    """h is `side*(variable - point)`, or `side/variable` where the point is None, for infinity.

    h is positive, and a step of a series is its `root`-th root.
    """

    variable: Variable
    point: Formula | None = build.ZERO
    side: int = 1
    root: int = 1

    @property
    def logarithm(self) -> Variable:
        """Stands for ln(h) in coefficients. No program can spell its name."""
        return _logarithm_of(self.variable)

    @property
    def base(self) -> Formula:
        """h, or at infinity 1/h."""
        offset = build.subtract(self.variable, self.point or build.ZERO)
        return offset if self.side > 0 else build.negate(offset)

    @property
    def sense(self) -> int:
        """h is `base` to this power."""
        return 1 if self.point else -1

    @property
    def place(self) -> str:
        name = self.variable.name
        if self.point is None:
            return f"{name} = {'-' * (self.side < 0)}INFINITY"
        whole = build.integer_of(self.point)
        return f"this value of {name}" if whole is None else f"{name} = {whole}"

    def power(self, exponent: fmpq) -> Formula:
        """A power of h."""
        size = abs(exponent)
        factor = build.power(self.base, build.number(size))
        factor = Call(SQRT, self.base) if size == fmpq(1, 2) else factor
        return factor if exponent * self.sense >= 0 else build.divide(build.ONE, factor)

    def logarithm_written_out(self) -> Formula:
        logarithm = Call(LN, self.base)
        return logarithm if self.point else build.negate(logarithm)


@lru_cache(maxsize=64)
def _logarithm_of(variable: Variable) -> Variable:
    return Variable(f"ln({variable.name})")
