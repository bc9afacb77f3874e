"""An expression's normal form, under the report's laws of powers.

Those go further than the formula language's: (v*w)**e is v**e*w**e, and (v**e)**f is v**(e*f).
"""

from __future__ import annotations

import math

from fpc import trampoline
from fpc.algebra.normal_form.addends import Addend, addends_of, times
from fpc.algebra.normal_form.calls import raised
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.order import Rank
from fpc.algebra.normal_form.spelling import Speller
from fpc.errors import FormulaError, Span
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Quotient, Variable
from fpc.limits import PastLimit
from fpc.program.literals import numeral_value
from fpc.syntax import tree

_BUILDERS = {"+": build.add, "-": build.subtract, "*": build.multiply}


def rank(name: str) -> Rank:
    """Integer variables come first, and each kind goes by subscript."""
    return ("IX".index(name[0]), int(name[1:])) if name[0] in "IX" else (2,)


def sides(normal: Normal) -> tuple[list[Addend], list[Addend] | None]:
    """The terms of the numerator, and those of the denominator if there is one."""
    spelt = Speller(rank).spell(normal.formula())
    if isinstance(spelt, Quotient):
        return addends_of(spelt.left), addends_of(spelt.right)
    return addends_of(spelt), None


def evaluate(expression: tree.Expression) -> Normal:
    try:
        return normal_form(trampoline.run(_formula(expression)))
    except PastLimit as error:
        hint = f"it is {error.cause}; {error.hint}"
        raise FormulaError("OVERLY-COMPLEX EXPONENTIATION ENCOUNTERED", error.span, hint) from None


def _formula(expression: tree.Expression) -> trampoline.Steps[Formula]:
    match expression:
        case tree.Name(text):
            return Variable(text[0] + text[1:].lstrip("0"))
        case tree.Minus(operand):
            return build.negate((yield _formula(operand)))
        case tree.Operation("^", _, _, span):
            # The exponents of a chain multiply.
            exponent: Formula = build.ONE
            while isinstance(expression, tree.Operation) and expression.operator == "^":
                exponent = build.multiply((yield _formula(expression.right)), exponent)
                expression = expression.left
            return _power(normal_form((yield _formula(expression))), normal_form(exponent), span)
        case tree.Operation(operator, left, right, span):
            a, b = (yield _formula(left)), (yield _formula(right))
            if operator != "/":
                return _BUILDERS[operator](a, b)
            return build.divide(a, _divisor(normal_form(b), span).formula())
    assert isinstance(expression, tree.Numeral)
    return build.number(numeral_value(expression))


def _divisor(normal: Normal, span: Span) -> Normal:
    if not normal:
        raise FormulaError("REDUCED POLYNOMIAL IS UNDEFINED", span, "it divides by zero")
    return normal


def _power(base: Normal, exponent: Normal, span: Span) -> Formula:
    value = exponent.number()
    if value is not None and value.real < 0:
        _divisor(base, span)
    if value is not None and (value.integer() is not None or not base):
        return raised(base, exponent).formula()
    top, bottom = sides(base)
    invalid = FormulaError("INVALID EXPRESSION EXPONENTIATION ENCOUNTERED", span)
    if (
        len(top) > 1
        or len(bottom or top) > 1
        or not (exponent.is_polynomial and exponent.trimmed().is_plain)
    ):
        raise invalid
    coefficient, powers = top[0]
    if bottom:
        coefficient, powers = (
            coefficient / bottom[0].coefficient,
            times(powers, bottom[0].powers, -1),
        )
    if value is not None and coefficient.real < 0:
        raise invalid  # no real number
    factors = (raised(normal_form(b), power * exponent) for b, power in powers.items())
    return settled(math.prod(factors, start=raised(Normal.of(coefficient), exponent))).formula()
