"""The circular functions at multiples of pi/12, and their inverses there."""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, PI, UNITY, Normal
from fpc.algebra.normal_form.unevaluated import opaque, root
from fpc.formulas import build
from fpc.formulas.nodes import Function, Power
from fpc.functions import ARCCOS, ARCSIN, ARCTAN, COS, SIN, TAN

_HALF = fmpq(1, 2)
INVERTED: dict[Function, Function] = {ARCSIN: SIN, ARCCOS: COS, ARCTAN: TAN}


def twelfths_in(angle: Normal) -> int | None:
    if build.PI not in angle.used():
        return None if angle else 0
    ratio = (angle / PI).scaled(12).number()
    return None if ratio is None else ratio.integer()


@lru_cache(maxsize=128)
def at_twelfths(function: Function, twelfths: int) -> Normal:
    """A circular function of `twelfths*pi/12`, in square roots."""
    two, three = root(Normal.of(2), 2), root(Normal.of(3), 2)
    if function is TAN:
        whole, step = Normal.of(2), (twelfths + 5) % 12 - 5
        tangents = [NOUGHT, whole - three, three.scaled(fmpq(1, 3)), UNITY, three, whole + three]
        return UNITY / NOUGHT if step == 6 else tangents[abs(step)].scaled(-1 if step < 0 else 1)
    step = (twelfths + (6 if function is COS else 0)) % 24
    doubled = [NOUGHT, two * (three - UNITY).scaled(_HALF), UNITY, two, three]
    doubled += [two * (three + UNITY).scaled(_HALF), Normal.of(2)]
    return doubled[min(step % 12, 12 - step % 12)].scaled(_HALF if step < 12 else -_HALF)


def inverse_circular(function: Function, argument: Normal) -> Normal:
    if all(isinstance(generator, Power) for generator in argument.used()) and argument.size < 4:
        forward = INVERTED[function]
        for twelfths in range(13) if function is ARCCOS else range(-6, 7):
            if (twelfths % 2 and twelfths % 3) or (forward is TAN and abs(twelfths) == 6):
                continue
            if argument == at_twelfths(forward, twelfths):
                return PI.scaled(fmpq(twelfths, 12))
    return opaque(function, argument)
