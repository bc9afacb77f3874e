"""Powers, logarithms and exponentials of series, which move between the powers of h."""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form import calls
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, PI, UNITY, I, Normal, addend
from fpc.algebra.normal_form.signs import sign_of
from fpc.algebra.series import analytic, rational, termwise
from fpc.algebra.series.arithmetic import significant
from fpc.algebra.series.cuts import crosses_cut
from fpc.algebra.series.evaluation import Engine, Recast, recast
from fpc.algebra.series.logarithms import is_unbounded, size_of
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Coefficient, Series, Singular, Undetermined
from fpc.functions import EXP, LN

# The part of an exponent that is not bounded: coefficients by their powers of h, which rise.
# The power 0 stands for ln(h), and its coefficient has no rational addend.
Exponent = tuple[tuple[fmpq, Normal], ...]
_HALF_TURN = I * PI


class Exponential(Singular):
    """A factor exp(...) is no rational power of h."""

    def __init__(self, exponent: Exponent, scale: Scale, hint: str | None = None) -> None:
        if exponent[0][0]:
            cause = f"there is an essential singularity at {scale.place}"
        else:
            cause = f"at {scale.place} there is a power whose exponent is no rational number"
        super().__init__(cause, hint=hint or "what is left without that factor may have a series")


def power(engine: Engine, base: Coefficient, exponent: Coefficient) -> Coefficient | Recast:
    if isinstance(exponent, Normal) and (value := exponent.number()) is not None:
        if (whole := value.integer()) is not None and not _suits_recurrence(base, whole):
            return engine.ring.power(base, whole)
    if isinstance(base, Normal) and isinstance(exponent, Normal):
        return settled(calls.raised(base, exponent))
    if not base:
        raise Singular("a power of zero has no series")
    if isinstance(base, Normal) or isinstance(exponent, Series) or exponent.used():
        return recast("exp(p*ln(x))", x=base, p=exponent)
    return _rational_power(engine, base, exponent.top.leading_coefficient())


def _suits_recurrence(base: Coefficient, exponent: int) -> bool:
    """It costs one product for any exponent, and its divisions are free if they are by a number."""
    if -1 <= exponent <= 2 or isinstance(base, Normal) or base.low or not base.coefficients:
        return False
    plain = [c for c in base.coefficients if isinstance(c, Normal)]
    return (
        len(plain) == len(base.coefficients)
        and not plain[0].used()
        and any(map(Normal.used, plain))
    )


def _rational_power(engine: Engine, base: Series, exponent: fmpq) -> Series:
    ring = engine.ring
    if exponent > 0 and base.low > 0 and not base.coefficients:
        return Series.remainder(base.scale, base.order * exponent)
    base = significant(base, "the base of a power")
    unit, shift = base.shifted(-base.low), base.valuation * exponent
    start = engine.power(unit.coefficients[0], Normal.of(exponent))
    if exponent.q > 1 and crosses_cut(ring, LN, unit):
        start = ring.multiply(start, engine.call(EXP, _HALF_TURN.scaled(-2 * exponent)))
    result = Series(base.scale, 0, _powers_terms(engine, unit, exponent, start)).times_power(shift)
    ring.approach.note_power(base.scale, base.low)
    ring.approach.note_power(result.scale, result.low)
    return result


def _powers_terms(
    engine: Engine, base: Series, power: fmpq, start: Coefficient
) -> list[Coefficient]:
    """From base*y' = power*base'*y."""
    ring, terms = engine.ring, base.coefficients
    if numbers := rational.rationals(terms):
        unit = [number / numbers[0] for number in numbers]
        tail = rational.computed(lambda s: (s.log() * power).exp(), unit)
        return [ring.multiply(start, term) for term in tail]
    return ring.recurrence(start, terms, lambda j, k: (power + 1) * j / k - 1, terms[0])


def logarithm(engine: Engine, argument: Series) -> Series:
    ring, scale = engine.ring, argument.scale
    argument = significant(argument, "the argument of ln")
    unit = argument.shifted(-argument.low)
    if argument.low:
        ring.approach.logarithms_taken += 1
        ring.approach.sided.add(scale.variable)
        of_power = Normal.generator(scale.logarithm).scaled(argument.valuation)
        start = ring.add(_logarithm_by_parts(engine, unit.coefficients[0]), of_power)
    else:
        start = engine.call(LN, unit.coefficients[0])
    if crosses_cut(ring, LN, unit):
        start = ring.subtract(start, _HALF_TURN.scaled(2))
    slope = termwise.euler(unit, logarithm_moves=False).shifted(-1)
    change = ring.multiply(ring.divide(UNITY, unit), slope)
    assert isinstance(change, Series)
    change = termwise.inverse_euler(change.shifted(1), logarithm_moves=False)
    return Series(scale, 0, [start, *change.between(1, min(change.degree, unit.degree))])


def _logarithm_by_parts(engine: Engine, value: Coefficient) -> Coefficient:
    """On the axes the angle is split off, so that the two sides of a point can be compared."""
    for quarters in (2, 1, -1) if isinstance(value, Normal) else ():
        size = engine.ring.divide(value, I**quarters)
        if isinstance(size, Normal) and sign_of(size) == 1:
            return engine.ring.add(engine.call(LN, size), _HALF_TURN.scaled(fmpq(quarters, 2)))
    return engine.call(LN, value)


def exponential(engine: Engine, argument: Series) -> Series:
    exponent, factor = split_exponential(engine, argument)
    if exponent:
        raise Exponential(exponent, argument.scale)
    return factor


def split_exponential(engine: Engine, argument: Series) -> tuple[Exponent, Series]:
    """exp(argument) as the exponential of something unbounded, and a series."""
    ring, scale = engine.ring, argument.scale
    if argument.degree < 0:
        raise Undetermined("the degree of the series in exp is too low")
    large = []
    for step, coefficient in enumerate(argument.between(argument.low, -1), argument.low):
        if isinstance(coefficient, Series):
            raise Exponential(((fmpq(-1), UNITY),), scale)
        large += [(fmpq(step, scale.root), coefficient)] if coefficient else []
    centre, shift = argument.coefficient(0), fmpq(0)
    if argument.has_logarithm and is_unbounded(ring, centre, scale):
        slope = _slope_in_logarithm(engine, centre, scale)
        centre = ring.subtract(centre, slope * Normal.generator(scale.logarithm))
        if is_unbounded(ring, centre, scale):
            cause = f"an exponent at {scale.place} is not bounded, nor a multiple of a logarithm"
            raise Singular(f"{cause}, so there is no series")
        shift = addend(slope)
        large += [(fmpq(0), rest)] if (rest := slope - Normal.of(shift)) else []
    bounded = Series(scale, 0, [centre, *argument.between(1, argument.degree)])
    factor = analytic.call(engine, EXP, [bounded])
    assert isinstance(factor, Series)
    return tuple(large), factor.times_power(shift)


def _slope_in_logarithm(engine: Engine, value: Coefficient, scale: Scale) -> Normal:
    if isinstance(value, Series):
        return NOUGHT
    powers, constant = size_of(engine.ring, value, scale)
    return -constant if powers[0] == 1 and not any(powers[1:]) else NOUGHT
