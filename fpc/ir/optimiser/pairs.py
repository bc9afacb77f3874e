"""Find the pairs of operands that several long sums, or several long products, have in common."""

from __future__ import annotations

from collections import Counter, defaultdict
from functools import partial, reduce

from fpc.ir.optimiser.circuit import Circuit, Gate, Operator

# An operand is paired with this many others at most, which keeps the work linear.
WINDOW = 12

# The operands of one long sum or product. A product may have an operand several times.
Chain = Counter[int]


def share_pairs(circuit: Circuit, operator: Operator) -> None:
    """Compute common pairs once, the most frequent first."""
    chains = _chains(circuit, operator)
    changed: dict[int, Chain] = {}
    for places in sorted(_pairs(circuit, operator, chains), key=len, reverse=True):
        intact = [place for place in places if _holds(chains[place[0]], *place[1:])]
        for node, left, right in intact if len(intact) > 1 else ():
            chain = chains[node]
            if _holds(chain, left, right):
                chain.subtract((left, right))
                chain[circuit.make(operator, left, right)] += 1
                changed[node] = chain
    for node, chain in changed.items():
        *others, last = chain.elements()
        if others and circuit.uses[node]:
            rest = reduce(partial(circuit.make, operator), others)
            circuit.attempt(node, Gate(operator, rest, last))
    circuit.collect()


def _holds(chain: Chain, left: int, right: int) -> bool:
    return chain[left] > (left == right) and chain[right] > 0


def _chains(circuit: Circuit, operator: Operator) -> dict[int, Chain]:
    """Each sum or product, with the like operations that only it uses merged into it."""
    gates = {node: gate for node, gate in circuit.gates.items() if gate.operator is operator}
    operands = (abs(operand) for gate in gates.values() for operand in gate[1:])
    inner = {node for node in operands if node in gates and circuit.uses[node] == 1}
    chains: dict[int, Chain] = {}
    for node, gate in gates.items():
        if node not in inner:
            members = []
            pending = list(gate[1:])
            while pending:
                operand = pending.pop()
                if abs(operand) in inner:
                    pending += circuit.operands(operand, operator) or ()
                else:
                    members.append(operand)
            chains[node] = Counter(members)
    return chains


def _pairs(
    circuit: Circuit, operator: Operator, chains: dict[int, Chain]
) -> list[list[tuple[int, int, int]]]:
    """For each value that a pair has twice or more: the chains and the operands that give it."""
    places = defaultdict(list)
    for node, chain in chains.items():
        shared = sorted((n for n in chain.elements() if circuit.uses[abs(n)] > 1), key=abs)
        for index, left in enumerate(shared, 1):
            for right in shared[index : index + WINDOW]:
                places[abs(circuit.fingerprint(operator, left, right))].append((node, left, right))
    return [found for found in places.values() if len(found) > 1]
