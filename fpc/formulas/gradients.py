"""Matrices of derivatives, by the cheaper of forward and reverse accumulation."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence

from fpc.formulas.accumulation import Seeds, Sweep
from fpc.formulas.build import ONE, ZERO
from fpc.formulas.linearisation import Linearisation
from fpc.formulas.nodes import Formula, postorder
from fpc.formulas.reality import Reality

Matrix = list[list[Formula]]
# For a variable, the derivatives by it that have been declared.
Declared = Mapping[Formula, Mapping[Formula, Formula]]
Lineariser = Callable[[Collection[Formula], Reality], Linearisation]

# Where the estimates are this close and this small, both ways are made and counted.
_CLOSE, _SMALL = 1.5, 20_000
# Forward through a long sum takes few operations, but quadratic time to find them.
_FAR = 10


def jacobian(
    formulas: Sequence[Formula],
    variables: Sequence[Formula],
    known: Declared | None = None,
    real: Collection[Formula] = (),
    lineariser: Lineariser = Linearisation,
) -> Matrix:
    """A row for each formula. The `variables`, and those in `real`, are taken as real."""
    declared = [(known or {}).get(variable, {}) for variable in variables]
    reality = Reality(set(variables), real)
    if any(declared):
        # A node with a declared derivative ends the chain rule for that variable alone.
        columns = [
            directional(formulas, {variable: ONE, **slopes}, reality, lineariser)
            for variable, slopes in zip(variables, declared, strict=True)
        ]
        return [list(row) for row in zip(*columns, strict=True)]
    forward = Sweep.forward(formulas, lineariser(variables, reality))
    by_columns, by_rows = _units(variables), _units(formulas)

    def forward_matrix() -> Matrix:
        rows = forward.run(by_columns, formulas)
        return [[row.get(k, ZERO) for k in range(len(variables))] for row in rows]

    if len(variables) == 1 or (reverse := forward.reversed()) is None:
        return forward_matrix()

    def reverse_matrix() -> Matrix:
        columns = reverse.run(by_rows, variables)
        return [[column.get(k, ZERO) for column in columns] for k in range(len(formulas))]

    costs = {forward_matrix: forward.cost(by_columns), reverse_matrix: reverse.cost(by_rows)}
    fewest, most = sorted(cost.visits for cost in costs.values())
    if most > max(_FAR * fewest, _SMALL):
        return min(costs, key=lambda make: costs[make].visits)()
    low, high = sorted(cost.operations for cost in costs.values())
    if high <= min(_CLOSE * low, _SMALL):
        return min((make() for make in costs), key=size_of)
    return min(costs, key=costs.__getitem__)()


def directional(
    formulas: Sequence[Formula],
    slopes: Mapping[Formula, Formula],
    reality: Reality,
    lineariser: Lineariser = Linearisation,
) -> list[Formula]:
    """The formulas' derivatives, given those of some of their nodes."""
    seeds = {node: {0: slope} for node, slope in slopes.items()}
    rows = Sweep.forward(formulas, lineariser(seeds, reality)).run(seeds, formulas)
    return [row.get(0, ZERO) for row in rows]


def _units(nodes: Sequence[Formula]) -> Seeds:
    seeds: dict[Formula, dict[int, Formula]] = {}
    for direction, node in enumerate(nodes):
        seeds.setdefault(node, {})[direction] = ONE
    return seeds


def size_of(matrix: Matrix) -> int:
    return sum(1 for _ in postorder(entry for row in matrix for entry in row))
