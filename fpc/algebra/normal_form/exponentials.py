"""Powers, exp and ln of normal forms: what can be seen from one call alone.

A power with an exponent that is not rational is kept as `exp(exponent*ln(base))`, which is its
principal value, so that the laws of `exp` cover it.
"""

from __future__ import annotations

from flint import acb, fmpq, fmpz

from fpc.algebra.normal_form.normal import NOUGHT, PI, UNITY, I, Normal, addend, normal_of
from fpc.algebra.normal_form.twelfths import at_twelfths, twelfths_in
from fpc.algebra.normal_form.unevaluated import argument_of, opaque, root
from fpc.formulas import build
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Call, Formula, Function, Number, Power
from fpc.formulas.numbers import Gaussian
from fpc.functions import COS, EXP, LN, SIN

_HALF = fmpq(1, 2)
_TRIAL_DIVISION_BITS = 20


def rounded(function: Function, argument: Normal) -> Normal | None:
    """Under a heading, a function of a number is a number."""
    if (value := argument.number()) is None or not accuracy():
        return None
    return normal_of(build.call(function, Number(value)))


def is_prime(operand: Formula) -> bool:
    whole = build.integer_of(operand)
    return whole is not None and 1 < whole < 2**64 and bool(fmpz(whole).is_prime())


def factors_of(value: fmpq) -> list[tuple[fmpz, int]]:
    """A rational's size as powers of primes. A factor that is hard to split stays whole."""
    factors = []
    for part, sign in ((abs(value.p), 1), (value.q, -1)):
        smooth = part.factor_smooth(_TRIAL_DIVISION_BITS) if part.bit_length() < 999 else None
        factors += [(p, sign * int(n)) for p, n in smooth or [(part, 1)] if p > 1]
    return factors


def power(base: Normal, exponent: Normal) -> Normal:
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
    return _exponential(exponent * logarithm(base))


def _rational_power(base: Normal, exponent: fmpq) -> Normal:
    value = base.number()
    if value is None or value.imag:
        return root(base, int(exponent.q)) ** int(exponent.p)
    # Roots of primes are independent, so sqrt(6) is kept as sqrt(2)*sqrt(3).
    factors: list[tuple[fmpz | int, fmpq]] = [(-1, exponent)] if value.real < 0 else []
    factors += [(prime, exponent * count) for prime, count in factors_of(value.real)]
    result = UNITY
    for factor, share in factors:
        number, fraction = Normal.of(fmpq(factor)), share - share.floor()
        result *= number ** int(share.floor())
        if factor == -1 and fraction == _HALF:
            result *= I
        elif fraction:
            result *= root(number, int(fraction.q)) ** int(fraction.p)
    return result


def logarithm(argument: Normal) -> Normal:
    if argument == UNITY:
        return NOUGHT
    exponent = argument_of(argument, EXP)
    if exponent is not None and (value := exponent.number()) is not None and not value.imag:
        return exponent
    return opaque(LN, argument)


def known_addends(exponent: Normal) -> tuple[list[tuple[Normal, Normal]], Normal]:
    """Addends whose `exp` is algebraic, or a number, each with that value; and the rest."""
    addends = []
    for generator in exponent.used():
        if isinstance(generator, Call) and generator.function is LN:
            if share := addend(exponent, generator):
                value = power(normal_of(generator.operands[0]), Normal.of(share))
                addends.append((Normal.generator(generator).scaled(share), value))
    if quarters := int(2 * addend(exponent, build.PI, build.IMAGINARY_UNIT)):
        addends.append(((I * PI).scaled(fmpq(quarters, 2)), I**quarters))
    if chosen := accuracy():
        shift = Gaussian(addend(exponent), addend(exponent, build.IMAGINARY_UNIT))
        # A factor that snaps to 0 would take the rest of the exponential with it.
        if shift and (factor := chosen.evaluate(EXP.name, acb.exp, shift)):
            addends.append((Normal.of(shift), Normal.of(factor)))
    for part, _ in addends:
        exponent -= part
    return addends, exponent


def has_known_factor(exponent: Normal) -> bool:
    """Whether `exp` splits an addend off this exponent."""
    return bool(known_addends(exponent)[0])


def exponential(exponent: Normal) -> Normal:
    number = rounded(EXP, exponent)
    return _exponential(exponent) if number is None else number


def _exponential(exponent: Normal) -> Normal:
    addends, rest = known_addends(exponent)
    if (twelfths := twelfths_in(rest / I)) is None:
        result = opaque(EXP, rest)
    else:
        result = at_twelfths(COS, twelfths) + I * at_twelfths(SIN, twelfths)
    for _, value in addends:
        result *= value
    return result
