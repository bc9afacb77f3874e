"""Relations between constants. Arb suggests each, and exact arithmetic confirms it."""

from __future__ import annotations

from collections.abc import Collection
from functools import lru_cache

from flint import acb, arb, fmpq, fmpq_mat, fmpz_mat

from fpc.algebra.normal_form.algebraic import size_of
from fpc.algebra.normal_form.common_basis import tied
from fpc.algebra.normal_form.constants import ball, is_constant, is_zero
from fpc.algebra.normal_form.exponentials import is_prime, power
from fpc.algebra.normal_form.generators import in_order
from fpc.algebra.normal_form.normal import PI, UNITY, I, Normal, normal_of, total
from fpc.algebra.normal_form.unevaluated import as_root
from fpc.formulas import build
from fpc.formulas.conventions import convergents
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Call, Formula
from fpc.formulas.numbers import Gaussian
from fpc.functions import ARCSIN, ARCTAN, LN

_BITS = 128
_MOST_LOGARITHMS, _BITS_PER_LOGARITHM, _LARGEST_MULTIPLE = 24, 32, 1000


def with_rational_values(normal: Normal) -> Normal:
    """Coefficients made of nested roots or roots of unity, as numbers where they are rational."""
    algebraic = {g for g in normal.used() if g.operands and is_constant(g) and size_of(g)}
    # The roots of primes are independent.
    if all((found := as_root(g)) and is_prime(found[0]) for g in algebraic):
        return normal
    others = set(normal.generators) - algebraic - {build.IMAGINARY_UNIT}
    if others.isdisjoint(normal.used()) and not normal.is_polynomial:
        if (whole := _as_rational(normal)) is not None:
            return whole

    def side(polynomial: Normal) -> Normal:
        values = ((m, c, _as_rational(c)) for m, c in polynomial.collected(others))
        return polynomial - total(m * (c - value) for m, c, value in values if value is not None)

    top, bottom = side(normal.numerator), side(normal.denominator)
    return normal if (top, bottom) == (normal.numerator, normal.denominator) else tied(top / bottom)


def _as_rational(constant: Normal) -> Normal | None:
    if constant.number() is not None:
        return None
    with precision(_BITS):
        value = ball(constant.formula())
        if not value.is_finite():
            return None
        real, imag = _simple(value.real), _simple(value.imag)
    if real is None or imag is None:
        return None
    guess = Normal.of(Gaussian(real, imag))
    return guess if is_zero((constant.numerator - guess * constant.denominator).formula()) else None


def _simple(part: arb) -> fmpq | None:
    """A fraction with a small denominator in the ball."""
    if part.contains(0):
        return fmpq(0)
    mantissa, exponent = map(int, part.mid().man_exp())
    if abs(exponent) > 4 * _BITS:
        return None
    middle = fmpq(2) ** exponent * mantissa
    whole = middle.floor()
    guesses = (whole + fraction for fraction in convergents(middle - whole))
    return next((guess for guess in guesses if part.overlaps(arb(guess))), None)


def logarithm_relations(generators: Collection[Formula]) -> dict[Formula, Normal]:
    """Those logarithms and inverse tangents of algebraic numbers that the others give."""
    logarithms = [
        g
        for g in generators
        if isinstance(g, Call)
        and g.function in (LN, ARCTAN, ARCSIN)
        and is_constant(g)
        and size_of(g.operands[0])
    ]
    plain = [g for g in logarithms if g.function is LN and is_prime(g.operands[0])]
    if len(plain) == len(logarithms) or len(logarithms) > _MOST_LOGARITHMS:
        return {}
    if len(logarithms) == 1 and build.PI not in generators:
        return {}
    return _relations((*in_order(g for g in logarithms if g not in plain), *in_order(plain)))


@lru_cache(maxsize=32)
def _relations(calls: tuple[Formula, ...]) -> dict[Formula, Normal]:
    logarithms, numbers = zip(*map(_as_logarithm, calls), (I * PI, -UNITY), strict=True)
    bits = _BITS_PER_LOGARITHM * len(logarithms)
    with precision(2 * bits):
        values = [ball(logarithm.formula()) for logarithm in logarithms]
        if not all(value.is_finite() and value.rad() < arb((1, -bits)) for value in values):
            return {}
        rows = [
            row
            for row in _short_combinations(values, bits)
            if max(map(abs, row)) <= _LARGEST_MULTIPLE
            and sum((n * value for n, value in zip(row, values, strict=True)), acb(0)).contains(0)
        ]
    # A sum this small whose exponential is 1 must be 0.
    rows = [row for row in rows if _is_one(numbers, row)]
    if not rows:
        return {}
    echelon, rank = fmpq_mat(rows).rref()
    relations = {}
    for row in echelon.tolist()[:rank]:
        place = next(k for k, entry in enumerate(row) if entry)
        rest = total(logarithms[k].scaled(-row[k]) for k in range(place + 1, len(row)))
        relations[calls[place]] = rest * Normal.generator(calls[place]) / logarithms[place]
    return relations


def _as_logarithm(call: Formula) -> tuple[Normal, Normal]:
    """A multiple of the call, and the algebraic number that is its exponential."""
    own, x = Normal.generator(call), normal_of(call.operands[0])
    if call.detail is LN:
        return own, x
    if call.detail is ARCSIN:
        return I * own, I * x + power(tied(UNITY - x * x), normal_of(build.HALF))
    below = UNITY - I * x
    return (I * own).scaled(2), (UNITY + I * x) / below if below else below


def _short_combinations(values: list[acb], bits: int) -> list[list[int]]:
    scale, count = arb((1, bits)), len(values)
    lattice = [
        [
            *(int(j == k) for j in range(count)),
            *((p * scale).mid().floor().unique_fmpz() or 0 for p in (v.real, v.imag)),
        ]
        for k, v in enumerate(values)
    ]
    return [[int(entry) for entry in row[:count]] for row in fmpz_mat(lattice).lll().tolist()]


def _is_one(numbers: tuple[Normal, ...], exponents: list[int]) -> bool:
    sides = [UNITY, UNITY]
    for number, exponent in zip(numbers, exponents, strict=True):
        sides[exponent < 0] = tied(sides[exponent < 0] * number ** abs(exponent))
    return is_zero(tied(sides[0] - sides[1]).formula()) is True
