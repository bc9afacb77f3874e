"""From a Horner scheme to a circuit, and from the circuit back to formulas."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from operator import add, mul

from flint import fmpq

from fpc.formulas import build
from fpc.formulas.nodes import Formula, Number, Polynomial
from fpc.formulas.numbers import Gaussian
from fpc.ir.optimiser.circuit import Circuit, Operator
from fpc.ir.optimiser.horner import Part, Scheme
from fpc.ir.optimiser.scales import Scale, scales_of
from fpc.ir.optimiser.terms import System


class SystemCircuit(Circuit):
    """A circuit that computes a system's polynomials."""

    def __init__(self, system: System, scheme: Scheme, eagerness: int) -> None:
        denominators = system.denominators.values()
        super().__init__(repr((*system.numbers, *denominators, *system.polynomials.values())))
        # For each node written so far: a formula, and the sign that makes it the node's value.
        self._written: dict[int, tuple[Formula, int]] = {}
        self._range_scales = system.scales
        self._bases = {self.variable(): base for base in system.bases}
        self._atoms = [*self._bases, *map(self._constant, system.numbers)]
        self._monomials = scheme.monomials
        self._sums = [1]
        self._scales = scales_of(scheme, denominators, eagerness)
        for pair, number in scheme.sums.items():
            left, right = (self._product(part, self._scales[number]) for part in pair)
            self._sums.append(self.make(add, left, right))
        self._roots = {
            polynomial: self._product(root, Fraction(1, system.denominators[polynomial]))
            for polynomial, root in zip(system.polynomials, scheme.roots, strict=True)
            if root
        }
        self.hold(self._roots.values())
        self.collect()

    def _constant(self, number: Gaussian) -> int:
        if number not in self._range_scales:
            return self.number(number)
        # As a variable, a scale is not merged into the coefficients again.
        node = self.variable()
        self._write(node, Number(number), 1)
        return node

    def _product(self, part: Part, scale: Scale) -> int:
        integer, monomial, inner = part
        multiple = fmpq(*scale.as_integer_ratio()) / fmpq(*self._scales[inner].as_integer_ratio())
        coefficient, powers = self.number(Gaussian(integer * multiple)), 1
        for atom, exponent in self._monomials[monomial]:
            factor = self._power(self._atoms[atom], exponent)
            if factor in self.numbers:
                coefficient = self.make(mul, coefficient, factor)
            else:
                powers = self.make(mul, powers, factor)
        return self.make(mul, coefficient, self.make(mul, powers, self._sums[inner]))

    def _power(self, base: int, exponent: int) -> int:
        power = base
        for bit in f"{exponent:b}"[1:]:
            power = self.make(mul, power, power)
            if bit == "1":
                power = self.make(mul, power, base)
        return power

    def formula(self, polynomial: Polynomial, rewritten: Mapping[Formula, Formula]) -> Formula:
        """The polynomial in plain arithmetic, with each base replaced as in `rewritten`."""
        if polynomial not in self._roots:
            return build.ZERO
        pending = [self._roots[polynomial]]
        while pending:
            node = pending.pop()
            if abs(node) in self._bases:
                self._write(abs(node), rewritten[self._bases[abs(node)]], 1)
            elif node in self.numbers:
                value = self.numbers[node]
                node *= -1 if (value.real or value.imag) < 0 else 1
                self._write(node, Number(self.numbers[node]), 1)
            elif node not in self._written:
                operator = self.gates[abs(node)].operator
                operands = self.operands(node, operator) or ()
                if missing := self._next_operand(operator, *operands):
                    pending += [node, missing]
                else:
                    self._write(node, *self._operation(operator, *operands))
        formula, sign = self._written[self._roots[polynomial]]
        return formula if sign > 0 else build.negate(formula)

    def _write(self, node: int, formula: Formula, sign: int) -> None:
        self._written[node], self._written[-node] = (formula, sign), (formula, -sign)

    def _next_operand(self, operator: Operator, *operands: int) -> int | None:
        """An operand still to be written, with the sign that would spare a negation."""
        first, second = sorted(
            operands, key=lambda n: (n not in self._written, abs(n) in self.gates)
        )
        if first not in self._written:
            return first
        if second in self._written:
            return None
        return second * self._written[first][1] if operator is mul else second

    def _operation(self, operator: Operator, *operands: int) -> tuple[Formula, int]:
        """Signs move outwards until a subtraction or a number takes them up for nothing."""
        (left, left_sign), (right, right_sign) = (self._written[node] for node in operands)
        if operator is mul:
            if isinstance(right, Number):
                left, right = right, left
            if isinstance(left, Number) and left_sign != right_sign:
                return build.multiply(build.negate(left), right), 1
            return build.multiply(left, right), left_sign * right_sign
        if left_sign != right_sign:
            return build.subtract(*((left, right) if left_sign > 0 else (right, left))), 1
        if left_sign < 0 and isinstance(right, Number):
            return build.subtract(build.negate(right), left), 1
        return build.add(left, right), left_sign
