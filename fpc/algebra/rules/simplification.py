"""Applies rules as often as the simplification modes say."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.rules.rewriting import Course, Pass, Rule
from fpc.errors import FormulaError
from fpc.limits import PastLimit

# A large formula may take as long as this many passes over it, before the limit applies.
_FREE_ROUNDS = 10


def simplify(
    normal: Normal, rules: Sequence[Rule], speller: Speller, mode: str, own_modes: Mapping[str, str]
) -> Normal:
    """`mode` is UNSIMP, SIMP or STSIMP. A match that involves a name in `own_modes` takes that."""

    def mode_of(names: list[str]) -> str:
        own = {own_modes[name] for name in names if name in own_modes}
        return "UNSIMP" if "UNSIMP" in own else "STSIMP" if own else mode

    modes = {mode, *own_modes.values()}
    if modes == {"UNSIMP"}:
        return normal
    course = Course(speller)
    for rule in rules:
        normal = Pass(rule, course, lambda names: mode_of(names) != "UNSIMP").over(normal)
    if "STSIMP" in modes:
        course.allowance = _FREE_ROUNDS * course.work
        passes = [Pass(rule, course, lambda names: mode_of(names) == "STSIMP") for rule in rules]
        return _to_fixed_point(normal, passes)
    return normal


def _to_fixed_point(normal: Normal, passes: Sequence[Pass]) -> Normal:
    last_active: dict[str, int] = {}
    landmark, rounds = normal, 0

    def never(reason: str, hint: str | None = None) -> FormulaError:
        active = "; ".join(text for text, last in last_active.items() if 2 * last >= rounds - 1)
        return FormulaError(f"rules never settle ({active}): {reason}", hint=hint)

    try:
        while True:
            rounds += 1
            before = normal
            for single in passes:
                given, normal = normal, single.over(normal)
                if normal != given:
                    last_active[single.rule.description] = rounds
            if rounds not in last_active.values():
                return normal
            if normal in (before, landmark):
                raise never("they go round in a circle")
            # Brent's way to notice a cycle of any length.
            landmark = normal if rounds.bit_count() == 1 else landmark
    except PastLimit as error:
        last_active[single.rule.description] = rounds
        raise never(error.cause, error.hint) from None
