"""The circular functions and their inverses."""

from __future__ import annotations

from flint import acb

from fpc.formulas import build
from fpc.formulas.nodes import Formula, Number
from fpc.formulas.record import Cut, Record
from fpc.functions.spellings import library


def _angle_of_a_known_point(y: Formula, x: Formula) -> Formula | None:
    if not (isinstance(y, Number) and isinstance(x, Number)):
        return None
    if not y.value:
        return build.PI if x.value.real < 0 else build.ZERO
    return ATAN2.defined([y, x], real=True)


SIN = Record(
    "sin",
    derivative="cos(x)",
    values={"0": "0"},
    arb=acb.sin,
    parity="odd",
    entire=True,
    **library("sin", glibc=22),
    fortran="sin",
    algol=("sin", "SIN"),
    latex=r"\sin",
    sympy="sin",
)
COS = Record(
    "cos",
    derivative="-sin(x)",
    values={"0": "1"},
    arb=acb.cos,
    parity="even",
    entire=True,
    **library("cos", glibc=22),
    fortran="cos",
    algol=("cos", "COS"),
    latex=r"\cos",
    sympy="cos",
)
TAN = Record(
    "tan",
    derivative="1 + tan(x)^2",
    steady_derivative="sec_squared(x)",
    values={"0": "0"},
    arb=acb.tan,
    parity="odd",
    **library("tan", glibc=35),
    fortran="tan",
    algol=("tan", "TAN"),
    latex=r"\tan",
    sympy="tan",
)
COT = Record(
    "cot",
    derivative="-csc(x)^2",
    arb=acb.cot,
    equals="cos(x)/sin(x)",
    parity="odd",
    definition="1/tan(x)",
    complex_definition="1/tan(x)",
    latex=r"\cot",
    sympy="cot",
)
SEC = Record(
    "sec",
    derivative="sec(x)*tan(x)",
    values={"0": "1"},
    arb=acb.sec,
    equals="1/cos(x)",
    parity="even",
    complex_definition="sech(i*x)",
    latex=r"\sec",
    sympy="sec",
)
CSC = Record(
    "csc",
    derivative="-(csc(x)*cot(x))",
    arb=acb.csc,
    equals="1/sin(x)",
    parity="odd",
    complex_definition="sec(x)/tan(x) if abs(im(x)) > 1 else 1/sin(x)",
    latex=r"\csc",
    sympy="csc",
)
# Far from the real axis, 1 + tan(x)^2 cancels.
SEC_SQUARED = Record(
    "sec_squared",
    hidden=True,
    derivative="2*sec_squared(x)*tan(x)",
    arb=lambda x: x.sec() ** 2,
    equals="1 + tan(x)^2",
    complex_definition="sec(x)^2",
)
ARCSIN = Record(
    "arcsin",
    aliases=("asin",),
    derivative="1/sqrt(1 - x*x)",
    values={"0": "0", "1": "pi/2"},
    arb=acb.asin,
    sign="kept",
    parity="odd",
    domain="x >= -1 and x <= 1",
    cut=Cut.OUTER_REAL,
    **library("arcsin", "asin", glibc=35),
    fortran="asin",
    algol=("arcsin", "ARCSIN"),
    latex=r"\arcsin",
    sympy="asin",
)
ARCCOS = Record(
    "arccos",
    aliases=("acos",),
    derivative="-(1/sqrt(1 - x*x))",
    values={"0": "pi/2", "1": "0", "-1": "pi"},
    arb=acb.acos,
    sign="not negative",
    domain="x >= -1 and x <= 1",
    cut=Cut.OUTER_REAL,
    **library("arccos", "acos", glibc=35),
    fortran="acos",
    algol=("arccos", "ARCCOS"),
    latex=r"\arccos",
    sympy="acos",
)
ARCTAN = Record(
    "arctan",
    aliases=("atan",),
    derivative="1/(1 + x*x)",
    values={"0": "0", "1": "pi/4"},
    arb=acb.atan,
    sign="kept",
    parity="odd",
    cut=Cut.OUTER_IMAGINARY,
    **library("arctan", "atan", glibc=35),
    fortran="atan",
    algol=("arctan", "ARCTAN"),
    latex=r"\arctan",
    sympy="atan",
)
ATAN2: Record = Record(
    "atan2",
    "y, x",
    aliases=("arctan2",),
    derivative=("x/(x^2 + y^2)", "-(y/(x^2 + y^2))"),
    steady_derivative=("x/hypot(x, y)^2", "-(y/hypot(x, y)^2)"),
    fold=_angle_of_a_known_point,
    arb=lambda y, x: acb(acb(x.real, y.real).arg()),
    real_only=True,
    # By half angles, so that each piece is smooth well past its own half plane.
    pieces="2*arctan(y/(sqrt(x^2 + y^2) + x)) if x >= 0 "
    "else (-pi if y < 0 else pi) - 2*arctan(y/(sqrt(x^2 + y^2) - x))",
    definition="arctan(y/x) if x > 0 else arctan(y/x) + (-pi if y < 0 else pi) if x < 0 "
    "else x + sign(y)*pi/2",
    **library("arctan2", "atan2", glibc=35),
    fortran="atan2",
    sympy="atan2",
)
