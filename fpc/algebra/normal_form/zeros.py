"""Makes sure that a divisor or a pivot is not a zero in disguise."""

from __future__ import annotations

from fpc.algebra.normal_form.constants import EXTRA_BITS, is_constant, is_zero
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.errors import FormulaError
from fpc.formulas.numbers import DIGITS_PER_BIT


class Undecided(FormulaError):
    """A constant may be 0."""


def vanishes(normal: Normal) -> bool:
    """For a settled normal form. It is an error if Arb cannot tell its constants from 0."""
    if normal.is_plain or not any(g.operands and is_constant(g) for g in normal.used()):
        return not normal
    varying = {g for g in normal.generators if not is_constant(g)}
    is_open = False
    for _, coefficient in normal.collected(varying):
        if (verdict := is_zero(coefficient.formula())) is False:
            return False
        is_open |= verdict is None
    if is_open:
        digits = round(EXTRA_BITS * DIGITS_PER_BIT, -2)
        raise Undecided(
            f"cannot decide whether a divisor is zero: its terms cancel to {digits:,.0f} digits, "
            "and no known identity says why",
            hint="if it is zero, write 0 for it",
        )
    return True


def as_divisor(normal: Normal) -> Normal:
    """Settled, and plainly 0 if it is 0."""
    normal = settled(normal)
    return NOUGHT if vanishes(normal) else normal
