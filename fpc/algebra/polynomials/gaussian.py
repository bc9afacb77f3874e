"""Polynomials over the Gaussian rationals: the last generator stands for i."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count
from typing import Any

from flint import fmpq, fmpz, fmpz_mod_mpoly_ctx

from fpc.algebra.polynomials.rings import Poly, common_divisor, product, width_of
from fpc.formulas.numbers import Gaussian


def unit_of(poly: Poly) -> Poly:
    return poly.context().gen(width_of(poly) - 1)


def reduced(poly: Poly) -> Poly:
    """The polynomial with i^2 = -1."""
    return poly % (unit_of(poly) ** 2 + 1) if poly.degrees()[-1] > 1 else poly


def is_real(poly: Poly) -> bool:
    return poly.degrees()[-1] <= 0


def parts(poly: Poly) -> tuple[Poly, Poly]:
    imaginary, real = divmod(poly, unit_of(poly))
    return real, imaginary


def leading_coefficient(poly: Poly) -> Gaussian:
    *monomial, imaginary = poly.monomial(0)
    if not imaginary:
        return Gaussian(poly.coefficient(0))
    return Gaussian(poly[(*monomial, 0)], poly.coefficient(0))


def scaled(poly: Poly, factor: Gaussian) -> Poly:
    return reduced(poly * (unit_of(poly) * factor.imag + factor.real))


def exact_quotient(dividend: Poly, divisor: Poly) -> Poly | None:
    real, imaginary = parts(divisor)
    if imaginary:
        conjugate = real - imaginary * unit_of(divisor)
        dividend = reduced(product(dividend, conjugate))
        divisor = reduced(product(divisor, conjugate))
    quotient, remainder = divmod(dividend, divisor)
    return None if remainder else quotient


def cofactors(a: Poly, b: Poly) -> tuple[Poly, Poly]:
    """Both polynomials, divided by their greatest common divisor.

    FLINT has no such gcd. Modulo a prime in which -1 has two square roots, the two gcds give the
    real and imaginary parts, and a division confirms them.
    """
    plain = common_divisor(a, b)
    a, b = a / plain, b / plain
    if (is_real(a) and is_real(b)) or len(a) == 1 or len(b) == 1:
        return a, b
    for prime in _primes():
        divisor = _modular_divisor(a, b, prime)
        if divisor is None:
            continue
        if divisor.is_constant():
            break
        left, right = exact_quotient(a, divisor), exact_quotient(b, divisor)
        if left is not None and right is not None:
            return left, right
    return a, b


def _primes() -> Iterator[int]:
    """Primes that are 1 modulo 4, each about twice as long as the last."""
    for doublings in count():
        yield next(p for p in count(2 ** (61 << doublings) + 1, 4) if fmpz(p).is_probable_prime())


def _modular_divisor(a: Poly, b: Poly, prime: int) -> Poly | None:
    if any(coefficient.q % prime == 0 for coefficient in (*a.coeffs(), *b.coeffs())):
        return None
    root = int(fmpz(prime - 1).sqrtmod(prime))
    plus = _image(a, prime, root).gcd(_image(b, prime, root))
    if plus.is_constant():
        return a.context().constant(1)
    minus = _image(a, prime, -root).gcd(_image(b, prime, -root))
    real, imaginary = (plus + minus) * pow(2, -1, prime), (plus - minus) * pow(2 * root, -1, prime)
    return a.context().from_dict(
        {
            (*monomial, part): _rational(int(coefficient), prime)
            for part, image in enumerate((real, imaginary))
            for monomial, coefficient in image.terms()
        }
    )


def _image(poly: Poly, prime: int, root: int) -> Any:
    ring = fmpz_mod_mpoly_ctx.get(("x", width_of(poly) - 1), modulus=prime)
    real, imaginary = (
        ring.from_dict({m[:-1]: int(c.p) * pow(int(c.q), -1, prime) for m, c in part.terms()})
        for part in parts(poly)
    )
    return real + imaginary * root


def _rational(residue: int, prime: int) -> fmpq:
    """The fraction with a small numerator that has this residue."""
    previous, numerator, previous_denominator, denominator = prime, residue, 0, 1
    while 2 * numerator * numerator > prime:
        whole = previous // numerator
        previous, numerator = numerator, previous - whole * numerator
        previous_denominator, denominator = denominator, previous_denominator - whole * denominator
    return fmpq(numerator, denominator)
