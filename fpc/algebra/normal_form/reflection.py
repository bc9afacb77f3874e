"""The conjugate of a formula as written."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from fpc.algebra.normal_form.cuts import conjugate_on_cut, cut_argument, is_on_cut
from fpc.algebra.normal_form.signs import signs_of
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Number, Partial, Variable, fold
from fpc.formulas.record import Kind, Record
from fpc.functions.parts import CONJ


def reflected(
    node: Formula, operands: Sequence[Formula], side: Callable[[Formula, Formula], bool | None]
) -> Formula:
    """A node's conjugate, from its operands'. `side` is asked whether an argument is on a cut."""
    if isinstance(node, Number):
        return Number(node.value.conjugate())
    if isinstance(node, Call) and isinstance(record := node.function, Record):
        if record.real_valued or record.real_only or record.kind is Kind.CONDITION:
            return node
    argument = cut_argument(node)
    on_cut = argument is not None and side(node, argument)
    if on_cut is False:
        return build.rebuild(node, operands)
    return (on_cut and conjugate_on_cut(node, list(operands))) or Call(CONJ, node)


def true_conjugate(formula: Formula) -> Formula:
    """`conj` goes inwards as far as it surely can. The formula is a normal form."""

    def conjugated(node: Formula, operands: Sequence[Formula]) -> Formula:
        is_call = isinstance(node, Call)
        if is_call and node.detail is CONJ:
            return node.operands[0]
        if isinstance(node, Variable | Partial) or (is_call and not node.detail.builtin):
            return node if signs_of(node) else Call(CONJ, node)
        return reflected(node, operands, is_on_cut)

    return fold(formula, conjugated)
