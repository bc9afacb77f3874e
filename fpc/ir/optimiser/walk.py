"""A random walk among equal circuits, by the associative and distributive laws.

No step adds an operation. Most change nothing in the count, but they bring up new intermediate
values, and whenever one of those is already computed elsewhere, an operation goes.
"""

from __future__ import annotations

from operator import add, mul
from random import Random

from fpc.ir.optimiser.circuit import Circuit, Gate, Operator
from fpc.ir.optimiser.terms import common_factor


class Walk:
    def __init__(self, circuit: Circuit) -> None:
        self._circuit = circuit
        self._random = Random(0).random

    def sweep(self) -> None:
        """Try one step at every gate."""
        circuit = self._circuit
        for node in list(circuit.gates):
            if circuit.uses[node] and (gate := self._step(circuit.gates[node])):
                circuit.attempt(node, gate)
        circuit.collect()

    def _step(self, gate: Gate) -> Gate | None:
        operator, x, y = gate
        if self._random() < 0.5:
            x, y = y, x
        if operator is add and self._random() < 0.5 and (factored := self._factored(x, y)):
            return factored
        return (
            self._rotated(operator, x, y)
            or self._rotated(operator, y, x)
            or (self._distributed(x, y) or self._distributed(y, x) if operator is mul else None)
        )

    def _rotated(self, operator: Operator, x: int, y: int) -> Gate | None:
        """(a + b) + y becomes a + (b + y), and likewise for products."""
        if not (operands := self._circuit.operands(x, operator)):
            return None
        a, b = operands if self._random() < 0.5 else operands[::-1]
        if self._circuit.uses[abs(x)] > 1 and not self._circuit.has(operator, b, y):
            return None
        return Gate(operator, a, self._circuit.make(operator, b, y))

    def _distributed(self, x: int, y: int) -> Gate | None:
        """(a + b)*y becomes a*y + b*y."""
        if not (terms := self._circuit.operands(x, add)):
            return None
        if y not in self._circuit.numbers and not any(self._circuit.has(mul, t, y) for t in terms):
            return None
        return Gate(add, self._times(terms[0], y), self._times(terms[1], y))

    def _times(self, x: int, y: int) -> int:
        """x*y, with two numbers merged into one."""
        circuit = self._circuit
        if y in circuit.numbers:
            for a, b in self._factorings(x):
                if a in circuit.numbers:
                    return circuit.make(mul, circuit.make(mul, a, y), b)
        return circuit.make(mul, x, y)

    def _factored(self, x: int, y: int) -> Gate | None:
        """a*b + a*d becomes a*(b + d), and 6*b + 4*d becomes 2*(3*b + 2*d)."""
        make, numbers = self._circuit.make, self._circuit.numbers
        others = self._factorings(y)
        for a, b in self._factorings(x):
            for c, d in others:
                if abs(a) == abs(c) != 1:
                    return Gate(mul, a, make(add, b, d if a == c else -d))
                if a in numbers and c in numbers and (k := common_factor(numbers[a], numbers[c])):
                    factor, p, q = map(self._circuit.number, (k, numbers[a] / k, numbers[c] / k))
                    return Gate(mul, factor, make(add, make(mul, p, b), make(mul, q, d)))
        return None

    def _factorings(self, x: int) -> list[tuple[int, int]]:
        factors = self._circuit.operands(x, mul)
        return [factors, (factors[1], factors[0]), (x, 1)] if factors else [(x, 1)]
