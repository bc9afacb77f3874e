"""The exact value of a decimal numeral."""

from __future__ import annotations

from flint import fmpq, fmpz

from fpc.limits import limits, past_limit
from fpc.syntax.tree import Numeral


def numeral_value(numeral: Numeral) -> fmpq:
    mantissa, _, exponent = numeral.text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = fmpz((whole + fraction).lstrip("+"))
    if not exponent and not fraction and len(whole) < 100:
        return fmpq(digits)
    scale = int(fmpz(exponent.lstrip("+") or "0")) - len(fraction)
    if max(len(whole + fraction) + max(scale, 0), abs(scale)) > limits().digits:
        raise past_limit("digits", numeral.span)
    return digits * fmpq(10) ** scale
