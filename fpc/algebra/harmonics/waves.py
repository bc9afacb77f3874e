"""Sums of harmonics as polynomials in exp(i*x), so that FLINT multiplies them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, I, Normal, addend, aligned, total
from fpc.algebra.polynomials.rings import check_size
from fpc.formulas.build import IMAGINARY_UNIT
from fpc.formulas.nodes import Variable
from fpc.formulas.numbers import Gaussian

# Stands for exp(i*x).
_PHASOR = Variable("#phasor")
_UNIT = Normal.generator(_PHASOR)
_NUMERIC = (_PHASOR,), (_PHASOR, IMAGINARY_UNIT)
_HALF, _NOTHING = fmpq(1, 2), fmpq(0)


class Angle(NamedTuple):
    """`multiple*x + offset`, where the offset holds less than one whole x."""

    multiple: int
    offset: Normal | None = None

    @staticmethod
    def of(angle: Normal, variable: Variable) -> Angle:
        multiple = int(addend(angle, variable).floor())
        return Angle(multiple, (angle - Normal.generator(variable).scaled(multiple)) or None)

    def normal(self, variable: Variable) -> Normal:
        return Normal.generator(variable).scaled(self.multiple) + (self.offset or NOUGHT)

    def opposite(self, variable: Variable) -> Angle:
        if not self.offset:
            return Angle(-self.multiple)
        return Angle.of(-self.normal(variable), variable)

    def is_negative(self, variable: Variable) -> bool:
        """Of two opposite angles, this holds for one."""
        if not self.offset:
            return self.multiple < 0
        angle = self.normal(variable)
        return bool((addend(angle, variable) or angle.top.leading_coefficient()) < 0)


class Harmonic(NamedTuple):
    """The coefficients of the cosine and the sine of one angle."""

    cosine: Normal
    sine: Normal


class _Band(NamedTuple):
    """`polynomial` in the phasor, times exp(i*angle)."""

    angle: Angle
    polynomial: Normal


class Wave:
    """A sum of bands, of which no two have angles that differ by whole multiples of x."""

    def __init__(self, variable: Variable, bands: Iterable[_Band]) -> None:
        self.variable = variable
        self._bands = [band for band in bands if band.polynomial]
        if len(self._bands) > 1:
            groups: dict[Normal | None, list[_Band]] = {}
            for band in self._bands:
                groups.setdefault(band.angle.offset, []).append(band)
            self._bands = [band for band in map(_joined, groups.values()) if band.polynomial]

    @staticmethod
    def constant(variable: Variable, value: Normal) -> Wave:
        return Wave(variable, [_Band(Angle(0), value)])

    @staticmethod
    def phasor(variable: Variable, angle: Normal) -> Wave:
        """exp(i*angle)."""
        return Wave(variable, [_Band(Angle.of(angle, variable), UNITY)])

    @staticmethod
    def sinusoid(variable: Variable, forward: Angle, harmonic: Harmonic) -> Wave:
        cosine, sine = harmonic
        sides = (cosine - I * sine, cosine + I * sine) if sine else (cosine, cosine)
        angles = forward, forward.opposite(variable)
        return Wave(variable, map(_Band, angles, (side.scaled(_HALF) for side in sides)))

    @staticmethod
    def total(variable: Variable, waves: Iterable[Wave]) -> Wave:
        return Wave(variable, (band for wave in waves for band in wave._bands))

    def scaled(self, factor: int | fmpq) -> Wave:
        return Wave(self.variable, (_Band(a, p.scaled(factor)) for a, p in self._bands))

    def __mul__(self, other: Wave) -> Wave:
        # A band is several objects, and takes the room of many terms inside FLINT.
        if (count := len(self._bands) * len(other._bands)) > 1:
            check_size(20 * count, 0, 0)
        products = (_Band(self._sum(a, b), p * q) for a, p in self._bands for b, q in other._bands)
        return Wave(self.variable, products)

    def _sum(self, a: Angle, b: Angle) -> Angle:
        if not (a.offset and b.offset):
            return Angle(a.multiple + b.multiple, a.offset or b.offset)
        carry, offset = Angle.of(a.offset + b.offset, self.variable)
        return Angle(a.multiple + b.multiple + carry, offset)

    def __pow__(self, exponent: int) -> Wave:
        """The exponent is not negative."""
        if len(self._bands) == 1:
            ((angle, polynomial),) = self._bands
            multiple = Angle.of(angle.normal(self.variable).scaled(exponent), self.variable)
            return Wave(self.variable, [_Band(multiple, polynomial**exponent)])
        if self._bands:
            check_size(20 * exponent, 0, exponent)
        power = Wave.constant(self.variable, UNITY)
        for bit in f"{exponent:b}":
            power = power * power * self if bit == "1" else power * power
        return power

    def reciprocal(self) -> Wave | None:
        """Only a single phasor has one."""
        match list(self._phasors()):
            case [(angle, size)]:
                return Wave(self.variable, [_Band(angle.opposite(self.variable), UNITY / size)])
        return None

    def _periodic(self) -> tuple[int, Normal] | None:
        """The lowest multiple and the polynomial, if the wave is one band in plain constants."""
        match self._bands:
            case [_Band(Angle(lowest, None), polynomial)] if polynomial.is_plain:
                if self.variable not in polynomial.used():
                    return lowest, aligned([polynomial, _UNIT])[0]
        return None

    def integral(self, *, from_zero: bool) -> Wave | None:
        """None unless the wave is periodic."""
        if (periodic := self._periodic()) is None:
            return None
        lowest, polynomial = periodic
        generators, top, bottom = polynomial.generators, polynomial.top, polynomial.bottom
        place, ring = generators.index(_PHASOR), top.context()
        swinging, mean = {}, {}
        for powers, size in top.terms():
            if multiple := powers[place] + lowest:
                swinging[powers] = size / multiple
            else:
                mean[(*powers[:place], 0, *powers[place + 1 :])] = size
        swing = Normal(generators, ring.from_dict(swinging)) * -I
        steady = (
            Normal(generators, ring.from_dict(mean)) * Normal.generator(self.variable)
            if mean
            else NOUGHT
        )
        if from_zero:
            steady -= Normal(swing.generators, swing.top.subs({swing.generators.index(_PHASOR): 1}))
        wave = Wave(self.variable, [_Band(Angle(lowest), swing), _Band(Angle(0), steady)])
        return (
            wave
            if bottom.is_one()
            else wave * Wave.constant(self.variable, UNITY / Normal(generators, bottom))
        )

    def numbers(self) -> list[tuple[int, Gaussian, Gaussian]] | None:
        """Each multiple with the coefficients of its cosine and sine, if all those are numbers."""
        periodic = self._periodic()
        if periodic is None or periodic[1].generators not in _NUMERIC:
            return None
        lowest, polynomial = periodic
        sizes: dict[int, list[fmpq]] = {}
        for (power, *imaginary), size in polynomial.top.terms():
            multiple, is_imaginary = int(power) + lowest, any(imaginary)
            parts = sizes.setdefault(abs(multiple), [_NOTHING] * 4)
            parts[is_imaginary] += size
            if multiple:
                parts[3 - is_imaginary] += -size if (multiple < 0) != is_imaginary else size
        return [(k, Gaussian(a, b), Gaussian(c, d)) for k, (a, b, c, d) in sorted(sizes.items())]

    def _phasors(self) -> Iterator[tuple[Angle, Normal]]:
        for (multiple, offset), polynomial in self._bands:
            for power, size in polynomial.by_powers(_PHASOR).items():
                whole = size if polynomial.is_polynomial else size / polynomial.denominator
                yield Angle(multiple + power, offset), whole

    def harmonic(self, angle: Angle) -> Harmonic:
        """The angle is not negative."""
        periodic = self._periodic()
        if angle.offset or periodic is None or periodic[1].generators != (_PHASOR,):
            return self.harmonics.get(angle, Harmonic(NOUGHT, NOUGHT))
        lowest, polynomial = periodic
        powers = angle.multiple - lowest, -angle.multiple - lowest
        return _harmonic(
            angle, *(Normal.of(polynomial.top[k,]) if k >= 0 else NOUGHT for k in powers)
        )

    @cached_property
    def harmonics(self) -> dict[Angle, Harmonic]:
        """By angles that are not negative. The coefficients are not yet settled."""
        pairs: dict[Angle, list[Normal]] = {}
        for angle, size in self._phasors():
            backward = angle.is_negative(self.variable)
            forward = angle.opposite(self.variable) if backward else angle
            pairs.setdefault(forward, [NOUGHT, NOUGHT])[backward] = size
        return {angle: _harmonic(angle, *sizes) for angle, sizes in pairs.items()}


def _harmonic(angle: Angle, forward: Normal, backward: Normal) -> Harmonic:
    if not (angle.multiple or angle.offset):
        return Harmonic(forward, NOUGHT)
    if forward == backward:
        return Harmonic(forward.scaled(2), NOUGHT)
    return Harmonic(forward + backward, I * (forward - backward))


def _joined(bands: list[_Band]) -> _Band:
    """The sum of bands with one offset."""
    if len(bands) == 1:
        return bands[0]
    lowest = min((band.angle for band in bands), key=lambda angle: angle.multiple)
    unit, *polynomials = aligned([_UNIT, *(band.polynomial for band in bands)])
    shifts = (band.angle.multiple - lowest.multiple for band in bands)
    shifted = (
        Normal(p.generators, p.top * unit.top**shift, p.bottom) if shift else p
        for p, shift in zip(polynomials, shifts, strict=True)
    )
    return _Band(lowest, total(shifted).trimmed())
