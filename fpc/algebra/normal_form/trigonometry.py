"""Circular and hyperbolic functions of normal forms: what can be seen from one call alone."""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form.exponentials import known_addends, rounded
from fpc.algebra.normal_form.normal import UNITY, I, Normal
from fpc.algebra.normal_form.twelfths import at_twelfths, twelfths_in
from fpc.algebra.normal_form.unevaluated import argument_of, is_negated, opaque
from fpc.formulas import build
from fpc.formulas.nodes import Function
from fpc.functions import COS, COSH, SIN, SINH, TAN, TANH
from fpc.functions.circular import COT, CSC, SEC
from fpc.functions.hyperbolic import SECH

_HALF = fmpq(1, 2)
_CIRCULAR, _HYPERBOLIC = (SIN, COS, TAN), (SINH, COSH, TANH)
CIRCULAR, HYPERBOLIC = (*_CIRCULAR, COT, SEC, CSC), (*_HYPERBOLIC, SECH)
# Each function as a ratio of two sides of a triangle, given by their places in `ratio_of`.
_RATIOS: dict[Function, tuple[int, int]] = {
    **dict.fromkeys((SIN, SINH), (0, 2)),
    **dict.fromkeys((COS, COSH), (1, 2)),
    **dict.fromkeys((TAN, TANH), (0, 1)),
    **dict.fromkeys((SEC, SECH), (2, 1)),
    COT: (1, 0),
    CSC: (2, 0),
}


def ratio_of(function: Function, opposite: Normal, adjacent: Normal, hypotenuse: Normal) -> Normal:
    top, bottom = ((opposite, adjacent, hypotenuse)[k] for k in _RATIOS[function])
    return top if bottom is UNITY else top / bottom


def trigonometric(function: Function, angle: Normal) -> Normal:
    if (number := rounded(function, angle)) is not None:
        return number
    if function in _CIRCULAR or function in _HYPERBOLIC:
        return _trigonometric(function, angle)
    family = _CIRCULAR if function in CIRCULAR else _HYPERBOLIC
    sine, cosine = (_trigonometric(f, angle) for f in family[:2])
    plain = argument_of(cosine, family[1])
    if plain not in (angle, -angle):
        return ratio_of(function, sine, cosine, UNITY)
    assert plain is not None
    is_odd = 0 in _RATIOS[function]
    return opaque(function, plain).scaled(-1 if is_odd and plain != angle else 1)


def _trigonometric(function: Function, angle: Normal) -> Normal:
    circular = function in _CIRCULAR
    family, unit = (_CIRCULAR, I) if circular else (_HYPERBOLIC, UNITY)
    kind = family.index(function)
    if (twelfths := twelfths_in(angle if circular else angle / I)) is not None:
        value = at_twelfths(_CIRCULAR[kind], twelfths)
        return value if circular or function is COSH else value * I
    addends, rest = known_addends(angle * unit)
    if addends:
        sine, cosine = (_trigonometric(f, rest / unit) for f in family[:2])
        for part, value in addends:
            s, c = _sine_and_cosine(family, part / unit, value, unit)
            sine, cosine = sine * c + cosine * s, cosine * c + sine * s * unit * unit
        return sine / cosine if kind == 2 else (sine, cosine)[kind]
    if angle.is_complex and angle.degree(build.IMAGINARY_UNIT) == 1 and _lacks_i(angle / I):
        other = _trigonometric((_HYPERBOLIC if circular else _CIRCULAR)[kind], angle / I)
        return other if kind == 1 else other * I
    if is_negated(angle):
        return opaque(function, -angle).scaled(1 if kind == 1 else -1)
    return opaque(function, angle)


def _sine_and_cosine(
    family: tuple[Function, ...], angle: Normal, exponential: Normal, unit: Normal
) -> tuple[Normal, Normal]:
    if angle.number() is not None:
        return trigonometric(family[0], angle), trigonometric(family[1], angle)
    inverse = UNITY / exponential
    return ((exponential - inverse) / unit).scaled(_HALF), (exponential + inverse).scaled(_HALF)


def _lacks_i(normal: Normal) -> bool:
    return build.IMAGINARY_UNIT not in normal.used()
