"""Exact numbers: the Gaussian rationals."""

from __future__ import annotations

import math

from flint import fmpq, fmpz

from fpc.errors import FormulaError
from fpc.limits import check_limit

DIGITS_PER_BIT = math.log10(2)
_NOTHING = fmpq(0)


class Gaussian:
    """The number `real + i*imag`, with rational parts. Immutable."""

    __slots__ = ("_hash", "imag", "real")

    def __init__(self, real: int | fmpz | fmpq, imag: int | fmpq = _NOTHING) -> None:
        self.real = real if isinstance(real, fmpq) else fmpq(real)
        self.imag = imag if isinstance(imag, fmpq) else fmpq(imag)
        self._hash: int | None = None

    def __repr__(self) -> str:
        return f"Gaussian({self.real}, {self.imag})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Gaussian) and self.real == other.real and self.imag == other.imag

    def __hash__(self) -> int:
        if self._hash is None:
            self._hash = hash((self.real.p, self.real.q, self.imag.p))
        return self._hash

    def __bool__(self) -> bool:
        return bool(self.real or self.imag)

    def __complex__(self) -> complex:
        """The nearest complex128; a part too large for it is infinite."""
        return complex(_nearest_float(self.real), _nearest_float(self.imag))

    def __neg__(self) -> Gaussian:
        return Gaussian(-self.real, -self.imag)

    def __add__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Gaussian) -> Gaussian:
        return Gaussian(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Gaussian) -> Gaussian:
        a, b, c, d = self.real, self.imag, other.real, other.imag
        return Gaussian(a * c - b * d, a * d + b * c) if b or d else Gaussian(a * c)

    def __truediv__(self, other: Gaussian) -> Gaussian:
        if not other:
            raise FormulaError("division by zero")
        if not other.imag:
            return Gaussian(self.real / other.real, self.imag / other.real)
        return self * other.conjugate() / Gaussian(other.real**2 + other.imag**2)

    def __pow__(self, exponent: int) -> Gaussian:
        if exponent < 0:
            return (Gaussian(1) / self) ** -exponent
        if not self:
            return Gaussian(0 if exponent else 1)
        if self._log_height() == 0:
            exponent %= 4
        check_limit("digits", min(exponent, 10**30) * self._log_height())
        if not self.imag:
            return Gaussian(self.real**exponent)
        power = Gaussian(1)
        for bit in f"{exponent:b}":
            power = power * power * self if bit == "1" else power * power
        return power

    def conjugate(self) -> Gaussian:
        return Gaussian(self.real, -self.imag)

    def integer(self) -> int | None:
        """This number as an int, if it is one."""
        return int(self.real.p) if self.real.q == 1 and not self.imag else None

    def digits(self) -> float:
        """About how many digits its longest numerator or denominator has."""
        return max(self.real.height_bits(), self.imag.height_bits()) * DIGITS_PER_BIT

    def root(self, degree: int) -> Gaussian | None:
        """The principal root, where it is exact and that is easy to see."""
        if not self.imag and self.real >= 0:
            root = _rational_root(self.real, degree)
            return None if root is None else Gaussian(root)
        if degree != 2 or (modulus := _rational_root(self.real**2 + self.imag**2, 2)) is None:
            return None
        real = _rational_root((modulus + self.real) / 2, 2)
        imag = _rational_root((modulus - self.real) / 2, 2)
        if real is None or imag is None:
            return None
        return Gaussian(real, -imag if self.imag < 0 else imag)

    def _log_height(self) -> float:
        """The digits that each further factor adds to a power; 0 for the four units."""
        denominator = self.real.q.lcm(self.imag.q)
        norm = (self.real**2 + self.imag**2) * denominator**2
        return max(math.log10(int(norm.p)) / 2, math.log10(int(denominator)))


def _rational_root(value: fmpq, degree: int) -> fmpq | None:
    if degree > value.height_bits():
        return value if value in (0, 1) else None
    root = fmpq(value.p.root(degree), value.q.root(degree))
    return root if root**degree == value else None


def _nearest_float(value: fmpq) -> float:
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
