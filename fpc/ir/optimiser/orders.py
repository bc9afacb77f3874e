"""The search for an order of the variables that gives a cheap Horner scheme."""

from __future__ import annotations

import re
from random import Random

from fpc.formulas.nodes import Formula, Variable
from fpc.ir.optimiser.horner import Horner
from fpc.ir.optimiser.terms import System

Order = tuple[int, ...]


class OrderSearch:
    """Hill climbing that remembers the cost of every order it has tried."""

    def __init__(self, system: System) -> None:
        self.horner = Horner(system)
        self._costs: dict[Order, int] = {}
        self._random = Random(0)
        bases = list(system.bases)
        given = tuple(range(len(bases)))
        frequent = tuple(sorted(given, key=lambda atom: -system.occurrences[atom]))
        # Users number their variables by the problem's structure, such as a matrix by rows.
        named = tuple(sorted(given, key=lambda atom: _name_key(bases[atom])))
        orders = [frequent, given, frequent[::-1], named, given[::-1], named[::-1]]
        self.natural_orders = list(dict.fromkeys(orders))

    def cost(self, order: Order) -> int:
        if order not in self._costs:
            self._costs[order] = self.horner.scheme(order).cost()
        return self._costs[order]

    def climb(self, order: Order, steps: int) -> Order:
        """Try `steps` random changes, and keep each that does no harm."""
        for _ in range(steps if len(order) > 1 else 0):
            order = min(self._neighbour(order), order, key=self.cost)
        return order

    def _neighbour(self, order: Order) -> Order:
        changed = list(order)
        source, target = self._random.sample(range(len(order)), 2)
        if self._random.random() < 0.3:
            changed[source], changed[target] = changed[target], changed[source]
        else:
            changed.insert(target, changed.pop(source))
        return tuple(changed)


def _name_key(atom: Formula) -> list[tuple[int, str]]:
    """Sorts `a2` before `a10`."""
    pieces = re.split(r"(\d+)", atom.name) if isinstance(atom, Variable) else []
    return [(len(piece) if piece.isdigit() else 0, piece) for piece in pieces]
