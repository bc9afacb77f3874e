"""Cancels the factors that a numerator and a denominator share only through their roots."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from flint import acb, acb_mat

from fpc.algebra.normal_form.constants import ball
from fpc.algebra.normal_form.dependence import holds
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, normal_of
from fpc.algebra.normal_form.radicals import complexity, solved_for_variable, with_common_roots
from fpc.algebra.normal_form.unevaluated import as_root
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Expanded, Formula, Number, Variable, postorder

# Past these sizes a hidden common factor is not worth the work that would show it.
_MOST_TERMS, _HIGHEST_DEGREE, _LARGEST_FIELD = 300, 40, 64
_MOST_TERMS_TO_CONJUGATE = 8


class _ZeroDivisor(Exception):
    """Roots that depend on each other, as sqrt(x^2) and x do, leave an element with no inverse."""


def without_common_factors(normal: Normal) -> Normal:
    if len(normal.bottom) == 1 or normal.size > _MOST_TERMS:
        return normal
    if not any(map(as_root, normal.used())):
        return normal
    try:
        return min([normal, *_cancellations(normal)], key=lambda form: complexity(form)[0])
    except _ZeroDivisor:
        return normal


def _cancellations(normal: Normal) -> Iterator[Normal]:
    top, bottom, roots = _with_free_roots(normal)
    quotient = top / bottom
    has_cancelled = quotient.bottom.total_degree() < bottom.top.total_degree()
    bound = _roots(quotient)
    if bound and math.prod(bound.values()) <= _LARGEST_FIELD:
        for variable in quotient.denominator.used():
            is_free = not isinstance(variable, Number) and not any(
                holds(r, [variable]) for r in bound
            )
            if is_free and _may_share_factor(quotient, variable):
                quotient, has_cancelled = _by_euclid(quotient, variable), True
    if has_cancelled:
        yield _reduced(quotient.at(roots))
    elif (
        set(bound.values()) == {2}
        and len(normal.bottom) <= _MOST_TERMS_TO_CONJUGATE
        and any(len(normal.denominator.by_powers(root)) > 1 for root in bound)
    ):
        cofactor, norm = _rationalised(normal.denominator)
        result = _reduced(normal.numerator * cofactor) / norm
        if result.bottom.total_degree() < norm.top.total_degree():
            yield result


def _roots(normal: Normal) -> dict[Formula, int]:
    """Each root's index."""
    return {g: found[1] for g in normal.used() if (found := as_root(g))}


def _with_free_roots(normal: Normal) -> tuple[Normal, Normal, dict[Formula, Normal]]:
    """Both sides with variables written through roots, which are then variables themselves."""
    top, bottom = normal.numerator, normal.denominator
    roots: dict[Formula, Normal] = {}
    images: dict[Formula, Normal] = {}
    for generator, index in _roots(normal).items():
        stand_in = Variable(f"#root{len(roots)}")
        base = normal_of(generator.operands[0]).at(images)
        solved = solved_for_variable(base, Normal.generator(stand_in) ** index)
        if solved and index <= _LARGEST_FIELD and roots.keys().isdisjoint(solved):
            solved[generator] = Normal.generator(stand_in)
            images = {old: new.at(solved) for old, new in images.items()} | solved
            roots[stand_in] = Normal.generator(generator)
    return top.at(images), bottom.at(images), roots


def _may_share_factor(quotient: Normal, variable: Formula) -> bool:
    """Whether the resultant of both sides is 0 at one point that is nothing special."""
    sides = quotient.numerator, quotient.denominator
    degrees = [side.degree(variable) for side in sides]
    if not min(degrees) or max(degrees) > _HIGHEST_DEGREE:
        return False
    nodes = postorder(quotient.used())
    free = [n for n in nodes if not (isinstance(n, Number | Expanded) or as_root(n))]
    with precision(256):
        point = {node: acb(k + 2, 1).log() for k, node in enumerate(free)}
        rows = []
        for side, degree, count in zip(sides, degrees, reversed(degrees), strict=True):
            powers = side.by_powers(variable)
            row = [ball(powers.get(k, NOUGHT).formula(), point) for k in range(degree + 1)]
            rows += [[0] * k + row + [0] * (count - 1 - k) for k in range(count)]
        resultant = acb_mat(rows).det()
    return resultant.is_finite() and resultant.contains(0)


def _by_euclid(quotient: Normal, variable: Formula) -> Normal:
    divisor, remainder = quotient.numerator, quotient.denominator
    while remainder:
        monic = _reduced(remainder * _inverse(_leading(remainder, variable)))
        divisor, remainder = monic, _divided(divisor, monic, variable, _reduced)[1]
    top, bottom = (
        _divided(side, divisor, variable, _reduced)[0]
        for side in (quotient.numerator, quotient.denominator)
    )
    return top / bottom


def _leading(polynomial: Normal, variable: Formula) -> Normal:
    return polynomial.by_powers(variable)[polynomial.degree(variable)] / polynomial.denominator


def _divided(
    dividend: Normal, divisor: Normal, variable: Formula, reduce: Callable[[Normal], Normal]
) -> tuple[Normal, Normal]:
    """The quotient and the remainder in one generator, which neither has in its denominator."""
    quotient, leading = NOUGHT, _leading(divisor, variable)
    while dividend and (gap := dividend.degree(variable) - divisor.degree(variable)) >= 0:
        term = _leading(dividend, variable) / leading * Normal.generator(variable) ** gap
        quotient, dividend = quotient + term, reduce(dividend - term * divisor)
    return quotient, dividend


def _reduced(normal: Normal) -> Normal:
    """A nested root's power brings in further roots."""
    while (lower := with_common_roots([normal])[0]) != normal:
        normal = lower
    return normal


def _inverse(normal: Normal) -> Normal:
    cofactor, norm = _rationalised(normal.numerator)
    return normal.denominator * cofactor / norm


def _rationalised(polynomial: Normal) -> tuple[Normal, Normal]:
    """A factor that frees it of roots, and the product. The outermost root goes first."""
    cofactor = UNITY
    while roots := _roots(polynomial):
        outermost = [node for node in postorder(roots) if node in roots][-1]
        modulus = Normal.generator(outermost) ** roots[outermost] - normal_of(outermost.operands[0])
        # Euclid's extended algorithm: each remainder is its factor times the polynomial.
        previous, remainder, previous_factor, factor = modulus, polynomial, NOUGHT, UNITY
        while remainder.degree(outermost):
            quotient, rest = _divided(previous, remainder, outermost, lambda normal: normal)
            previous, remainder = remainder, rest
            previous_factor, factor = factor, previous_factor - quotient * factor
        step = (factor / remainder).numerator if remainder else NOUGHT
        product = _reduced(polynomial * step)
        if not product or outermost in product.used():
            raise _ZeroDivisor
        cofactor, polynomial = _reduced(cofactor * step * product.denominator), product.numerator
    return cofactor, polynomial
