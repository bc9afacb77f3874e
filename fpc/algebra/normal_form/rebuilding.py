"""Makes generators anew, from the inside out."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping, MutableMapping

from fpc.algebra.normal_form.assumptions import Memo, assumptions
from fpc.algebra.normal_form.calls import applied, raised
from fpc.algebra.normal_form.common_basis import tied
from fpc.algebra.normal_form.dependence import holds
from fpc.algebra.normal_form.generators import is_compound, is_sealed
from fpc.algebra.normal_form.normal import Normal, normal_of
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Call, Formula, postorder
from fpc.functions import ELEMENTARY


class _Skipped:
    def __init__(self, done: Container[Formula]) -> None:
        self._done = done

    def __contains__(self, node: object) -> bool:
        assert isinstance(node, Formula)
        return not node.operands or node in self._done or is_sealed(node)


def inner_first(normal: Normal, done: Container[Formula]) -> Iterator[Formula]:
    """The calls and roots in a normal form, at any depth, but for those that are `done`."""
    if new := [g for g in normal.used() if g.operands and g not in done]:
        for node in postorder(new, skip=_Skipped(done)):
            if is_compound(node) and node not in done:
                yield node


def is_elementary(node: Formula) -> bool:
    """False only for a call of a function other than the `ELEMENTARY` ones."""
    return not isinstance(node, Call) or node.function is ELEMENTARY.get(node.function.name)


def rebuilt(generator: Formula, images: Mapping[Formula, Normal]) -> Normal:
    """A call or a root, with other values for the generators of its operands."""
    operands = [tied(normal_of(operand).at(images)) for operand in generator.operands]
    if isinstance(generator, Call):
        return applied(generator.function, *operands)
    return raised(*operands)


_assumed: Memo[Normal | None] = Memo()


def under_assumptions(normal: Normal) -> Normal:
    """A normal form may be older than the declarations, which can simplify its generators."""
    assumed = assumptions()
    if not assumed.real:
        return normal
    # What a heading has rounded must not reach another program.
    table: MutableMapping[Formula, Normal | None] = {} if accuracy() else _assumed.table()

    def images(*normals: Normal) -> dict[Formula, Normal]:
        found = ((g, table.get(g)) for n in normals for g in n.used() if g.operands)
        return {generator: image for generator, image in found if image is not None}

    for generator in inner_first(normal, table):
        inner = images(*map(normal_of, generator.operands))
        # REAL alone changes no root and none of the elementary functions.
        relevant = assumed.positive if is_elementary(generator) else assumed.real
        image = None
        if inner or (relevant and holds(generator, relevant)):
            image = rebuilt(generator, inner)
        table[generator] = None if image is None or generator in image.used() else image
    return normal.at(images(normal))
