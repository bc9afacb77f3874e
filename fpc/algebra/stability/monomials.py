"""Small formulas as sums of monomials, whose bases are nodes and whose exponents are rational."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.stability.iteration import is_step
from fpc.formulas import build, signs
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Function,
    Negation,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import COSH, EXP, LN, SINH, SQRT
from fpc.functions.exponential import EXPM1, HYPOT

Exponent = int | Fraction
Powers = tuple[tuple[Formula, Exponent], ...]
Terms = dict[Powers, Gaussian]

UNIT = Gaussian(1)
# Terms stay in these nodes until no more derivatives are taken, and are then balanced.
# A monomial's operands are its coefficient and its powers.
SUM_OF_MONOMIALS, MONOMIAL = Function("sum of monomials"), Function("monomial")
_HALF = Fraction(1, 2)
# Larger products and sums are left to the chain rule, which shares their parts.
_MOST_NODES_IN_A_PRODUCT, _MOST_NODES_IN_A_SUM, _HIGHEST_POWER = 16, 2000, 64


class Factors(NamedTuple):
    coefficient: Gaussian
    powers: list[tuple[Formula, Exponent]]  # a base can come more than once


def exact(exponent: Exponent) -> Gaussian:
    return Gaussian(fmpq(exponent.numerator, exponent.denominator))


def calls(node: Formula, *functions: Function) -> bool:
    return isinstance(node, Call) and node.function in functions


def is_sum(node: Formula) -> bool:
    return isinstance(node, Sum | Difference)


def is_exponential(base: Formula) -> bool:
    return calls(base, EXP, SINH, COSH, EXPM1)


def _rational(node: Formula) -> Exponent | None:
    if not isinstance(node, Number) or node.value.imag:
        return None
    value = node.value.real
    if abs(value) > _HIGHEST_POWER or value.q > _HIGHEST_POWER:
        return None
    return int(value.p) if value.q == 1 else Fraction(int(value.p), int(value.q))


def _as_multiple(node: Formula) -> tuple[Exponent, Formula]:
    """So that exp(-2*x) is a power of exp(x)."""
    multiple: Exponent = 1
    while True:
        match node:
            case Negation(inner):
                multiple, node = -multiple, inner
            case Product(left, inner) | Product(inner, left) if factor := _rational(left):
                multiple, node = multiple * factor, inner
            case Quotient(inner, right) if divisor := _rational(right):
                multiple, node = Fraction(multiple) / divisor, inner
            case Product(Negation(left), right) | Quotient(Negation(left), right):
                multiple, node = -multiple, node.with_operands((left, right))
            case _:
                return multiple, node


def factors_of(root: Formula) -> Factors:
    """The power p of the base exp(u) stands for exp(p*u). Any other is the principal power."""
    coefficient, powers = UNIT, list[tuple[Formula, Exponent]]()
    pending: list[tuple[Formula, int]] = [(root, 1)]
    for count, (node, n) in enumerate(pending):
        may_open = count < _MOST_NODES_IN_A_PRODUCT and abs(n) <= _HIGHEST_POWER
        may_open = may_open and not (count and is_step(node))
        match node:
            case Number(value) if value and abs(n) <= _HIGHEST_POWER:
                coefficient *= value**n
            case Negation(inner) if may_open:
                coefficient = -coefficient if n % 2 else coefficient
                pending.append((inner, n))
            case Product(left, right) | Quotient(left, right) if may_open:
                pending += (left, n), (right, -n if isinstance(node, Quotient) else n)
            case Power(base, exponent) if may_open and isinstance(k := _rational(exponent), int):
                pending.append((base, n * k))
            case _:
                base, power = _as_power(node)
                powers.append((base, n * power))
    return Factors(coefficient, powers)


def _as_power(node: Formula) -> tuple[Formula, Exponent]:
    match node:
        case Call(function, (argument,)) if function is EXP:
            multiple, rest = _as_multiple(argument)
            return Call(EXP, rest), multiple
        case Power(Number(value) as base, exponent) if value.real > 0 and not value.imag:
            multiple, rest = _as_multiple(exponent)
            if not isinstance(rest, Number):
                return Call(EXP, Product(Call(LN, base), rest)), multiple
        case Call(function, (radicand,)) if function is SQRT and not calls(radicand, EXP):
            return radicand, _HALF
        case Power(base, exponent) if (power := _rational(exponent)) and not calls(base, EXP):
            return base, power
    return node, 1


class Monomials:
    """Keeps the bases in the order in which they are met, so that equal monomials are equal."""

    def __init__(self) -> None:
        self._ranks: dict[Formula, int] = {}
        self._terms: dict[Formula, Terms] = {}

    def powers(self, pairs: Iterable[tuple[Formula, Exponent]]) -> Powers:
        totals: dict[Formula, Exponent] = {}
        for base, exponent in pairs:
            totals[base] = totals.get(base, 0) + exponent
            self._ranks.setdefault(base, len(self._ranks))
        return tuple(
            (b, totals[b]) for b in sorted(totals, key=self._ranks.__getitem__) if totals[b]
        )

    def in_order(self, monomials: Iterable[Powers]) -> list[Powers]:
        return sorted(monomials, key=lambda powers: [(self._ranks[b], n) for b, n in powers])

    def of_powers(self, nodes: Sequence[Formula]) -> Powers:
        return self.powers(map(_as_power, nodes))

    def of_node(self, node: Formula) -> Terms:
        """The inverse of `as_node`."""
        terms: Terms = {}
        for monomial in node.operands:
            coefficient, *powers = monomial.operands
            add(terms, {self.of_powers(powers): coefficient.detail})
        return terms

    def monomial(self, node: Formula) -> Terms:
        coefficient, powers = factors_of(node)
        return {} if node is build.ZERO else {self.powers(powers): coefficient}

    def terms(self, root: Formula) -> Terms:
        """A sum's terms. Any other formula is one term."""
        if root not in self._terms:
            terms: Terms = {}
            pending = [(root, UNIT)]
            for count, (node, sign) in enumerate(pending):
                if count and is_step(node):
                    add(terms, {self.powers([(node, 1)]): sign})
                elif isinstance(node, Sum | Difference) and count < _MOST_NODES_IN_A_SUM:
                    pending.append((node.left, sign))
                    pending.append((node.right, sign if isinstance(node, Sum) else -sign))
                else:
                    add(terms, self.monomial(node), sign)
            self._terms[root] = terms
        return self._terms[root]

    def product(self, left: Terms, right: Terms) -> Terms:
        result: Terms = {}
        for powers, coefficient in left.items():
            add(result, {self.powers(powers + p): c for p, c in right.items()}, coefficient)
        return result

    def expansion(self, base: Formula) -> Terms:
        """A sum's terms, the square of hypot, or a hyperbolic function in exponentials."""
        if calls(base, HYPOT):
            return self.terms(Sum(*(Product(side, side) for side in base.operands)))
        if not is_exponential(base):
            return self.terms(base)
        rising = Call(EXP, *base.operands)
        if calls(base, EXPM1):
            return self.terms(Difference(rising, build.ONE))
        join = Sum if calls(base, COSH) else Difference
        return self.terms(join(Quotient(rising, build.TWO), Quotient(build.HALF, rising)))

    def in_exponentials(self, terms: Terms) -> Terms:
        """With the whole powers of hyperbolic functions and expm1 multiplied out."""
        result: Terms = {}
        for powers, coefficient in terms.items():
            term: Terms = {(): coefficient}
            for base, n in powers:
                if is_exponential(base) and n in range(1, 9) and not calls(base, EXP):
                    for _ in range(int(n)):
                        term = self.product(term, self.expansion(base))
                else:
                    term = self.product(term, {((base, n),): UNIT})
            add(result, term)
        return result

    def bases(self, node: Formula) -> list[tuple[Formula, Exponent]]:
        """The powers in all of a sum's terms."""
        return [power for powers in self.terms(node) for power in powers]


def add(total: Terms, terms: Mapping[Powers, Gaussian], scale: Gaussian = UNIT) -> None:
    for powers, coefficient in terms.items():
        if value := total.get(powers, Gaussian(0)) + coefficient * scale:
            total[powers] = value
        else:
            total.pop(powers, None)


def as_node(terms: Terms) -> Formula:
    if not any(terms):
        return Number(terms.get((), Gaussian(0)))
    sign = -UNIT if all(coefficient.real < 0 for coefficient in terms.values()) else UNIT
    monomials = (
        Call(MONOMIAL, Number(coefficient * sign), *(raised(base, n) for base, n in powers))
        for powers, coefficient in terms.items()
    )
    return scaled(Call(SUM_OF_MONOMIALS, *monomials), sign)


def summed(terms: Iterable[Formula]) -> Formula:
    return reduce(signs.plus, terms, build.ZERO)


def raised(base: Formula, exponent: Exponent) -> Formula:
    if calls(base, EXP) and exponent:
        return Call(EXP, multiple_of(base.operands[0], exponent))
    return build.power(base, Number(exact(exponent)))


def multiple_of(node: Formula, multiple: Exponent) -> Formula:
    return scaled(node, exact(multiple))


def scaled(node: Formula, coefficient: Gaussian) -> Formula:
    if not coefficient.imag and coefficient.real < 0:
        return build.negate(build.multiply(Number(-coefficient), node))
    return build.multiply(Number(coefficient), node)


def written(powers: Iterable[tuple[Formula, Exponent]], coefficient: Gaussian = UNIT) -> Formula:
    return scaled(build.product(raised(base, n) for base, n in powers), coefficient)
