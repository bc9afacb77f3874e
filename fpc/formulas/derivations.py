"""The derivatives that a program asks for.

Each remembers what it is the derivative of, so that compiled code can take it again in a form
that keeps more digits than the one that is printed.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fpc.formulas import gradients
from fpc.formulas.build import integer_of
from fpc.formulas.calculus import differentiate_all
from fpc.formulas.gradients import Declared, Matrix
from fpc.formulas.logarithm import LN
from fpc.formulas.nodes import (
    Call,
    Derived,
    Expanded,
    Formula,
    Number,
    Partial,
    Power,
    Quotient,
    Variable,
    postorder,
)
from fpc.formulas.record import RECORDS, Kind, Record, kind_of

_MOST_TERMS = 12


@dataclass(frozen=True, eq=False)
class Derivation:
    """The arguments of `gradients.jacobian`."""

    formulas: Sequence[Formula]
    variables: Sequence[Formula]
    known: Declared
    real: Collection[Formula]


class Entry(NamedTuple):
    derivation: Derivation
    row: int
    column: int


def derivatives(
    formulas: Sequence[Formula],
    variable: Variable,
    known: Mapping[Formula, Formula] | None = None,
    real: Collection[Formula] = (),
) -> list[Formula]:
    column = [[slope] for slope in differentiate_all(formulas, variable, known, real)]
    derivation = Derivation(tuple(formulas), [variable], {variable: dict(known or {})}, real)
    return [slope for (slope,) in _remembering(column, derivation)]


def jacobian(
    formulas: Sequence[Formula],
    variables: Sequence[Formula],
    known: Declared | None = None,
    real: Collection[Formula] = (),
) -> Matrix:
    """A row for each formula. A gradient is the one row of a single formula."""
    declared = {variable: dict((known or {}).get(variable, {})) for variable in variables}
    derivation = Derivation(tuple(formulas), tuple(variables), declared, real)
    return _remembering(gradients.jacobian(formulas, variables, declared, real), derivation)


def hessian(
    formula: Formula,
    variables: Sequence[Formula],
    known: Declared | None = None,
    real: Collection[Formula] = (),
) -> Matrix:
    (gradient,) = jacobian([formula], variables, known, real)
    rows, span = jacobian(gradient, variables, known, real), range(len(variables))
    if known and any(known.get(variable) for variable in variables):
        return rows  # declared derivatives need not commute
    lower = [[rows[max(j, k)][min(j, k)] for k in span] for j in span]
    upper = [[rows[min(j, k)][max(j, k)] for k in span] for j in span]
    return min(lower, upper, key=gradients.size_of)


def is_small(node: Expanded) -> bool:
    """Whether a normal form is better differentiated as written. No polynomial is."""
    if node.normal.size > _MOST_TERMS:
        return False
    return not node.normal.is_polynomial or any(
        isinstance(generator, Power)
        or (kind_of(generator) is Kind.SMOOTH and not generator.detail.entire)
        for generator in node.operands
    )


def has_symbolic_power(node: Expanded) -> bool:
    """A normal form keeps x^n as exp(n*ln(x)), which real arithmetic cannot take below 0."""
    exponents = (each.operands[0] for each in node.operands if each.detail is RECORDS["exp"])
    return any(part.detail is LN for each in exponents for part in (each, *each.operands))


def _remembering(matrix: Matrix, derivation: Derivation) -> Matrix:
    is_normal = all(isinstance(e, Expanded) or not e.operands for row in matrix for e in row)
    if not _can_be_improved(derivation, is_normal):
        return matrix
    return [
        [
            Derived(entry, Entry(derivation, j, k)) if entry.operands else entry
            for k, entry in enumerate(row)
        ]
        for j, row in enumerate(matrix)
    ]


def _can_be_improved(derivation: Derivation, is_normal: bool) -> bool:
    """Not so for polynomials in sines, nor for large normal forms, which cancel exactly."""
    if all(isinstance(f, Expanded) and not is_small(f) for f in derivation.formulas):
        forms = (node for node in postorder(derivation.formulas) if isinstance(node, Expanded))
        if is_normal or not any(map(has_symbolic_power, forms)):
            return False
    if not all(isinstance(n, Variable) for known in derivation.known.values() for n in known):
        return False
    found = False
    for node in postorder(derivation.formulas):
        match node:
            case Partial():
                return False
            case Expanded():
                found |= is_small(node)
            case Quotient(_, bottom):
                found |= not isinstance(bottom, Number)
            case Power(_, exponent):
                found |= (integer_of(exponent) or -1) < 0
            case Call(Record() as function):
                found |= function.exponential or not function.entire
    return found
