"""Rewrites the products whose factors have no series of their own, though the whole has one."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from fpc.formulas import build
from fpc.formulas.nodes import (
    Call,
    Formula,
    Negation,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    fold,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import EXP, LN, SQRT
from fpc.functions.logistic import LOGISTIC, SOFTPLUS
from fpc.functions.parts import CONJ
from fpc.functions.piecewise import ABS, SIGN

Factors = dict[Formula, int]
_MOST_FACTORS = 24


def _factors(node: Formula) -> Factors:
    """Those of a short product, with their whole exponents."""
    found: Factors = {}
    pending, visits = [(node, 1)], 0
    while pending:
        (one, power), visits = pending.pop(), visits + 1
        match one:
            case Product(a, b) | Quotient(a, b) if visits < 2 * _MOST_FACTORS:
                pending += [(b, -power if isinstance(one, Quotient) else power), (a, power)]
            case Negation(a):
                pending += [(a, power), (build.MINUS_ONE, power)]
            case Power(a, exponent) if (whole := build.integer_of(exponent)) is not None:
                pending.append((a, power * whole))
            case _:
                found[one] = found.get(one, 0) + power
    return found


def _joined(factors: Factors) -> Formula:
    top, bottom = (
        build.product(build.power(f, build.number(s * n)) for f, n in factors.items() if s * n > 0)
        for s in (1, -1)
    )
    return build.divide(top, bottom)


def _argument(node: Formula, function: object) -> Formula | None:
    return node.operands[0] if isinstance(node, Call) and node.function is function else None


class _Edge(NamedTuple):
    """constant + weight*growth, which is constant*(1 + exp(exponent))."""

    constant: Formula
    weight: Formula
    growth: Formula
    exponent: Formula


def _replace(factors: Factors, old: Formula, *new: tuple[Formula, int]) -> None:
    del factors[old]
    for factor, power in new:
        factors[factor] = factors.get(factor, 0) + power


def _as_edge(node: Formula) -> _Edge | None:
    """Of a sum of a number above 0 and such a multiple of an exponential."""
    for constant, other in (node.operands, node.operands[::-1]) if isinstance(node, Sum) else ():
        weight, growth = other.operands if isinstance(other, Product) else (build.ONE, other)
        numbers = [n.value for n in (constant, weight) if isinstance(n, Number)]
        exponent = _argument(growth, EXP)
        if exponent and len(numbers) == 2 and all(n.real > 0 and not n.imag for n in numbers):
            ratio = build.divide(weight, constant)
            shift = build.ZERO if ratio is build.ONE else Call(LN, ratio)
            return _Edge(constant, weight, growth, build.add(exponent, shift))
    return None


class Products:
    """Three kinds change: roots of squares, sizes such as g/abs(g), and logistic edges."""

    def __init__(self, real: bool, varies: Callable[[Formula], bool]) -> None:
        self._real, self._varies = real, varies
        self._cancelled: dict[Formula, Formula] = {}
        self._finished: dict[Formula, Formula] = {}
        self.depends_on_type = False

    def rewritten(self, formula: Formula) -> Formula:
        return fold(fold(formula, self._cancel, self._cancelled), self._finish, self._finished)

    def _cancel(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        node = build.rebuild(node, operands)
        if radicand := _argument(node, SQRT):
            return self._root(radicand, 1) or node
        if isinstance(node, Power) and isinstance(node.right, Number):
            doubled = (node.right.value * Gaussian(2)).integer()
            if doubled is not None and doubled % 2:
                return self._root(node.left, doubled) or node
        if not isinstance(node, Product | Quotient | Power):
            return node
        factors = _factors(node)
        changed = [self._cancel_size(factors, f) for f in list(factors) if _argument(f, ABS)]
        return _joined(factors) if any(changed) else node

    def _root(self, radicand: Formula, power: int) -> Formula | None:
        """A power of the square root, with the sizes of real squares taken out."""
        factors = _factors(radicand)
        squares = {f: n for f, n in factors.items() if not n % 2 and self._varies(f)}
        self.depends_on_type |= bool(squares)
        if not squares or not self._real:
            return None
        sizes = {build.call(ABS, f): n // 2 * power for f, n in squares.items()}
        rest = _joined({f: n for f, n in factors.items() if f not in squares})
        if rest is not build.ONE:
            sizes[Call(SQRT, rest)] = power
        for size in [each for each in sizes if _argument(each, ABS)]:
            self._cancel_size(sizes, size)
        return _joined(sizes)

    def _cancel_size(self, factors: Factors, size: Formula) -> bool:
        """An even power needs no switch, and g/abs(g) no division."""
        inner, power = size.operands[0], factors[size]
        if not self._varies(inner) or not (power % 2 == 0 or 0 < -power <= factors.get(inner, 0)):
            return False
        self.depends_on_type = True
        if power % 2 == 0:
            other = inner if self._real else Call(CONJ, inner)
            _replace(factors, size, (Product(inner, other), power // 2))
        elif self._real:
            _replace(factors, size, (inner, power), (Call(SIGN, inner), -power))
        return size not in factors

    def _finish(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        node = build.rebuild(node, operands)
        if (inner := _argument(node, LN)) and (edge := _as_edge(inner)) and self._varies(inner):
            level = build.ZERO if edge.constant is build.ONE else Call(LN, edge.constant)
            return build.add(level, Call(SOFTPLUS, edge.exponent))
        if not isinstance(node, Product | Quotient | Power):
            return node
        factors = _factors(node)
        divisors = [f for f, power in factors.items() if power < 0 and self._varies(f)]
        changed = [self._mend_divisor(factors, divisor) for divisor in divisors]
        changed += [self._absorb_growth(factors, f) for f in list(factors) if _argument(f, EXP)]
        return _joined(factors) if any(changed) else node

    def _absorb_growth(self, factors: Factors, growth: Formula) -> bool:
        """exp(a) times the falling edge of a is the rising one."""
        exponent = growth.operands[0]
        falling = Call(LOGISTIC, build.negate(exponent))
        shared = min(factors[growth], factors.get(falling, 0))
        if shared > 0:
            rest = (falling, -shared), (growth, factors[growth] - shared)
            _replace(factors, growth, (Call(LOGISTIC, exponent), shared), *rest)
        return shared > 0

    def _mend_divisor(self, factors: Factors, divisor: Formula) -> bool:
        """A size that still divides is a root again: no step can start at its zero."""
        power = -factors[divisor]
        if (inner := _argument(divisor, ABS)) and self._real:
            self.depends_on_type = True
            _replace(factors, divisor, (Call(SQRT, Product(inner, inner)), -power))
        elif edge := _as_edge(divisor):
            rising = max(0, min(factors.get(edge.growth, 0), power))
            _replace(
                factors,
                divisor,
                (edge.growth, -rising),
                (edge.weight, -rising),
                (edge.constant, rising - power),
                (Call(LOGISTIC, edge.exponent), rising),
                (Call(LOGISTIC, build.negate(edge.exponent)), power - rising),
            )
        return divisor not in factors
