"""Spells normal forms out as `Polynomial` nodes, in the order in which they are printed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import Any

from flint import fmpq

from fpc.algebra.normal_form.factors import Factor, Gatherer
from fpc.algebra.normal_form.order import Order, Ranking
from fpc.algebra.polynomials import rings as polynomials
from fpc.algebra.polynomials.rings import Poly
from fpc.formulas import build
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import (
    Call,
    Expanded,
    Formula,
    Number,
    Polynomial,
    Power,
    Quotient,
    Shaped,
    Term,
    Variable,
    fold,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import SQRT

_ONE = Gaussian(1)
_Terms = tuple[list[Term], list[Formula]]


class Speller:
    def __init__(self, ranking: Ranking) -> None:
        self.order = Order(ranking)
        self._ranking = ranking
        self._spelt: dict[Formula, Formula] = {}

    def spell(self, formula: Formula) -> Formula:
        """The same formula, without `Expanded` and `Shaped` nodes."""
        return fold(formula, self._combine, self._spelt)

    def in_order(self, generators: Sequence[Formula]) -> list[Formula]:
        """The generators other than i, in the order of printing."""
        if all(type(g) is Variable for g in generators):
            return sorted(generators, key=lambda variable: self._ranking(variable.detail))
        others = (g for g in generators if g is not build.IMAGINARY_UNIT)
        return sorted(others, key=lambda g: self._place(self.spell(g) if g.operands else g))

    def _place(self, base: Formula) -> Any:
        return not self.order.varies(base), self.order.key(base)

    def _combine(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        if isinstance(node, Shaped):
            return operands[0]
        if not isinstance(node, Expanded):
            # No folds here: under a heading they would turn 2^x into a rounded exp.
            return node if tuple(operands) == node.operands else node.with_operands(operands)
        normal = node.normal
        gatherer = None if node.substituted else Gatherer.of(normal, self.spell)
        if gatherer:
            sides = [self._gathered(rows) for rows in gatherer.sides()]
        else:
            sides = [self._plain(p, node, operands) for p in (normal.top, normal.bottom)]
        return _quotient(*sides)

    def _plain(self, poly: Poly, node: Expanded, operands: Sequence[Formula]) -> _Terms:
        """Terms in which each generator stands for itself."""
        is_complex = node.normal.is_complex and node.operands[-1] is build.IMAGINARY_UNIT
        bases = [_root_as_call(base) for base in operands[: len(operands) - is_complex]]
        if is_complex or not all(map(self.order.varies, bases)):
            factors = [Factor(base, 1, int(self.order.varies(base))) for base in bases]
            return self._gathered(
                [
                    (
                        number,
                        [f._replace(exponent=e) for f, e in zip(factors, row, strict=True) if e],
                    )
                    for row, number in polynomials.rows(poly, is_complex)
                ]
            )
        ranked = sorted(range(len(bases)), key=lambda k: self._place(bases[k]))
        graded = polynomials.context(len(bases), "deglex")
        poly = polynomials.moved(poly, {k: place for place, k in enumerate(ranked)}, graded)
        return list(_terms_of(poly)), [bases[k] for k in ranked]

    def _gathered(self, rows: list[tuple[Gaussian, list[Factor]]]) -> _Terms:
        distinct = dict.fromkeys(factor.base for _, factors in rows for factor in factors)
        bases = sorted(distinct, key=self._place)
        places = {base: k for k, base in enumerate(bases)}
        keyed = []
        for number, factors in rows:
            powers = sorted((places[f.base], f.exponent) for f in factors)
            degree = sum(f.exponent * f.degree for f in factors)
            key = -degree, [*((k, -exponent) for k, exponent in powers), (len(bases), 0)]
            # Constants come last in the order of terms, but are written first within one.
            powers.sort(key=lambda power: self.order.varies(bases[power[0]]))
            keyed.append((key, Term(number, tuple(powers))))
        keyed.sort(key=lambda pair: pair[0])
        return [term for _, term in keyed], bases


def _terms_of(poly: Poly) -> Iterator[Term]:
    for exponents, coefficient in zip(poly.monoms(), poly.coeffs(), strict=True):
        yield Term(Gaussian(coefficient), tuple((k, int(e)) for k, e in enumerate(exponents) if e))


def _root_as_call(base: Formula) -> Formula:
    return Call(SQRT, base.left) if isinstance(base, Power) and base.right is build.HALF else base


def _quotient(top: _Terms, bottom: _Terms) -> Formula:
    scale = _ONE / bottom[0][0].coefficient
    is_one = len(bottom[0]) == 1 and not bottom[0][0].powers
    if not is_one and _clears([t.coefficient * scale for t in bottom[0]], top[0]):
        content = fmpq(0)
        for term in (*top[0], *bottom[0]):
            number = term.coefficient * scale
            content = content.gcd(number.real).gcd(number.imag)
        scale /= Gaussian(content)
    numerator = _polynomial(*top, scale)
    return numerator if is_one else Quotient(numerator, _polynomial(*bottom, scale))


def _clears(below: list[Gaussian], above: list[Term]) -> bool:
    """Whether a quotient is scaled to whole numbers: not if they are rounded, or complex below."""
    if any(number.imag for number in below):
        return False
    chosen = accuracy()
    numbers = chain(below, (term.coefficient for term in above))
    return not chosen or not any(chosen.is_rounded(p) for z in numbers for p in (z.real, z.imag))


def _polynomial(terms: list[Term], bases: list[Formula], scale: Gaussian) -> Formula:
    if scale != _ONE:
        terms = [Term(term.coefficient * scale, term.powers) for term in terms]
    if len(terms) == 1:
        coefficient, powers = terms[0]
        if not powers:
            return Number(coefficient)
        if coefficient == _ONE and len(powers) == 1 and powers[0][1] == 1:
            return bases[powers[0][0]]
    return Polynomial(tuple(terms), *bases)
