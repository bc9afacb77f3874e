"""A node that stays finite while an exponential in it overflows has become constant."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from enum import IntEnum

from fpc.formulas import build
from fpc.formulas.conditions import TRUE, compare, either, negation
from fpc.formulas.nodes import Call, Expanded, Formula, Number, Power, Quotient, fold
from fpc.functions import COSH, EXP, SINH, Kind, Record
from fpc.functions.exponential import EXPM1
from fpc.functions.piecewise import ABS


class _Growth(IntEnum):
    TAME, EXPONENTIAL, SINGULAR = range(3)


class Saturation:
    def __init__(self, varies: Callable[[Formula], bool]) -> None:
        self._varies = varies
        self._growths: dict[Formula, _Growth] = {}

    def unsaturated(self, node: Formula, source: Formula) -> Formula:
        """The condition under which a change of `source` counts for `node`."""
        if not _can_level_off(node, source):
            return TRUE
        if fold(source, self._growth, self._growths) is not _Growth.EXPONENTIAL:
            return TRUE
        return either(_is_finite(source), negation(_is_finite(node)))

    def _growth(self, node: Formula, inner: Sequence[_Growth]) -> _Growth:
        """Near a pole, as in arctan(1/x), a slope need not be small."""
        if not self._varies(node):
            return _Growth.TAME
        match node:
            case Call(function) if function in (EXP, EXPM1, SINH, COSH):
                return _Growth.EXPONENTIAL
            case Call(Record(entire=True)):
                return _Growth.TAME
            case Call() | Expanded():
                return _Growth.SINGULAR
            case Quotient(_, divisor) if self._varies(divisor):
                return _Growth.SINGULAR
            case Power(base, exponent) if (build.integer_of(exponent) or -1) < 0:
                return _Growth.SINGULAR if self._varies(base) else _Growth.EXPONENTIAL
        return max(inner, default=_Growth.TAME)


def _can_level_off(node: Formula, source: Formula) -> bool:
    match node:
        case Quotient(top, _):
            return source is not top
        case Power(_, Number(exponent)):
            return bool(exponent.real < 0)
        case Call(Record(kind=Kind.SMOOTH) as function):
            return function.keeps_real and not function.entire
    return isinstance(node, Power)


def _is_finite(node: Formula) -> Formula:
    size = build.call(ABS, node)
    return compare("=", build.subtract(size, size), build.ZERO)
