"""Conditions, and the functions that choose, where the sign of a difference decides them."""

from __future__ import annotations

from collections.abc import Callable

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.signs import (
    NOT_NEGATIVE,
    NOT_POSITIVE,
    RELATIONS,
    is_within,
    signs_of,
    verdict,
)
from fpc.formulas.conditions import COMPARISONS, IF
from fpc.formulas.record import Record
from fpc.functions.piecewise import MAX, MIN


def decided(
    record: Record, arguments: tuple[Normal, ...], settle: Callable[[Normal], Normal]
) -> Normal | None:
    """A decided condition is 1 or 0."""
    if record is IF:
        _, yes, no = arguments
        return None if settle(yes - no) else yes
    if record not in (MIN, MAX) and record.name not in COMPARISONS:
        return None
    left, right = arguments
    signs = signs_of(settle(left - right).formula())
    if record.name in COMPARISONS:
        truth = verdict(signs, RELATIONS[record.name])
        return None if truth is None else Normal.of(int(truth))
    if is_within(signs, NOT_NEGATIVE):
        return left if record is MAX else right
    if is_within(signs, NOT_POSITIVE):
        return right if record is MAX else left
    return None
