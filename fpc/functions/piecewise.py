"""Functions with kinks or jumps."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb

from fpc.formulas import build
from fpc.formulas.balls import enclosures, is_constant
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Call, Formula, Number, postorder
from fpc.formulas.reality import Reality
from fpc.formulas.record import RECORDS, Kind, Record, kind_of
from fpc.functions.spellings import library

_WHOLE_BITS = 4096


def _decided(name: str) -> Callable[..., Formula | None]:
    """The fold that takes the piece on which constant arguments lie, where that can be told."""

    def fold(*arguments: Formula) -> Formula | None:
        if not all(map(is_constant, arguments)):
            return None
        real = all(argument in Reality() for argument in arguments)
        if not real and not all(isinstance(argument, Number) for argument in arguments):
            return None
        piece = RECORDS[name].in_pieces(arguments, real)
        assert piece
        switches = (Kind.CHOICE, Kind.PIECEWISE)
        return None if any(kind_of(node) in switches for node in postorder([piece])) else piece

    return fold


def _floor(x: Formula) -> Formula | None:
    if isinstance(x, Number):
        return build.number(int(x.value.real.floor()))
    if isinstance(x, Call) and x.function in (FLOOR, CEIL):
        return x
    for ball in enclosures(x):
        if not ball.imag.contains(0):
            raise FLOOR.refusal_of_complex()
        with precision(_WHOLE_BITS):
            whole = ball.real.floor().unique_fmpz() if abs(ball) < 2**_WHOLE_BITS else None
        if whole is not None:
            return build.number(int(whole))
    return None


ABS = Record(
    "abs",
    kind=Kind.PIECEWISE,
    derivative="sign(x)",
    differential="re(conj(sign(x))*dx)",
    fold=_decided("abs"),
    arb=lambda x: acb(abs(x)),
    sign="not negative",
    parity="even",
    real_valued=True,
    pieces="-x if x < 0 else x",
    complex_pieces="sqrt(x*conj(x))",
    complex_definition="hypot(re(x), im(x))",
    **library("abs", "fabs", complex_in_c=False),
    fortran="abs",
    algol=("abs", None),
    latex=r"\left|#1\right|",
    sympy="Abs",
)
SIGN = Record(
    "sign",
    kind=Kind.PIECEWISE,
    derivative="0",
    differential="0 if im(x) == 0 and im(dx) == 0 else (dx - sign(x)*re(conj(sign(x))*dx))/abs(x)",
    fold=_decided("sign"),
    arb=acb.sgn,
    sign="kept",
    parity="odd",
    pieces="1 if x > 0 else -1 if x < 0 else 0",
    complex_pieces="x/sqrt(x*conj(x))",
    definition="1 if x > 0 else -1 if x < 0 else x",
    complex_definition="x if abs(x) == 0 else x/abs(x)",
    numpy=("numpy.sign", None),
    jax=("jax.numpy.sign", None),
    sympy="sign",
)
# Their definitions give nan if either argument is nan, as C's fmin and fmax do not.
MIN = Record(
    "min",
    "x, y",
    kind=Kind.PIECEWISE,
    variadic=True,
    fold=_decided("min"),
    arb=lambda x, y: x.real.min(y.real),
    real_only=True,
    pieces="y if y < x else x",
    definition="y if y < x else x if x <= y else x + y",
    numpy="numpy.minimum",
    jax="jax.numpy.minimum",
    latex=r"\min",
    sympy="Min",
)
MAX = Record(
    "max",
    "x, y",
    kind=Kind.PIECEWISE,
    variadic=True,
    fold=_decided("max"),
    arb=lambda x, y: x.real.max(y.real),
    real_only=True,
    pieces="y if y > x else x",
    definition="y if y > x else x if x >= y else x + y",
    numpy="numpy.maximum",
    jax="jax.numpy.maximum",
    latex=r"\max",
    sympy="Max",
)
# Fortran's floor and ceiling give integers, which can overflow.
FLOOR: Record = Record(
    "floor",
    kind=Kind.PIECEWISE,
    derivative="0",
    fold=_floor,
    arb=lambda x: x.real.floor(),
    real_only=True,
    definition="trunc(x) - 1 if x < trunc(x) else trunc(x)",
    **library("floor"),
    algol="floor",
    latex=r"\left\lfloor #1\right\rfloor ",
    sympy="floor",
)
CEIL: Record = Record(
    "ceil",
    kind=Kind.PIECEWISE,
    derivative="0",
    fold=_decided("ceil"),
    arb=lambda x: x.real.ceil(),
    real_only=True,
    pieces="-floor(-x)",
    **library("ceil"),
    latex=r"\left\lceil #1\right\rceil ",
    sympy="ceiling",
)
TRUNC = Record(
    "trunc",
    kind=Kind.PIECEWISE,
    hidden=True,
    derivative="0",
    arb=lambda x: x.real.sgn() * abs(x.real).floor(),
    real_only=True,
    pieces="-floor(-x) if x < 0 else floor(x)",
    **library("trunc"),
    fortran="aint",
)
MOD = Record(
    "mod",
    "x, y",
    kind=Kind.PIECEWISE,
    derivative=("1", "-floor(x/y)"),
    # x/y can round up to a whole number, where the remainder is still nearly y.
    steady_derivative=("1", "-floor((x - mod(x, y))/y + 1/2)"),
    fold=_decided("mod"),
    arb=lambda x, y: x - y * (x / y).real.floor(),
    real_only=True,
    pieces="x - y*floor(x/y)",
    definition="fmod(x, y) + y if fmod(x, y)*sign(y) < 0 else fmod(x, y)",
    numpy="numpy.mod",
    fortran="modulo",
    jax="jax.numpy.mod",
    sympy="Mod",
)
FMOD = Record(
    "fmod",
    "x, y",
    kind=Kind.PIECEWISE,
    hidden=True,
    arb=lambda x, y: x - y * (x / y).real.sgn() * abs((x / y).real).floor(),
    real_only=True,
    pieces="x - y*trunc(x/y)",
    **library("fmod"),
    fortran="mod",
    algol="fmod",
)
