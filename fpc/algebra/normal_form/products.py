"""Products of many normal forms, and sums of products."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from operator import mul

from fpc.algebra.normal_form.normal import NOUGHT, Normal, aligned, total
from fpc.algebra.polynomials import rings as polynomials


def sum_of_products(pairs: Sequence[tuple[Normal, Normal]]) -> Normal:
    """Real polynomials over the same generators, as in most series, need no steps in between."""
    factors = [factor for pair in pairs for factor in pair]
    if pairs and not factors[0].is_complex:
        generators = factors[0].generators
        if all(f.generators == generators and f.bottom.is_one() for f in factors):
            return Normal(generators, polynomials.dot([(a.top, b.top) for a, b in pairs]))
    return total(a * b for a, b in pairs)


def product_of(factors: Iterable[Normal]) -> Normal:
    """The product. One that is bound to be too large is refused before it starts to grow."""
    factors = aligned(list(factors))
    if not all(factors):
        return NOUGHT
    if len(factors) > 2 and all(factor.is_polynomial for factor in factors):
        polynomials.check_product([factor.top for factor in factors])
    return reduce(mul, factors)
