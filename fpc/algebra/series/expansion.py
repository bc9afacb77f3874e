"""The value of a formula in which variables stand for series."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import UNITY, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series import branches, elimination, functions
from fpc.algebra.series.arithmetic import Arithmetic
from fpc.algebra.series.evaluation import Evaluation, Recast
from fpc.algebra.series.truncated import Coefficient, Series, Undetermined, scaled
from fpc.errors import FormulaError
from fpc.formulas import solves
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Function,
    Negation,
    Partial,
    Power,
    Product,
    Quotient,
    Sum,
)


class Expansion(Evaluation[Coefficient]):
    def __init__(self, ring: Arithmetic) -> None:
        self.ring = ring

    def constant(self, formula: Formula) -> Normal:
        return normal_form(formula)

    def condition(self, value: Coefficient) -> Formula:
        assert isinstance(value, Normal)
        return value.formula()

    def call(self, function: Function, *arguments: Coefficient) -> Coefficient:
        return self._found(functions.call(self, function, arguments))

    def power(self, base: Coefficient, exponent: Coefficient) -> Coefficient:
        return self._found(branches.power(self, base, exponent))

    def _found(self, value: Coefficient | Recast) -> Coefficient:
        return self.evaluate(*value) if isinstance(value, Recast) else value

    def combine(self, node: Formula, operands: Sequence[Coefficient]) -> Coefficient:
        match node:
            case Sum():
                return self.ring.add(*operands)
            case Difference():
                return self.ring.subtract(*operands)
            case Product():
                return self.ring.multiply(*operands)
            case Quotient():
                return self.ring.divide(*operands)
            case Power():
                return self.power(*operands)
            case Negation():
                return scaled(operands[0], -1)
            case Call(function):
                return self.call(function, *operands)
            case Partial():
                raise FormulaError("a derivative of an unknown has no series here")
        return operands[0]

    def linear_solve(self, node: Formula, operands: Sequence[Any]) -> Any:
        """A matrix and a solution are lists of their entries."""
        if node.detail is solves.MEMBER:
            return operands[0][operands[1].value.integer()]
        if node.detail is solves.MATRIX:
            return list(operands)
        matrix, *right = operands
        given = [
            self.valued(e)
            for e in (*(matrix if isinstance(matrix, list) else matrix.operands), *right)
        ]
        if leader := next((entry for entry in given if isinstance(entry, Series)), None):
            given = [self.ring.resolved(entry, leader.scale, leader.degree, 0) for entry in given]
        size = math.isqrt(len(given))
        rows = [given[k * size : (k + 1) * size] for k in range(size)]
        if node.detail is solves.TRANSPOSED_SOLUTION:
            rows = [list(column) for column in zip(*rows, strict=True)]
        solution = elimination.solved(self.ring, rows, [[entry] for entry in given[-size:]])
        if solution is None:
            raise Undetermined("the matrix of SOLVE is singular as far as its series go")
        return [entry for (entry,) in solution]

    def expanded(self, node: Expanded, operands: Sequence[Coefficient | Formula]) -> Coefficient:
        places = list(zip(node.normal.generators, operands, strict=True))
        moving = {g: value for g, value in places if not isinstance(value, Formula)}
        fixed = {
            g: normal_form(new) for g, new in places if isinstance(new, Formula) and new is not g
        }
        top = self._polynomial(node.normal.numerator, moving, fixed)
        if node.normal.is_polynomial:
            return top
        return self.ring.divide(top, self._polynomial(node.normal.denominator, moving, fixed))

    def _polynomial(
        self, polynomial: Normal, moving: dict[Formula, Coefficient], fixed: dict[Formula, Normal]
    ) -> Coefficient:
        ring = self.ring
        terms: list[tuple[Normal, Coefficient]] = [(polynomial, UNITY)]
        for generator, value in moving.items():
            split = [(part.by_powers(generator), factor) for part, factor in terms]
            powers: dict[int, Coefficient] = {0: UNITY}
            for k in sorted({k for parts, _ in split for k in parts} - {0}):
                below = next(reversed(powers))
                powers[k] = ring.multiply(powers[below], ring.power(value, k - below))
            terms = [
                (part, ring.multiply(factor, powers[k]))
                for parts, factor in split
                for k, part in parts.items()
            ]
        return ring.dot((settled(part.at(fixed)), factor) for part, factor in terms)
