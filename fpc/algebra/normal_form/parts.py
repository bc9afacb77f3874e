"""The real and imaginary parts of a normal form, its size, its sign and its angle."""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form.common_basis import tied
from fpc.algebra.normal_form.constants import is_constant
from fpc.algebra.normal_form.exponentials import exponential, logarithm, power
from fpc.algebra.normal_form.normal import NOUGHT, PI, UNITY, I, Normal, normal_of, total
from fpc.algebra.normal_form.positive_factors import full_split
from fpc.algebra.normal_form.signs import (
    NOT_NEGATIVE,
    NOT_POSITIVE,
    POSITIVE,
    is_real,
    is_within,
    real_parts,
    sign_of,
    signs_of,
)
from fpc.algebra.normal_form.trigonometry import ratio_of, trigonometric
from fpc.algebra.normal_form.twelfths import inverse_circular
from fpc.algebra.normal_form.unevaluated import argument_of, as_root, is_negated, opaque
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Function
from fpc.functions import ARCTAN, COS, COSH, EXP, LN, SIN, SINH, TAN, TANH
from fpc.functions.parts import ARG, CONJ, IM, RE
from fpc.functions.piecewise import ABS, SIGN

_HALF = Normal.of(fmpq(1, 2))
# Each level of calls multiplies the length of the parts.
_DEEPEST_CONSTANT = 2


def part(function: Function, value: Normal) -> Normal:
    """`re` or `im`. It goes through sums and real factors."""
    value = _rectangular(value)
    place = int(function is IM)
    if parts := real_parts(value):
        return parts[place]
    if not (below := real_parts(UNITY / value.denominator)):
        return opaque(function, value)
    unknown = {g for g in value.used() if g is not build.IMAGINARY_UNIT and not signs_of(g)}
    terms = (c * _of_monomial(m) for m, c in value.collected(unknown))
    parts = real_parts(total(terms) * (below[0] + I * below[1]))
    return parts[place] if parts else opaque(function, value)


def _of_monomial(monomial: Normal) -> Normal:
    """A product of complex generators as re + i*im."""
    mirrors = {g: Call(CONJ, Normal.generator(g).formula()) for g in monomial.used()}
    squares = UNITY
    for generator, mirror in mirrors.items():
        if count := min(monomial.degree(generator), monomial.degree(mirror)):
            plain = Normal.generator(generator)
            monomial /= (plain * Normal.generator(mirror)) ** count
            squares *= opaque(ABS, plain) ** (2 * count)
    if monomial == UNITY:
        return squares
    if (plain_value := argument_of(monomial, CONJ)) is not None:
        return squares * (opaque(RE, plain_value) - I * opaque(IM, plain_value))
    return squares * (opaque(RE, monomial) + I * opaque(IM, monomial))


def _rectangular(value: Normal, depth: int = _DEEPEST_CONSTANT) -> Normal:
    """With real generators for those complex ones whose parts are known."""
    images = {g: _of_generator(g, depth) for g in value.used() if g.operands and not signs_of(g)}
    return value.at({g: image for g, image in images.items() if image is not None})


def _of_generator(generator: Formula, depth: int) -> Normal | None:
    argument, found = normal_of(generator.operands[0]), as_root(generator)
    function = generator.detail
    if not (found or function in (EXP, LN, SIN, COS, TAN, SINH, COSH, TANH)):
        return None
    if depth > 1 and is_constant(generator):
        argument = tied(_rectangular(argument, depth - 1))
    if not argument or not (parts := real_parts(argument)):
        return None
    x, y = map(tied, parts)
    if function is EXP:
        return exponential(x) * _turn(y)
    if function is LN:
        return logarithm(size(argument)) + I * angle(argument)
    if found:
        if not is_constant(generator):
            return None
        share = fmpq(1, found[1])
        return power(size(argument), Normal.of(share)) * _turn(angle(argument).scaled(share))
    own, other = ((SIN, COS), (SINH, COSH))[:: 1 if function in (SIN, COS, TAN) else -1]
    (s, c), (t, d) = ([trigonometric(f, u) for f in pair] for pair, u in ((own, x), (other, y)))
    cross = (I * s * t).scaled(-1 if SIN in own else 1)
    return ratio_of(function, s * d + I * c * t, c * d + cross, UNITY)


def _turn(by: Normal) -> Normal:
    return trigonometric(COS, by) + I * trigonometric(SIN, by)


def size(value: Normal) -> Normal:
    """`abs`."""
    if not value or is_within(signs := signs_of(value.formula()), NOT_NEGATIVE):
        return value
    if is_within(signs, NOT_POSITIVE):
        return -value
    if not signs and is_constant(value.formula()) and (parts := real_parts(_rectangular(value))):
        return power(tied(total(side * side for side in parts)), _HALF)
    split = full_split(value, by_size=False)
    outside, rest = split.positive_part(), split.rest
    for generator in rest.used() if rest.size == 2 else ():
        count = rest.degree(generator) - rest.denominator.degree(generator)
        if generator is build.IMAGINARY_UNIT:
            rest /= I**count
        elif isinstance(generator, Call) and generator.function is EXP:
            rest /= Normal.generator(generator) ** count
            outside *= exponential(tied(part(RE, normal_of(generator.operands[0])))) ** count
    if (number := rest.number()) is not None:
        return outside * power(Normal.of(number * number.conjugate()), _HALF)
    if not is_real(rest) and (parts := real_parts(_rectangular(rest))):
        if is_constant((square := tied(total(side * side for side in parts))).formula()):
            return outside * power(square, _HALF)
    return outside * opaque(ABS, argument_of(rest, CONJ) or (-rest if is_negated(rest) else rest))


def direction(value: Normal) -> Normal:
    """`sign`."""
    if (sign := sign_of(value)) is not None:
        return Normal.of(sign)
    if is_constant(value.formula()) and not is_real(value):
        return value / size(value)
    split = full_split(value, by_size=False)
    # A factor that may be 0 stays inside.
    rest = value.scaled(1 / split.content)
    for factor, count in split.factors:
        rest /= factor**count if signs_of(factor.formula()) == POSITIVE else UNITY
    return -opaque(SIGN, -rest) if is_negated(rest) else opaque(SIGN, rest)


def angle(value: Normal) -> Normal:
    """`arg`."""
    parts = real_parts(_rectangular(value))
    known = angle_of_point(tied(parts[1]), tied(parts[0])) if parts else None
    return opaque(ARG, value) if known is None else known


def angle_of_point(y: Normal, x: Normal) -> Normal | None:
    """`atan2`, where the signs tell the quadrant."""
    across, up = sign_of(x), sign_of(y)
    if not y and is_within(signs_of(x.formula()), NOT_NEGATIVE):
        return NOUGHT
    if across is None or (across < 1 and up is None):
        return None
    if not across:
        return PI.scaled(fmpq(up or 0, 2))
    slope = tied(y / x)
    turn = (
        -inverse_circular(ARCTAN, -slope) if is_negated(slope) else inverse_circular(ARCTAN, slope)
    )
    return turn if across > 0 else turn + PI.scaled(up or 1)
