"""Chooses the way to the series of a call, by the function's record and the argument's centre."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.algebra.normal_form import calls
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import Normal, normal_of
from fpc.algebra.series import analytic, asymptotic, branches, piecewise, singularities
from fpc.algebra.series.arithmetic import Arithmetic
from fpc.algebra.series.cuts import crosses_cut
from fpc.algebra.series.evaluation import Engine, Recast, with_places
from fpc.algebra.series.logarithms import is_unbounded
from fpc.algebra.series.truncated import Coefficient, Series, Undetermined, in_one_scale
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Function
from fpc.functions import EXP, LN, SQRT, Cut, Kind, Record
from fpc.functions.circular import ATAN2
from fpc.functions.parts import CONJ


def call(
    engine: Engine, function: Function, arguments: Sequence[Coefficient]
) -> Coefficient | Recast:
    ring, leader = engine.ring, next((a for a in arguments if isinstance(a, Series)), None)
    if leader is None:
        return settled(calls.applied(function, *(a for a in arguments if isinstance(a, Normal))))
    if function is SQRT:
        return branches.power(engine, leader, normal_of(build.HALF))
    if function is LN:
        return branches.logarithm(engine, leader)
    if function is EXP:
        return branches.exponential(engine, leader)
    arguments = [ring.resolved(a, leader.scale, leader.degree, 0) for a in arguments]
    if isinstance(function, Record):
        if function.kind is not Kind.SMOOTH or function is ATAN2:
            return piecewise.call(engine, function, arguments)
        if function.equals:
            return Recast(*with_places(function.rewritten, arguments))
        if function.ladder and isinstance(arguments[0], Series):
            raise FormulaError(f"{function.name} has no series in its order")
    return _smooth(engine, function, _in_one_scale(ring, arguments, leader))


def _in_one_scale(
    ring: Arithmetic, arguments: Sequence[Coefficient], leader: Series
) -> list[Coefficient]:
    given = (ring.lift(a, leader.scale, leader.degree) for a in arguments if isinstance(a, Series))
    lifted = iter(in_one_scale(*given))
    return [next(lifted) if isinstance(a, Series) else a for a in arguments]


def _smooth(
    engine: Engine, function: Function, arguments: list[Coefficient]
) -> Coefficient | Recast:
    ring, x = engine.ring, arguments[-1]
    for series in (a for a in arguments if isinstance(a, Series)):
        if series.degree < 0 and not series.coefficients:
            raise Undetermined(f"the degree of the series in {function.name} is too low")
        if series.low < 0 or is_unbounded(ring, series.coefficient(0), series.scale):
            return asymptotic.at_infinity(engine, function, arguments)
    if not isinstance(function, Record):
        return analytic.call(engine, function, arguments)
    centres = [a.coefficient(0) if isinstance(a, Series) else a for a in arguments]
    plain = [centre for centre in centres if isinstance(centre, Normal)]
    if len(plain) == len(centres):
        if (found := singularities.at_centre(engine, function, arguments, plain)) is not None:
            return found
    if function.cut and isinstance(x, Series):
        before = [a.formula() for a in arguments[:-1] if isinstance(a, Normal)]
        if crosses_cut(ring, function, x, before):
            return Recast(*with_places(lambda places: _mirrored(function, places), arguments))
    return analytic.call(engine, function, arguments)


def _mirrored(record: Record, arguments: Sequence[Formula]) -> Formula:
    """Schwarz's reflection in the axis of the cut."""

    def mirror(value: Formula) -> Formula:
        image = Call(CONJ, value)
        return build.negate(image) if record.cut is Cut.OUTER_IMAGINARY else image

    return mirror(Call(record, *arguments[:-1], mirror(arguments[-1])))
