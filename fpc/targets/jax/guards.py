"""Keeps a branch that is not taken out of JAX's derivatives.

Such a branch gets the cotangent 0, but 0 times its slope is nan where the slope is not finite.
The instruction "guard" has the value of its second operand, and passes a derivative on only where
its first holds. One goes wherever a value enters a part that counts at fewer points.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial, reduce
from typing import NamedTuple

from fpc.ir.builder import Builder
from fpc.ir.code import Instruction, Type

_EVERYWHERE = 0


class _Branch(NamedTuple):
    """The points of `region` at which the value at `condition` is `taken`."""

    region: int
    condition: int
    taken: bool


class _Regions:
    """Sets of points, by number. Each is a union of branches of regions with lower numbers."""

    def __init__(self) -> None:
        self._branches: list[frozenset[_Branch]] = [frozenset()]
        self._numbers: dict[frozenset[_Branch], int] = {}

    def branch(self, region: int, condition: int, taken: bool) -> int:
        return self._number(frozenset([_Branch(region, condition, taken)]))

    def union(self, regions: set[int]) -> int:
        if len(regions) == 1 or _EVERYWHERE in regions:
            return min(regions)
        branches = {branch for region in regions for branch in self._branches[region]}
        whole = {
            each.region for each in branches if each._replace(taken=not each.taken) in branches
        }
        if _EVERYWHERE in whole:
            return _EVERYWHERE
        branches.update(branch for region in whole for branch in self._branches[region])
        covered = whole | regions
        return self._number(frozenset(each for each in branches if each.region not in covered))

    def conditions(self, builder: Builder) -> list[int]:
        """The position of each region's condition. That of the first has no meaning."""
        positions = [-1]
        for branches in self._branches[1:]:
            parts = []
            for region, condition, taken in sorted(branches):
                part = condition if taken else builder.apply("NOT", condition)
                parts.append(builder.apply("AND", positions[region], part) if region else part)
            positions.append(reduce(partial(builder.apply, "OR"), parts))
        return positions

    def _number(self, branches: frozenset[_Branch]) -> int:
        if branches not in self._numbers:
            self._numbers[branches] = len(self._branches)
            self._branches.append(branches)
        return self._numbers[branches]


def guarded(builder: Builder, results: Sequence[int]) -> list[int]:
    """Add guarded copies of the results. Conditions go on reading the values without guards."""
    instructions, regions = builder.instructions[: max(results, default=0) + 1], _Regions()
    counts_in, readings = _where_values_count(instructions, results, regions)
    conditions = regions.conditions(builder)
    moved = list(range(len(instructions)))
    for position in sorted(readings):
        region, operands = counts_in[position], []
        for number, operand in enumerate(instructions[position].operands):
            source, reading = instructions[operand], readings[position].get(number)
            operands.append(operand if reading is None else moved[operand])
            if region and reading is not None and counts_in[operand] != reading:
                guard = Instruction("guard", (conditions[region], moved[operand]), type=source.type)
                operands[-1] = builder.emit(guard)
        moved[position] = builder.emit(instructions[position]._replace(operands=tuple(operands)))
    return [moved[position] for position in results]


def _where_values_count(
    instructions: Sequence[Instruction], results: Sequence[int], regions: _Regions
) -> tuple[dict[int, int], dict[int, dict[int, int]]]:
    """The region of each value that has a derivative, and those in which it reads its operands."""
    wanted = {position: {_EVERYWHERE} for position in results}
    counts_in: dict[int, int] = {}
    readings: dict[int, dict[int, int]] = {}
    for position in reversed(range(len(instructions))):
        if position not in wanted:
            continue
        operation, operands = instructions[position][:2]
        is_source = operation in ("argument", "final")
        region = counts_in[position] = _EVERYWHERE if is_source else regions.union(wanted[position])
        readings[position] = {}
        for number, operand in enumerate(() if is_source else operands):
            if instructions[operand].type is Type.TRUTH or instructions[operand].value:
                continue
            is_branch = operation == "select"
            reading = regions.branch(region, operands[0], number == 1) if is_branch else region
            readings[position][number] = reading
            wanted.setdefault(operand, set()).add(reading)
    # It is cheaper to guard a member than the whole solution that it is of.
    for position in readings:
        if instructions[position].operation == "member":
            solution = instructions[position].operands[0]
            counts_in[position] = readings[position][0] = counts_in[solution]
    return counts_in, readings
