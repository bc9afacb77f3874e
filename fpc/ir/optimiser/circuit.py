"""Sums and products in which each value, up to its sign, is computed once.

A node is named by its fingerprint: its value at a random point, modulo a random prime of 120 bits.
So equal polynomials are one node however they were grouped, and `-node` names the negative.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from operator import add, mul
from random import Random
from typing import NamedTuple

from flint import fmpq, fmpz

from fpc.formulas.numbers import Gaussian

PRIME_BITS = 120

Operator = Callable[[int, int], int]


class Gate(NamedTuple):
    operator: Operator  # `add` or `mul`
    left: int
    right: int


class Circuit:
    """Gates by positive fingerprint. `size` counts those that some result needs."""

    def __init__(self, seed: str) -> None:
        """`seed` describes the input, so that no input can be made to suit the prime."""
        self._random = Random(seed)
        self._prime = _prime_with_imaginary_unit(self._random)
        self._half = self._prime // 2
        self._imaginary_unit = int(fmpz(self._prime - 1).sqrtmod(self._prime))
        self.gates: dict[int, Gate] = {}
        self.numbers = {1: Gaussian(1), -1: Gaussian(-1)}
        self.uses = {1: 0}
        self.size = 0

    def variable(self) -> int:
        node = self._random.randrange(self._half)
        self.uses[node] = 0
        return node

    def number(self, value: Gaussian) -> int:
        residue = self._residue(value.real) + self._residue(value.imag) * self._imaginary_unit
        node = self.fingerprint(add, residue, 0)
        if node not in self.numbers:
            self.numbers[node], self.numbers[-node] = value, -value
            self.uses[abs(node)] = 0
        return node

    def fingerprint(self, operator: Operator, left: int, right: int) -> int:
        return (operator(left, right) + self._half) % self._prime - self._half

    def has(self, operator: Operator, left: int, right: int) -> bool:
        """Whether this value is a number, or is computed already."""
        if left in self.numbers and right in self.numbers:
            return True
        return abs(self.fingerprint(operator, left, right)) in self.uses

    def make(self, operator: Operator, left: int, right: int) -> int:
        """The node with this value. A new one costs nothing until something holds it."""
        node = self.fingerprint(operator, left, right)
        if abs(node) in self.uses:
            return node
        if left in self.numbers and right in self.numbers:
            first, second = self.numbers[left], self.numbers[right]
            return self.number(first + second if operator is add else first * second)
        self.gates[abs(node)] = Gate(operator, *_signed(node, operator, left, right))
        self.uses[abs(node)] = 0
        return node

    def operands(self, node: int, operator: Operator) -> tuple[int, int] | None:
        """The operands that give `node` with its sign, if `operator` computes it."""
        gate = self.gates.get(abs(node))
        if gate is None or gate.operator is not operator:
            return None
        return _signed(node, *gate)

    def hold(self, nodes: Iterable[int], change: int = 1) -> None:
        """Count one more use of each node, or with a `change` of -1, one fewer."""
        uses, gates = self.uses, self.gates
        turning_point = 1 if change > 0 else 0
        pending = list(nodes)
        while pending:
            node = abs(pending.pop())
            uses[node] += change
            if uses[node] == turning_point and node in gates:
                self.size += change
                pending += gates[node][1:]

    def attempt(self, node: int, gate: Gate) -> None:
        """Compute a node that is in use by another gate, unless the circuit would grow."""
        if gate.operator is mul and self._is_multiple(gate, node):
            return
        size, old, new = self.size, self.gates[node][1:], gate[1:]
        self.hold(new)
        self.hold(old, -1)
        if self.size <= size:
            self.gates[node] = gate
        else:
            self.hold(old)
            self.hold(new, -1)

    def collect(self) -> None:
        """Forget the gates that nothing uses."""
        for node in [node for node in self.gates if not self.uses[node]]:
            del self.gates[node], self.uses[node]

    def _is_multiple(self, product: Gate, node: int) -> bool:
        """Whether `product` only scales `node`.

        No other gate could close a cycle: each has more terms or factors than its operands.
        """
        factors: tuple[int, int] | None = product[1:]
        while factors and (factors[0] in self.numbers or factors[1] in self.numbers):
            scaled = factors[1] if factors[0] in self.numbers else factors[0]
            if abs(scaled) == node:
                return True
            factors = self.operands(scaled, mul)
        return False

    def _residue(self, value: fmpq) -> int:
        return int(value.p) * pow(int(value.q), -1, self._prime)


def _signed(sign: int, operator: Operator, left: int, right: int) -> tuple[int, int]:
    return (left, right) if sign > 0 else (-left, -right if operator is add else right)


def _prime_with_imaginary_unit(random: Random) -> int:
    candidate = random.getrandbits(PRIME_BITS - 3) * 4 + 2 ** (PRIME_BITS - 1) + 1
    while not fmpz(candidate).is_probable_prime():
        candidate += 4
    return int(candidate)
