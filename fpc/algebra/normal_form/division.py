"""Division with a remainder, and common divisors, under the program's order of variables."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.algebra.normal_form.common_basis import on_common_basis
from fpc.algebra.normal_form.generators import Generators
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal, aligned
from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.polynomials import gaussian
from fpc.algebra.polynomials import rings as polynomials
from fpc.algebra.polynomials.rings import Poly
from fpc.errors import FormulaError
from fpc.formulas.build import IMAGINARY_UNIT
from fpc.formulas.numbers import Gaussian


class _Graded:
    """Polynomials in a context whose order of terms is that of printing, with i last."""

    def __init__(self, generators: Generators, speller: Speller) -> None:
        self.own = generators
        self.generators = (*speller.in_order(generators), IMAGINARY_UNIT)
        self.context = polynomials.context(len(self.generators), "deglex")

    def parts(self, normal: Normal) -> tuple[Poly, Poly]:
        positions = {k: self.generators.index(g) for k, g in enumerate(normal.generators)}
        return gaussian.parts(polynomials.moved(normal.top, positions, self.context))

    def normal(self, real: Poly, imaginary: Poly) -> Normal:
        poly = real + imaginary * gaussian.unit_of(real)
        positions = {k: self.own.index(g) for k, g in enumerate(self.generators) if g in self.own}
        return Normal(
            self.own, polynomials.moved(poly, positions, polynomials.context(len(self.own)))
        )

    def leading_coefficient(self, normal: Normal) -> Normal:
        real, imaginary = self.parts(normal)
        leaders = (part.monomial(0) for part in (real, imaginary) if part)
        leader = max(leaders, key=lambda exponents: (sum(exponents), exponents))
        return Normal.of(Gaussian(real[leader], imaginary[leader]))


def _polynomials(operands: Sequence[Normal], operation: str) -> list[Normal]:
    results = aligned(on_common_basis(operands))
    if not all(normal.is_polynomial for normal in results):
        raise FormulaError(f"{operation} needs polynomials, and one of these has a denominator")
    return results


def divide(dividend: Normal, divisor: Normal, speller: Speller) -> tuple[Normal, Normal]:
    """The quotient, and a remainder with no term that the divisor's leading term divides."""
    dividend, divisor = _polynomials([dividend, divisor], "QUOT")
    if not divisor:
        raise FormulaError("division by zero")
    polynomials.check_division(dividend.top, divisor.top)
    graded = _Graded(dividend.generators, speller)
    leading = graded.leading_coefficient(divisor)
    real, imaginary = graded.parts(divisor / leading)
    left = graded.parts(dividend)
    quotient = NOUGHT
    while True:
        # The real part holds the leading term; what the imaginary part adds is lower.
        (p, real_rest), (q, imaginary_rest) = (divmod(part, real) for part in left)
        if not p and not q:
            return settled(quotient / leading), settled(graded.normal(*left))
        quotient += graded.normal(p, q)
        left = real_rest + q * imaginary, imaginary_rest - p * imaginary


def common_divisor(a: Normal, b: Normal, speller: Speller) -> Normal:
    """The greatest common divisor, with leading coefficient 1."""
    a, b = _polynomials([a, b], "COMM DIV")
    divisor = settled(b / settled(a / b).denominator) if b else a
    if not divisor.is_polynomial:
        divisor = b / (a / b).denominator
    if not divisor:
        return divisor
    return divisor / _Graded(divisor.generators, speller).leading_coefficient(divisor)
