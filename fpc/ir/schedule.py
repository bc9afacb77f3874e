"""An order of instructions that keeps few values alive, and storage that is used again."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fpc.ir.code import Instruction, Type


def schedule(instructions: Sequence[Instruction], roots: Sequence[int]) -> list[int]:
    """All positions, each after its operands, with the body of each loop in one piece.

    The order is depth-first, except that an instruction runs as soon as that ends a value's life.
    """
    waiting_for = [set(instruction.operands) for instruction in instructions]
    unserved: list[set[int]] = [set() for _ in instructions]
    for position, operands in enumerate(waiting_for):
        for operand in operands:
            unserved[operand].add(position)

    def ends_a_life(position: int) -> bool:
        operands = instructions[position].operands
        return any(len(unserved[each]) == 1 and instructions[each].operands for each in operands)

    order: dict[int, None] = {}
    for root in _depth_first(instructions, roots):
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
    return _with_whole_loops(instructions, list(order))


def loops_of(instructions: Sequence[Instruction]) -> dict[int, int]:
    """For each value in a loop's body, the position of the loop's "repeat"."""
    loops = {
        carried: position
        for position, instruction in enumerate(instructions)
        if instruction.operation == "repeat"
        for carried, _ in instruction.carried_and_next()
    }
    for position, instruction in enumerate(instructions if loops else ()):
        inside = [loops[each] for each in instruction.operands if each in loops]
        if inside and instruction.operation != "final":
            loops[position] = inside[0]
    return loops


def _with_whole_loops(instructions: Sequence[Instruction], order: list[int]) -> list[int]:
    loops = loops_of(instructions)
    bodies: defaultdict[int, list[int]] = defaultdict(list)
    gathered = []
    for position in order:
        if position not in loops:
            gathered.append(position)
            continue
        bodies[loops[position]].append(position)
        if loops[position] == position:
            body = bodies[position]
            gathered += sorted(body, key=lambda each: instructions[each].operation != "carried")
    return gathered


def _depth_first(instructions: Sequence[Instruction], roots: Sequence[int]) -> Iterator[int]:
    """The operand that needs more storage goes first, as in Sethi and Ullman's method."""
    needs: list[int] = []
    ranked: list[list[int]] = []
    for instruction in instructions:
        ranked.append(sorted(instruction.operands, key=needs.__getitem__, reverse=True))
        need = int(bool(instruction.operands))
        for held, operand in enumerate(ranked[-1]):
            if needs[operand]:
                need = max(need, needs[operand] + held)
        needs.append(need)
    seen: set[int] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        position, entered = stack.pop()
        if entered:
            yield position
        elif position not in seen:
            seen.add(position)
            stack.append((position, True))
            stack += [(operand, False) for operand in reversed(ranked[position])]


class Storage:
    """A numbered slot for each stored value, in the pool of its type.

    `lifetimes` has the step that computes each value and the last that reads it. A step's
    result may take the slot of one of its operands.
    """

    def __init__(self, lifetimes: Mapping[int, tuple[int, int]], types: Sequence[Type]) -> None:
        self.slots: dict[int, int] = {}
        self.sizes = dict.fromkeys(Type, 0)
        free: dict[Type, list[int]] = {pool: [] for pool in Type}
        births = [(first, True, value) for value, (first, _) in lifetimes.items()]
        deaths = [(last, False, value) for value, (_, last) in lifetimes.items()]
        for _, born, value in sorted(births + deaths):
            pool = types[value]
            if not born:
                free[pool].append(self.slots[value])
            elif free[pool]:
                # The slot freed last is the likeliest to be in cache.
                self.slots[value] = free[pool].pop()
            else:
                self.slots[value] = self.sizes[pool]
                self.sizes[pool] += 1
