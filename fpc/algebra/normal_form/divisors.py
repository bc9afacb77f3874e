"""Finds the constant divisors that are zeros in disguise, in a formula as written."""

from __future__ import annotations

from fpc.algebra.normal_form.constants import ball, is_constant
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.zeros import vanishes
from fpc.errors import FormulaError
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Formula, Number, Power, Quotient, postorder


def check_divisors(*formulas: Formula) -> None:
    """Only a divisor whose ball holds 0 is brought to normal form."""
    for node in postorder(formulas):
        match node:
            case Quotient(_, divisor):
                _check(divisor)
            case Power(divisor, Number(exponent)) if exponent.real < 0:
                _check(divisor)


def _check(divisor: Formula) -> None:
    if not divisor.operands or not is_constant(divisor):
        return
    with precision(256):
        value = ball(divisor)
    if value.is_finite() and value.contains(0) and vanishes(normal_form(divisor)):
        raise FormulaError("division by zero: a divisor that is a constant simplifies to 0")
