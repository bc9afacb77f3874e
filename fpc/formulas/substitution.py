"""The variables of formulas as written, and their replacement."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from fpc.formulas.build import rebuild
from fpc.formulas.conditions import folder_of_taken, truth_of
from fpc.formulas.nodes import Call, Derived, Expanded, Formula, Variable, postorder


class Replacement:
    """Replaces nodes, all at once, in one formula after another.

    A normal form stays one if only numbers and variables go in: that expands nothing.
    """

    def __init__(self, values: Mapping[Formula, Formula]) -> None:
        self.values = dict(values)
        self._stays_normal = not any(value.operands for value in values.values())

    def replacer(self) -> Callable[[Formula], Formula]:
        return folder_of_taken(self._replaced, self.values, truth_of)

    def _replaced(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        result = rebuild(node, operands)
        if result is node:
            return node
        if self._stays_normal and isinstance(node, Expanded) and not node.substituted:
            return Expanded.simplified(result)
        if isinstance(node, Derived) and result.operands:
            return Derived(result, Substitution(node, self))
        return result


class Substitution(NamedTuple):
    """The origin of a derivative in which nodes have since been replaced."""

    derivative: Derived
    replacement: Replacement


def substitute(formula: Formula, replacements: Mapping[Formula, Formula]) -> Formula:
    return Replacement(replacements).replacer()(formula)


def variables_of(formulas: Iterable[Formula]) -> list[Variable]:
    """The variables, in the order in which they are met."""
    return [node for node in postorder(formulas) if isinstance(node, Variable)]


def free_variables(formulas: Iterable[Formula]) -> list[Variable]:
    """The variables, with those that the derivatives of declared functions bring in."""
    found: dict[Variable, None] = {}
    pending: list[tuple[Variable | None, Formula]] = [(None, formula) for formula in formulas]
    functions = set()
    seen: dict[Variable | None, set[Formula]] = {}
    for bound, formula in pending:
        visited = seen.setdefault(bound, set())
        for node in postorder([formula], skip=visited):
            visited.add(node)
            if isinstance(node, Variable) and node is not bound:
                found[node] = None
            elif isinstance(node, Call) and node.function.rule and node.function not in functions:
                functions.add(node.function)
                pending.append(node.function.rule)
    return list(found)
