"""The special functions. Their values are SciPy's."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import acb, fmpq

from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Number
from fpc.formulas.record import RECORDS, Cut, Record
from fpc.functions.counting import factorial
from fpc.functions.exponential import SQRT

_HALF = fmpq(1, 2)
# Past this argument a call stays, since its exact value would have thousands of digits.
_LARGEST_EXACT = 1000


def _exact_gamma(x: Formula) -> Formula | None:
    """At whole numbers, and halfway between them."""
    doubled = build.integer_of(build.multiply(build.TWO, x))
    if doubled is None or abs(doubled) > 2 * _LARGEST_EXACT:
        return None
    n, is_half = divmod(doubled, 2)
    if not is_half:
        return factorial(n - 1) if n > 0 else None
    ratio = fmpq(math.factorial(2 * abs(n)), 4 ** abs(n) * math.factorial(abs(n)))
    root = build.call(SQRT, build.PI)
    return build.multiply(build.number(ratio if n >= 0 else (-1) ** -n / ratio), root)


def _exact_polygamma(order: Formula, x: Formula) -> Formula | None:
    """At 1, an odd order gives a value of the zeta function."""
    if not isinstance(order, Number):
        return None
    if (n := order.value.integer()) is None or n < 0:
        raise FormulaError("the order of polygamma is a whole number, 0 or more")
    if x is not build.ONE or n % 2 == 0 or n > _LARGEST_EXACT:
        return None
    ratio = abs(fmpq.bernoulli(n + 1)) * 2**n / (n + 1)
    return build.multiply(build.number(ratio), build.power(build.PI, build.number(n + 1)))


def _bessel(
    letter: str, scipy: str, arb: Callable[[acb, acb], acb], below: fmpq, above: fmpq
) -> Record:
    """`below` and `above` weigh the neighbouring orders in the derivative."""
    name, modified, regular = f"bessel{letter}", letter in "ik", letter in "ji"

    def fold(order: Formula, x: Formula) -> Formula | None:
        if isinstance(order, Number) and order.value.imag:
            raise FormulaError(f"the order of {name} is real")
        if (n := build.integer_of(order)) is not None and n < 0:
            reflected = build.call(RECORDS[name], build.number(-n), x)
            return build.negate(reflected) if n % 2 and not modified else reflected
        if regular and x is build.ZERO and isinstance(order, Number) and order.value.real >= 0:
            return build.ZERO if order.value else build.ONE
        return None

    return Record(
        name,
        "n, x",
        ladder={-1: below, 1: above},
        fold=fold,
        arb=lambda n, x: arb(x, n),
        domain="x >= 0 or n == floor(n)" if regular else "x > 0",
        cut=Cut.FROM_ABOVE,
        exponential=modified,
        numpy=f"scipy.special.{scipy}",
        latex=rf"{letter.upper()}_{{#1}}\left(#2\right)",
        sympy=name,
    )


ERF = Record(
    "erf",
    derivative="2/sqrt(pi)*exp(-x^2)",
    values={"0": "0"},
    arb=acb.erf,
    parity="odd",
    sign="kept",
    entire=True,
    numpy="scipy.special.erf",
    c=("erf", None),
    glibc=(2, 35),
    fortran=("erf", None),
    jax=("jax.scipy.special.erf", None),
    sympy="erf",
)
ERFC = Record(
    "erfc",
    derivative="-(2/sqrt(pi)*exp(-x^2))",
    values={"0": "1"},
    arb=acb.erfc,
    sign="positive",
    entire=True,
    numpy="scipy.special.erfc",
    c=("erfc", None),
    glibc=(2, 35),
    fortran=("erfc", None),
    jax=("jax.scipy.special.erfc", None),
    sympy="erfc",
)
GAMMA = Record(
    "gamma",
    derivative="gamma(x)*polygamma(0, x)",
    fold=_exact_gamma,
    arb=acb.gamma,
    numpy="scipy.special.gamma",
    c=("tgamma", None),
    fortran=("gamma", None),
    jax=("jax.scipy.special.gamma", None),
    latex=r"\Gamma",
    sympy="gamma",
)
# On the real axis it is ln(abs(gamma(x))), and off it the logarithm that is continuous there.
LGAMMA = Record(
    "lgamma",
    derivative="polygamma(0, x)",
    values={"1": "0", "2": "0"},
    arb=lambda x: acb(x.lgamma().real) if x.imag == 0 else x.lgamma(),
    numpy=("scipy.special.gammaln", "fpc.runtime.special._complex_lgamma"),
    c=("lgamma", None),
    fortran=("log_gamma", None),
    jax=("jax.scipy.special.gammaln", None),
    sympy="loggamma",
)
POLYGAMMA = Record(
    "polygamma",
    "n, x",
    ladder={1: fmpq(1)},
    fold=_exact_polygamma,
    arb=lambda n, x: x.polygamma(n),
    numpy="fpc.runtime.special._polygamma",
    latex=r"\psi^{(#1)}\left(#2\right)",
    sympy="polygamma",
)
LAMBERTW = Record(
    "lambertw",
    derivative="exp(-lambertw(x))/(1 + lambertw(x))",
    values={"0": "0"},
    arb=acb.lambertw,
    sign="kept",
    domain="x >= -exp(-1)",
    cut=Cut.FROM_ABOVE,
    numpy="fpc.runtime.special._lambertw",
    latex="W",
    sympy="LambertW",
)
BESSELJ = _bessel("j", "jv", acb.bessel_j, _HALF, -_HALF)
BESSELY = _bessel("y", "yv", acb.bessel_y, _HALF, -_HALF)
BESSELI = _bessel("i", "iv", acb.bessel_i, _HALF, _HALF)
BESSELK = _bessel("k", "kv", acb.bessel_k, -_HALF, -_HALF)
