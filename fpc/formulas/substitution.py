"""The variables of formulas as written, and their replacement."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from fpc.formulas.build import rebuild
from fpc.formulas.conditions import fold_taken, truth_of
from fpc.formulas.nodes import Call, Derived, Expanded, Formula, Variable, postorder


@dataclass(frozen=True, eq=False)
class Substitution:
    """The origin of a derivative in which nodes have since been replaced."""

    derivative: Derived
    replacements: Mapping[Formula, Formula]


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


def substitute(formula: Formula, replacements: Mapping[Formula, Formula]) -> Formula:
    """Replace nodes, all at once.

    A normal form stays one if only numbers and variables go in: that expands nothing.
    """
    replacements = dict(replacements)
    stays_normal = not any(value.operands for value in replacements.values())

    def replaced(node: Formula, operands: Sequence[Formula]) -> Formula:
        result = rebuild(node, operands)
        if result is node:
            return node
        if stays_normal and isinstance(node, Expanded) and not node.substituted:
            return Expanded.simplified(result)
        if isinstance(node, Derived) and result.operands:
            return Derived(result, Substitution(node, replacements))
        return result

    return fold_taken(formula, replaced, replacements, truth_of)
