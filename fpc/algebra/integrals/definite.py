"""Definite integrals, along the straight way from one bound to the other."""

from __future__ import annotations

from typing import NamedTuple

from fpc.algebra.integrals.antiderivatives import is_hyperbolic, is_logarithmic, of_power, of_wave
from fpc.algebra.integrals.integrands import WaveTerm, terms_of
from fpc.algebra.normal_form.assumptions import also_assuming
from fpc.algebra.normal_form.calls import applied
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, total
from fpc.algebra.normal_form.normalise import tidied
from fpc.algebra.normal_form.power_terms import PowerTerm
from fpc.algebra.normal_form.signs import is_real, sign_of
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula, Variable, postorder
from fpc.functions import LN
from fpc.functions.parts import IM, RE

_HINT = "declare the signs with POSITIVE, or use SUBST on the indefinite integral"


class Infinity(NamedTuple):
    sign: int


Bound = Normal | Infinity


def definite_integral(integrand: Formula, variable: Variable, low: Bound, high: Bound) -> Normal:
    if isinstance(low, Infinity) and isinstance(high, Infinity):
        start, end = (definite_integral(integrand, variable, NOUGHT, b) for b in (low, high))
        return settled(end - start)
    terms = terms_of(integrand, variable)
    hyperbolic = is_hyperbolic(integrand, variable)
    powers = [term for term in terms if isinstance(term, PowerTerm)]
    waves = [term for term in terms if isinstance(term, WaveTerm)]
    parts = [_across(term, variable, low, high) for term in powers]
    for sign, bound in (-1, low), (1, high):
        if isinstance(bound, Infinity):
            _check_decay(powers, waves, variable, bound)
        else:
            parts += [of_wave(term, variable, bound, hyperbolic).scaled(sign) for term in waves]
    return tidied(settled(total(parts)))


def _across(term: PowerTerm, variable: Variable, low: Bound, high: Bound) -> Normal:
    # Towards infinity, the base is known by its direction.
    slope = term.base.derivative(variable)
    start, end = (
        slope.scaled(b.sign) if isinstance(b, Infinity) else settled(term.base.at({variable: b}))
        for b in (low, high)
    )
    _check_way(term, start, end)
    if is_logarithmic(term):
        # The ratio's logarithm is right across the cut too. Those of infinity must cancel.
        return term.coefficient / slope * applied(LN, settled(end / start))
    sides = (-1, low, start), (1, high, end)
    return total(
        of_power(term, variable, base).scaled(sign)
        for sign, bound, base in sides
        if isinstance(bound, Normal) and (base or not term.exponent)
    )


def _check_way(term: PowerTerm, start: Normal, end: Normal) -> None:
    """Refuse a power whose base meets 0, or the cut, on its straight way between two values."""
    number = term.exponent.number()
    whole = None if number is None else number.integer()
    if whole is not None and whole >= 0:
        return
    if whole is None and start and end and not _avoids_cut(start, end):
        cause = "cannot integrate this: a root may cross its branch cut between the bounds"
        raise FormulaError(cause, hint="split the integral there")
    strength = _real_sign(term.exponent + UNITY)
    meets_zero = _meets_zero(start, end) if strength != 1 else False
    if meets_zero and strength is not None:
        raise FormulaError("the integral diverges: the integrand has a pole within the bounds")
    if meets_zero is not False:
        raise FormulaError(
            "cannot tell whether the integrand has a pole within the bounds", hint=_HINT
        )


def _meets_zero(start: Normal, end: Normal) -> bool | None:
    if not start or not end:
        return True
    ratio = settled(end / start)
    if sign := sign_of(ratio):
        return sign < 0
    return False if sign_of(settled(applied(IM, ratio))) else None


def _avoids_cut(start: Normal, end: Normal) -> bool:
    """A way along the real axis is fine, and variables count as real, as they do in DER."""
    formulas = start.formula(), end.formula()
    with also_assuming(real=[node for node in postorder(formulas) if isinstance(node, Variable)]):
        if is_real(start) and is_real(end):
            return True
        heights = [settled(applied(IM, value)) for value in (start, end)]
        sides = [sign_of(height) for height in heights]
        if None in sides or (sides[0] == -1) == (sides[1] == -1):
            return None not in sides or not settled(heights[0] - heights[1])
        crossing = (start * heights[1] - end * heights[0]) / (heights[1] - heights[0])
        return sign_of(settled(crossing)) == 1


def _real_sign(value: Normal) -> int | None:
    return sign_of(settled(applied(RE, settled(value))))


def _check_decay(
    powers: list[PowerTerm], waves: list[WaveTerm], variable: Variable, bound: Infinity
) -> None:
    """Refuse an integral that does not converge at an infinite bound."""
    reciprocals = [term for term in powers if is_logarithmic(term)]
    signs = [_real_sign(term.exponent + UNITY) for term in powers if term not in reciprocals]
    if settled(total(term.coefficient / term.base.derivative(variable) for term in reciprocals)):
        signs.append(0)
    for term in waves:
        frequency = term.angle.derivative(variable)
        # A frequency that is a variable counts as real, but not one such as 1 + i.
        swing = applied(IM, frequency) if frequency.is_complex else NOUGHT
        rate = term.exponent.derivative(variable).scaled(bound.sign)
        signs += [_real_sign(rate + swing), _real_sign(rate - swing)]
    if 0 in signs or 1 in signs:
        raise FormulaError("the integral diverges: the integrand does not decay at infinity")
    if None in signs:
        raise FormulaError("cannot tell whether the integral converges at infinity", hint=_HINT)
