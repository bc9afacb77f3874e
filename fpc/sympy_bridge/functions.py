"""Which function of SymPy is which built-in one, as the records say, and what stands for others."""

from __future__ import annotations

from typing import Any

import sympy
from sympy.codegen import cfunctions
from sympy.logic.boolalg import BooleanFunction

from fpc.functions import RECORDS, Record

SYMPY_OF: dict[Record, Any] = {
    record: getattr(sympy, record.sympy, None) or getattr(cfunctions, record.sympy)
    for record in RECORDS.values()
    if record.sympy
}
RECORD_OF = {function: record for record, function in SYMPY_OF.items()}

_RECIPROCALS = {
    sympy.sec: sympy.cos,
    sympy.csc: sympy.sin,
    sympy.sech: sympy.cosh,
    sympy.csch: sympy.sinh,
    sympy.coth: sympy.tanh,
}
_OF_RECIPROCAL = {sympy.asec: sympy.acos, sympy.acsc: sympy.asin, sympy.acot: sympy.atan}
_OF_RECIPROCAL |= {sympy.asech: sympy.acosh, sympy.acsch: sympy.asinh, sympy.acoth: sympy.atanh}
# SymPy itself can write these with the function beside them.
_REWRITTEN = {
    **dict.fromkeys([sympy.Heaviside, sympy.KroneckerDelta], sympy.Piecewise),
    sympy.SingularityFunction: sympy.Piecewise,
    sympy.frac: sympy.floor,
}
_LARGEST_FOR_GAMMA = 170


def unconvertible(part: Any, reason: str = "has no counterpart in fpc") -> ValueError:
    """An error that names the part, and shows it unless it is very long."""
    kind = type(part).__name__
    try:
        shown = str(part)
    except RecursionError:
        shown = kind
    shown = shown if len(shown) <= 200 else shown[:200] + "..."
    if getattr(part, "is_Atom", True) or kind == shown:
        return ValueError(f"{shown} {reason}")
    return ValueError(f"{kind} {reason}: {shown}")


def in_other_words(expression: Any) -> Any:
    """The same value, by functions that the language has."""
    kind, arguments = type(expression), expression.args
    if kind in _RECIPROCALS:
        return 1 / _RECIPROCALS[kind](*arguments)
    if kind in _OF_RECIPROCAL:
        return _OF_RECIPROCAL[kind](1 / arguments[0])
    if (other := _rewritten(expression)) is not None and other != expression:
        return other
    if expression.is_Symbol:
        raise ValueError(f"{expression} does not commute, and all variables in fpc do")
    raise unconvertible(expression)


def _rewritten(expression: Any) -> Any:
    kind, arguments = type(expression), expression.args
    if kind in _REWRITTEN:
        return expression.rewrite(_REWRITTEN[kind], deep=False)
    if kind.__module__ == cfunctions.__name__:
        return expression.expand(func=True, deep=False)
    match expression:
        case sympy.cot():
            return sympy.cos(*arguments) / sympy.sin(*arguments)
        case sympy.log():
            return sympy.log(arguments[0]) / sympy.log(arguments[1])
        case sympy.sinc(args=[x]):
            return sympy.Piecewise((1, sympy.Eq(x, 0)), (sympy.sin(x) / x, True))
        case sympy.beta(args=[a, b]):
            return _beta(a, b)
        case sympy.jn() | sympy.yn():
            return _spherical_bessel(kind, *arguments)
        case sympy.hankel1() | sympy.hankel2():
            turn = sympy.I if kind is sympy.hankel1 else -sympy.I
            return sympy.besselj(*arguments) + turn * sympy.bessely(*arguments)
        case sympy.Poly() if not expression.domain.is_FiniteField:
            return expression.as_expr()
        case sympy.UnevaluatedExpr():
            return arguments[0]
        case sympy.Idx():
            return expression.label
        case BooleanFunction():
            return expression.to_nnf(simplify=False)
    return (1 + sympy.sqrt(5)) / 2 if expression is sympy.GoldenRatio else None


def _beta(a: Any, b: Any) -> Any:
    """By logarithms where the gamma functions would overflow."""
    left, right = (sympy.re(x, evaluate=False) for x in (a, b))
    large = (left > 0) & (right > 0) & (left + right > _LARGEST_FOR_GAMMA)
    logarithm = sympy.loggamma(a) + sympy.loggamma(b) - sympy.loggamma(a + b)
    quotient = sympy.gamma(a) / sympy.gamma(a + b) * sympy.gamma(b)
    return sympy.Piecewise((sympy.exp(logarithm), large), (quotient, True))


def _spherical_bessel(kind: Any, order: Any, x: Any) -> Any:
    """At a whole order these have no cut, though the functions of half orders have."""
    cylindrical = sympy.besselj if kind is sympy.jn else sympy.bessely

    def at(z: Any) -> Any:
        value = cylindrical(order + sympy.S.Half, z, evaluate=False)
        return sympy.sqrt(sympy.pi / 2) * value / sympy.sqrt(z)

    if order.is_integer is False:
        return at(x)
    mirrored = (-1) ** (order + int(kind is sympy.yn)) * at(-x)
    pieces = [(mirrored, sympy.re(x, evaluate=False) < 0), (at(x), True)]
    if kind is sympy.jn:
        first_term = x**order * 2**order * sympy.factorial(order) / sympy.factorial(2 * order + 1)
        pieces.insert(0, (first_term, sympy.Eq(x, 0)))
    return sympy.Piecewise(*pieces)
