"""Says why a member of a batch has failed."""

from __future__ import annotations

import numpy as np

from fpc.runtime.cauchy.job import BadPoint
from fpc.runtime.cauchy.keywords import Signature, Values
from fpc.runtime.cauchy.scheme import Scheme
from fpc.runtime.solvers.machine import Outcome

CAUSES = {
    Outcome.OVERFLOW: "the coefficients overflow",
    Outcome.BLOW_UP: "the solution blows up or stops being analytic",
    Outcome.PILE_UP: "events pile up",
    Outcome.CHATTER: "the solution chatters on a switch",
    Outcome.NOT_DIFFERENTIABLE: "only first derivatives can cross the switch",
}


def cause_of(outcome: int, scheme: Scheme) -> str:
    if outcome < Outcome.CHECK:
        return CAUSES[Outcome(outcome)]
    return scheme.checks[outcome - Outcome.CHECK].cause


def explanation(
    failure: BadPoint, signature: Signature, scheme: Scheme, given: Values
) -> str:
    point = failure.point
    if given.mask is not None and given.mask.flat[point]:  # it stands for another
        point = int(given.mask.argmin())
    index = tuple(map(int, np.unravel_index(point, given.shape)))
    at_point = {
        name: np.broadcast_to(np.moveaxis(a, 0, -1), (*given.shape, len(a)))[index]
        for name, a in given.arrays.items()
    }
    values = [
        f"{name}={rows[0]:.12g}{', ...' * (name in signature.shapes)}"
        for name, rows in at_point.items()
    ]
    listed = ", ".join(values if len(values) <= 10 else [*values[:9], "..."])
    cause, place = cause_of(failure.outcome, scheme), "at"
    unsound = [name for name in signature.data if not np.isfinite(at_point[name]).all()]
    if unsound:
        cause = f"the data {unsound[0]} is not finite"
    elif Outcome.OVERFLOW < failure.outcome < Outcome.CHECK:
        cause += f" at {signature.variables[0]} = {failure.time:.12g}"
        place = "starting from"
    elif "has no finite value" in cause and given.dtype.kind == "f":
        listed += "; complex values reach beyond a function's real domain"
    member = f" {index[0] if len(index) == 1 else index} of the batch" if index else ""
    return f"{cause}, {place} the point{member} ({listed})"
