"""An order of instructions that keeps few values alive, and storage that is used again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

from fpc.ir.code import Instruction, Routine


def schedule(routine: Routine) -> list[int]:
    """All positions, each after its operands.

    The order is depth-first, except that an instruction runs as soon as that ends a value's life.
    """
    instructions = routine.instructions
    waiting_for = [set(instruction.operands) for instruction in instructions]
    unserved: list[set[int]] = [set() for _ in instructions]
    for position, operands in enumerate(waiting_for):
        for operand in operands:
            unserved[operand].add(position)

    def ends_a_life(position: int) -> bool:
        operands = instructions[position].operands
        return any(len(unserved[each]) == 1 and instructions[each].operands for each in operands)

    order: dict[int, None] = {}
    for root in _depth_first(instructions, list(routine.results.values())):
        ready = [root]
        while ready:
            if (position := ready.pop()) in order:
                continue
            order[position] = None
            affected = sorted(unserved[position])
            for reader in affected:
                waiting_for[reader].discard(position)
            for operand in instructions[position].operands:
                unserved[operand].discard(position)
                if len(unserved[operand]) == 1:
                    affected += unserved[operand]
            ready += [each for each in affected if not waiting_for[each] and ends_a_life(each)]
    return list(order)


def _depth_first(instructions: Sequence[Instruction], roots: list[int]) -> Iterator[int]:
    """The operand that needs more storage goes first, as in Sethi and Ullman's method."""
    needs: list[int] = []
    for instruction in instructions:
        ranked = sorted((needs[operand] for operand in instruction.operands), reverse=True)
        needs.append(
            max((max(need, 1) + k for k, need in enumerate(ranked) if need or not k), default=0)
        )
    seen: set[int] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        position, entered = stack.pop()
        if entered:
            yield position
        elif position not in seen:
            seen.add(position)
            stack.append((position, True))
            operands = sorted(instructions[position].operands, key=lambda each: -needs[each])
            stack += [(operand, False) for operand in reversed(operands)]


class Storage:
    """A numbered slot for each stored value, in a pool of real or of complex slots.

    `lifetimes` has the step that computes each value and the last that reads it. A step's
    result may take the slot of one of its operands.
    """

    def __init__(
        self, lifetimes: Mapping[int, tuple[int, int]], is_complex: Sequence[bool]
    ) -> None:
        self.slots: dict[int, int] = {}
        self.sizes = {False: 0, True: 0}
        free: dict[bool, list[int]] = {False: [], True: []}
        births = [(first, True, value) for value, (first, _) in lifetimes.items()]
        deaths = [(last, False, value) for value, (_, last) in lifetimes.items()]
        for _, born, value in sorted(births + deaths):
            pool = is_complex[value]
            if not born:
                free[pool].append(self.slots[value])
            elif free[pool]:
                # The slot freed last is the likeliest to be in cache.
                self.slots[value] = free[pool].pop()
            else:
                self.slots[value] = self.sizes[pool]
                self.sizes[pool] += 1


def lifetimes(
    instructions: Sequence[Instruction], order: Sequence[int]
) -> dict[int, tuple[int, int]]:
    """For each value, the step of `order` that computes it and the last that reads it."""
    spans: dict[int, tuple[int, int]] = {}
    for step, position in enumerate(order):
        spans[position] = step, step
        for operand in instructions[position].operands:
            spans[operand] = spans[operand][0], step
    return spans
