"""The size of a coefficient that holds ln(h), as h goes to 0."""

from __future__ import annotations

from typing import NamedTuple

from flint import fmpq

from fpc.algebra.normal_form.assumptions import also_assuming
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.signs import is_real
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.arithmetic import Arithmetic, significant
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Coefficient, Series, holds, normals_within, series_within
from fpc.formulas.calculus import variables_of

_ANY_ORDER = fmpq(-(10**9))


class Size(NamedTuple):
    """`constant` times `powers` of -ln(h), of the logarithm of that, and so on."""

    powers: tuple[fmpq, ...]
    constant: Normal

    @property
    def is_unbounded(self) -> bool:
        return next(filter(None, self.powers), 0) > 0


def scale_of_logarithm(scale: Scale) -> Scale:
    return Scale(scale.logarithm, None, -1)


def is_rational_in_logarithm(value: Normal, scale: Scale) -> bool:
    return scale.logarithm not in variables_of(g for g in value.used() if g.operands)


def size_of(ring: Arithmetic, value: Normal, scale: Scale) -> Size:
    logarithm = scale.logarithm
    if not holds(value, logarithm):
        return Size((), value)
    if is_rational_in_logarithm(value, scale):
        sides = value.numerator, value.denominator
        (up, top), (down, bottom) = (side.by_powers(logarithm).popitem() for side in sides)
        return Size((fmpq(up - down),), settled(top / bottom).scaled(1 - (up - down) % 2 * 2))
    inner = scale_of_logarithm(scale)
    found = ring.expand(value.formula(), inner, _ANY_ORDER, fmpq(1), Approach(follows_cuts=True))
    if isinstance(found, Normal):
        return Size((), found)
    series = significant(found, "a coefficient")
    powers, constant = size_of(ring, next(normals_within([series])), inner)
    return Size((-series.valuation, *powers), constant)


def is_unbounded(ring: Arithmetic, value: Coefficient, scale: Scale) -> bool:
    return any(size_of(ring, normal, scale).is_unbounded for normal in normals_within([value]))


def bounding_power(ring: Arithmetic, value: Coefficient, scale: Scale) -> int:
    """The least power of the logarithm, from 0 on, that the value does not outgrow."""
    most = 0
    for powers, constant in (size_of(ring, normal, scale) for normal in normals_within([value])):
        if powers:
            outgrows = powers[0].q == 1 and Size(powers[1:], constant).is_unbounded
            most = max(most, int(powers[0].ceil()) + outgrows)
    return most


def is_real_so_far(series: Series) -> bool:
    with also_assuming(real=[each.scale.logarithm for each in series_within([series])]):
        return all(map(is_real, normals_within([series])))
