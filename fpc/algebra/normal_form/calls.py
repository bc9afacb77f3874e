"""The value of one operation or call on normal forms.

What a function's record says is enough for it here: exact values, folds and parity.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from flint import fmpq

from fpc.algebra.normal_form import exponentials, parts, switches
from fpc.algebra.normal_form.common_basis import tied
from fpc.algebra.normal_form.generators import is_sealed
from fpc.algebra.normal_form.normal import PI, UNITY, Normal, normal_of, total
from fpc.algebra.normal_form.positive_factors import declared_split
from fpc.algebra.normal_form.recurrences import rising
from fpc.algebra.normal_form.reflection import true_conjugate
from fpc.algebra.normal_form.signs import is_real
from fpc.algebra.normal_form.trigonometry import CIRCULAR, HYPERBOLIC, trigonometric
from fpc.algebra.normal_form.twelfths import INVERTED, inverse_circular
from fpc.algebra.normal_form.unevaluated import is_negated, opaque
from fpc.formulas import build
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Function,
    Negation,
    Polynomial,
    Power,
    Product,
    Quotient,
    Shaped,
    Sum,
    postorder,
)
from fpc.formulas.record import Record
from fpc.functions import EXP, LN, SQRT
from fpc.functions.circular import ATAN2
from fpc.functions.counting import FACTORIAL
from fpc.functions.parts import ARG, CONJ, IM, RE
from fpc.functions.piecewise import ABS, SIGN
from fpc.functions.special import GAMMA

Settle = Callable[[Normal], Normal]
_HALF = Normal.of(fmpq(1, 2))
_LARGEST_EXACT_GAMMA = 1000


def raised(base: Normal, exponent: Normal) -> Normal:
    """The principal value of a power. Both operands must be settled."""
    number = exponent.number()
    if (number is None or number.integer() is None) and (split := declared_split(base)):
        if number is not None and not number.imag:
            return split.raised(number.real)
        return exponentials.exponential(exponent * split.logarithm())
    return exponentials.power(base, exponent)


def applied(function: Function, *arguments: Normal, settle: Settle = tied) -> Normal:
    """The function's value. The arguments must be settled."""
    if not isinstance(function, Record):
        return opaque(function, *arguments)
    if function is SQRT:
        return raised(arguments[0], _HALF)
    if function is EXP:
        return exponentials.exponential(*arguments)
    if function in CIRCULAR or function in HYPERBOLIC:
        return trigonometric(function, *arguments)
    if function is LN or function in INVERTED:
        return _inverse(function, *arguments)
    if (value := _special(function, arguments, settle)) is not None:
        return value
    operands = [argument.formula() for argument in arguments]
    if (exact := function.exact(operands) or function.folded(operands)) is not None:
        return evaluated(exact, settle)
    if function.parity and is_negated(arguments[0]):
        mirrored = applied(function, -arguments[0], settle=settle)
        return mirrored if function.parity == "even" else -mirrored
    return Normal.generator(Call(function, *operands))


def _inverse(function: Record, argument: Normal) -> Normal:
    if (number := exponentials.rounded(function, argument)) is not None:
        return number
    if function is not LN:
        return inverse_circular(function, argument)
    split = declared_split(argument)
    return split.logarithm() if split else exponentials.logarithm(argument)


def _special(record: Record, arguments: tuple[Normal, ...], settle: Settle) -> Normal | None:
    """What takes more than the record says. Numbers are left to its fold, which checks them."""
    if record in (GAMMA, FACTORIAL) and not accuracy():
        return _at_half(arguments[0] + UNITY if record is FACTORIAL else arguments[0])
    if all(argument.number() is not None for argument in arguments):
        return None
    if record in (RE, IM):
        return parts.part(record, *arguments)
    if record is CONJ:
        return _conjugate(arguments[0], settle)
    if record in (ABS, SIGN, ARG):
        return {ABS: parts.size, SIGN: parts.direction, ARG: parts.angle}[record](*arguments)
    if record is ATAN2:
        return parts.angle_of_point(*arguments)
    return switches.decided(record, arguments, settle)


def _at_half(argument: Normal) -> Normal | None:
    """gamma at a whole number and a half."""
    number = (argument - _HALF).number()
    shift = None if number is None else number.integer()
    if shift is None or abs(shift) > _LARGEST_EXACT_GAMMA:
        return None
    return rising(_HALF, shift) * exponentials.power(PI, _HALF)


def _conjugate(value: Normal, settle: Settle) -> Normal:
    if is_real(value):
        return value

    def leaf(node: Formula) -> Normal | None:
        if isinstance(node, Call) and node.function is CONJ:
            (inner,) = node.operands
            return opaque(CONJ, normal_of(inner))
        return _leaf(node)

    return evaluated(true_conjugate(value.formula()), settle, leaf)


def _leaf(node: Formula) -> Normal | None:
    whole = isinstance(node, Expanded) and not node.substituted
    return normal_of(node) if whole or not node.operands or is_sealed(node) else None


def evaluated(
    formula: Formula, settle: Settle = tied, leaf: Callable[[Formula], Normal | None] = _leaf
) -> Normal:
    """A small formula in normal forms, such as a record gives."""
    values = _Values(leaf)
    for node in postorder([formula], skip=values):
        values[node] = combined(node, [values[n] for n in node.operands], settle, settle)
    return values[formula]


class _Values(dict[Formula, Normal]):
    """It gains a leaf's value when it is asked for the leaf."""

    def __init__(self, leaf: Callable[[Formula], Normal | None]) -> None:
        self._leaf = leaf

    def __contains__(self, node: object) -> bool:
        assert isinstance(node, Formula)
        if not super().__contains__(node) and (value := self._leaf(node)) is not None:
            self[node] = value
        return super().__contains__(node)


def combined(node: Formula, operands: Sequence[Normal], settle: Settle, divisor: Settle) -> Normal:
    """A node's value from those of its operands. `divisor` settles what is divided by."""
    match node:
        case Power(_, exponent) if (whole := build.integer_of(exponent)) is not None:
            prepare = divisor if whole < 0 else settle
            return (operands[0] if 0 < whole < 4 else prepare(operands[0])) ** whole
        case Quotient():
            return operands[0] / divisor(operands[1])
        case Power():
            base, power = map(settle, operands)
            return raised(divisor(base) if is_negated(power) else base, power)
        case Negation():
            return -operands[0]
        case Call(function):
            return applied(function, *map(settle, operands), settle=settle)
        case Expanded():
            normal: Normal = node.normal
            pairs = zip(normal.generators, node.operands, operands, strict=True)
            images = {generator: value for generator, new, value in pairs if new is not generator}
            return normal.numerator.at(images) / divisor(normal.denominator.at(images))
        case Polynomial():
            return total(
                math.prod((operands[k] ** n for k, n in powers), start=Normal.of(coefficient))
                for coefficient, powers in node.terms
            )
        case Sum():
            return operands[0] + operands[1]
        case Difference():
            return operands[0] - operands[1]
        case Product():
            return operands[0] * operands[1]
    assert isinstance(node, Shaped)
    return operands[0]
