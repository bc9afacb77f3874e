"""Quotients of FLINT polynomials without a common factor.

Here the generators are independent, except that i^2 = -1. `identities` knows the rest.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import compress
from operator import add

from flint import fmpq

from fpc.algebra.normal_form.generators import Generators, fingerprint, in_order, is_compound
from fpc.algebra.polynomials import gaussian
from fpc.algebra.polynomials import rings as polynomials
from fpc.algebra.polynomials.rings import Poly, common_divisor, context, product
from fpc.formulas import build
from fpc.formulas.build import IMAGINARY_UNIT, infinity
from fpc.formulas.nodes import Expanded, Formula, Number, Variable
from fpc.formulas.numbers import Gaussian

_I = (IMAGINARY_UNIT,)
_NUMBERS, _ONE = context(0), polynomials.one(0)


class Normal:
    """`top/bottom`, where `bottom` leads with 1. Immutable.

    Unused generators are allowed, because keeping them spares moves between contexts.
    """

    __slots__ = ("_hash", "_used", "bottom", "generators", "top")

    def __init__(self, generators: Generators, top: Poly, bottom: Poly | None = None) -> None:
        self.generators = generators
        self.top = top
        self.bottom = polynomials.one(len(generators)) if bottom is None else bottom
        self._used: Generators | None = None
        self._hash: int | None = None

    @staticmethod
    def of(value: Gaussian | int | fmpq) -> Normal:
        if not isinstance(value, Gaussian):
            return Normal((), _NUMBERS.constant(value), _ONE)
        if value.imag:
            return Normal(_I, context(1).gen(0) * value.imag + value.real)
        return Normal.of(value.real)

    @staticmethod
    def generator(node: Formula) -> Normal:
        fingerprint(node)
        return Normal((node,), context(1).gen(0))

    def __repr__(self) -> str:
        return f"({self.top})/({self.bottom}) in {self.generators}"

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        if not isinstance(other, Normal) or len(self.top) != len(other.top):
            return False
        if self.generators != other.generators:
            return self.used() == other.used() and self.trimmed() == other.trimmed()
        return self.top == other.top and self.bottom == other.bottom

    def __hash__(self) -> int:
        if self._hash is None:
            top, bottom = self.top, self.bottom
            ends = (top.coefficient(0), top.coefficient(len(top) - 1)) if top else ()
            sizes = len(top), len(bottom), polynomials.weight(top), polynomials.weight(bottom)
            self._hash = hash((self.used(), *sizes, *((end.p, end.q) for end in ends)))
        return self._hash

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    @property
    def is_complex(self) -> bool:
        """Whether i is among the generators."""
        return self.generators[-1] is IMAGINARY_UNIT if self.generators else False

    @property
    def is_plain(self) -> bool:
        """Whether no identity can apply."""
        for generator in reversed(self.generators):
            if isinstance(generator, Variable):
                break  # variables come first
            if is_compound(generator):
                return False
        return True

    @property
    def is_polynomial(self) -> bool:
        return self.bottom.is_one()

    @property
    def size(self) -> int:
        return len(self.at_hand.top) + len(self.bottom)

    @property
    def at_hand(self) -> Normal:
        """The same value, over whichever generators need no move."""
        return self

    @property
    def numerator(self) -> Normal:
        return Normal(self.generators, self.top)

    @property
    def denominator(self) -> Normal:
        return Normal(self.generators, self.bottom)

    def number(self) -> Gaussian | None:
        if not self.is_polynomial:
            return None
        if polynomials.is_constant(self.top):
            return Gaussian(self.top.leading_coefficient())
        if self.is_complex and not any(self.top.degrees()[:-1]):
            return gaussian.leading_coefficient(self.top)
        return None

    def used(self) -> Generators:
        if self._used is None:
            degrees: Iterable[object] = self.top.degrees() if self else ()
            if not self.is_polynomial:
                degrees = map(add, degrees, self.bottom.degrees())
            self._used = tuple(compress(self.generators, degrees))
        return self._used

    def trimmed(self) -> Normal:
        return self.over(self.used())

    def over(self, generators: Generators) -> Normal:
        """The same value over other generators, which must include those that it uses."""
        if generators == self.generators:
            return self
        result = self._moved(generators, {g: k for k, g in enumerate(generators)})
        result._used = self._used
        return result

    def _moved(self, generators: Generators, places: Mapping[Formula, int]) -> Normal:
        if (source := self.at_hand) is not self:
            return source._moved(generators, places)
        target = context(len(generators))
        if not self.generators:
            return Normal(generators, target.constant(self.top.leading_coefficient()))
        positions = {k: places[g] for k, g in enumerate(self.generators) if g in places}
        bottom = None if self.is_polynomial else polynomials.moved(self.bottom, positions, target)
        return Normal(generators, polynomials.moved(self.top, positions, target), bottom)

    def renamed(self, names: Mapping[Formula, Formula]) -> Normal:
        """A polynomial with some generators exchanged for others that it does not hold."""
        generators = in_order(names.get(g, g) for g in self.generators)
        places = {g: k for k, g in enumerate(generators)}
        return self._moved(generators, {g: places[names.get(g, g)] for g in self.generators})

    def formula(self) -> Formula:
        """A node with this value: a number or a variable where it is one."""
        if (value := self.number()) is not None:
            return Number(value)
        if len(self.top) > 1 and self.is_polynomial and self.used() != self.generators:
            return Expanded(_Trimmed(self))
        normal = self.trimmed()
        (first, *others), top = normal.generators, normal.top
        if isinstance(first, Variable) and not others and normal.is_polynomial:
            if top == top.context().gen(0):
                return first
        return Expanded(normal)

    def degree(self, generator: Formula) -> int:
        """The numerator's degree in a generator."""
        if generator not in self.generators or not self:
            return 0
        return int(self.top.degrees()[self.generators.index(generator)])

    def by_powers(self, generator: Formula) -> dict[int, Normal]:
        """The numerator's non-zero coefficients, by rising power of a generator."""
        if generator not in self.generators:
            return {0: self.numerator} if self else {}
        pieces = polynomials.by_powers(self.top, self.generators.index(generator))
        return {power: Normal(self.generators, piece) for power, piece in pieces.items()}

    def collected(self, chosen: Container[Formula]) -> list[tuple[Normal, Normal]]:
        """The numerator as monomials in some of its generators, each with its coefficient."""
        positions = [k for k, generator in enumerate(self.generators) if generator in chosen]
        pairs = []
        for powers, coefficient in polynomials.collected(self.top, positions).items():
            present = [(self.generators[k], n) for k, n in zip(positions, powers, strict=True) if n]
            generators, exponents = tuple(g for g, _ in present), tuple(n for _, n in present)
            monomial = Normal(generators, context(len(present)).from_dict({exponents: 1}))
            constant = coefficient.is_constant()
            cofactor = Normal.of(coefficient.leading_coefficient()) if constant else None
            pairs.append((monomial, cofactor or Normal(self.generators, coefficient)))
        return pairs

    def derivative(self, generator: Formula) -> Normal:
        if generator not in self.generators:
            return NOUGHT
        position = self.generators.index(generator)
        top, bottom = (
            Normal(self.generators, p.derivative(position)) for p in (self.top, self.bottom)
        )
        return top if self.is_polynomial else (top - self * bottom) / self.denominator

    def __neg__(self) -> Normal:
        return Normal(self.generators, -self.top, self.bottom)

    def __add__(self, other: Normal) -> Normal:
        a, b = (self, other) if self.generators == other.generators else aligned((self, other))
        if a.bottom == b.bottom:
            top = a.top + b.top
            if a.is_polynomial:
                return Normal(a.generators, top, a.bottom)
            return a._quotient(top, a.bottom, a.bottom)
        shared = common_divisor(a.bottom, b.bottom)
        a_rest, b_rest = a.bottom / shared, b.bottom / shared
        top = product(a.top, b_rest) + product(b.top, a_rest)
        return a._quotient(top, product(a.bottom, b_rest), shared)

    def __sub__(self, other: Normal) -> Normal:
        return self + -other

    def __mul__(self, other: Normal) -> Normal:
        a, b = (self, other) if self.generators == other.generators else aligned((self, other))
        if a.bottom.is_one() and b.bottom.is_one():
            top = product(a.top, b.top)
            return Normal(a.generators, gaussian.reduced(top) if a.is_complex else top, a.bottom)
        left, right = common_divisor(a.top, b.bottom), common_divisor(b.top, a.bottom)
        top = product(a.top / left, b.top / right)
        return a._quotient(top, product(a.bottom / right, b.bottom / left), None)

    def __truediv__(self, other: Normal) -> Normal:
        if not other:
            return Normal.of(infinity())
        return self * other._monic(other.bottom, other.top)

    def __pow__(self, exponent: int) -> Normal:
        if exponent < 0:
            return (UNITY / self) ** -exponent
        if (value := self.number()) is not None:
            return Normal.of(value**exponent).over(self.generators)
        top, bottom = (polynomials.power(p, exponent) for p in (self.top, self.bottom))
        if self.is_complex:
            top, bottom = gaussian.reduced(top), gaussian.reduced(bottom)
        return Normal(self.generators, top, bottom)

    def scaled(self, factor: int | fmpq) -> Normal:
        return Normal(self.generators, self.top * factor, self.bottom) if factor else NOUGHT

    def _quotient(self, top: Poly, bottom: Poly, suspect: Poly | None) -> Normal:
        """`top/bottom` in lowest terms. If real, they can share only a factor of `suspect`."""
        if self.is_complex:
            top, bottom = gaussian.reduced(top), gaussian.reduced(bottom)
        if not top:
            return Normal(self.generators, top)
        if self.is_complex:
            top, bottom = gaussian.cofactors(top, bottom)
        elif suspect is not None and not (shared := common_divisor(top, suspect)).is_one():
            top, bottom = top / shared, bottom / shared
        return self._monic(top, bottom)

    def _monic(self, top: Poly, bottom: Poly) -> Normal:
        if self.is_complex:
            factor = Gaussian(1) / gaussian.leading_coefficient(bottom)
            return Normal(self.generators, *(gaussian.scaled(p, factor) for p in (top, bottom)))
        leading = bottom.leading_coefficient()
        return Normal(self.generators, top / leading, bottom / leading)

    def at(self, images: Mapping[Formula, Normal]) -> Normal:
        """The value when generators are replaced, all at once."""
        images = {g: images[g] for g in self.used() if g in images}
        if not images:
            return self
        top = _polynomial_at(self.numerator, images)
        return top if self.is_polynomial else top / _polynomial_at(self.denominator, images)


class _Trimmed(Normal):
    """A polynomial of several terms without its unused generators, moved when `top` is first read.

    A move costs more than most arithmetic, and the next user often wants another context anyway.
    """

    __slots__ = ("_wide",)

    def __init__(self, wide: Normal) -> None:
        self._wide: Normal | None = wide
        self._used = self.generators = wide.used()
        self._hash = hash(wide)
        self.bottom = polynomials.one(len(self.generators))

    def __getattr__(self, name: str) -> Poly:
        if name != "top":
            raise AttributeError(name)
        if (wide := self._wide) is not None:
            self.top, self._wide = wide.trimmed().top, None
        return self.top

    @property
    def at_hand(self) -> Normal:
        return self._wide or self

    def __bool__(self) -> bool:
        return True

    def number(self) -> Gaussian | None:
        return None

    def formula(self) -> Formula:
        return Expanded(self)


NOUGHT, UNITY = Normal.of(0), Normal.of(1)
I, PI = Normal.of(Gaussian(0, 1)), Normal.generator(build.PI)  # noqa: E741


def aligned(normals: Sequence[Normal]) -> list[Normal]:
    """The same values over one tuple of generators."""
    rings = {normal.generators for normal in normals}
    if len(rings) <= 1:
        return list(normals)
    generators = in_order(set().union(*rings))
    polynomials.check_size(sum([len(normal.top) for normal in normals]) / 2, len(generators), 0)
    places = {g: k for k, g in enumerate(generators)}
    return [n if n.generators == generators else n._moved(generators, places) for n in normals]


def total(terms: Iterable[Normal]) -> Normal:
    """The sum, taken in pairs so that long sums stay near linear."""
    level = aligned(list(terms))
    while len(level) > 1:
        odd = level[-1:] if len(level) % 2 else []
        level = [a + b for a, b in zip(level[::2], level[1::2], strict=False)] + odd
        polynomials.check_size(len(level[0].top), len(level[0].generators), 0)
    return level[0] if level else NOUGHT


def _polynomial_at(polynomial: Normal, images: Mapping[Formula, Normal]) -> Normal:
    if any(g in images for image in images.values() for g in image.used()):
        # One at a time would touch what an earlier replacement brought in.
        stand_ins: dict[Formula, Formula] = {g: Variable(f"#{k}") for k, g in enumerate(images)}
        polynomial = polynomial.renamed(stand_ins)
        images = {stand_ins[g]: image for g, image in images.items()}
    result, *values = aligned([polynomial, *images.values()])
    divisor = UNITY
    for generator, image in zip(images, values, strict=True):
        if pieces := result.by_powers(generator):
            result = horner(pieces, image)
            if not image.is_polynomial:
                divisor *= image.denominator ** max(pieces)
    return result if divisor is UNITY else result / divisor


def horner(coefficients: Mapping[int, Normal], point: Normal) -> Normal:
    """A polynomial's value, times the highest power of the point's denominator."""
    top, bottom = point.numerator, point.denominator
    degree, *lower = sorted(coefficients, reverse=True)
    result, scale = coefficients[degree], UNITY
    for power in lower:
        term = coefficients[power]
        if not point.is_polynomial:
            scale *= bottom ** (degree - power)
            term *= scale
        result = result * top ** (degree - power) + term
        degree = power
    return result * top**degree if degree else result


def addend(normal: Normal, *factors: Formula) -> fmpq:
    """The rational coefficient of a product of generators, in the polynomial part."""
    if not all(factor in normal.generators for factor in factors):
        return fmpq(0)
    polynomial = normal.top if normal.is_polynomial else normal.top // normal.bottom
    return polynomial[tuple(int(generator in factors) for generator in normal.generators)]


def normal_of(operand: Formula) -> Normal:
    """The inverse of `Normal.formula`, for the operands of generators."""
    match operand:
        case Number(value):
            return Normal.of(value)
        case Expanded():
            whole: Normal = operand.normal
            return whole
    return Normal.generator(operand)
