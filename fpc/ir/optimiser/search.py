"""How much is tried at each level. Effort is counted in work, so the result is reproducible."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import cycle, islice, product
from operator import add, mul
from typing import NamedTuple

from fpc.formulas.nodes import Polynomial
from fpc.ir.optimiser.circuit import Circuit
from fpc.ir.optimiser.orders import OrderSearch
from fpc.ir.optimiser.pairs import share_pairs
from fpc.ir.optimiser.terms import System
from fpc.ir.optimiser.translation import SystemCircuit
from fpc.ir.optimiser.walk import Walk
from fpc.progress import progress
from fpc.runtime.garbage import no_cycle_collection


class Budget(NamedTuple):
    """At most so many `passes`, and fewer where the input is so large that `work` runs out."""

    passes: int
    work: int

    def allows(self, size: int) -> int:
        return min(self.passes, self.work // max(size, 1))


COMPARISON = Budget(passes=6, work=2_000_000)
SHORT_CLIMB, LONG_CLIMB = Budget(passes=60, work=400_000), Budget(passes=120, work=1_500_000)
SHORT_WALK, LONG_WALK = Budget(passes=20, work=40_000), Budget(passes=200, work=120_000)
EAGERNESS, PLACING = (-1, 1), Budget(passes=2, work=30_000)
# How many orders take part in each round of long climbs.
CLIMBERS = (4, 3, 2, 1)
SWEEPS_BETWEEN_PAIRINGS = 10


def smallest_circuit(
    polynomials: Sequence[Polynomial], level: int, max_exponent: int
) -> SystemCircuit:
    """Level 3 tries all that level 2 does, so it never does worse."""
    with progress("regrouping polynomials"), no_cycle_collection():
        circuit = min(
            _candidates(System(polynomials, max_exponent), level), key=lambda found: found.size
        )
        if level >= 3:
            _shrink(circuit, LONG_WALK)
        return circuit


def _candidates(system: System, level: int) -> Iterator[SystemCircuit]:
    search = OrderSearch(system)
    starts = search.natural_orders[: max(1, COMPARISON.allows(system.size))]
    if len(starts) > 1:
        starts.sort(key=search.cost)
    orders = [search.climb(starts[0], SHORT_CLIMB.allows(system.size))]
    if level >= 3 and (steps := LONG_CLIMB.allows(system.size)):
        # A poor start often leads to a better valley, so none is dropped before it has climbed.
        climbers = list(islice(cycle(starts), CLIMBERS[0]))
        for survivors in CLIMBERS:
            climbers = [search.climb(order, steps) for order in climbers[:survivors]]
            climbers.sort(key=search.cost)
        orders += climbers
    placings = EAGERNESS[: max(1, PLACING.allows(system.size))]
    for order, eagerness in product(dict.fromkeys(orders), placings):
        circuit = SystemCircuit(system, search.horner.scheme(order), eagerness)
        _shrink(circuit, SHORT_WALK)
        yield circuit


def _shrink(circuit: Circuit, budget: Budget) -> None:
    _share_all_pairs(circuit)
    walk = Walk(circuit)
    for done in range(1, budget.allows(circuit.size) + 1):
        walk.sweep()
        if done % SWEEPS_BETWEEN_PAIRINGS == 0:
            _share_all_pairs(circuit)


def _share_all_pairs(circuit: Circuit) -> None:
    """Pair the pairs too, for as long as a round saves one operation in a hundred."""
    while True:
        size = circuit.size
        share_pairs(circuit, add)
        share_pairs(circuit, mul)
        if circuit.size >= 0.99 * size:
            return
