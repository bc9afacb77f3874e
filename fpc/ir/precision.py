"""The floating-point types that generated code can use, and rounding to them."""

from __future__ import annotations

import math
from decimal import Context, Decimal
from enum import Enum
from fractions import Fraction

from flint import arb, fmpq

from fpc.formulas.locking import precision as working_bits

# long double has 64 bits of mantissa on some machines and 113 on others. These digits serve both.
_EXTENDED_DIGITS = 36


class Precision(Enum):
    SINGLE = "single"
    DOUBLE = "double"
    EXTENDED = "extended"

    @property
    def bits(self) -> int:
        """The value of FPC_PRECISION in C."""
        return {"single": 32, "double": 64, "extended": 80}[self.value]

    @property
    def mantissa_bits(self) -> int:
        return {"single": 24, "double": 53, "extended": 64}[self.value]

    @property
    def max_exponent(self) -> int:
        """Finite numbers are below 2 to this power."""
        return {"single": 128, "double": 1024, "extended": 16384}[self.value]

    @property
    def c_type(self) -> str:
        return {"single": "float", "double": "double", "extended": "long double"}[self.value]

    @property
    def c_suffix(self) -> str:
        """Of literals, and of the C library's functions."""
        return {"single": "f", "double": "", "extended": "l"}[self.value]

    @property
    def dtype(self) -> str:
        """The name of numpy's real type."""
        return {"single": "float32", "double": "float64", "extended": "longdouble"}[self.value]

    @property
    def complex_dtype(self) -> str:
        return {"single": "complex64", "double": "complex128", "extended": "clongdouble"}[
            self.value
        ]

    def holds(self, log2_size: float) -> bool:
        """Whether a number of this size is finite, and keeps all its digits."""
        return 2 - self.max_exponent <= log2_size < self.max_exponent

    def digits(self, number: int | fmpq | arb) -> Decimal:
        """A short decimal that is read as the value of this type nearest to `number`."""
        if number == 0:
            return Decimal(0)
        with working_bits(256):
            mantissa, exponent = map(int, arb(number).mid().man_exp())
        size = mantissa.bit_length() + exponent
        if size < 3 - self.max_exponent - self.mantissa_bits:
            return Decimal(0)
        if size <= self.max_exponent:
            exact = mantissa * Fraction(2) ** exponent
            if abs(nearest := self._nearest(exact)) < 2**self.max_exponent:
                return self._shortest(exact, nearest)
        return Decimal(math.inf if mantissa > 0 else -math.inf)

    def _nearest(self, number: Fraction) -> Fraction:
        size = number.numerator.bit_length() - number.denominator.bit_length()
        size += abs(number) >= Fraction(2) ** size
        unit = Fraction(2) ** (max(size, 3 - self.max_exponent) - self.mantissa_bits)
        return round(number / unit) * unit

    def _shortest(self, exact: Fraction, nearest: Fraction) -> Decimal:
        if self is Precision.DOUBLE:
            return Decimal(repr(float(nearest)))
        if self is Precision.EXTENDED:
            return _decimal(exact, _EXTENDED_DIGITS)
        # Python reads a literal as a double first.
        candidates = (_decimal(nearest, length) for length in range(1, 18))
        return next(
            each
            for each in candidates
            if self._nearest(Fraction(each)) == nearest == self._nearest(Fraction(float(each)))
        )


def _decimal(number: Fraction, length: int) -> Decimal:
    context = Context(length)
    return context.normalize(context.divide(number.numerator, number.denominator))
