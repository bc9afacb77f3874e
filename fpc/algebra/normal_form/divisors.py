"""Finds the constants that are zeros in disguise, in a formula as written."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from flint import acb

from fpc.algebra.normal_form.constants import ball, is_constant
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.zeros import vanishes
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Formula, Number, Power, Quotient, Variable, fold, postorder
from fpc.formulas.record import Kind, kind_of

_NO_NUMBERS = Kind.CONDITION, Kind.LINEAR_SOLVE


def divides_by_zero(*formulas: Formula) -> bool:
    """Only a divisor whose ball holds 0 is brought to normal form."""
    balls: dict[Formula, acb] = {}
    return any(_is_zero(divisor, balls) for divisor in _divisors(formulas))


def with_plain_zeros(formulas: Sequence[Formula]) -> list[Formula]:
    """Rounded, a constant that cancels would pass for a small divisor or pivot."""

    def plain(node: Formula, operands: Sequence[Formula]) -> Formula:
        return build.ZERO if _is_zero(node, balls) else build.rebuild(node, operands)

    # Such a constant has a part whose operands are all numbers, or pi.
    if not any(_is_of_numbers(node) for node in postorder(formulas)):
        return list(formulas)
    known: dict[Formula, Formula] = {}
    balls: dict[Formula, acb] = {}
    return [fold(formula, plain, known) for formula in formulas]


def _is_of_numbers(node: Formula) -> bool:
    leaves = (not each.operands and not isinstance(each, Variable) for each in node.operands)
    return bool(node.operands) and all(leaves)


def _divisors(formulas: Iterable[Formula]) -> Iterator[Formula]:
    for node in postorder(formulas):
        match node:
            case Quotient(_, divisor):
                yield divisor
            case Power(divisor, Number(exponent)) if exponent.real < 0:
                yield divisor


def _is_zero(node: Formula, balls: dict[Formula, acb]) -> bool:
    """One that cannot be told from 0 counts too. `balls` gives and gains enclosures."""
    if not node.operands or not is_constant(node) or kind_of(node) in _NO_NUMBERS:
        return False
    with precision(256):
        known = {each: balls[each] for each in node.operands if each in balls}
        value = balls[node] = ball(node, known)
    try:
        return value.is_finite() and value.contains(0) and vanishes(normal_form(node))
    except FormulaError:
        return True
