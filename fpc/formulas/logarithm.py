"""The record of ln, which the derivative of a power needs."""

from __future__ import annotations

from flint import acb

from fpc.formulas.record import Cut, Record

LN = Record(
    "ln",
    aliases=("log",),
    derivative="x^-1",
    values={"1": "0"},
    arb=acb.log,
    domain="x > 0",
    cut=Cut.FROM_ABOVE,
    numpy="numpy.log",
    c=("log", "clog"),
    glibc=(2, 22),
    fortran="log",
    jax="jax.numpy.log",
    algol=("ln", "LN"),
    latex=r"\ln",
    sympy="log",
)
