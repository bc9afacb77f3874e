"""How close to 0 an algebraic number can lie without being 0.

Each is a quotient of algebraic integers whose conjugates are all below 2^height. The product of
an integer's conjugates is 1 at least, so a number that is not 0 exceeds 2^-(height*degree).
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

from flint import fmpq, fmpz

from fpc.algebra.normal_form.generators import fingerprint
from fpc.algebra.normal_form.normal import PI, I, Normal, normal_of
from fpc.algebra.normal_form.trigonometry import CIRCULAR
from fpc.algebra.polynomials.rings import Poly
from fpc.formulas import build
from fpc.formulas.nodes import Call, Expanded, Formula, Number, Power, fold
from fpc.functions import EXP
from fpc.functions.exponential import CBRT

# Euler's function takes a factorisation, so past this order the order itself bounds the degree.
_HIGHEST_FACTORED_ORDER = 10**9


class Size(NamedTuple):
    """The number lies in the field of the `order`-th roots of unity and these other `roots`."""

    height: int
    order: int
    # Each by its fingerprint and its index.
    roots: frozenset[tuple[str, int]] = frozenset()

    @property
    def degree(self) -> int:
        small = self.order < _HIGHEST_FACTORED_ORDER
        cyclotomic = int(fmpz(self.order).euler_phi()) if small else self.order
        return cyclotomic * math.prod(index for _, index in self.roots)

    @property
    def bits(self) -> int:
        """Below 2^-bits, the number is 0."""
        return self.height * self.degree + 1

    @property
    def bits_of_parts(self) -> int:
        """The same for its real and imaginary parts, which take its conjugate too."""
        return (2 * self.height + 1) * self.degree**2 + 1


_sizes: WeakKeyDictionary[Formula, Size | None] = WeakKeyDictionary()


def size_of(formula: Formula) -> Size | None:
    """For a normal form or a generator. None unless it is plainly algebraic."""
    return fold(formula, _size, _sizes)  # type: ignore[arg-type]


def _size(node: Formula, operands: Sequence[Size | None]) -> Size | None:
    if (turn := _turn(node)) is not None:
        return Size(1, math.lcm(4, 2 * int(turn.q)))
    known = [size for size in operands if size]
    if len(known) < len(operands):
        return None
    match node:
        case Number(value):
            return Size(value.real.height_bits() + value.imag.height_bits() + 1, 4)
        case Power(_, Number(exponent)) if exponent.real.p == 1 and not exponent.imag:
            return _root(node, known[0], int(exponent.real.q))
        case Call(function) if function is CBRT:
            return _root(node, known[0], 3)
        case Expanded(normal) if not node.substituted:
            height = _height(normal.top, known) + _height(normal.bottom, known)
            roots = frozenset[tuple[str, int]]().union(*(size.roots for size in known))
            return Size(height, math.lcm(*(size.order for size in known)), roots)
    return None


def _root(node: Formula, base: Size, index: int) -> Size:
    if isinstance(node, Power) and node.left is build.MINUS_ONE:
        return Size(1, math.lcm(4, 2 * index))
    return base._replace(roots=base.roots | {(fingerprint(node), index)})


def _turn(node: Formula) -> fmpq | None:
    """The q of exp(q*i*pi), or of a circular function of q*pi."""
    if not isinstance(node, Call) or node.function not in (EXP, *CIRCULAR):
        return None
    angle = node.operands[0]
    if not isinstance(angle, Expanded) or angle.substituted or build.PI not in angle.operands:
        return None
    unit: Normal = I * PI if node.function is EXP else PI
    ratio = (normal_of(angle) / unit).number() if len(angle.normal.top) == 1 else None
    return None if ratio is None or ratio.imag else ratio.real


def _height(poly: Poly, generators: Iterable[Size]) -> int:
    denominator = math.lcm(*(int(coefficient.q) for coefficient in poly.coeffs()))
    norm = sum(map(abs, poly.coeffs()), fmpq(1)) * denominator
    powers = zip(poly.degrees(), generators, strict=True)
    return int(norm.p).bit_length() + sum(int(degree) * size.height for degree, size in powers)
