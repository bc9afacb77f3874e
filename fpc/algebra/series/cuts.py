"""Whether the argument of a function starts on a cut, and leaves it on the other side."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.algebra.normal_form.assumptions import also_assuming
from fpc.algebra.normal_form.calls import applied
from fpc.algebra.normal_form.cuts import is_on_cut
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, I, Normal
from fpc.algebra.normal_form.signs import real_parts, sign_of
from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.series.arithmetic import Arithmetic
from fpc.algebra.series.logarithms import is_real_so_far, size_of
from fpc.algebra.series.truncated import Series, Singular, holds, normals_within
from fpc.formulas.calculus import variables_of
from fpc.formulas.nodes import Call, Formula
from fpc.functions import LN, Cut, Record
from fpc.functions.parts import IM


def crosses_cut(
    ring: Arithmetic, record: Record, argument: Series, before: Sequence[Formula] = ()
) -> bool:
    """Whether the value from the other side is to be taken. `before` are the other arguments."""
    if argument.low or (home := _home_side(ring, record, argument, before)) is None:
        return False
    turn = I if record.cut is Cut.OUTER_IMAGINARY else Normal.of(1)
    for step, coefficient in enumerate(argument.coefficients):
        for normal in normals_within([coefficient]):
            if vanishes(height := imaginary_part(settled(normal * turn))):
                continue
            # A centre that is itself a series has its own call, which deals with that.
            if (
                not step
                or (side := sign_of(size_of(ring, height, argument.scale).constant)) == home
            ):
                return False
            ring.approach.crossed.add(argument.variable)
            if side is None and ring.approach.follows_cuts:
                cause = f"the side on which an argument leaves a cut at {argument.scale.place}"
                raise Singular(f"{cause} is not known", hint="POSITIVE(a) gives a parameter a sign")
            return ring.approach.follows_cuts
    ring.approach.stays_on_cuts += 1
    return False


def _home_side(
    ring: Arithmetic, record: Record, argument: Series, before: Sequence[Formula]
) -> int | None:
    """For a centre on the cut: the side whose values hold there, as the sign of a height."""
    centre = next(normals_within(argument.coefficients[:1]), NOUGHT)
    if record is LN and holds(centre, argument.scale.logarithm):
        if not is_real_so_far(Series(argument.scale, 0, [centre])):
            return None
        centre = size_of(ring, centre, argument.scale).constant
    point = centre.formula()
    if not is_on_cut(Call(record, *before, point), point):
        return None
    if record.cut is Cut.FROM_ABOVE:
        return 1
    return sign_of(settled(centre / I) if record.cut is Cut.OUTER_IMAGINARY else -centre)


def imaginary_part(value: Normal) -> Normal:
    """Free names count as real, and so do functions of them."""
    variables = variables_of(value.used())
    with also_assuming(real=variables):
        if parts := real_parts(value):
            return settled(parts[1])
    return NOUGHT if variables and not value.is_complex else settled(applied(IM, value))
