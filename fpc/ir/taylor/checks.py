"""What must hold at a point for a problem to have its series there."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce

from fpc.formulas.digraphs import components
from fpc.ir.taylor.arithmetic import ONE, Value, plain
from fpc.ir.taylor.recurrences import Expander
from fpc.runtime.cauchy.scheme import Check, Mode, System, Test, When, all_reads, reached

_ON_SWITCH = "the problem is not analytic: the point lies on a kink or a jump"


def checks_of(expander: Expander, fields: Sequence[int]) -> list[Check]:
    """For all that the fields need. A system is known by its place among the expander's."""
    conditions = _conditions(expander, fields)
    solved_by = {system.unknowns[0]: (k, system) for k, system in enumerate(expander.systems)}
    sides = {switch.side: switch for switch in expander.switches}
    sides |= {level: below for level, (below, _) in expander.floors.items()}
    checks = []
    for index, condition in conditions.items():
        found = list(_series_checks(expander, index))
        if index in solved_by:
            number, system = solved_by[index]
            found[:0] = _system_checks(number, system, expander.systems[system])
        switch = sides.get(index)
        if switch and any(expander.series[switch.guard].degrees[: expander.variables]):
            found.append((Test.OFF_SWITCH, switch.side, _ON_SWITCH))
        when = expander.stored(condition) if found else ONE
        checks += [Check(index, *each, None if when == ONE else when) for each in found]
    return checks


def _conditions(expander: Expander, fields: Sequence[int]) -> dict[int, Value]:
    """For each needed series, a constant that is 0 where no branch that reads it is taken."""
    series, always = expander.series, plain(ONE)
    reads = all_reads(series, expander.systems)
    needed = reached((read[:2] for read in reads), fields)
    if not any(term.mode == Mode.GATED for index in needed for term in series[index].terms):
        return dict.fromkeys(sorted(needed), always)
    operands: list[list[int]] = [[] for _ in series]
    for read in reads:
        operands[read.reader] += [read.operand] * (read.when != When.BEFORE)
    rates = [rate for index in needed if (rate := series[index].rate) is not None]
    demands = {index: {always: None} for index in (*fields, *rates)}
    conditions = {}
    for part in reversed(components(operands, list(demands))):
        asked = {condition: None for index in part for condition in demands.get(index, ())}
        condition = always if always in asked else reduce(expander.add, asked)
        for index in part:
            conditions[index] = condition
            gates = [(t.factor, t.series) for t in series[index].terms if t.mode == Mode.GATED]
            wants = [(each, condition) for each in operands[index] if not gates]
            for gate, branch in gates:
                assert gate is not None
                wants += [(gate, condition), (branch, expander.gated((condition, plain(gate))))]
            for operand, wanted in wants:
                demands.setdefault(operand, {})[wanted] = None
    return conditions


def _series_checks(expander: Expander, index: int) -> Iterator[tuple[Test, int, str]]:
    if (divisor := expander.series[index].divisor) is not None:
        yield Test.NONZERO, divisor, expander.if_singular[index]
    if index in expander.if_infinite:
        yield Test.FINITE, index, expander.if_infinite[index]


def _system_checks(number: int, system: System, names: str) -> Iterator[tuple[Test, int, str]]:
    singular = f"the point is characteristic: the equations do not determine {names}"
    if system.linear:
        yield Test.REGULAR, number, singular if names else "the matrix in SOLVE is singular"
        return
    yield Test.REGULAR, number, f"{singular} (or the guess makes them singular)"
    diverged = f"Newton's method does not converge to a value of {names} from the guess"
    yield Test.CONVERGED, number, diverged
