"""Values of a formula's parameters, spread over the ranges in which it may behave differently."""

from __future__ import annotations

from flint import acb, fmpq

from fpc.algebra.normal_form.assumptions import assumptions
from fpc.algebra.normal_form.constants import ball
from fpc.algebra.normal_form.cuts import cut_argument
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.scale import Scale
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.calculus import substitute, variables_of
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Call, Formula, postorder
from fpc.formulas.record import Kind, kind_of
from fpc.functions.special import GAMMA

Sample = dict[Formula, Formula]
# Within the unit interval and past pi, and unlike the numbers that formulas hold.
_SMALL, _LARGE = fmpq(4, 13), fmpq(58, 13)
# The signs of the even and the odd parameters.
_SIGNS = (1, 1), (-1, -1), (1, -1), (-1, 1)


def samples(formula: Formula, scale: Scale) -> list[Sample]:
    """For those parameters that meet a cut or a jump."""
    parts = _jumping(formula)
    if scale.point and scale.variable in variables_of(parts):
        parts.append(scale.point)
    parameters = [v for v in variables_of(parts) if v is not scale.variable]
    positive, places = assumptions().positive, range(len(parameters))
    rising = [_SMALL + fmpq(k, 13 + 2 * k) for k in places]
    falling = [_LARGE / (1 + fmpq(k, 13)) for k in places]
    rows = dict.fromkeys(
        tuple(sizes[k] * (1 if parameters[k] in positive else signs[k % 2]) for k in places)
        for sizes in (rising, falling)
        for signs in _SIGNS
    )
    return [dict(zip(parameters, map(build.number, row), strict=True)) for row in rows if row]


def _jumping(formula: Formula) -> list[Formula]:
    """The parts in whose variables it need not be analytic, or not generic."""
    nodes = list(postorder([formula]))
    steps = [n for n in nodes if kind_of(n) in (Kind.PIECEWISE, Kind.PART, Kind.CONDITION)]
    # The normal form lacks the reflection formula, so these can hide a zero.
    gammas = [n for n in nodes if isinstance(n, Call) and n.function is GAMMA]
    return [*steps, *(gammas if len(gammas) > 1 else ()), *filter(None, map(cut_argument, nodes))]


def value_at(normal: Normal, sample: Sample) -> Normal | None:
    """None where it has no finite value."""
    try:
        return normal_form(substitute(normal.formula(), sample))
    except FormulaError:
        return None


def differ(a: Normal | None, b: Normal | None) -> bool:
    """Whether they certainly do, at positive values of the variables that are left."""
    if a is None or b is None:
        return a is not b
    gap = (a - b).formula()
    with precision(128):
        left = enumerate(variables_of([gap]))
        value = ball(gap, {variable: acb(k + 2).log() for k, variable in left})
    return value.is_finite() and not value.contains(0)
