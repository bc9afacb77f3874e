"""Which formulas are surely real, given the variables that are."""

from __future__ import annotations

from collections.abc import Container, Sequence

from fpc.formulas import build
from fpc.formulas.balls import enclosures
from fpc.formulas.nodes import Call, Formula, Number, Partial, Polynomial, Power, Variable, fold
from fpc.formulas.record import Record


class Reality:
    """`real` hold the nodes that are given as real. It remembers its answers."""

    def __init__(self, *real: Container[Formula]) -> None:
        self._given = real
        self._known: dict[Formula, bool] = {}

    def __contains__(self, formula: Formula) -> bool:
        return fold(formula, self._stays_real, self._known)

    def _stays_real(self, node: Formula, operands: Sequence[bool]) -> bool:
        if any(node in given for given in self._given):
            return True
        match node:
            case Variable():
                return False
            case Partial():
                return operands[0]
            case Number(value):
                return not value.imag
            case Call(Record() as function):
                if function.real_valued or function.real_only:
                    return True
                return all(operands) and (function.keeps_real or self._in_domain(node))
            case Call():
                return False
            case Power(base, exponent) if build.integer_of(exponent) is None:
                return all(operands) and _is_not_negative(base)
            case Polynomial(terms) if any(term.coefficient.imag for term in terms):
                return False
        return all(operands)

    def _in_domain(self, node: Call) -> bool:
        if node.detail.domain in ("x > 0", "x >= 0") and _is_not_negative(node.operands[-1]):
            return True
        return any(ball.imag == 0 for ball in enclosures(node))


def _is_not_negative(real: Formula) -> bool:
    return any(ball.real >= 0 for ball in enclosures(real))
