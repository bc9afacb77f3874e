"""Calls and roots as they stand, each as one generator."""

from __future__ import annotations

from flint import fmpq

from fpc.algebra.normal_form.normal import Normal, normal_of
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Function, Number, Power


def opaque(function: Function, *arguments: Normal) -> Normal:
    return Normal.generator(Call(function, *(argument.formula() for argument in arguments)))


def argument_of(normal: Normal, function: Function) -> Normal | None:
    """The `a` of a normal form that is just `function(a)`."""
    match normal.used():
        case (Call(called, (operand,)) as node,) if called is function:
            return normal_of(operand) if normal == Normal.generator(node) else None
    return None


def root(base: Normal, index: int) -> Normal:
    return Normal.generator(Power(base.formula(), build.number(fmpq(1, index))))


def as_root(generator: Formula) -> tuple[Formula, int] | None:
    """The base and the index of a root."""
    match generator:
        case Power(base, Number(exponent)):
            return base, int(exponent.real.q)
    return None


def is_negated(argument: Normal) -> bool:
    """Whether it reads better with the other sign, where a function's parity allows that."""
    return bool(argument) and all(coefficient < 0 for coefficient in argument.top.coeffs())
