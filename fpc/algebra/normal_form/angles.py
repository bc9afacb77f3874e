"""The identities of exp and of the circular and hyperbolic functions.

Each of these is a rational function of one exponential. Where the exponents of several are
related, all are written in the exponentials of a common basis. There they are plain polynomials,
so that zeros and common factors show; then the result goes back to sines and cosines.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import fmpq, fmpq_poly, fmpz_poly

from fpc.algebra.normal_form.exponentials import exponential
from fpc.algebra.normal_form.normal import PI, UNITY, I, Normal, addend, horner, normal_of, total
from fpc.algebra.normal_form.radicals import rewritten
from fpc.algebra.normal_form.relations import lattices
from fpc.algebra.normal_form.trigonometry import CIRCULAR, HYPERBOLIC, ratio_of, trigonometric
from fpc.algebra.normal_form.unevaluated import opaque, root
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Variable
from fpc.functions import COS, COSH, EXP, SIN, SINH

_HALF = fmpq(1, 2)
_QUARTER_TURN = (I * PI).scaled(_HALF)
# Higher multiples are still tested for zero, but are neither cancelled nor expanded.
_HIGHEST_EXPONENTIAL, _HIGHEST_ANGLE = 10_000, 128
_FINEST_TURN = 720
_EXPONENTIAL = frozenset((EXP, *CIRCULAR, *HYPERBOLIC))
_SQUARE_ROOTS = {2: 4, 3: 6}  # sqrt(n) = 2*cos(pi/k)


def is_exponential(generator: Formula) -> bool:
    return isinstance(generator, Call) and generator.function in _EXPONENTIAL


def is_trigonometric(generator: Formula) -> bool:
    return isinstance(generator, Call) and generator.function in (*CIRCULAR, *HYPERBOLIC)


class _Axis(NamedTuple):
    """One exponent of the basis. `unit` is the generator that stands for its exponential."""

    exponent: Normal
    unit: Formula
    stays_exponential: bool
    # For the exponent i*pi/n, whose exponential is algebraic: n.
    turn: int | None


def with_common_angles(
    normals: Sequence[Normal],
    members: Sequence[Call],
    arguments: Sequence[Normal],
    always: bool,
) -> list[Normal]:
    """Rewrite the related ones of `members`, whose `arguments` share a basis of their own.

    Unless `always`, a form stays as it is where rewriting only makes it longer.
    """
    exponents = [
        a * I if m.function in CIRCULAR else a for m, a in zip(members, arguments, strict=True)
    ]
    ranked = sorted(range(len(members)), key=lambda k: _plainness(exponents[k]))
    # Angles without their fractions of a turn come first, to make the plainest basis.
    shifts = ((e, addend(e, build.PI, build.IMAGINARY_UNIT)) for e in exponents)
    leading = [_QUARTER_TURN, *(e - (I * PI).scaled(shift) for e, shift in shifts if shift)]
    values = [*leading, *(exponents[k] for k in ranked)]
    results = list(normals)
    for basis, multiples in lattices(values):
        first = len(leading)
        family = {members[ranked[k - first]]: row for k, row in multiples.items() if k >= first}
        rewriting = _Rewriting(family, basis, multiples[0][0] if 0 in multiples else None)
        results = [rewriting.of(normal, always) for normal in results]
    return results


def _plainness(exponent: Normal) -> tuple[int, bool]:
    return exponent.size, exponent.top.leading_coefficient() < 0


class _Rewriting:
    def __init__(
        self, family: dict[Call, list[int]], basis: list[Normal], quarter: int | None
    ) -> None:
        self.family = family
        self.axes = []
        for k, exponent in enumerate(basis):
            turn = 2 * quarter if k == 0 and quarter and 2 * quarter <= _FINEST_TURN else None
            stays = any(call.function is EXP and row[k] for call, row in family.items())
            self.axes.append(_Axis(exponent, Variable(f"#unit{k}"), stays, turn))
        self.only_exponentials = all(call.function is EXP for call in family)
        highest = max(
            abs(n) for row in family.values() for n in row[bool(self.axes[0].turn) :] or [0]
        )
        self.is_tame = highest <= (
            _HIGHEST_EXPONENTIAL if self.only_exponentials else _HIGHEST_ANGLE
        )
        self.images: dict[Formula, Normal] = {c: self._image(c, row) for c, row in family.items()}
        self._add_square_roots()

    def _image(self, call: Call, multiples: list[int]) -> Normal:
        power = UNITY
        for axis, multiple in zip(self.axes, multiples, strict=True):
            power *= Normal.generator(axis.unit) ** multiple
        if call.function is EXP:
            return power
        circular = call.function in CIRCULAR
        odd, even = power - UNITY / power, power + UNITY / power
        odd = odd / I if circular else odd
        return ratio_of(call.function, odd.scaled(_HALF), even.scaled(_HALF), UNITY)

    def _add_square_roots(self) -> None:
        """Some square roots are cosines, and must be known as such beside a finer turn."""
        turn, unit = self.axes[0].turn, Normal.generator(self.axes[0].unit)
        for square, part in _SQUARE_ROOTS.items():
            if turn and 12 % turn and turn % part == 0:
                (generator,) = root(Normal.of(square), 2).generators
                self.images[generator] = unit ** (turn // part) + unit ** (-turn // part)

    def of(self, normal: Normal, always: bool) -> Normal:
        present = [g for g in normal.used() if g in self.family]
        if not present or (not always and self._hides_nothing(normal, present)):
            return normal
        top, bottom = (side.at(self.images) for side in (normal.numerator, normal.denominator))
        if not top or not bottom:
            return top / bottom
        if not self.is_tame and not (self.only_exponentials and len(bottom.top) == 1):
            return self._if_constant(top, bottom) or normal
        quotient = top / bottom
        result = self._back(quotient)
        if always or _length(result) < _length(normal):
            return result
        if self.only_exponentials and not self.axes[0].turn:
            return result
        return result if self._cancelled(bottom * top.denominator, quotient) else normal

    def _hides_nothing(self, normal: Normal, present: Sequence[Formula]) -> bool:
        """Whether the generators hide nothing that Pythagoras' identity does not find."""
        if len(present) == 1 and (len(self.axes) > 1 or not self.axes[0].turn):
            return len(self.family) == 1
        kinds = {g.function for g in present if isinstance(g, Call)}
        one_angle = len({g.operands for g in present}) == 1 and not self.axes[0].turn
        below = set(normal.denominator.used())
        return one_angle and kinds in ({SIN, COS}, {SINH, COSH}) and below.isdisjoint(present)

    def _if_constant(self, top: Normal, bottom: Normal) -> Normal | None:
        """The quotient, if the exponentials drop out of it without a division."""
        units = {axis.unit for axis in self.axes}
        return top / bottom if units.isdisjoint(top.used() + bottom.used()) else None

    def _cancelled(self, divisor: Normal, quotient: Normal) -> bool:
        """Whether a factor was cancelled that is itself made of whole angles."""
        units = [axis.unit for axis in self.axes if not axis.turn]
        drops = [_span(divisor.numerator, u) - _span(quotient.denominator, u) for u in units]
        return any(drops) and not any(drop % 2 for drop in drops)

    def _back(self, quotient: Normal) -> Normal:
        sides = [quotient.numerator, quotient.denominator]
        for axis in self.axes:
            if axis.stays_exponential and not axis.turn:
                continue
            powers = sides[1].by_powers(axis.unit)
            centre, odd = divmod(min(powers) + max(powers), 2)
            if odd and not axis.turn:
                # Only a denominator with a middle power is real: tan(x/2) is sin(x)/(1+cos(x)).
                sides = [side * (Normal.generator(axis.unit) + UNITY) for side in sides]
                centre += 1
            power_of = _powers_on(axis)
            sides = [
                total(c * power_of(k - centre) for k, c in side.by_powers(axis.unit).items())
                for side in sides
            ]
        units = {a.unit: exponential(a.exponent) for a in self.axes if a.stays_exponential}
        return (sides[0] / sides[1]).at(units)


def _length(normal: Normal) -> tuple[int, int]:
    return normal.size, len(normal.used())


def _with_squares(normal: Normal) -> set[Formula]:
    degrees = zip(normal.generators, normal.top.degrees(), normal.bottom.degrees(), strict=True)
    return {generator for generator, up, down in degrees if up > 1 or down > 1}


def _span(polynomial: Normal, generator: Formula) -> int:
    powers = polynomial.by_powers(generator)
    return max(powers) - min(powers)


def _powers_on(axis: _Axis) -> Callable[[int], Normal]:
    """exp(n*exponent), in the sine and cosine of the exponent's own angle."""
    angle = axis.exponent / I
    if axis.turn and 12 % axis.turn == 0:
        return lambda n: exponential(axis.exponent.scaled(n))
    if axis.turn:
        return _roots_of_unity(axis.turn)
    if build.IMAGINARY_UNIT in axis.exponent.used():
        cosine, sine = trigonometric(COS, angle), I * trigonometric(SIN, angle)
    else:
        cosine, sine = trigonometric(COSH, axis.exponent), trigonometric(SINH, axis.exponent)

    def power(n: int) -> Normal:
        if n == 0:
            return UNITY
        odd = sine * _evaluated(fmpz_poly.chebyshev_u(abs(n) - 1), cosine)
        return _evaluated(fmpz_poly.chebyshev_t(abs(n)), cosine) + (odd if n > 0 else -odd)

    return power


def _roots_of_unity(turn: int) -> Callable[[int], Normal]:
    """exp(n*i*pi/turn) as a polynomial in cos(pi/turn), of less than its algebraic degree."""
    cosine = opaque(COS, PI.scaled(fmpq(1, turn)))
    minimal = fmpq_poly(fmpz_poly.cos_minpoly(2 * turn)(fmpz_poly([0, 2])))

    def cosine_of(n: int) -> Normal:
        return _evaluated(fmpq_poly(fmpz_poly.chebyshev_t(n % (2 * turn))) % minimal, cosine)

    return lambda n: cosine_of(n) + I * cosine_of(turn // 2 - n)


def _evaluated(polynomial: fmpz_poly | fmpq_poly, point: Normal) -> Normal:
    coefficients = {k: Normal.of(c) for k, c in enumerate(fmpq_poly(polynomial).coeffs()) if c}
    if not coefficients:
        return Normal.of(0)
    return horner(coefficients, point) / point.denominator ** max(coefficients)


def with_pythagoras(normal: Normal, shortest: bool) -> Normal:
    """Where a sine and a cosine of one angle meet, one of the two keeps no square."""
    used, squared = normal.used(), () if shortest else _with_squares(normal)
    for sine in used:
        if not isinstance(sine, Call) or sine.function not in (SIN, SINH):
            continue
        cosine = Call(COS if sine.function is SIN else COSH, *sine.operands)
        if cosine in used or sine in squared:
            sign = 1 if sine.function is SIN else -1
            s, c = normal_of(sine), normal_of(cosine)
            forms = [rewritten(normal, sine, 2, (UNITY - c * c).scaled(sign))]
            if shortest:
                forms.append(rewritten(normal, cosine, 2, UNITY - (s * s).scaled(sign)))
            given = normal
            normal = min(forms, key=lambda form: (form.size, form is not given))
    return normal
