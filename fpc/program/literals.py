"""The exact value of a decimal numeral."""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq, fmpz

from fpc.formulas import build
from fpc.formulas.nodes import Number
from fpc.limits import limits, past_limit
from fpc.syntax.tree import Numeral


def number_of(numeral: Numeral) -> Number:
    if len(numeral.text) < 19 and numeral.text.isdigit():
        return _short_integer(numeral.text)
    return build.number(numeral_value(numeral))


@lru_cache(maxsize=1024)
def _short_integer(digits: str) -> Number:
    return build.number(int(digits))


def numeral_value(numeral: Numeral) -> fmpq:
    mantissa, _, exponent = numeral.text.partition("e")
    whole, _, fraction = mantissa.partition(".")
    digits = fmpz((whole + fraction).lstrip("+"))
    scale = int(fmpz(exponent.lstrip("+") or "0")) - len(fraction)
    if max(len(whole + fraction) + max(scale, 0), abs(scale)) > limits().digits:
        raise past_limit("digits", numeral.span)
    return digits * fmpq(10) ** scale
