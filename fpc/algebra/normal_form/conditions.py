"""Decides conditions, for the statements and definitions that must take one branch."""

from __future__ import annotations

from fpc import trampoline
from fpc.algebra.normal_form.constants import is_constant, is_zero
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.signs import RELATIONS, signs_of, verdict
from fpc.formulas.conditions import AND, COMPARISONS, NOT, OR
from fpc.formulas.nodes import Call, Difference, Formula, Number


def compare(
    relation: str, left: Formula, right: Formula, *, identically: bool = False
) -> bool | None:
    """None where it depends on the variables, or cannot be told.

    With `identically`, sides whose normal forms differ in a variable count as unequal.
    """
    difference = normal_form(Difference(left, right)).formula()
    if relation in ("=", "<>"):
        if is_constant(difference):
            equal = is_zero(difference)
            return None if equal is None else equal is (relation == "=")
        if identically:
            return relation == "<>"
    elif isinstance(difference, Number) and difference.value.imag:
        raise COMPARISONS[relation].refusal_of_complex()
    return verdict(signs_of(difference), RELATIONS[relation])


def decide(condition: Formula, *, identically: bool = False) -> bool | None:
    """A part that the parts before it make needless is not looked at."""
    return trampoline.run(_truth(condition, identically))


def _truth(condition: Formula, identically: bool) -> trampoline.Steps[bool | None]:
    match condition:
        case Call(function, (left, right)) if function.name in COMPARISONS:
            return compare(function.name, left, right, identically=identically)
        case Call(function, (operand,)) if function is NOT:
            truth = yield _truth(operand, identically)
            return None if truth is None else not truth
        case Call(function, (left, right)) if function in (AND, OR):
            decisive = function is OR
            if (first := (yield _truth(left, identically))) is decisive:
                return bool(decisive)
            second = yield _truth(right, identically)
            return (
                decisive
                if second is decisive
                else None
                if None in (first, second)
                else not decisive
            )
    number = normal_form(condition).number()
    return None if number is None else bool(number)
