"""Functions and powers of normal forms: what can be seen from one call alone.

A power with an exponent that is not rational is kept as `exp(exponent*ln(base))`, which is its
principal value, so that the laws of `exp` cover it.
"""

from __future__ import annotations

from flint import fmpq, fmpz

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, normal_of
from fpc.formulas import build
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Call, Formula, Function, Number, Power
from fpc.formulas.numbers import Gaussian
from fpc.functions import (
    ARCCOS,
    ARCSIN,
    ARCTAN,
    COS,
    COSH,
    EXP,
    LN,
    SIN,
    SINH,
    SQRT,
    TAN,
    TANH,
)

I = Normal.of(Gaussian(0, 1))  # noqa: E741
PI = Normal.generator(build.PI)
CIRCULAR, HYPERBOLIC = (SIN, COS, TAN), (SINH, COSH, TANH)
_HALF = fmpq(1, 2)
_INVERSES = {SIN: ARCSIN, COS: ARCCOS, TAN: ARCTAN}
_TRIAL_DIVISION_BITS = 20


def applied(function: Function, *arguments: Normal) -> Normal:
    """The function's value. The arguments must be settled."""
    if not function.builtin:
        return opaque(function, *arguments)
    (argument,) = arguments
    if function is SQRT:
        return raised(argument, Normal.of(_HALF))
    if (value := argument.number()) is not None and (chosen := accuracy()):
        return Normal.of(chosen.function(function.name, value))
    if function is EXP:
        return _exponential(argument)
    if function in CIRCULAR or function in HYPERBOLIC:
        return _trigonometric(function, argument)
    return _logarithm(argument) if function is LN else _inverse(function, argument)


def opaque(function: Function, *arguments: Normal) -> Normal:
    return Normal.generator(Call(function, *(argument.formula() for argument in arguments)))


def argument_of(normal: Normal, function: Function) -> Normal | None:
    """The `a` of a normal form that is just `function(a)`."""
    match normal.used():
        case (Call(called, (operand,)) as node,) if called is function:
            return normal_of(operand) if normal == Normal.generator(node) else None
    return None


def raised(base: Normal, exponent: Normal) -> Normal:
    """The principal value of a power. Both operands must be settled."""
    value, base_value = exponent.number(), base.number()
    if value is not None and (whole := value.integer()) is not None:
        return base**whole
    if value is not None and base_value is not None:
        folded = build.power(Number(base_value), Number(value))
        if isinstance(folded, Number):
            return Normal.of(folded.value)
    if not base:
        return Normal.generator(Power(build.ZERO, exponent.formula()))
    if value is not None and not value.imag:
        return _rational_power(base, value.real)
    return _exponential(exponent * _logarithm(base))


def root(base: Normal, index: int) -> Normal:
    return Normal.generator(Power(base.formula(), build.number(fmpq(1, index))))


def _rational_power(base: Normal, exponent: fmpq) -> Normal:
    value = base.number()
    if value is None or value.imag:
        return root(base, int(exponent.q)) ** int(exponent.p)
    # Roots of primes are independent, so sqrt(6) is kept as sqrt(2)*sqrt(3).
    factors: list[tuple[fmpz | int, fmpq]] = [(-1, exponent)] if value.real < 0 else []
    for part, sign in ((abs(value.real.p), 1), (value.real.q, -1)):
        smooth = part.factor_smooth(_TRIAL_DIVISION_BITS) if part.bit_length() < 999 else None
        factors += [(p, exponent * sign * int(n)) for p, n in smooth or [(part, 1)] if p > 1]
    result = UNITY
    for factor, power in factors:
        number, fraction = Normal.of(fmpq(factor)), power - power.floor()
        result *= number ** int(power.floor())
        if factor == -1 and fraction == _HALF:
            result *= I
        elif fraction:
            result *= root(number, int(fraction.q)) ** int(fraction.p)
    return result


def _logarithm(argument: Normal) -> Normal:
    if argument == UNITY:
        return NOUGHT
    exponent = argument_of(argument, EXP)
    if exponent is not None and (value := exponent.number()) is not None and not value.imag:
        return exponent
    return opaque(LN, argument)


def _inverse(function: Function, argument: Normal) -> Normal:
    """The inverse circular functions know their values at multiples of pi/12."""
    if all(isinstance(generator, Power) for generator in argument.used()) and argument.size < 4:
        forward = next(f for f, inverse in _INVERSES.items() if inverse is function)
        for twelfths in range(13) if function is ARCCOS else range(-6, 7):
            if (twelfths % 2 and twelfths % 3) or (forward is TAN and abs(twelfths) == 6):
                continue
            if argument == _at_twelfths(forward, twelfths):
                return PI.scaled(fmpq(twelfths, 12))
    return opaque(function, argument)


def _at_twelfths(function: Function, twelfths: int) -> Normal:
    """A circular function of `twelfths*pi/12`, in square roots."""
    two, three = root(Normal.of(2), 2), root(Normal.of(3), 2)
    if function is TAN:
        whole, step = Normal.of(2), (twelfths + 5) % 12 - 5
        tangents = [NOUGHT, whole - three, three.scaled(fmpq(1, 3)), UNITY, three, whole + three]
        return UNITY / NOUGHT if step == 6 else tangents[abs(step)].scaled(-1 if step < 0 else 1)
    step = (twelfths + (6 if function is COS else 0)) % 24
    doubled = [NOUGHT, two * (three - UNITY).scaled(_HALF), UNITY, two, three]
    doubled += [two * (three + UNITY).scaled(_HALF), Normal.of(2)]
    return doubled[min(step % 12, 12 - step % 12)].scaled(_HALF if step < 12 else -_HALF)


def addend(normal: Normal, *factors: Formula) -> fmpq:
    """The rational coefficient of a product of generators, in the polynomial part."""
    if not all(factor in normal.generators for factor in factors):
        return fmpq(0)
    polynomial = normal.top if normal.is_polynomial else normal.top // normal.bottom
    return polynomial[tuple(int(generator in factors) for generator in normal.generators)]


def _split(exponent: Normal) -> tuple[list[tuple[Normal, Normal]], Normal]:
    """Addends whose `exp` is algebraic, or a number, each with that value; and the rest."""
    addends = []
    for generator in exponent.used():
        if isinstance(generator, Call) and generator.function is LN:
            if power := addend(exponent, generator):
                value = raised(normal_of(generator.operands[0]), Normal.of(power))
                addends.append((Normal.generator(generator).scaled(power), value))
    if quarters := int(2 * addend(exponent, build.PI, build.IMAGINARY_UNIT)):
        addends.append(((I * PI).scaled(fmpq(quarters, 2)), I**quarters))
    if chosen := accuracy():
        shift = Gaussian(addend(exponent), addend(exponent, build.IMAGINARY_UNIT))
        # A factor that snaps to 0 would take the rest of the exponential with it.
        if shift and (factor := chosen.function("exp", shift)):
            addends.append((Normal.of(shift), Normal.of(factor)))
    for part, _ in addends:
        exponent -= part
    return addends, exponent


def has_known_factor(exponent: Normal) -> bool:
    """Whether `exp` splits an addend off this exponent."""
    return bool(_split(exponent)[0])


def _twelfths(angle: Normal) -> int | None:
    if build.PI not in angle.used():
        return None if angle else 0
    ratio = (angle / PI).scaled(12).number()
    return None if ratio is None else ratio.integer()


def _exponential(exponent: Normal) -> Normal:
    addends, rest = _split(exponent)
    if (twelfths := _twelfths(rest / I)) is None:
        result = opaque(EXP, rest)
    else:
        result = _at_twelfths(COS, twelfths) + I * _at_twelfths(SIN, twelfths)
    for _, value in addends:
        result *= value
    return result


def _trigonometric(function: Function, angle: Normal) -> Normal:
    circular = function in CIRCULAR
    family, unit = (CIRCULAR, I) if circular else (HYPERBOLIC, UNITY)
    kind = family.index(function)
    if (twelfths := _twelfths(angle if circular else angle / I)) is not None:
        value = _at_twelfths(CIRCULAR[kind], twelfths)
        return value if circular or function is COSH else value * I
    addends, rest = _split(angle * unit)
    if addends:
        sine, cosine = (_trigonometric(f, rest / unit) for f in family[:2])
        for part, value in addends:
            s, c = _sine_and_cosine(family, part / unit, value, unit)
            sine, cosine = sine * c + cosine * s, cosine * c + sine * s * unit * unit
        return sine / cosine if kind == 2 else (sine, cosine)[kind]
    if angle.is_complex and angle.degree(build.IMAGINARY_UNIT) == 1 and _is_real(angle / I):
        other = _trigonometric((HYPERBOLIC if circular else CIRCULAR)[kind], angle / I)
        return other if kind == 1 else other * I
    if all(coefficient < 0 for coefficient in angle.top.coeffs()):
        return opaque(function, -angle).scaled(1 if kind == 1 else -1)
    return opaque(function, angle)


def _sine_and_cosine(
    family: tuple[Function, ...], angle: Normal, exponential: Normal, unit: Normal
) -> tuple[Normal, Normal]:
    if angle.number() is not None:
        return applied(family[0], angle), applied(family[1], angle)
    inverse = UNITY / exponential
    return ((exponential - inverse) / unit).scaled(_HALF), (exponential + inverse).scaled(_HALF)


def _is_real(normal: Normal) -> bool:
    return build.IMAGINARY_UNIT not in normal.used()
