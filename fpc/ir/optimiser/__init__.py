"""Turn the polynomials of normal forms into plain arithmetic."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.algebra import build
from fpc.algebra.formula import Formula, Polynomial, fold


def regroup(formulas: Sequence[Formula], level: int) -> list[Formula]:
    """Equal formulas with no `Polynomial` node; all else stays as written."""
    known: dict[Formula, Formula] = {}
    return [fold(formula, _written_out, known) for formula in formulas]


def _written_out(node: Formula, operands: Sequence[Formula]) -> Formula:
    if isinstance(node, Polynomial):
        return build.written_out(node, operands)
    return build.rebuild(node, operands)
