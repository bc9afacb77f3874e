"""The 1968 treatment of numbers, which a program's heading switches on."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from flint import acb, arb, fmpq

from fpc.algebra.numbers import DIGITS_PER_BIT, Gaussian
from fpc.algebra.shared import precision
from fpc.errors import FormulaError
from fpc.limits import check_limit

# The largest numerator and denominator that the 1968 system counted as simple.
SIMPLE = 2**12
ARB_NAMES = {"ln": "log", "arctan": "atan", "arcsin": "asin", "arccos": "acos"}
_GUARD_BITS = 64


class Accuracy:
    def __init__(self, absolute: fmpq, relative: fmpq, warn: Callable[[str], None]) -> None:
        self.absolute = absolute
        self.relative = relative
        self.warn = warn
        # Until a number has been rounded, all are exact and none needs snapping.
        self.has_rounded = False

    def infinity(self) -> Gaussian:
        """What stands for 1/0."""
        if not self.absolute:
            raise FormulaError("division by zero")
        self.warn("division by zero gives 1/(absolute accuracy)")
        return Gaussian(1 / self.absolute)

    def function(self, name: str, argument: Gaussian) -> Gaussian:
        method = ARB_NAMES.get(name, name)
        return self._evaluate(name, lambda z: getattr(z, method)(), argument)

    def power(self, base: Gaussian, exponent: Gaussian) -> Gaussian:
        return self._evaluate("the power", lambda z, w: z**w, base, exponent)

    def _evaluate(self, name: str, function: Callable[..., acb], *arguments: Gaussian) -> Gaussian:
        bits = max(self.relative.height_bits(), self.absolute.height_bits(), 53) + _GUARD_BITS
        needed = int(max(argument.digits() for argument in arguments) / DIGITS_PER_BIT)
        with precision(bits + 2 * needed):
            value = function(*(acb(arb(z.real), arb(z.imag)) for z in arguments))
        if not value.is_finite():
            raise FormulaError(f"{name} has no finite value here")
        return Gaussian(self._middle(value.real), self._middle(value.imag))

    def _middle(self, ball: arb) -> fmpq:
        if ball.contains(0) or abs(ball) <= self.absolute:
            return fmpq(0)
        mantissa, exponent = ball.mid().man_exp()
        check_limit("digits", abs(int(exponent) + mantissa.bit_length()) * DIGITS_PER_BIT)
        return self.snapped(fmpq(2) ** int(exponent) * mantissa)

    def snapped(self, value: fmpq) -> fmpq:
        """A simple rational within the accuracies, or else the value to 12 or more digits."""
        if abs(value) <= self.absolute:
            return fmpq(0)
        for candidate in convergents(value):
            if abs(candidate - value) <= self.relative * abs(value):
                return candidate
        self.has_rounded = True
        digits = max(12, int(self.relative.height_bits() * DIGITS_PER_BIT) + 2)
        magnitude = int((value.p.bit_length() - value.q.bit_length() + 1) * DIGITS_PER_BIT)
        scale = fmpq(10) ** (digits - magnitude)
        return (value * scale + fmpq(1, 2)).floor() / scale


def convergents(value: fmpq) -> Iterator[fmpq]:
    """The continued fraction's approximations, for as long as they are simple."""
    p, q, previous_p, previous_q = 1, 0, 0, 1
    while True:
        whole = int(value.floor())
        p, q, previous_p, previous_q = whole * p + previous_p, whole * q + previous_q, p, q
        if max(abs(p), q) >= SIMPLE:
            return
        yield fmpq(p, q)
        if value == whole:
            return
        value = 1 / (value - whole)


_in_force: ContextVar[Accuracy | None] = ContextVar("accuracy", default=None)


def accuracy() -> Accuracy | None:
    """The heading's accuracies, or None where numbers stay exact."""
    return _in_force.get()


@contextmanager
def accurate_to(chosen: Accuracy | None) -> Iterator[None]:
    token = _in_force.set(chosen)
    try:
        yield
    finally:
        _in_force.reset(token)
