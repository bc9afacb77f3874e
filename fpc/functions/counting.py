"""Factorials and binomial coefficients, which are exact for whole numbers."""

from __future__ import annotations

import math

from flint import acb, fmpq, fmpz

from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Formula
from fpc.formulas.record import Record
from fpc.limits import check_limit

# Past this many factors, a binomial coefficient of a formula stays a call.
_MOST_FACTORS = 1000
_HUGE = 10**30


def factorial(n: int) -> Formula:
    check_limit("digits", math.lgamma(min(n, _HUGE) + 1) / math.log(10))
    return build.number(fmpq(fmpz.fac_ui(fmpz(n))))


def _factorial(x: Formula) -> Formula | None:
    if (n := build.integer_of(x)) is not None and n < 0:
        raise FormulaError("a negative whole number has no factorial")
    return None if n is None else factorial(n)


def _binomial(top: Formula, bottom: Formula) -> Formula | None:
    n, k = build.integer_of(top), build.integer_of(bottom)
    if k is None:
        return None
    if k < 0 or (n is not None and 0 <= n < k):
        return build.ZERO
    if n is not None:
        sign, n = (1, n) if n >= 0 else (-1 if k % 2 else 1, k - n - 1)
        k = min(k, n - k)
        check_limit("digits", min(k, _HUGE) * (math.log10(n or 1) - math.log10(k or 1)))
        return build.number(sign * math.comb(n, k))
    if k > _MOST_FACTORS:
        return None
    return build.product(
        build.divide(build.subtract(top, build.number(j)), build.number(j + 1)) for j in range(k)
    )


def _binomial_ball(n: acb, k: acb) -> acb:
    return (n + 1).gamma() * (k + 1).rgamma() * (n - k + 1).rgamma()


FACTORIAL = Record(
    "factorial",
    derivative="factorial(x)*polygamma(0, x + 1)",
    fold=_factorial,
    arb=lambda x: (x + 1).gamma(),
    equals="gamma(x + 1)",
    sympy="factorial",
)
BINOMIAL = Record(
    "binomial",
    "n, k",
    derivative=(
        "binomial(n, k)*(polygamma(0, n + 1) - polygamma(0, n - k + 1))",
        "binomial(n, k)*(polygamma(0, n - k + 1) - polygamma(0, k + 1))",
    ),
    fold=_binomial,
    arb=_binomial_ball,
    equals="gamma(n + 1)/(gamma(k + 1)*gamma(n - k + 1))",
    real_only=True,
    passed_in=True,
    numpy="scipy.special.binom",
    latex=r"\binom{#1}{#2}",
    sympy="binomial",
)
