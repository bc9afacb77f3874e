"""The walk over a formula in which some nodes stand for series."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from fpc.algebra.linear.systems import solved
from fpc.algebra.series.arithmetic import Arithmetic
from fpc.algebra.series.truncated import Coefficient
from fpc.formulas import build, notation
from fpc.formulas.conditions import fold_taken, truth_of
from fpc.formulas.nodes import Expanded, Formula, Function, Polynomial, Variable
from fpc.formulas.record import RECORDS, Kind, kind_of
from fpc.formulas.solves import MEMBER

Result = TypeVar("Result")


class Recast(NamedTuple):
    """A value still to be found: that of `formula`, whose variables have the `values`."""

    formula: Formula
    values: Mapping[Formula, Coefficient]


def recast(text: str, **values: Coefficient) -> Recast:
    """`text` is in the notation of the records."""
    places: dict[str, Formula] = {name: Variable(f"#{name}") for name in values}
    formula = notation.read(text, places, RECORDS)
    return Recast(formula, {places[name]: value for name, value in values.items()})


def with_places(
    make: Callable[[list[Formula]], Formula | None], arguments: Sequence[Result]
) -> tuple[Formula, dict[Formula, Result]]:
    """The formula that `make` builds on stand-ins, and what these stand for."""
    places: list[Formula] = [Variable(f"#place{k}") for k in range(len(arguments))]
    formula = make(places)
    assert formula is not None
    return formula, dict(zip(places, arguments, strict=True))


class Engine(Protocol):
    """What the rules for single functions may call on."""

    ring: Arithmetic

    def evaluate(self, formula: Formula, values: Mapping[Formula, Coefficient]) -> Coefficient: ...

    def call(self, function: Function, *arguments: Coefficient) -> Coefficient: ...

    def power(self, base: Coefficient, exponent: Coefficient) -> Coefficient: ...


class Evaluation(ABC, Generic[Result]):
    """A node that no value reaches stays a formula, and is normalised whole when it is needed."""

    def evaluate(self, formula: Formula, values: Mapping[Formula, Result | Formula]) -> Result:
        known: dict[Formula, Any] = dict(values)
        return self.valued(fold_taken(formula, self._step, known, self._truth))

    def valued(self, operand: Result | Formula) -> Result:
        return self.constant(operand) if isinstance(operand, Formula) else operand

    def _step(self, node: Formula, operands: Sequence[Any]) -> Any:
        if all(isinstance(operand, Formula) for operand in operands):
            node = build.rebuild(node, operands)
            return solved(node, {}) if node.detail is MEMBER else node
        if isinstance(node, Expanded):
            return self.expanded(node, operands)
        if isinstance(node, Polynomial):
            known = dict(zip(node.operands, operands, strict=True))
            return self.evaluate(build.written_out(node, node.operands), known)
        if kind_of(node) is Kind.LINEAR_SOLVE:
            return self.linear_solve(node, operands)
        return self.combine(node, [self.valued(operand) for operand in operands])

    def _truth(self, condition: Result | Formula) -> bool | None:
        return truth_of(condition if isinstance(condition, Formula) else self.condition(condition))

    @abstractmethod
    def constant(self, formula: Formula) -> Result: ...

    @abstractmethod
    def condition(self, value: Result) -> Formula: ...

    @abstractmethod
    def combine(self, node: Formula, operands: Sequence[Result]) -> Result:
        """The operation of `node`, on other operands."""

    @abstractmethod
    def expanded(self, node: Expanded, operands: Sequence[Result | Formula]) -> Result: ...

    @abstractmethod
    def linear_solve(self, node: Formula, operands: Sequence[Any]) -> Any:
        """A matrix, a solution or a member of one."""
