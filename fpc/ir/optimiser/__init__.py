"""Turn the polynomials of normal forms into few operations.

The stages: `terms` reads the polynomials, `orders` picks an order of the variables, `horner`
nests by it, `scales` places the numbers, and `pairs` and `walk` shrink the resulting `circuit`.

Terms are only ever grouped: none is added in order to cancel later. So the rounding error keeps
the bound of the expanded form, a multiple of the sum of the terms' absolute values.
"""

from __future__ import annotations

from collections.abc import Sequence

from fpc.formulas import build
from fpc.formulas.nodes import Formula, Polynomial, fold, postorder
from fpc.ir.optimiser.quotients import rescale_quotients
from fpc.ir.optimiser.search import smallest_circuit
from fpc.ir.precision import Precision


def regroup(
    formulas: Sequence[Formula], level: int, precision: Precision = Precision.DOUBLE
) -> list[Formula]:
    """Equal formulas with no `Polynomial` node; all else stays as written."""
    if not _polynomials_in(formulas):
        return list(formulas)
    max_exponent = min(precision.max_exponent, Precision.DOUBLE.max_exponent)
    formulas = rescale_quotients(formulas, max_exponent)
    circuit = (
        smallest_circuit(_polynomials_in(formulas), level, max_exponent) if level >= 2 else None
    )
    known: dict[Formula, Formula] = {}

    def rewrite(node: Formula, operands: Sequence[Formula]) -> Formula:
        if not isinstance(node, Polynomial):
            return build.rebuild(node, operands)
        return circuit.formula(node, known) if circuit else build.written_out(node, operands)

    return [fold(formula, rewrite, known) for formula in formulas]


def _polynomials_in(formulas: Sequence[Formula]) -> list[Polynomial]:
    return [node for node in postorder(formulas) if isinstance(node, Polynomial)]
