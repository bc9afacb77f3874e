"""Substitution in many formulas at once, and in the manner of 1968."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress

from fpc import warning
from fpc.algebra.normal_form.normalise import normal_form, simplified
from fpc.errors import FormulaError
from fpc.formulas.calculus import substitute
from fpc.formulas.nodes import Call, Expanded, Formula, Function, Number, Power, Quotient, postorder

_LIST = Function("list")


def substitute_in_all(
    formulas: Sequence[Formula], replacements: Mapping[Formula, Formula]
) -> list[Formula]:
    return together(lambda whole: substitute(whole, replacements), formulas)


def together(change: Callable[[Formula], Formula], formulas: Iterable[Formula]) -> list[Formula]:
    """Apply a change of nodes to all the formulas, so that what they share is done once."""
    return list(change(Call(_LIST, *formulas)).operands)


def cancelled_for(formula: Formula, replacements: Mapping[Formula, Formula]) -> Formula:
    """The formula, with common factors cancelled if the replacements would divide by zero."""
    if not (divisions := _divisions_by_zero(formula, replacements)):
        return formula
    whole = simplified(formula)
    if not _divisions_by_zero(whole, replacements):
        return whole
    parts = {division: simplified(division) for division in divisions}
    mended = {old: new for old, new in parts.items() if not _divisions_by_zero(new, replacements)}
    return substitute(formula, mended)


def _divisions_by_zero(formula: Formula, replacements: Mapping[Formula, Formula]) -> list[Formula]:
    divisors = {node: d for node in postorder([formula]) if (d := _divisor(node))}
    with warning.reported_to(None), suppress(FormulaError):
        images = substitute_in_all(list(divisors.values()), replacements)
        pairs = zip(divisors.items(), images, strict=True)
        return [node for (node, old), new in pairs if new is not old and not normal_form(new)]
    return list(divisors)


def _divisor(node: Formula) -> Formula | None:
    match node:
        case Quotient(_, divisor):
            return divisor
        case Power(base, Number(exponent)) if exponent.real < 0:
            return base
        case Expanded(normal) if not normal.is_polynomial:
            places = dict(zip(normal.generators, node.operands, strict=True))
            return substitute(normal.denominator.formula(), places)
    return None
