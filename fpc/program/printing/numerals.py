"""Numbers as text, as table 3.2 of the 1968 tract has them."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq, fmpz

from fpc.formulas.conventions import SIMPLE, accuracy
from fpc.formulas.numbers import Gaussian


class Signs(NamedTuple):
    times: str
    power: str
    unit: str
    ten: str


ASCII = Signs("*", "^", "i", "e")
OF_1968 = Signs("×", "↑", "i\u0332", "₁₀")


class Numerals:
    def __init__(self, signs: Signs) -> None:
        self.signs = signs
        self._accuracy = accuracy()

    def real(self, value: fmpq) -> str:
        if self._accuracy is None:
            return str(value)
        value = self._accuracy.tidied(value) or value
        if self._accuracy.is_rounded(value):
            value = self._accuracy.decimal(value)
            return self._decimal(value) or str(value)
        if value.q >= SIMPLE and value.q % 5 == 0:
            return self._decimal(value) or str(value)
        return str(value)

    def _decimal(self, value: fmpq) -> str | None:
        """A floating form, for the rounded numbers that a heading brings."""
        places = value.q.bit_length()
        scaled = abs(value) * fmpz(10) ** places
        if scaled.q != 1:
            return None
        sign, digits = "-" * (value < 0), str(scaled.p).rstrip("0")
        whole = len(str(scaled.p)) - places
        if self.signs is not OF_1968 and 0 <= whole < len(digits):
            return f"{sign}{digits[:whole] or 0}.{digits[whole:]}"
        return f"{sign}.{digits}{self.signs.ten}{whole}"

    def rounded(self, text: str) -> str:
        """A number that has been written in ASCII, such as `2.50e-13*i`."""
        signs = {"*": self.signs.times, "i": self.signs.unit, "e": self.signs.ten}
        return text.translate(str.maketrans(signs))

    def imaginary(self, value: fmpq) -> str:
        size, text = abs(value), "-" * (value < 0) + self.signs.unit
        if size == 1:
            return text
        return f"{text}/{size.q}" if size.p == 1 else text + self.signs.times + self.real(size)

    def alone(self, value: Gaussian) -> str:
        if not value.imag:
            return self.real(value.real)
        real = self.real(value.real) if value.real else ""
        return joined(real, self.imaginary(value.imag)) if real else self.imaginary(value.imag)

    def as_factor(self, value: Gaussian) -> str:
        """The number in front of a product."""
        if not (value.real and value.imag):
            return self.alone(value)
        if value.real > 0:
            return self.bracketed(self.alone(value))
        if value.imag < 0:
            return "-" + self.bracketed(self.alone(-value))
        return self.bracketed(self.imaginary(value.imag) + self.real(value.real))

    def bracketed(self, text: str) -> str:
        return f"({text})"


def joined(left: str, right: str) -> str:
    return left + right if right.startswith("-") else f"{left}+{right}"
