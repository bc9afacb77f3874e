"""Solves equations by elimination. Cancelling at every step keeps the formulas from swelling."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from fpc.algebra.normal_form.common_basis import on_common_basis
from fpc.algebra.normal_form.generators import is_compound
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal, aligned, total
from fpc.algebra.normal_form.normalise import normal_form, tidied
from fpc.algebra.normal_form.zeros import as_divisor
from fpc.errors import FormulaError
from fpc.formulas.calculus import substitute, variables_of
from fpc.formulas.nodes import Formula, Variable


def solve(unknowns: Sequence[Variable], equations: Sequence[Normal]) -> dict[Variable, Normal]:
    """The solution, in the order of elimination."""
    remaining = list(unknowns)
    solution: dict[Variable, Normal] = {}
    for count, equation in enumerate(aligned(equations), 1):
        while solved := _held(equation).intersection(solution):
            # The earliest first, because its value may hold later ones.
            earliest = next(unknown for unknown in solution if unknown in solved)
            equation = _replaced(equation, {earliest: solution[earliest]})
        unknown, value = _solved_for_first(equation, remaining, count)
        remaining.remove(unknown)
        solution[unknown] = value
    final: dict[Formula, Normal] = {}
    for unknown in reversed(solution):
        final[unknown] = solution[unknown] = _replaced(solution[unknown], final)
    return solution


def _inside_calls(normal: Normal) -> set[Variable]:
    if normal.is_plain:
        return set()
    return set(variables_of(filter(is_compound, normal.used())))


def _held(normal: Normal) -> set[Formula]:
    return {*normal.used(), *_inside_calls(normal)}


def _replaced(normal: Normal, values: Mapping[Formula, Normal]) -> Normal:
    def side(polynomial: Normal) -> Normal:
        if _inside_calls(polynomial).isdisjoint(values):
            return tidied(settled(_polynomial_at(polynomial, values)))
        formulas = {unknown: value.formula() for unknown, value in values.items()}
        return normal_form(substitute(polynomial.formula(), formulas))

    if normal.is_polynomial:
        return side(normal)
    if not (bottom := side(normal.denominator)):
        raise FormulaError("singular system: the solution makes a denominator zero")
    return tidied(settled(side(normal.numerator) / bottom))


def _polynomial_at(polynomial: Normal, values: Mapping[Formula, Normal]) -> Normal:
    """Term by term, because the values mostly share one denominator, which must not pile up."""
    terms = []
    for unknown in filter(values.__contains__, polynomial.used()):
        parts = polynomial.by_powers(unknown)
        polynomial = parts.pop(0, NOUGHT)
        terms += [_polynomial_at(c, values) * values[unknown] ** k for k, c in parts.items()]
    return total([*terms, polynomial])


def _solved_for_first(
    equation: Normal, unknowns: Sequence[Variable], count: int
) -> tuple[Variable, Normal]:
    if not _inside_calls(equation).isdisjoint(unknowns):
        (equation,) = on_common_basis([equation])
    hidden = _inside_calls(equation).union(equation.denominator.used())
    present = set(equation.used())
    for unknown in unknowns:
        if unknown not in present and unknown not in hidden:
            continue
        parts = {k: part for k, c in equation.by_powers(unknown).items() if (part := as_divisor(c))}
        if unknown in hidden or max(parts, default=0) > 1:
            raise FormulaError(f"equation {count} is not linear in {unknown.name}")
        if 1 in parts:
            return unknown, settled(-parts.get(0, NOUGHT) / parts[1])
    raise FormulaError(f"singular system: equation {count} holds none of the remaining unknowns")
