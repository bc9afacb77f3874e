"""Functions at their finite poles and branch points, in terms of functions that are regular."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial

from flint import fmpq, fmpq_series

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series import rational
from fpc.algebra.series.analytic import summed
from fpc.algebra.series.evaluation import Engine, Recast, recast, with_places
from fpc.algebra.series.logarithms import is_real_so_far
from fpc.algebra.series.truncated import Coefficient, Series, Singular
from fpc.formulas import build
from fpc.formulas.balls import enclosures, is_constant
from fpc.formulas.nodes import Call, Formula
from fpc.functions import EXP, LN, Record
from fpc.functions.piecewise import ABS
from fpc.functions.special import (
    BESSELI,
    BESSELJ,
    BESSELK,
    BESSELY,
    GAMMA,
    LAMBERTW,
    LGAMMA,
    POLYGAMMA,
)
from fpc.limits import check_limit

# These hold everywhere, and on the cuts for the side that the records state.
IDENTITIES = {
    "sin": "(exp(i*x) - exp(-i*x))/(2*i)",
    "cos": "(exp(i*x) + exp(-i*x))/2",
    "tan": "sin(x)/cos(x)",
    "sinh": "(exp(x) - exp(-x))/2",
    "cosh": "(exp(x) + exp(-x))/2",
    "tanh": "sinh(x)/cosh(x)",
    "arcsin": "-i*ln(i*x + sqrt(1 - x^2))",
    "arccos": "pi/2 - arcsin(x)",
    "arctan": "i*(ln(1 - i*x) - ln(1 + i*x))/2",
    "asinh": "ln(x + sqrt(1 + x^2))",
    "acosh": "ln(x + sqrt(x - 1)*sqrt(x + 1))",
    "atanh": "ln((1 + x)/(1 - x))/2",
}
BESSEL = (BESSELJ, BESSELY, BESSELI, BESSELK)
# From whole centres up to this one the gamma functions are taken to 1, so that their values cancel.
_FARTHEST_SHIFT = 32


def at_centre(
    engine: Engine, record: Record, arguments: Sequence[Coefficient], centres: Sequence[Normal]
) -> Coefficient | Recast | None:
    """None where the function is regular."""
    x, centre = arguments[-1], centres[-1]
    if isinstance(x, Series):
        if record in BESSEL and not centre:
            return _bessel(engine, record, centres[0], x)
        if record is LAMBERTW and (found := _lambert(engine, x, centre)):
            return found
        if record in (GAMMA, LGAMMA, POLYGAMMA) and (shifted := _gamma(record, centres, x)):
            return shifted
        if record is GAMMA:
            return recast("gamma(c)*exp(lgamma(x) - lgamma(c))", x=x, c=centre)
        if record.pieces and not centre:
            return Recast(*with_places(partial(record.in_pieces, real=True), arguments))
    value = Call(record, *(each.formula() for each in centres))
    if record.entire or not is_constant(value) or next(enclosures(value), None) is not None:
        return None
    if record.name in IDENTITIES:
        return recast(IDENTITIES[record.name], x=x)
    place = next(a for a in arguments if isinstance(a, Series)).scale.place
    raise Singular(f"{record.name} is infinite at {place}, and no series is known for it there")


def _gamma(record: Record, centres: Sequence[Normal], x: Series) -> Recast | None:
    """From gamma(x + 1) = x*gamma(x)."""
    *before, centre = centres
    if (
        (whole := build.integer_of(centre.formula())) is None
        or whole == 1
        or whole > _FARTHEST_SHIFT
    ):
        return None
    if record is LGAMMA and whole <= 0 and not is_real_so_far(x):
        raise Singular("at its poles, lgamma has a series only for a real argument")
    shift = 1 - whole
    check_limit("degree", shift)
    orders = [order.formula() for order in before]

    def shifted(places: list[Formula]) -> Formula:
        steps = [build.add(places[0], build.number(k)) for k in range(min(shift, 0), max(shift, 0))]
        moved = Call(record, *orders, build.add(places[0], build.number(shift)))
        if record is GAMMA:
            return (build.divide if shift > 0 else build.multiply)(moved, build.product(steps))
        if record is LGAMMA:
            terms = [build.call(LN, Call(ABS, step) if shift > 0 else step) for step in steps]
        else:
            terms = [record.read("(-1)^n*factorial(n)/x^(n + 1)", [*orders, s]) for s in steps]
        return (build.subtract if shift > 0 else build.add)(moved, build.total(terms))

    return Recast(*with_places(shifted, [x]))


def _lambert(engine: Engine, x: Series, centre: Normal) -> Coefficient | None:
    if not centre:
        return summed(engine, _lambert_coefficient, x)
    if engine.ring.add(centre, engine.call(EXP, -UNITY)):
        return None
    # With v = W + 1, the distance p from the branch point has p^2/2 = 1 + (v - 1)*exp(v).
    p = engine.evaluate(*recast("sqrt(2*(exp(1)*x + 1))", x=x))
    assert isinstance(p, Series)
    count = max(p.degree // max(p.low, 1), 0) + 2
    squares = [fmpq(2 * (k + 1), math.factorial(k + 2)) for k in range(count)]
    v = rational.computed(
        lambda s: (s.sqrt() * fmpq_series([0, 1], prec=count)).reversion(), squares
    )
    return engine.ring.subtract(summed(engine, v.__getitem__, p), UNITY)


def _lambert_coefficient(k: int) -> Normal:
    return Normal.of(fmpq((-k) ** (k - 1), math.factorial(k)) if k else 0)


def running_product(ratio: Callable[[int], Normal]) -> Callable[[int], Normal]:
    """The coefficients that start with 1, where `ratio(k)` takes the one before to the k-th."""
    known = [UNITY]

    def coefficient(k: int) -> Normal:
        while len(known) <= k:
            known.append(normal_form((known[-1] * ratio(len(known))).formula()))
        return known[k]

    return coefficient


def _bessel(engine: Engine, record: Record, order: Normal, x: Series) -> Recast:
    """The ascending series, in q = -x^2/4 for J and Y and in q = x^2/4 for I and K."""
    whole = build.integer_of(order.formula())
    if whole is None and record is BESSELY:
        return recast("(besselj(n, x)*cos(n*pi) - besselj(-n, x))/sin(n*pi)", n=order, x=x)
    if whole is None and record is BESSELK:
        return recast("pi/2*(besseli(-n, x) - besseli(n, x))/sin(n*pi)", n=order, x=x)
    if whole is not None and whole < 0:
        sign = "(-1)^n*" if record in (BESSELJ, BESSELY) else ""
        return recast(f"{sign}{record.name}(n, x)", n=-order, x=x)
    q = engine.evaluate(*recast("x^2/4" if record in (BESSELI, BESSELK) else "-x^2/4", x=x))
    weight = running_product(lambda k: UNITY / (order + Normal.of(k)).scaled(k))
    regular = summed(engine, weight, q)
    if record in (BESSELJ, BESSELI):
        return recast("(x/2)^n/gamma(n + 1)*s", n=order, x=x, s=regular)
    assert whole is not None
    check_limit("degree", whole)

    def polar(k: int) -> Normal:
        if k >= whole:
            return NOUGHT
        return Normal.of(fmpq((-1) ** k * math.factorial(whole - k - 1), math.factorial(k)))

    def harmonic(k: int) -> Normal:
        return weight(k).scaled(fmpq.harmonic(k) + fmpq.harmonic(whole + k))

    logarithmic = "(x/2)^n/factorial(n)*((ln(x) - ln(2) - polygamma(0, 1))*s - t/2)"
    text = f"(2*{logarithmic} - p/(x/2)^n)/pi"
    text = text if record is BESSELY else f"p/(x/2)^n/2 - (-1)^n*{logarithmic}"
    p = summed(engine, polar, q) if whole else NOUGHT
    return recast(text, n=order, x=x, s=regular, t=summed(engine, harmonic, q), p=p)
