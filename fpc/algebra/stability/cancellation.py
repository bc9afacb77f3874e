"""Cancels exactly the terms of a derivative that would cancel in floating point."""

from __future__ import annotations

from collections.abc import Collection

from fpc.algebra.stability.monomials import (
    UNIT,
    Exponent,
    Monomials,
    Powers,
    Terms,
    add,
    calls,
    is_exponential,
    summed,
    written,
)
from fpc.formulas.nodes import Formula
from fpc.functions import EXP
from fpc.functions.exponential import HYPOT

_MOST_EXPANDED_TERMS, _MOST_FURTHER_TERMS = 200, 6


def cancelled(terms: Terms, sums: Collection[Formula], monomials: Monomials) -> Terms:
    """The terms over a common power of the `sums`, if that makes some of them vanish.

    Otherwise they stay, since multiplying out would only cost operations and digits.
    """
    terms = _multiplied_out(terms, sums, monomials, hyperbolic=False) or terms
    return _multiplied_out(terms, sums, monomials, hyperbolic=True) or terms


def _multiplied_out(
    terms: Terms, sums: Collection[Formula], monomials: Monomials, hyperbolic: bool
) -> Terms | None:
    rows = [dict(powers) for powers in terms]
    common: dict[Formula, Exponent] = {}
    for base in dict.fromkeys(base for row in rows for base in row):
        if base in sums or (is_exponential(base) and not calls(base, EXP)):
            lowest = min(row.get(base, 0) for row in rows)
            if all((row.get(base, 0) - lowest) % _step(base) == 0 for row in rows):
                common[base] = lowest
    divisor = tuple((base, -n) for base, n in common.items())
    result: Terms = {}
    seen: set[Powers] = set()
    for powers, coefficient in terms.items():
        excess = dict(monomials.powers(powers + divisor))
        counts = {base: excess.pop(base, 0) // _step(base) for base in common if base in sums}
        term = {tuple(excess.items()): coefficient}
        for base, count in counts.items():
            for _ in range(count):
                term = monomials.product(term, monomials.expansion(base))
                if len(term) > _MOST_EXPANDED_TERMS:
                    return None
        term = monomials.in_exponentials(term) if hyperbolic else term
        seen.update(term)
        add(result, term)
    if len(result) == len(seen) or len(result) > len(terms) + _MOST_FURTHER_TERMS:
        return None
    return monomials.product(result, {tuple(common.items()): UNIT})


def cleared(terms: Terms, divisor: Formula, factor: Powers, monomials: Monomials) -> Terms | None:
    """The same terms in the sum `divisor*factor`, unless they hold a root of the divisor."""
    parts = monomials.product(monomials.terms(divisor), {factor: UNIT})
    whole = summed(written(powers, coefficient) for powers, coefficient in parts.items())
    result: Terms = {}
    for powers, coefficient in terms.items():
        n = dict(powers).get(divisor, 0)
        if n.denominator > 1:
            return None
        change = (divisor, -n), (whole, n), *((base, -n * k) for base, k in factor)
        add(result, {monomials.powers(powers + change): coefficient})
    return result


def _step(base: Formula) -> int:
    """The power of a base that its expansion gives."""
    return 2 if calls(base, HYPOT) else 1
