"""Functions of large arguments, as elementary functions times asymptotic series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial

from flint import fmpq

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, I, Normal
from fpc.algebra.normal_form.signs import sign_of
from fpc.algebra.series.analytic import summed
from fpc.algebra.series.cuts import imaginary_part
from fpc.algebra.series.evaluation import Engine, Recast, recast, with_places
from fpc.algebra.series.logarithms import is_real_so_far
from fpc.algebra.series.piecewise import leading_constant
from fpc.algebra.series.singularities import BESSEL, IDENTITIES, running_product
from fpc.algebra.series.truncated import Coefficient, Series, Singular
from fpc.formulas import build
from fpc.formulas.nodes import Function
from fpc.functions import ARCTAN, Record
from fpc.functions.special import BESSELI, BESSELJ, BESSELK, ERF, ERFC, GAMMA, LGAMMA, POLYGAMMA
from fpc.limits import check_limit

# For real arguments, and then without the logarithms of its general identity.
REAL_ARCTAN = "sign(x)*pi/2 - arctan(1/x)"


def at_infinity(engine: Engine, function: Function, arguments: Sequence[Coefficient]) -> Recast:
    """An argument is a series that grows without bound."""
    x, order = arguments[-1], arguments[0]
    scale = next(a for a in arguments if isinstance(a, Series)).scale
    refusal = Singular(
        f"no series of {function.name} is known where its argument is infinite, as at {scale.place}"
    )
    if not isinstance(function, Record) or not isinstance(x, Series):
        raise refusal
    if function is ARCTAN and is_real_so_far(x):
        return recast(REAL_ARCTAN, x=x)
    if function.name in IDENTITIES:
        return recast(IDENTITIES[function.name], x=x)
    if function.pieces:
        return Recast(*with_places(partial(function.in_pieces, real=True), arguments))
    if function is ERF:
        return recast("1 - erfc(x)", x=x)
    if function not in (*BESSEL, ERFC, GAMMA, LGAMMA, POLYGAMMA):
        raise refusal
    direction = sign_of(imaginary_part(settled(I * leading_constant(engine, x))))
    if direction == 1:
        return _to_the_right(engine, function, order, x)
    if direction == -1 and function is ERFC:
        return recast("2 - erfc(-x)", x=x)
    if direction == -1 and function in (BESSELJ, BESSELI) and _whole(order) is not None:
        return recast(f"(-1)^n*{function.name}(n, -x)", n=order, x=x)
    refusal.hint = "one is known towards +INFINITY; POSITIVE(a) gives a parameter a sign"
    raise refusal


def _whole(order: Coefficient) -> int | None:
    return build.integer_of(order.formula()) if isinstance(order, Normal) else None


def _to_the_right(engine: Engine, record: Record, order: Coefficient, x: Series) -> Recast:
    """The argument's real part grows."""

    def small(text: str) -> Coefficient:
        return engine.evaluate(*recast(text, x=x))

    if record is GAMMA:
        return recast("exp(lgamma(x))", x=x)
    if record is LGAMMA:
        stirling = summed(engine, _stirling, small("1/x^2"))
        return recast("(x - 1/2)*ln(x) - x + (ln(2) + ln(pi))/2 + s/x", x=x, s=stirling)
    if record is ERFC:
        s = summed(engine, running_product(lambda k: Normal.of(1 - 2 * k)), small("1/(2*x^2)"))
        return recast("exp(-x^2)/(sqrt(pi)*x)*s", x=x, s=s)
    if record is POLYGAMMA:
        if (n := _whole(order)) is None:
            raise Singular("at infinity, the order of polygamma must be a number")
        check_limit("degree", n)
        s = summed(engine, partial(_polygamma, n), small("1/x"))
        return recast("-s/(-x)^n" if n else "ln(x) - s", n=order, x=x, s=s)
    assert isinstance(order, Normal)
    square = (order * order).scaled(4)
    hankel = running_product(
        lambda k: (square - Normal.of((2 * k - 1) ** 2)).scaled(fmpq(1, 8 * k))
    )
    if record is BESSELK:
        return recast("sqrt(pi/2)*exp(-x)/sqrt(x)*s", x=x, s=summed(engine, hankel, small("1/x")))
    if record is BESSELI:
        return recast("exp(x)/(sqrt(2*pi)*sqrt(x))*s", x=x, s=summed(engine, hankel, small("-1/x")))
    out, back = (summed(engine, hankel, small(text)) for text in ("i/x", "-i/x"))
    waves = "(exp(i*w)*s + exp(-i*w)*t)" if record is BESSELJ else "(exp(i*w)*s - exp(-i*w)*t)/i"
    phase = engine.evaluate(*recast("x - n*pi/2 - pi/4", x=x, n=order))
    return recast(f"{waves}/(sqrt(2*pi)*sqrt(x))", x=x, w=phase, s=out, t=back)


def _stirling(k: int) -> Normal:
    return Normal.of(fmpq.bernoulli(2 * k + 2) / ((2 * k + 2) * (2 * k + 1)))


def _polygamma(order: int, k: int) -> Normal:
    """The coefficient of 1/x^(order + k), but for a common sign."""
    if not order + k:
        return NOUGHT
    weight = fmpq(math.factorial(order + k - 1), math.factorial(k))
    return Normal.of((-1) ** k * fmpq.bernoulli(k) * weight)
