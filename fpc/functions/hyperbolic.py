"""The hyperbolic functions and their inverses."""

from __future__ import annotations

from flint import acb

from fpc.formulas.record import Cut, Record
from fpc.functions.spellings import library


def _atanh(x: acb) -> acb:
    """Arb meets the cut above 1 from below, and numpy from above."""
    return x.atanh().conjugate() if x.imag == 0 and x.real > 1 else x.atanh()


SINH = Record(
    "sinh",
    derivative="cosh(x)",
    values={"0": "0"},
    arb=acb.sinh,
    sign="kept",
    parity="odd",
    entire=True,
    exponential=True,
    **library("sinh", glibc=35),
    fortran="sinh",
    algol=("sinh", "SINH"),
    latex=r"\sinh",
    sympy="sinh",
)
COSH = Record(
    "cosh",
    derivative="sinh(x)",
    values={"0": "1"},
    arb=acb.cosh,
    sign="positive",
    parity="even",
    entire=True,
    exponential=True,
    **library("cosh", glibc=35),
    fortran="cosh",
    algol=("cosh", "COSH"),
    latex=r"\cosh",
    sympy="cosh",
)
TANH = Record(
    "tanh",
    derivative="1 - tanh(x)^2",
    steady_derivative="sech(x)^2",
    values={"0": "0"},
    arb=acb.tanh,
    sign="kept",
    parity="odd",
    exponential=True,
    **library("tanh", glibc=35),
    fortran="tanh",
    algol=("tanh", "TANH"),
    latex=r"\tanh",
    sympy="tanh",
)
SECH = Record(
    "sech",
    derivative="-(sech(x)*tanh(x))",
    values={"0": "1"},
    arb=acb.sech,
    sign="positive",
    equals="1/cosh(x)",
    parity="even",
    exponential=True,
    complex_definition="2*exp(x)/(1 + exp(x)^2) if re(x) < -1 "
    "else 2*exp(-x)/(1 + exp(-x)^2) if re(x) > 1 else 1/cosh(x)",
    sympy="sech",
)
ASINH = Record(
    "asinh",
    aliases=("arcsinh",),
    derivative="1/sqrt(1 + x*x)",
    values={"0": "0"},
    arb=acb.asinh,
    sign="kept",
    parity="odd",
    cut=Cut.OUTER_IMAGINARY,
    definition="sign(x)*log1p(abs(x) + abs(x)*(abs(x)/(1 + hypot(1, x))))",
    complex_definition="-i*arcsin(i*x)",
    **library("arcsinh", "asinh", glibc=35),
    fortran="asinh",
    algol=("arsinh", None),
    sympy="asinh",
)
ACOSH = Record(
    "acosh",
    aliases=("arccosh",),
    derivative="1/(sqrt(x - 1)*sqrt(x + 1))",
    values={"1": "0", "0": "i*pi/2", "-1": "i*pi"},
    arb=acb.acosh,
    sign="not negative",
    domain="x >= 1",
    cut=Cut.FROM_ABOVE,
    definition="log1p(x - 1 + sqrt(x - 1)*sqrt(x + 1))",
    # Kahan's form, which keeps its digits near 1.
    complex_definition="asinh(re(conj(sqrt(x - 1))*sqrt(x + 1))) "
    "+ 2*i*atan2(im(sqrt(x - 1)), re(sqrt(x + 1)))",
    **library("arccosh", "acosh", glibc=35),
    fortran="acosh",
    sympy="acosh",
)
# It is odd only off its cuts.
ATANH = Record(
    "atanh",
    aliases=("arctanh",),
    derivative="1/((1 - x)*(1 + x))",
    values={"0": "0"},
    arb=_atanh,
    sign="kept",
    domain="x > -1 and x < 1",
    cut=Cut.FROM_ABOVE,
    definition="(log1p(x) - log1p(-x))/2",
    complex_definition="-i*arctan(i*x) if abs(x) < 1 else (ln(1 + x) - conj(ln(conj(1 - x))))/2",
    **library("arctanh", "atanh", glibc=35),
    fortran="atanh",
    sympy="atanh",
)
