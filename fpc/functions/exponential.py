"""Exponentials, logarithms and roots."""

from __future__ import annotations

from flint import acb, fmpq

from fpc.formulas import build
from fpc.formulas.nodes import Formula, Number
from fpc.formulas.numbers import DIGITS_PER_BIT, Gaussian
from fpc.formulas.record import Cut, Record
from fpc.functions.spellings import library


def _decimal_exponent(x: Formula) -> Formula | None:
    if not isinstance(x, Number):
        return None
    exponent = round((x.value.real.p.bit_length() - x.value.real.q.bit_length()) * DIGITS_PER_BIT)
    return build.number(exponent) if x.value == Gaussian(fmpq(10) ** exponent) else None


def _rational_cube_root(x: Formula) -> Formula | None:
    if isinstance(x, Number) and (root := Gaussian(abs(x.value.real)).root(3)) is not None:
        return Number(-root if x.value.real < 0 else root)
    return None


def _rational_hypotenuse(x: Formula, y: Formula) -> Formula | None:
    if isinstance(x, Number) and isinstance(y, Number):
        if (root := (x.value * x.value + y.value * y.value).root(2)) is not None:
            return Number(root)
    return None


EXP = Record(
    "exp",
    derivative="exp(x)",
    values={"0": "1"},
    arb=acb.exp,
    sign="positive",
    entire=True,
    exponential=True,
    **library("exp", glibc=22),
    fortran="exp",
    algol=("exp", "EXP"),
    latex=r"\mathrm{e}^{#1}",
    sympy="exp",
)
EXPM1 = Record(
    "expm1",
    derivative="exp(x)",
    values={"0": "0"},
    arb=acb.expm1,
    sign="kept",
    equals="exp(x) - 1",
    entire=True,
    exponential=True,
    definition=(_EXPM1 := "2*exp(x/2)*sinh(x/2) if abs(x) < 1 else exp(x) - 1"),
    complex_definition=_EXPM1,
    **library("expm1", glibc=35, complex_in_c=False),
    sympy="expm1",
)
LOG1P = Record(
    "log1p",
    derivative="1/(1 + x)",
    values={"0": "0"},
    arb=acb.log1p,
    sign="kept",
    equals="ln(1 + x)",
    domain="x > -1",
    cut=Cut.FROM_ABOVE,
    # The quotient undoes the rounding of 1 + x.
    definition="ln(1 + x) if abs(x) > 1/2 else x if 1 + x == 1 else ln(1 + x)*(x/(1 + x - 1))",
    complex_definition="2*atanh(x/(2 + x)) if abs(x) < 1/2 else ln(1 + x)",
    # numpy's complex log1p loses the real part of a small argument.
    numpy=("numpy.log1p", None),
    c=("log1p", None),
    glibc=(2, 35),
    jax="jax.numpy.log1p",
    sympy="log1p",
)
LOG10 = Record(
    "log10",
    derivative="1/(x*ln(10))",
    fold=_decimal_exponent,
    arb=lambda x: x.log() / acb(10).log(),
    equals="ln(x)/ln(10)",
    domain="x > 0",
    cut=Cut.FROM_ABOVE,
    **library("log10", glibc=35, complex_in_c=False),
    fortran=("log10", None),
    latex=r"\log_{10}",
    sympy="log10",
)
SQRT = Record(
    "sqrt",
    derivative="(1/2)/sqrt(x)",
    values={"0": "0", "1": "1"},
    arb=acb.sqrt,
    sign="not negative",
    domain="x >= 0",
    cut=Cut.FROM_ABOVE,
    **library("sqrt"),
    fortran="sqrt",
    algol=("sqrt", "SQRT"),
    latex=r"\sqrt{#1}",
    sympy="sqrt",
)
# The exponent 1/3 is rounded, so a step of Newton's method follows the power.
_CUBE_ROOT = "x if {0} == 0 or 1/{0} == 0 else sign(x)*({0} - ({0} - abs(x)/{0}/{0})/3)".format(
    "(abs(x)^(1/3))"
)
CBRT = Record(
    "cbrt",
    derivative="1/(3*cbrt(x)^2)",
    fold=_rational_cube_root,
    arb=lambda x: x.real.sgn() * abs(x.real).root(3) if x != 0 else x,
    sign="kept",
    parity="odd",
    real_only=True,
    pieces="-(-x)^(1/3) if x < 0 else x^(1/3)",
    definition=_CUBE_ROOT,
    **library("cbrt", glibc=35),
    algol="cbrt",
    latex=r"\sqrt[3]{#1}",
)
HYPOT = Record(
    "hypot",
    "x, y",
    derivative=("x/hypot(x, y)", "y/hypot(x, y)"),
    arb=lambda x, y: (x * x + y * y).sqrt(),
    sign="not negative",
    fold=_rational_hypotenuse,
    equals="sqrt(x^2 + y^2)",
    real_only=True,
    pieces="sqrt(x^2 + y^2)",
    definition="abs(x)*sqrt(1 + (y/x)^2) if abs(x) > abs(y) "
    "else abs(x) if y == 0 else abs(y)*sqrt(1 + (x/y)^2)",
    **library("hypot", glibc=35),
    fortran="hypot",
    algol="hypot",
    sympy="hypot",
)
# Unlike hypot it is analytic, and unlike sqrt(1 + x^2) it does not overflow.
HYPOT_WITH_ONE = Record(
    "hypot_with_one",
    hidden=True,
    derivative="x/hypot_with_one(x)",
    arb=lambda x: (1 + x * x).sqrt(),
    equals="sqrt(1 + x^2)",
    cut=Cut.OUTER_IMAGINARY,
    definition="abs(x) if abs(x) > 2^40 else sqrt(1 + x^2)",
    complex_definition="abs(x)*sqrt(sign(x)^2) if abs(x) > 2^40 else sqrt(1 + x^2)",
)
