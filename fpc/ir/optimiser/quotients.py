"""Keep quotients of polynomials within the range of floating point.

A normal form clears all denominators, so a harmless quotient may have a coefficient such as 200!
both above and below the line.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from flint import fmpq

from fpc.formulas import build
from fpc.formulas.nodes import Formula, Number, Polynomial, Quotient, Term, fold
from fpc.formulas.numbers import Gaussian
from fpc.ir.optimiser.terms import magnitude


def rescale_quotients(formulas: Sequence[Formula], max_exponent: int) -> list[Formula]:
    """Equal formulas in which no quotient has huge coefficients on both sides."""
    known: dict[Formula, Formula] = {}
    return [fold(formula, partial(_rescaled, max_exponent // 16), known) for formula in formulas]


def _rescaled(harmless_bits: int, node: Formula, operands: Sequence[Formula]) -> Formula:
    if isinstance(node, Polynomial):
        return node if tuple(operands) == node.operands else Polynomial(node.terms, *operands)
    if isinstance(node, Quotient) and any(isinstance(side, Polynomial) for side in operands):
        bits = min(map(_magnitude, operands))
        if bits > harmless_bits:
            # A power of two changes no rounding.
            operands = [_times(side, Gaussian(fmpq(1, 2**bits))) for side in operands]
    return build.rebuild(node, operands)


def _magnitude(side: Formula) -> int:
    """That of the largest coefficient, or 0 if there are none to scale."""
    if isinstance(side, Polynomial):
        return max((magnitude(term.coefficient) for term in side.terms), default=0)
    return magnitude(side.value) if isinstance(side, Number) else 0


def _times(side: Formula, factor: Gaussian) -> Formula:
    if not isinstance(side, Polynomial):
        return build.multiply(Number(factor), side)
    terms = tuple(Term(coefficient * factor, powers) for coefficient, powers in side.terms)
    return Polynomial(terms, *side.operands)
