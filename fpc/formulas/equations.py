"""Which equations determine which derivatives, and whether they are linear in them."""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas import build, nodes
from fpc.formulas.digraphs import components, matching
from fpc.formulas.nodes import Formula, postorder

# A formula's coefficient of each sought formula, and its rest under the key None.
Affine = dict[Formula | None, Formula]


class Block(NamedTuple):
    equations: tuple[Formula, ...]
    sought: tuple[Formula, ...]
    # Nodes that hold nothing sought, in any block. Blocks may share them, and need not walk them.
    free: Container[Formula] = ()


def _free_of(wanted: Container[Formula], formulas: Sequence[Formula]) -> set[Formula]:
    free: set[Formula] = set()
    for node in postorder(formulas):
        if node not in wanted and free.issuperset(node.operands):
            free.add(node)
    return free


def held_by_each(formulas: Sequence[Formula], wanted: Container[Formula]) -> list[list[Formula]]:
    """A part without any of the `wanted` nodes is walked once, however many formulas share it."""
    free = _free_of(wanted, formulas)
    return [[n for n in postorder([formula], skip=free) if n in wanted] for formula in formulas]


def blocks(equations: Sequence[Formula], sought: Sequence[Formula]) -> list[Block]:
    """The smallest systems that can be solved one after another."""
    place = {formula: index for index, formula in enumerate(sought)}
    held = [[place[node] for node in each] for each in held_by_each(equations, place)]
    owner = matching(held)
    if len(owner) < len(sought):
        raise FormulaError("the equations do not determine every unknown's highest derivative")
    needs = [held[owner[index]] for index in range(len(sought))]
    free = _free_of(place, equations)
    return [
        Block(tuple(equations[owner[i]] for i in part), tuple(sought[i] for i in part), free)
        for part in components(needs, range(len(sought)))
    ]


def dependents(block: Block) -> list[Formula]:
    """The nodes of the equations that hold something sought, each after its operands."""
    found = dict.fromkeys(block.sought)
    for node in postorder(block.equations, skip=block.free):
        if any(operand in found for operand in node.operands):
            found[node] = None
    return list(found)[len(block.sought) :]


def affine_forms(block: Block) -> list[Affine] | None:
    """Each equation split into coefficients and rest, or None if one is not linear."""
    forms: dict[Formula, Affine] = {formula: {formula: build.ONE} for formula in block.sought}
    for node in dependents(block):
        parts = [forms.get(operand, {None: operand}) for operand in node.operands]
        match node:
            case nodes.Negation():
                form = {key: build.negate(value) for key, value in parts[0].items()}
            case nodes.Sum() | nodes.Difference():
                combine = build.BUILDERS[type(node)]
                form = {
                    key: combine(*(part.get(key, build.ZERO) for part in parts))
                    for key in parts[0] | parts[1]
                }
            case nodes.Product(left, right) if left not in forms:
                form = {key: build.multiply(left, value) for key, value in parts[1].items()}
            case nodes.Product(left, right) | nodes.Quotient(left, right) if right not in forms:
                combine = build.BUILDERS[type(node)]
                form = {key: combine(value, right) for key, value in parts[0].items()}
            case _:
                return None
        forms[node] = form
    return [forms[equation] for equation in block.equations]
