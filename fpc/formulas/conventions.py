"""The 1968 treatment of numbers, which a program's heading switches on."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from flint import acb, arb, fmpq, fmpz

from fpc.errors import FormulaError
from fpc.formulas.locking import precision
from fpc.formulas.numbers import DIGITS_PER_BIT, Gaussian
from fpc.limits import check_limit

# The largest numerator and denominator that the 1968 system counted as simple.
SIMPLE = 2**12
_GUARD_BITS = 128
# A rounded number has this prime in its denominator. Whatever is computed from it then has a large
# prime there too, which tells it from an exact number such as 6.6e-34 or 1/20!.
_MARK = 2**61 - 1
_SMALL_PRIMES, _LEAST_MARK = fmpz(math.lcm(*range(1, 1000))), 10**15


class Accuracy:
    def __init__(self, absolute: fmpq, relative: fmpq, warn: Callable[[str], None]) -> None:
        self.absolute = absolute
        self.relative = relative
        self.warn = warn
        self.digits = max(12, int(relative.height_bits() * DIGITS_PER_BIT) + 2)
        # Until a number has been rounded, all are exact and none needs snapping.
        self.has_rounded = False

    def infinity(self) -> Gaussian:
        """What stands for 1/0."""
        if not self.absolute:
            raise FormulaError("division by zero")
        self.warn("division by zero gives 1/(absolute accuracy)")
        return Gaussian(1 / self.absolute)

    def power(self, base: Gaussian, exponent: Gaussian) -> Gaussian:
        return self.evaluate("the power", lambda z, w: z**w, base, exponent)

    def evaluate(self, name: str, function: Callable[..., acb], *arguments: Gaussian) -> Gaussian:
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
        bits = abs(int(exponent) + mantissa.bit_length())
        check_limit("digits", min(bits, 10**30) * DIGITS_PER_BIT)
        return self.snapped(fmpq(2) ** int(exponent) * mantissa)

    def snapped(self, value: fmpq) -> fmpq:
        """A simple rational within the accuracies, or else a rounded number."""
        if abs(value) <= self.absolute:
            return fmpq(0)
        for candidate in convergents(value):
            if abs(candidate - value) <= self.relative * abs(value):
                return candidate
        self.has_rounded = True
        scale = self._scale(value) * _MARK
        return (value * scale + fmpq(1, 2)).floor() / scale

    def is_rounded(self, value: fmpq) -> bool:
        rest = value.q if self.has_rounded else fmpz(1)
        while rest > _LEAST_MARK and (small := rest.gcd(_SMALL_PRIMES)) > 1:
            rest //= small
        return rest > _LEAST_MARK

    def tidied(self, value: fmpq) -> fmpq:
        """What was computed from rounded numbers, snapped again: sqrt(2)^2 comes out as 2."""
        return self.snapped(value) if self.is_rounded(value) else value

    def decimal(self, value: fmpq) -> fmpq:
        """A rounded number, with only the digits that are shown."""
        scale = self._scale(value)
        return (value * scale + fmpq(1, 2)).floor() / scale

    def _scale(self, value: fmpq) -> fmpq:
        magnitude = int((value.p.bit_length() - value.q.bit_length() + 1) * DIGITS_PER_BIT)
        return fmpq(10) ** (self.digits - magnitude)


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
