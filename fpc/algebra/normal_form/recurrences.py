"""Special functions whose arguments or orders differ by whole numbers, in terms of the lowest."""

from __future__ import annotations

import math

from fpc.algebra.normal_form.normal import UNITY, Normal, addend, aligned, normal_of, total
from fpc.algebra.normal_form.unevaluated import opaque
from fpc.algebra.polynomials.rings import common_divisor
from fpc.formulas.record import Record
from fpc.functions.counting import FACTORIAL
from fpc.functions.special import BESSELI, BESSELJ, BESSELK, BESSELY, GAMMA, POLYGAMMA

_LONGEST_SHIFT = 100
# (a, b) in f(n + 1, x) = a*2*n/x*f(n, x) + b*f(n - 1, x).
_BESSEL = {BESSELJ: (1, -1), BESSELY: (1, -1), BESSELI: (-1, 1), BESSELK: (1, 1)}


def rising(start: Normal, count: int) -> Normal:
    """gamma(start + count)/gamma(start)."""
    if count < 0:
        return UNITY / rising(start + Normal.of(count), -count)
    return math.prod((start + Normal.of(k) for k in range(count)), start=UNITY)


def without_last_factors(normal: Normal) -> Normal:
    """factorial(n + 1)/(n + 1) is factorial(n)."""
    if normal.is_polynomial:
        return normal
    for call in (g for g in normal.used() if g.detail in (GAMMA, FACTORIAL)):
        argument = normal_of(call.operands[0])
        last = argument if call.detail is FACTORIAL else argument - UNITY
        whole, factor = aligned([normal, last])
        if any(not common_divisor(p, factor.top).is_one() for p in (whole.top, whole.bottom)):
            lower = normal.at({call: last * opaque(call.detail, argument - UNITY)})
            if _total_degree(lower) < _total_degree(normal):
                return without_last_factors(lower)
    return normal


def _total_degree(normal: Normal) -> int:
    return int(normal.top.total_degree() + normal.bottom.total_degree())


def shifted_down(record: Record, arguments: list[Normal]) -> Normal | None:
    """None if the function has no recurrence, or is already at its lowest."""
    if record not in (GAMMA, POLYGAMMA, *_BESSEL):
        return None
    shifted = arguments[record is POLYGAMMA]
    shift = int(addend(shifted).floor())
    if record not in _BESSEL and shifted == Normal.of(shift):
        shift = max(shift - 1, 0)  # down to 1, which is short of the pole
    start = shifted - Normal.of(shift)
    if not shift or abs(shift) > _LONGEST_SHIFT:
        return None
    if record in _BESSEL:
        return _bessel(record, start, shift, arguments[1]) if shift != 1 and arguments[1] else None
    if record is GAMMA:
        return rising(start, shift) * opaque(GAMMA, start)
    number = arguments[0].number()
    if number is None or (order := number.integer()) is None or order > _LONGEST_SHIFT:
        return None
    steps = range(min(shift, 0), max(shift, 0))
    change = total((start + Normal.of(k)) ** (-order - 1) for k in steps)
    weight = (-1) ** order * math.factorial(order) * (1 if shift > 0 else -1)
    return opaque(POLYGAMMA, arguments[0], start) + change.scaled(weight)


def _bessel(record: Record, start: Normal, shift: int, x: Normal) -> Normal:
    a, b = _BESSEL[record]
    lower, upper = opaque(record, start, x), opaque(record, start + UNITY, x)
    for k in range(1, shift + 1):
        lower, upper = upper, ((start + Normal.of(k)) / x * upper).scaled(2 * a) + lower.scaled(b)
    for k in range(0, shift, -1):
        lower, upper = (upper - ((start + Normal.of(k)) / x * lower).scaled(2 * a)).scaled(b), lower
    return lower
