"""Indefinite integrals."""

from __future__ import annotations

from fpc.algebra.integrals.integrands import WaveTerm, terms_of
from fpc.algebra.normal_form.calls import applied, raised
from fpc.algebra.normal_form.dependence import holds
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, total
from fpc.algebra.normal_form.normalise import tidied
from fpc.algebra.normal_form.power_terms import PowerTerm
from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.polynomials.rings import check_size
from fpc.formulas.nodes import Call, Formula, Variable, postorder
from fpc.functions import COS, COSH, EXP, LN, SIN, SINH


def antiderivative(integrand: Formula, variable: Variable) -> Normal:
    """Symbolic rates and exponents count as generic: the integral of x^n divides by n + 1."""
    hyperbolic = is_hyperbolic(integrand, variable)
    point = Normal.generator(variable)
    parts = (
        of_wave(term, variable, point, hyperbolic)
        if isinstance(term, WaveTerm)
        else of_power(term, variable, term.base)
        for term in terms_of(integrand, variable)
    )
    return tidied(settled(total(parts)))


def is_hyperbolic(integrand: Formula, variable: Variable) -> bool:
    """Whether it is written in sinh and cosh, so that its integral should be too."""
    calls = [node for node in postorder([integrand]) if isinstance(node, Call)]
    used = {c.function for c in calls if c.function in (EXP, SINH, COSH) and holds(c, [variable])}
    return bool(used) and EXP not in used


def is_logarithmic(term: PowerTerm) -> bool:
    return vanishes(settled(term.exponent + UNITY))


def of_power(term: PowerTerm, variable: Variable, base: Normal) -> Normal:
    """The integral, where the term's base has the value `base`."""
    size = term.coefficient / term.base.derivative(variable)
    if is_logarithmic(term):
        return size * applied(LN, base)
    exponent = settled(term.exponent + UNITY)
    return size * raised(base, exponent) / exponent


def of_wave(term: WaveTerm, variable: Variable, point: Normal, hyperbolic: bool) -> Normal:
    """The integral's value at a point. Each integration by parts lowers the polynomials' degree."""
    rate, frequency = term.exponent.derivative(variable), term.angle.derivative(variable)
    norm = settled(rate * rate + frequency * frequency)
    cosine, sine = term.sizes
    degree = min(max(cosine.degree(variable), sine.degree(variable)), 10**30)
    # Each step brings a factor of a factorial, and a further power of the norm.
    check_size(degree ** min(len(norm.top), 2), 0, degree * degree.bit_length())
    cosines, sines = [NOUGHT], [NOUGHT]
    while cosine or sine:
        cosines.append((rate * cosine - frequency * sine) / norm)
        sines.append((rate * sine + frequency * cosine) / norm)
        cosine, sine = -cosines[-1].derivative(variable), -sines[-1].derivative(variable)
    exponent, angle, cosine, sine = (
        settled(normal.at({variable: point}))
        for normal in (term.exponent, term.angle, total(cosines), total(sines))
    )
    growth = (
        applied(COSH, exponent) + applied(SINH, exponent) if hyperbolic else applied(EXP, exponent)
    )
    return growth * (cosine * applied(COS, angle) + sine * applied(SIN, angle))
