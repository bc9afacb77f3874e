"""Steps that are right as algebra, but may surprise in compiled code.

A doubt travels with the value that it went into, and becomes a warning if that is compiled.
"""

from __future__ import annotations

from collections.abc import Container, Iterable
from typing import NamedTuple, TypeAlias

from fpc import warning
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.series.truncated import Value
from fpc.errors import Span
from fpc.formulas import build
from fpc.formulas.nodes import Formula, Variable


class Place(NamedTuple):
    input_number: int
    span: Span


class TakenAsReal(NamedTuple):
    """`CC` has left this variable as it was."""

    place: Place
    variable: Variable


class Truncation(NamedTuple):
    """A series has cut off terms that were added to it."""

    place: Place


Doubt: TypeAlias = TakenAsReal | Truncation
# These ask for a number of terms, so that nobody is surprised to get no more.
TRUNCATING = frozenset(("TRUNCATE", "SERIES", "COEFFICIENT", "LIMIT", "PADE"))


def without_truncations(doubts: Iterable[Doubt]) -> set[Doubt]:
    return {doubt for doubt in doubts if not isinstance(doubt, Truncation)}


def loses_terms(kind: type[Formula], left: Value, right: Value, result: Value) -> bool:
    """Whether a sum or difference of a series and a formula lacks some of the formula."""
    if isinstance(left, Formula) == isinstance(right, Formula):
        return False
    whole = build.BUILDERS[kind](as_polynomial(left), as_polynomial(right))
    return bool(normal_form(build.subtract(whole, as_polynomial(result))))


def warn_of(doubts: Iterable[Doubt], maybe_complex: Container[Variable], input_number: int) -> None:
    taken_as_real: dict[Place, list[str]] = {}
    truncations = []
    for doubt in doubts:
        if isinstance(doubt, Truncation):
            truncations.append(doubt.place)
        elif doubt.variable in maybe_complex:
            taken_as_real.setdefault(doubt.place, []).append(doubt.variable.name)
    for place in sorted({*truncations, *taken_as_real}):
        span = place.span if place.input_number == input_number else None
        if place in taken_as_real:
            names = sorted(taken_as_real[place])
            listed = ", ".join(names[:4]) + ", ..." * (len(names) > 4)
            cause = f"CC takes {listed} as real, but compiled code may be given complex values"
            warning.warn(cause, span, f"write conj in place of CC, or declare REAL({listed})")
        else:
            cause = (
                "the series cuts off terms that are added to it here, so compiled code lacks them"
            )
            warning.warn(cause, span, "to keep them, add them to TRUNCATE(series)")
