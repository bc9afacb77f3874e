"""Subformulas without variables, evaluated in ball arithmetic and rounded only once."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import acb, arb

from fpc.formulas.locking import precision
from fpc.formulas.numbers import Gaussian

_PRECISION = 4096
_MOST_EXTRA_BITS = 1 << 17
_NEGLIGIBLE = arb(2) ** -1200
_SAFE_EXPONENT = 1000


_OPERATIONS: dict[str, Callable[..., acb]] = {
    "add": operator.add,
    "subtract": operator.sub,
    "multiply": operator.mul,
    "divide": operator.truediv,
    "negate": operator.neg,
    "power": operator.pow,
    "pi": acb.pi,
    "ln": acb.log,
    "arcsin": acb.asin,
    "arccos": acb.acos,
    "arctan": acb.atan,
}


class Constant(NamedTuple):
    """`in_domain` says that real arithmetic reaches the value too."""

    number: Gaussian | acb
    in_domain: bool = True

    def rounded(self) -> complex:
        return complex(self.number)

    def integer(self) -> int | None:
        if isinstance(self.number, Gaussian):
            return self.number.integer()
        value = self.rounded()
        whole = self.in_domain and value.real.is_integer() and self.number.contains(int(value.real))
        return int(value.real) if whole else None

    def factors(self) -> list[Constant]:
        """Factors that float64 can hold, so that 10^400*x is right where x is small."""
        rest = self
        scales: list[Constant] = []
        while len(scales) < 2 and (excess := rest._excess()):
            scales.append(Constant(Gaussian(2) ** (excess * _SAFE_EXPONENT)))
            rest = evaluate("divide", [rest, scales[-1]]) or rest
        return [rest, *scales]

    def _excess(self) -> int:
        """1 if the size is too large for float64, -1 if too small for its full precision."""
        value = self.rounded()
        size = max(abs(value.real), abs(value.imag))
        if size < 2.0**-1022:
            return -1 if _ball(self.number) != 0 else 0
        return 1 if size == float("inf") else 0


def evaluate(operation: str, operands: Sequence[Constant]) -> Constant | None:
    """The principal value, unless it is infinite or too delicate to be sure of."""
    exact = [operand.number for operand in operands if isinstance(operand.number, Gaussian)]
    extra = min(int(4 * max((number.digits() for number in exact), default=0)), _MOST_EXTRA_BITS)
    function = _OPERATIONS.get(operation) or getattr(acb, operation)
    with precision(_PRECISION + extra):
        ball = function(*(_ball(operand.number) for operand in operands))
        real, imag = _settled(ball.real), _settled(ball.imag)
    if real is None or imag is None:
        return None
    return Constant(acb(real, imag), imag == 0 and all(operand.in_domain for operand in operands))


def _ball(number: Gaussian | acb) -> acb:
    return acb(arb(number.real), arb(number.imag)) if isinstance(number, Gaussian) else number


def _settled(part: arb) -> arb | None:
    """Taking a tiny ball about 0 for 0 puts exp(i*pi) on the negative axis, not beside it."""
    if not part.is_finite():
        return None
    if part.contains(0):
        return arb(0) if part.rad() < _NEGLIGIBLE else None
    return part if part.rel_accuracy_bits() > 64 else None
