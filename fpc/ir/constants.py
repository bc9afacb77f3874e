"""Subformulas without variables, evaluated in ball arithmetic and rounded only once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from flint import acb, arb, fmpq

from fpc.formulas import build, locking
from fpc.formulas.balls import ball_of, node_ball
from fpc.formulas.nodes import Formula, Number, Quotient, fold
from fpc.formulas.numbers import Gaussian
from fpc.ir.code import Literal
from fpc.ir.precision import Precision

_WORKING_BITS = 4096
_MOST_EXTRA_BITS = 1 << 17
_NEGLIGIBLE = arb(2) ** -1200
_SURE_BITS = 128
_QUOTIENT = Quotient(build.ONE, build.ONE)


class Constant(NamedTuple):
    """`in_domain` says that real arithmetic reaches the value too."""

    number: Gaussian | acb
    in_domain: bool = True

    @property
    def is_real(self) -> bool:
        return bool(self.number.imag == 0)

    def rounded(self, precision: Precision) -> Literal:
        if precision is Precision.DOUBLE and isinstance(self.number, Gaussian):
            value = complex(self.number)
            real, imag = Decimal(repr(value.real + 0)), Decimal(repr(value.imag + 0))
        else:
            real, imag = precision.digits(self.number.real), precision.digits(self.number.imag)
        return Literal(real, imag, self.in_domain)

    def integer(self) -> int | None:
        if isinstance(self.number, Gaussian):
            return self.number.integer()
        value = complex(self.number)
        whole = self.in_domain and value.real.is_integer() and self.number.contains(int(value.real))
        return int(value.real) if whole else None

    def log2_size(self) -> float:
        """Of the larger part. Any type holds 0, so that has the size of 1."""
        parts = self.number.real, self.number.imag
        return max((_log2(part) for part in parts if part != 0), default=0)

    def factors(self, precision: Precision) -> list[Constant]:
        """Factors that the type can hold, so that 10^400*x is right where x is small."""
        rest = self
        scales: list[Constant] = []
        while len(scales) < 2 and not precision.holds(size := rest.log2_size()):
            step = precision.max_exponent - 24
            scales.append(Constant(Gaussian(2) ** (step if size > 0 else -step)))
            rest = evaluate(_QUOTIENT, [rest, scales[-1]]) or rest
        return [rest, *scales]

    def as_number(self) -> Number:
        """With more digits than any type has. The size must be moderate."""
        if isinstance(self.number, Gaussian):
            return Number(self.number)
        with locking.precision(_SURE_BITS):
            pairs = [(+part).mid().man_exp() for part in (self.number.real, self.number.imag)]
        return Number(Gaussian(*(mantissa * fmpq(2) ** int(shift) for mantissa, shift in pairs)))


def _log2(part: fmpq | arb) -> float:
    if isinstance(part, fmpq):
        return math.log2(abs(int(part.p))) - math.log2(int(part.q))
    mantissa, exponent = map(int, part.mid().man_exp())
    return math.log2(abs(mantissa)) + max(-(10**18), min(exponent, 10**18))


def evaluate(node: Formula, operands: Sequence[Constant]) -> Constant | None:
    """The node's principal value, unless it is infinite or too delicate to be sure of."""
    if isinstance(node, Number):
        return Constant(node.value)
    exact = [operand.number for operand in operands if isinstance(operand.number, Gaussian)]
    extra = min(int(4 * max((number.digits() for number in exact), default=0)), _MOST_EXTRA_BITS)
    with locking.precision(_WORKING_BITS + extra):
        ball = node_ball(node, [_ball(operand.number) for operand in operands])
        real, imag = _significant(ball.real), _significant(ball.imag)
    if real is None or imag is None:
        return None
    return Constant(acb(real, imag), imag == 0 and all(operand.in_domain for operand in operands))


def constant_of(formula: Formula) -> Constant | None:
    """The value of a formula, if it has one that needs no variable."""

    def value(node: Formula, operands: Sequence[Constant | None]) -> Constant | None:
        known = [operand for operand in operands if operand]
        return evaluate(node, known) if len(known) == len(operands) else None

    return fold(formula, value)


def _ball(number: Gaussian | acb) -> acb:
    return ball_of(number) if isinstance(number, Gaussian) else number


def _significant(part: arb) -> arb | None:
    """Taking a tiny ball about 0 for 0 puts exp(i*pi) on the negative axis, not beside it."""
    if not part.is_finite():
        return None
    if part.contains(0):
        return arb(0) if part.rad() < _NEGLIGIBLE else None
    return part if part.rel_accuracy_bits() > _SURE_BITS else None
