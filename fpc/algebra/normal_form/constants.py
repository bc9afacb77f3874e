"""Constants in Arb's balls. An algebraic number that is 0, or real, comes out exactly so."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from weakref import WeakKeyDictionary

from flint import acb, arb

from fpc.algebra.normal_form.algebraic import size_of
from fpc.algebra.polynomials.rings import sampled_bits
from fpc.formulas.balls import node_ball
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Call, Expanded, Formula, Number, Partial, Variable, fold, postorder

_FIRST_BITS, _GROWTH = 64, 4
# No search goes further than this beyond what was asked for and what the numbers in it take.
EXTRA_BITS = 1 << 12
_MOST_ALGEBRAIC_BITS = 1 << 18

_constant: WeakKeyDictionary[Formula, bool] = WeakKeyDictionary()


def is_constant(formula: Formula) -> bool:
    """Whether it holds no variable and no declared function."""
    return fold(formula, _stays_constant, _constant)  # type: ignore[arg-type]


def _stays_constant(node: Formula, operands: Sequence[bool]) -> bool:
    unknown = isinstance(node, Call) and not node.function.builtin
    return not (unknown or isinstance(node, Variable | Partial)) and all(operands)


def ball(formula: Formula, point: Mapping[Formula, acb] | None = None) -> acb:
    """The value at the precision in force. It is not finite where it is not known."""
    return fold(formula, _sharpened, dict(point or {}))


def _sharpened(node: Formula, operands: Sequence[acb]) -> acb:
    value = node_ball(node, operands)
    if not isinstance(node, Expanded):
        return value
    real, imag = value.real, value.imag
    if not (_is_doubtful(real) or _is_doubtful(imag)) or not (size := size_of(node)):
        return value
    if value.contains(0):
        return acb(0) if _is_below(abs(value), size.bits) else value
    return acb(*(0 if _is_below(part, size.bits_of_parts) else part for part in (real, imag)))


def _is_doubtful(part: arb) -> bool:
    return part.contains(0) and not part.is_exact()


def _is_below(part: arb, bits: int) -> bool:
    return bits <= _MOST_ALGEBRAIC_BITS and part.abs_upper() < arb((1, -bits))


def enclosures(
    constant: Formula, bits: int = _FIRST_BITS, extra: int = EXTRA_BITS
) -> Iterator[acb]:
    """Ever tighter finite balls. Where all of them hold 0, the constant may be 0."""
    most = None
    while True:
        with precision(bits):
            value = ball(constant)
        if value.is_finite():
            yield value
        most = most or bits + extra + _bits_needed(constant)
        if bits >= most:
            return
        bits = min(bits * _GROWTH, most)


def _bits_needed(constant: Formula) -> int:
    """What its numbers can cancel, and what it takes to decide the algebraic ones."""
    numbers, algebraic = 0, 0
    for node in postorder([constant]):
        if isinstance(node, Number):
            numbers = max(numbers, node.value.real.height_bits(), node.value.imag.height_bits())
        elif isinstance(node, Expanded):
            numbers = max(numbers, sampled_bits(node.normal.top))
            if size := size_of(node):
                within = [b for b in (size.bits, size.bits_of_parts) if b <= _MOST_ALGEBRAIC_BITS]
                algebraic = max([algebraic, *(b + 2 * size.height for b in within)])
    return min(4 * numbers, _MOST_ALGEBRAIC_BITS) + algebraic


def is_zero(constant: Formula) -> bool | None:
    """None where the balls leave it open. A constant with no finite value is not 0."""
    verdict: bool | None = False
    for value in enclosures(constant):
        if value.is_zero() or not value.contains(0):
            return value.is_zero()
        verdict = None
    return verdict
