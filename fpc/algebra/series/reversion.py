"""The series of an inverse function."""

from __future__ import annotations

from collections.abc import Sequence

from flint import fmpq, fmpq_series

from fpc.algebra.normal_form.normal import UNITY, Normal, normal_of
from fpc.algebra.normal_form.signs import sign_of
from fpc.algebra.series import rational
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.arithmetic import Arithmetic, in_one_ring, significant
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.search import expansion
from fpc.algebra.series.truncated import Coefficient, Series, Undetermined, holds, scaled
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula, Variable


def reverted(series: Series, variable: Variable) -> Series:
    """The x at which a series in x has the value `variable`."""
    engine, old = expansion(Approach()), series.scale
    ring = engine.ring
    if series.has_logarithm:
        raise FormulaError("a series with logarithms cannot be reverted")
    if variable is not old.variable and holds(series, variable):
        raise FormulaError(f"the series already holds {variable.name}", hint="choose another name")
    centre = _centre(series)
    # What is left is lead*s^low*(1 + ...), in the step s.
    rest = Series(old, 1, series.between(1, series.degree)) if centre else series
    rest = significant(rest, "what is to be reverted")
    lead, low = rest.coefficients[0], rest.low
    is_negative = isinstance(lead, Normal) and sign_of(lead) == -1
    side = -1 if is_negative and low < 0 else 1
    # A real root where there is one, unless the step must be positive.
    turn = -1 if is_negative and low > 0 and low % 2 and not series.shows_side else 1
    factor = scaled(engine.power(scaled(lead, side * turn), Normal.of(fmpq(-1, low))), turn)
    unit = rest.coefficients if lead == UNITY else [ring.divide(c, lead) for c in rest.coefficients]
    terms = _lagrange(ring, unit, low)
    if factor != UNITY:
        terms = [ring.multiply(term, ring.power(factor, n)) for n, term in enumerate(terms, 1)]
    step = Series(Scale(variable, centre, side, abs(low)), 1, terms)
    offset = scaled(ring.power(step, old.root * old.sense), old.side)
    result = ring.add(offset, normal_of(old.point)) if old.point else offset
    assert isinstance(result, Series)
    return result.coarsest()


def _centre(series: Series) -> Formula | None:
    """The value that the series tends to, which is None for infinity."""
    if series.low < 0 and series.coefficients:
        return None
    if series.degree < 0:
        raise Undetermined("the degree of the series is too low to revert it")
    if isinstance(centre := series.coefficient(0), Series):
        raise FormulaError("a series whose constant term is a series cannot be reverted")
    return centre.formula()


def _lagrange(ring: Arithmetic, unit: Sequence[Coefficient], low: int) -> list[Coefficient]:
    """The coefficients of s in w, from the first power on, where w^low = s^low*unit.

    The n-th is that of s^(n-1) in unit^(-n/low), over n. One table of the powers of unit - 1
    gives them all, by the binomial theorem.
    """
    count = len(unit)
    if numbers := rational.rationals(unit):

        def inverse(s: fmpq_series) -> fmpq_series:
            root = s if low == 1 else (s.log() / low).exp()
            return (root * fmpq_series([0, 1], prec=count + 1)).reversion()

        return rational.computed(inverse, [*numbers, fmpq(0)])[1:]
    excess = in_one_ring(unit[1:])
    weights = [fmpq(1, n) for n in range(1, count + 1)]
    # The k-th power of unit - 1 starts at s^k, and only the terms from there on are kept.
    power = excess
    addends: list[list[tuple[fmpq, Coefficient]]] = [[] for _ in unit]
    for k in range(1, count):
        if k > 1:
            power = ring.convolved(power[:-1], excess[: count - k])
        for n, term in enumerate(power, k + 1):
            weights[n - 1] *= fmpq(-n - low * (k - 1), low * k)
            addends[n - 1].append((weights[n - 1], term))
    return [UNITY, *map(ring.weighted_sum, addends[1:])]
