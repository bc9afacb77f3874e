"""Makes the result of an operation true: on both sides, at a cut, and in its O term."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import tidied
from fpc.algebra.series.approach import Approach, depends_on_side, has_one_side, side_hint
from fpc.algebra.series.arithmetic import Arithmetic, is_zero_so_far
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.logarithms import bounding_power
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.search import expansion
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Singular,
    in_one_scale,
    mapped,
    scaled,
    series_within,
)
from fpc.errors import FormulaError
from fpc.formulas.nodes import Variable
from fpc.limits import PastLimit
from fpc.warning import warn

# It takes its scales from its operands, since it may be run again on their mirror images.
Operation = Callable[[Expansion, Sequence[Coefficient]], Coefficient]


class Entangled(Singular):
    """Terms past the O term of a series in one variable could be the largest in another."""


def validated(
    operation: Operation,
    operands: Sequence[Coefficient],
    *,
    sharp: bool = True,
    may_follow_cuts: bool = True,
) -> Coefficient:
    """Unless `sharp`, an operation on power series gives no more than their least degree."""
    sharp = sharp or not all(series.is_power_series for series in series_within(operands))
    run = partial(_with_true_remainders, operation, sharp)
    result = run(approach := Approach(), operands)
    if not (approach.sided or approach.crossed or approach.entangled):
        return result
    levels = list(series_within([result]))
    _check_entangled(approach, levels)
    levels += series_within(operands)
    one_sided = {s.variable for s in levels if s.shows_side or has_one_side(s.scale)}
    scales = {series.variable: series.scale for series in levels}
    continued = [
        v for v in scales if v in approach.crossed and not (may_follow_cuts and v in one_sided)
    ]
    if continued:
        if not _agrees(result, partial(run, Approach(follows_cuts=True), operands)):
            _warn_of_cut(scales[continued[0]], may_follow_cuts)
    elif approach.crossed:
        result = run(approach := Approach(follows_cuts=True), operands)

    def from_the_left(variable: Variable) -> Coefficient:
        images = [_mirrored(operand, variable) for operand in operands]
        return _mirrored(run(Approach(follows_cuts=approach.follows_cuts), images), variable)

    for variable in (v for v in scales if v in approach.sided - one_sided):
        if not _agrees(result, partial(from_the_left, variable)):
            raise depends_on_side("the series", scales[variable])
    return result


def _check_entangled(approach: Approach, levels: Sequence[Series]) -> None:
    for series in levels:
        if series.variable in approach.entangled:
            if series.low < 0 or series.scale.root > 1 or series.has_logarithm:
                name = series.variable.name
                cause = f"the coefficients of a series in another variable are singular in {name}"
                raise Entangled(cause, hint=f"expand them first, with SERIES(..., {name}, n)")


def _warn_of_cut(scale: Scale, may_follow: bool) -> None:
    name = scale.variable.name
    cause = f"an argument starts on a branch cut, and leaves it on the other side as {name} grows; "
    hint = side_hint(scale) if may_follow else "write the function so that it has no cut there"
    warn(cause + "the series continues the value on the cut", hint=hint)


def _agrees(result: Coefficient, other: Callable[[], Coefficient]) -> bool:
    """Whether the other result has the same terms, and an O term that is no larger."""
    try:
        theirs = other()
        if isinstance(result, Series) and isinstance(theirs, Series):
            if (theirs.order, -theirs.logs) < (result.order, -result.logs):
                return False
        return is_zero_so_far(mapped(expansion(Approach()).ring.subtract(result, theirs), tidied))
    except PastLimit:
        raise
    except FormulaError:
        return False


def _mirrored(value: Coefficient, variable: Variable) -> Coefficient:
    """The same value, with -h for the h of a variable."""
    if isinstance(value, Normal):
        return value
    coefficients = [_mirrored(c, variable) for c in value.coefficients]
    if value.variable is not variable:
        return value.with_coefficients(coefficients)
    if value.shows_side:
        raise Singular("the series holds on one side only")
    flipped = (scaled(c, -1) if k % 2 else c for k, c in enumerate(coefficients, value.low))
    return Series(value.scale._replace(side=-value.scale.side), value.low, flipped)


def _with_true_remainders(
    operation: Operation, sharp: bool, approach: Approach, operands: Sequence[Coefficient]
) -> Coefficient:
    """With logarithms, the operation is run again with an unknown term for each O term.

    The result's next coefficient then shows how its remainder can grow.
    """
    engine = expansion(approach, sharp=sharp)
    result = operation(engine, operands)
    if approach.logarithms_taken or any(s.has_logarithm for s in series_within(operands)):
        names = (Variable(f"#remainder{k}") for k in itertools.count())
        longer = operation(engine, [_extended(operand, names) for operand in operands])
        result = _bounded(engine.ring, result, longer)
        if approach.has_transposed:
            result = _with_most_logs(result, list(series_within([result])))
    return _coarsest(result)


def _extended(value: Coefficient, names: Iterator[Variable]) -> Coefficient:
    if isinstance(value, Normal):
        return value
    rest = Normal.generator(next(names)) * Normal.generator(value.scale.logarithm) ** value.logs
    return Series(
        value.scale, value.low, [*(_extended(c, names) for c in value.coefficients), rest]
    )


def _bounded(ring: Arithmetic, result: Coefficient, longer: Coefficient) -> Coefficient:
    if isinstance(result, Normal) or isinstance(longer, Normal):
        return result
    if result.variable is not longer.variable:
        return result
    result, longer = in_one_scale(result, longer)
    if longer.degree <= result.degree:
        # One step less bounds any power of the logarithm.
        return result.refined(2 * result.scale.root).truncated(2 * result.degree)
    pairs = zip(result.coefficients, longer.between(result.low, result.degree), strict=True)
    logs = bounding_power(ring, longer.coefficient(result.degree + 1), result.scale)
    return Series(result.scale, result.low, (_bounded(ring, *pair) for pair in pairs), logs)


def _with_most_logs(value: Coefficient, levels: Sequence[Series]) -> Coefficient:
    """An O term that was outside has spread over all powers of the variable that came out."""
    if isinstance(value, Normal):
        return value
    logs = max(series.logs for series in levels if series.variable is value.variable)
    inner = (_with_most_logs(c, levels) for c in value.coefficients)
    return Series(value.scale, value.low, inner, logs)


def _coarsest(value: Coefficient) -> Coefficient:
    if all(series.scale.root == 1 for series in series_within([value])):
        return value
    assert isinstance(value, Series)
    return value.with_coefficients(map(_coarsest, value.coefficients)).coarsest()
