"""The parts of a complex number, and its conjugate."""

from __future__ import annotations

from collections.abc import Callable

from flint import acb

from fpc.formulas import build
from fpc.formulas.balls import is_constant
from fpc.formulas.nodes import Call, Formula, Number
from fpc.formulas.numbers import Gaussian
from fpc.formulas.reality import Reality
from fpc.formulas.record import Kind, Record
from fpc.functions.circular import ATAN2


def _is_plainly_real(x: Formula) -> bool:
    if isinstance(x, Call) and isinstance(record := x.function, Record):
        if record.real_valued or record.real_only:
            return True
    return is_constant(x) and x in Reality()


def _part(
    of_number: Callable[[Gaussian], Gaussian], keeps_real: bool
) -> Callable[[Formula], Formula | None]:
    def fold(x: Formula) -> Formula | None:
        if isinstance(x, Number):
            return Number(of_number(x.value))
        return (x if keeps_real else build.ZERO) if _is_plainly_real(x) else None

    return fold


def _angle(x: Formula) -> Formula | None:
    if isinstance(x, Number):
        return build.call(ATAN2, build.number(x.value.imag), build.number(x.value.real))
    return None


RE = Record(
    "re",
    kind=Kind.PART,
    derivative="1",
    differential="re(dx)",
    fold=_part(lambda z: Gaussian(z.real), keeps_real=True),
    arb=lambda x: acb(x.real),
    parity="odd",
    real_valued=True,
    pieces="x",
    complex_pieces="(x + conj(x))/2",
    numpy=(None, "numpy.real"),
    c=(None, "creal"),
    fortran=(None, "real"),
    jax=(None, "jax.numpy.real"),
    algol=(None, "RE"),
    latex=r"\operatorname{Re}",
    sympy="re",
)
IM = Record(
    "im",
    kind=Kind.PART,
    derivative="0",
    differential="im(dx)",
    fold=_part(lambda z: Gaussian(z.imag), keeps_real=False),
    arb=lambda x: acb(x.imag),
    parity="odd",
    real_valued=True,
    pieces="0",
    complex_pieces="(x - conj(x))/(2*i)",
    numpy=(None, "numpy.imag"),
    c=(None, "cimag"),
    fortran=(None, "aimag"),
    jax=(None, "jax.numpy.imag"),
    algol=(None, "IM"),
    latex=r"\operatorname{Im}",
    sympy="im",
)
CONJ = Record(
    "conj",
    kind=Kind.PART,
    derivative="1",
    differential="conj(dx)",
    fold=_part(Gaussian.conjugate, keeps_real=True),
    arb=acb.conjugate,
    parity="odd",
    pieces="x",
    complex_definition="re(x) - i*im(x)",
    numpy=(None, "numpy.conj"),
    c=(None, "conj"),
    fortran=(None, "conjg"),
    jax=(None, "jax.numpy.conj"),
    latex=r"\overline{#1}",
    sympy="conjugate",
)
ARG = Record(
    "arg",
    kind=Kind.PART,
    derivative="0",
    differential="im(dx/x)",
    fold=_angle,
    arb=lambda x: acb(x.arg()),
    real_valued=True,
    pieces="pi if x < 0 else 0",
    complex_pieces="atan2(im(x), re(x))",
    definition="pi if x < 0 else 0 if x >= 0 else x",
    # The sign of a zero must not choose the side of the cut.
    complex_definition="arg(re(x)) if im(x) == 0 else atan2(im(x), re(x))",
    latex=r"\arg",
    sympy="arg",
)
