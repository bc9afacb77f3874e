"""FLINT's polynomials, with generators known by position, and sizes checked before each call.

FLINT aborts the process when memory runs out, so a result's size is estimated first.
"""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import lru_cache, reduce
from itertools import starmap
from operator import add, mul
from typing import Any, TypeAlias

from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx, fmpz_mat

from fpc.formulas.numbers import DIGITS_PER_BIT, Gaussian
from fpc.limits import check_limit, limits

Poly: TypeAlias = fmpq_mpoly
# A term that needs more room than this counts as several against the limit.
_BYTES_PER_TERM = 64
_SMALL_PRODUCT, _SMALL_SUM = 64, 2000
_FEW_BITS = 3000
_ROWS_FOR_RANK = 200
_LOW_DEGREE = 50
_FEW_TERMS = 16
_GENERATOR = re.compile(r"x(\d+)")


@lru_cache(maxsize=256)
def context(width: int, ordering: Any = "lex") -> fmpq_mpoly_ctx:
    return fmpq_mpoly_ctx.get(("x", width), ordering)


@lru_cache(maxsize=256)
def one(width: int) -> Poly:
    """Shared, so no polynomial is ever changed in place."""
    return context(width).constant(1)


def width_of(poly: Poly) -> int:
    return poly.context().nvars()


def is_constant(poly: Poly) -> bool:
    """python-flint's own test reads every term."""
    return len(poly) <= 1 and poly.is_constant()


def weight(poly: Poly) -> int:
    """A number that unused generators do not change, and that is quick for a long polynomial."""
    if poly.is_one():
        return 0
    return int(poly.total_degree() if len(poly) < _FEW_TERMS else max(poly.degrees()))


def moved(poly: Poly, positions: Mapping[int, int], target: fmpq_mpoly_ctx) -> Poly:
    """The polynomial in another context. `positions` must map every generator that it uses."""
    if is_constant(poly):
        return target.constant(poly.leading_coefficient())
    old, new = width_of(poly), target.nvars()
    if old == 1 and len(poly) == 1:
        if poly == context(1).gen(0):
            return target.gen(positions[0])
        return target.gen(positions[0]) ** int(poly.total_degree()) * poly.leading_coefficient()
    if poly.context() is target:
        # Within one context, python-flint ignores the new positions.
        ordering = "deglex" if target is context(new) else "lex"
        poly = poly.project_to_context(context(old, ordering))
    if min(old, new) <= 100:
        return poly.project_to_context(target, dict(positions))  # type: ignore[arg-type]
    # FLINT multiplies each term by a matrix, which is slow when both contexts are wide. Its
    # text is the one sparse form of a term that it offers.
    names = target.names()
    return fmpq_mpoly(_GENERATOR.sub(lambda x: names[positions[int(x[1])]], str(poly)), target)


def by_powers(poly: Poly, position: int) -> dict[int, Poly]:
    """The non-zero coefficients of the powers of one generator, by rising power."""
    generator = poly.context().gen(position)
    slope = poly.derivative(position)
    if slope.derivative(position).is_zero():
        parts = {0: poly - slope * generator, 1: slope}
        return {power: part for power, part in parts.items() if part}
    coefficients = {}
    pieces = [(0, poly)]
    while pieces:
        shift, piece = pieces.pop()
        degree = int(piece.degrees()[position])
        if degree == 0:
            coefficients[shift] = piece
        elif degree > 0:
            middle = (degree + 1) // 2
            high, low = divmod(piece, generator**middle)
            pieces += [(shift + middle, high), (shift, low)]
    return coefficients


def collected(poly: Poly, positions: Sequence[int]) -> dict[tuple[int, ...], Poly]:
    """The non-zero coefficients of the monomials in some generators, by their exponents."""
    degrees = poly.degrees()
    if math.prod(int(degrees[k]) + 1 for k in positions) < len(poly):
        # There are few, and FLINT splits them off much faster than Python reads the terms.
        parts: dict[tuple[int, ...], Poly] = {(): poly}
        for k in positions:
            parts = {(*key, n): c for key, p in parts.items() for n, c in by_powers(p, k).items()}
        return parts
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = {}
    for monomial, coefficient in poly.terms():
        rest = list(monomial)
        for k in positions:
            rest[k] = 0
        groups.setdefault(tuple(int(monomial[k]) for k in positions), {})[tuple(rest)] = coefficient
    return {key: poly.context().from_dict(groups[key]) for key in sorted(groups)}


def rows(poly: Poly, is_complex: bool) -> list[tuple[tuple[int, ...], Gaussian]]:
    """Each term's exponents and coefficient. If `is_complex`, the last generator is i."""
    terms: dict[tuple[int, ...], Gaussian] = {}
    for monomial, coefficient in poly.terms():
        exponents = tuple(map(int, monomial))
        number = Gaussian(0, coefficient) if is_complex and exponents[-1] else Gaussian(coefficient)
        exponents = exponents[: len(exponents) - is_complex]
        terms[exponents] = terms[exponents] + number if exponents in terms else number
    return list(terms.items())


def check_size(terms: float, width: int, bits: float) -> None:
    check_limit("digits", bits * DIGITS_PER_BIT)
    check_limit("terms", _weight(terms, width, bits))


def _weight(terms: float, width: int, bits: float) -> float:
    return min(terms, 1e100) * max(1, (width + bits / 8) / _BYTES_PER_TERM)


def sampled_bits(poly: Poly) -> int:
    """The size of the coefficients, judged by the first, the middle and the last."""
    last = len(poly) - 1
    return max(poly.coefficient(k).height_bits() for k in {0, last // 2, last}) if poly else 0


def product(a: Poly, b: Poly) -> Poly:
    pairs = len(a) * len(b)
    if pairs <= _SMALL_PRODUCT:
        bits = a.leading_coefficient().height_bits() + b.leading_coefficient().height_bits()
        if bits < _FEW_BITS:
            return a * b
    width, bits = width_of(a), sampled_bits(a) + sampled_bits(b)
    check_size(max(len(a), len(b)), width, bits)
    most = limits().terms
    if _weight(pairs, width, bits) <= most:
        return a * b
    degrees = [int(p + q) for p, q in zip(a.degrees(), b.degrees(), strict=True)]
    if _weight(_room(degrees, int(a.total_degree() + b.total_degree())), width, bits) <= most:
        return a * b
    short, long = sorted((a, b), key=len)
    return _product_in_pieces(short, long, bits)


def dot(pairs: Sequence[tuple[Poly, Poly]]) -> Poly:
    """The sum of the products. A small one is checked only once it is made."""
    count = sum([len(a) * len(b) for a, b in pairs])
    result = reduce(add, starmap(mul if count <= _SMALL_SUM else product, pairs))
    bits = result.leading_coefficient().height_bits()
    if count > _SMALL_PRODUCT or bits >= _FEW_BITS:
        check_size(len(result), width_of(result), bits)
    return result


def check_product(factors: Sequence[Poly]) -> None:
    """Generators that a factor brings in multiply the terms; like factors grow as a power does."""
    width = width_of(factors[0])
    if _weight(math.prod(map(len, factors)), width, 0) <= limits().terms:
        return
    terms, unmet = 1, set(range(width))
    for support, count in Counter(tuple(map(tuple, f.monoms())) for f in factors).items():
        new = [k for k in unmet if any(exponents[k] for exponents in support)]
        unmet.difference_update(new)
        seen = list({tuple(exponents[k] for k in new) for exponents in support})
        terms *= max(len(seen), math.comb(count + _rank(seen), count))
    check_size(terms, width, 0)


def _product_in_pieces(short: Poly, long: Poly, bits: int) -> Poly:
    """Where no bound is small enough, the true size decides, a safe piece at a time."""
    ring, terms = short.context(), list(short.terms())
    step = max(1, int(limits().terms / _weight(len(long), ring.nvars(), bits)))
    result = ring.constant(0)
    count = math.ceil(len(terms) / step)
    for start in range(count):
        # Terms from all over the polynomial overlap least, so an excess shows early.
        result = result + ring.from_dict(dict(terms[start::count])) * long
        check_size(len(result), ring.nvars(), bits)
    return result


def _room(degrees: list[int], total_degree: int) -> int:
    """How many monomials fit within the degrees."""
    used = [degree for degree in degrees if degree > 0]
    return min(math.prod(d + 1 for d in used), math.comb(total_degree + len(used), len(used)))


def power(poly: Poly, exponent: int) -> Poly:
    if exponent < 2 or not poly or (len(poly) == 1 and poly.leading_coefficient() == 1):
        return poly**exponent
    count, width = len(poly), width_of(poly)
    coefficients = poly.coeffs()
    norm = sum(map(abs, coefficients), fmpq(0))
    denominator = max(coefficient.q for coefficient in coefficients)
    height = math.log2(int(max((norm * denominator).ceil(), denominator)))
    bits = min(exponent, 10**30) * height
    if count == 1:
        check_size(1, width, bits)
        return poly**exponent
    check_size(exponent + 1, width, bits)
    degrees = [exponent * int(degree) for degree in poly.degrees()]
    bound = min(
        math.comb(exponent + count - 1, exponent),
        _room(degrees, exponent * int(poly.total_degree())),
    )
    if _weight(bound, width, bits) <= limits().terms:
        return poly**exponent
    check_size(math.comb(exponent + _dimension(poly), exponent), width, bits)
    half = power(poly, exponent // 2)
    square = product(half, half)
    return product(square, poly) if exponent % 2 else square


def _dimension(poly: Poly) -> int:
    """At least this many directions are spanned by the exponents; powers grow in each."""
    return _rank([poly.monomial(k) for k in range(min(len(poly), _ROWS_FOR_RANK))])


def _rank(points: Sequence[Sequence[Any]]) -> int:
    first, *others = points[:_ROWS_FOR_RANK]
    return fmpz_mat([[e - f for e, f in zip(row, first, strict=True)] for row in others]).rank()


def common_divisor(a: Poly, b: Poly) -> Poly:
    if len(a) > 1 and len(b) > 1:
        # A cofactor can have a term for every power: x^n - 1 over x - 1.
        degree = int(max(a.total_degree(), b.total_degree()))
        check_limit("terms", degree)
        if degree > _LOW_DEGREE:
            _check_cofactor(a, b)
            _check_cofactor(b, a)
    return a.gcd(b)


def _check_cofactor(poly: Poly, other: Poly) -> None:
    """Estimate `poly` over the gcd, by how it fills in along each sparse generator alone."""
    degrees = [int(degree) for degree in poly.degrees()]
    sparse = [k for k, degree in enumerate(degrees) if degree > len(poly) and other.degrees()[k]]
    if len(sparse) < 2 or math.prod(degrees[k] for k in sparse) * len(poly) <= limits().terms:
        return
    growths = []
    for kept in sparse:
        point = {k: k + 2 for k in range(len(degrees)) if k != kept}
        line, divisor = poly.subs(point), other.subs(point)  # type: ignore[arg-type]
        growths.append(max(1, len(line / line.gcd(divisor)) / len(line)) if line else 1)
    growths.sort(reverse=True)
    check_size(math.prod(growths[: _dimension(other)]) * len(poly), len(degrees), 0)


def check_division(dividend: Poly, divisor: Poly) -> None:
    """Long division fills the gaps between a sparse dividend's powers with growing numbers."""
    steps = int(dividend.total_degree() - divisor.total_degree())
    if len(divisor) > 1 and steps > len(dividend):
        leading, *others = divisor.coeffs()
        height = max((other / leading).height_bits() for other in others) - 1
        check_size(steps, width_of(dividend), steps * height / int(divisor.total_degree()) / 2)
