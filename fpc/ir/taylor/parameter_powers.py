"""Powers whose exponent comes with the call, and may then be whole."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from fpc.ir.taylor.arithmetic import ONE, Value, plain
from fpc.ir.taylor.branches import Branches

_BITS = 4
_SMALL = range(1 << _BITS)


def parameter_power(
    ring: Branches, base: Value, exponent: int, general: Callable[[Value, Value], Value]
) -> Value:
    """By squaring where the exponent is small and whole, and elsewhere as a `general` power.

    The general recurrence divides by the base, so it loses every digit of y^2 for a small y.
    Factors of 0 and 1 choose between the two at each point.
    """

    def kept(value: Value) -> Value:
        return plain(ring.stored(value))

    def among(members: Iterable[int]) -> Value:
        return ring.among(plain(exponent), list(members))

    def chosen(condition: Value, yes: Value, no: Value) -> Value:
        otherwise = ring.opposite(condition)
        return kept(ring.add(ring.multiply(condition, yes), ring.multiply(otherwise, no)))

    power, square = plain(ONE), base
    for bit in range(_BITS):
        if bit:  # A square that is not needed is 0, so that it cannot overflow.
            root = kept(ring.multiply(among(_SMALL[1 << bit :]), square))
            square = ring.multiply(root, root)
        is_set = among(n for n in _SMALL if n >> bit & 1)
        power = ring.multiply(power, chosen(is_set, square, plain(ONE)))
    is_small = among(_SMALL)
    return chosen(is_small, power, general(chosen(is_small, plain(ONE), base), plain(exponent)))
