"""A constant rounded to some significant digits, each of which Arb has certified."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from flint import acb, arb, fmpq, fmpz

from fpc.algebra.normal_form.constants import enclosures, is_constant
from fpc.algebra.normal_form.normalise import normal_form, simplified
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Call, Formula, Number, Power, Rounded
from fpc.formulas.numbers import DIGITS_PER_BIT
from fpc.functions.parts import IM, RE
from fpc.limits import check_limit

_GUARD_BITS, _EXTRA_BITS = 32, 1 << 15
# As in C's %g: a smaller number gets an exponent.
_SMALLEST_PLAIN = -4
_LARGEST_EXPANDED_EXPONENT = 10_000
_HALF = fmpq(1, 2)


class _Decimal(NamedTuple):
    """`mantissa`, with a point after its first digit, times 10^exponent."""

    mantissa: fmpz
    exponent: int

    def text(self) -> str:
        sign, digits = "-" * (self.mantissa < 0), str(abs(self.mantissa))
        if not _SMALLEST_PLAIN <= self.exponent < len(digits):
            return f"{sign}{digits[0]}.{digits[1:]}".rstrip(".") + f"e{fmpz(self.exponent)}"
        padded, whole = "0" * -self.exponent + digits, max(self.exponent, 0) + 1
        return f"{sign}{padded[:whole]}.{padded[whole:]}".rstrip(".")

    def formula(self) -> Formula:
        shift = self.exponent + 1 - len(str(abs(self.mantissa)))
        power = build.power if abs(self.exponent) <= _LARGEST_EXPANDED_EXPONENT else Power
        scale = power(build.number(10), build.number(shift))
        return build.multiply(build.number(fmpq(self.mantissa)), scale)


_ZERO = _Decimal(fmpz(0), 0)


def rounded(formula: Formula, digits: int) -> Formula:
    """The real and the imaginary part each get that many digits."""
    check_limit("digits", digits)
    bits = math.ceil(digits / DIGITS_PER_BIT) + _GUARD_BITS
    # As written first: the normal form may be far larger.
    parts = _parts(islice(enclosures(formula, bits), 2), digits) if is_constant(formula) else None
    real, imag = parts or _exact_parts(formula, digits, bits)
    value = build.add(real.formula(), build.multiply(imag.formula(), build.IMAGINARY_UNIT))
    if imag == _ZERO:
        return Rounded(value, real.text())
    before = real.text() + "+" * (imag.mantissa > 0) if real != _ZERO else ""
    return Rounded(value, f"{before}{imag.text()}*i")


def _exact_parts(formula: Formula, digits: int, bits: int) -> tuple[_Decimal, _Decimal]:
    """The normal form shows the zeros and the ties that no ball can."""
    constant = normal_form(formula).formula()
    if not is_constant(constant):
        hint = "give the variables values with SUBST"
        raise FormulaError("NUMBER needs a constant, with no variable or FUNCTION in it", hint=hint)
    if isinstance(constant, Number):
        return _of_rational(constant.value.real, digits), _of_rational(constant.value.imag, digits)
    if parts := _parts(enclosures(constant, bits, _EXTRA_BITS), digits):
        return parts
    if not any(True for _ in enclosures(constant, bits)):
        raise FormulaError("NUMBER finds no finite value here")
    real, imag = (_part(simplified(Call(part, constant)), digits, bits) for part in (RE, IM))
    return real, imag


def _part(part: Formula, digits: int, bits: int) -> _Decimal:
    if isinstance(part, Number):
        return _of_rational(part.value.real, digits)
    for value in enclosures(part, bits, _EXTRA_BITS):
        if found := _of_ball(value.real, digits):
            return found
    raise FormulaError(
        f"NUMBER cannot find these digits, even with {round(_EXTRA_BITS * DIGITS_PER_BIT, -3):,.0f}"
        " more: the value, or a part of it, may be exactly zero or halfway between two results"
    )


def _parts(balls: Iterator[acb], digits: int) -> tuple[_Decimal, _Decimal] | None:
    for value in balls:
        if (real := _of_ball(value.real, digits)) and (imag := _of_ball(value.imag, digits)):
            return real, imag
    return None


def _of_ball(value: arb, digits: int) -> _Decimal | None:
    """None unless all of the ball rounds alike."""
    if value.contains(0):
        return _ZERO if value.is_zero() else None
    mantissa, binary = value.mid().man_exp()
    with precision(max(mantissa.bit_length(), 4 * digits) + 2 * binary.bit_length() + 64):
        exponent = int((abs(value.mid()).log() / arb(10).log()).mid().floor().unique_fmpz() or 0)
        scaled = value * arb(10) ** (digits - 1 - exponent)
        ends = {_of_rational(_exactly(end), digits) for end in (scaled.lower(), scaled.upper())}
    if len(ends) > 1:
        return None
    (found,) = ends
    return found._replace(exponent=found.exponent + exponent + 1 - digits)


def _exactly(point: arb) -> fmpq:
    mantissa, exponent = point.man_exp()
    return fmpq(2) ** int(exponent) * mantissa


def _of_rational(value: fmpq, digits: int) -> _Decimal:
    """A tie goes to the even digit."""
    if not value:
        return _ZERO
    exponent = math.floor((value.p.bit_length() - value.q.bit_length() - 1) * DIGITS_PER_BIT) - 1
    scaled, top = abs(value) * fmpq(10) ** (digits - 1 - exponent), fmpz(10) ** digits
    while scaled >= top - _HALF:
        scaled, exponent = scaled / 10, exponent + 1
    mantissa = (scaled + _HALF).floor()
    mantissa -= mantissa % 2 if scaled.q == 2 else 0
    return _Decimal(mantissa if value > 0 else -mantissa, exponent)
