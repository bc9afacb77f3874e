"""CC: the conjugate for real variables."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.algebra.normal_form.assumptions import also_assuming, assumptions
from fpc.algebra.normal_form.constants import is_constant
from fpc.algebra.normal_form.cuts import cut_argument, is_on_cut
from fpc.algebra.normal_form.normalise import simplified
from fpc.algebra.normal_form.reflection import reflected
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import Call, Expanded, Formula, Power, Variable, fold, postorder

# A larger argument is judged as it is written, since expanding it could take long.
_MOST_NODES, _HIGHEST_DEGREE = 30, 16


def conjugate(formula: Formula) -> Formula:
    """An argument counts as off the cut if it holds a variable that is not POSITIVE."""
    positive = assumptions().positive
    varies: dict[Formula, bool] = {}

    def is_free(node: Formula, operands: Sequence[bool]) -> bool:
        if isinstance(node, Call) and not node.function.builtin:
            return True
        return any(operands) or (isinstance(node, Variable) and node not in positive)

    def side(node: Formula, argument: Formula) -> bool | None:
        if not fold(argument, is_free, varies):
            return _side(node, argument)
        value = _simplified_if_small(argument)
        return False if fold(value, is_free, varies) else is_on_cut(node, value)

    def conjugated(node: Formula, operands: Sequence[Formula]) -> Formula:
        result = reflected(node, operands, side)
        was_normal = isinstance(node, Expanded) and not node.substituted
        return simplified(result) if was_normal and result is not node else result

    return fold(formula, conjugated)


def may_be_on_cut(formula: Formula) -> Formula | None:
    """The first root, logarithm or inverse function of which `conjugate` may miss the side."""
    nodes = list(postorder([formula]))
    variables = {node for node in nodes if isinstance(node, Variable)} - assumptions().positive
    free = set[Formula](variables)
    with also_assuming(real=variables):
        for node in nodes:
            if any(operand in free for operand in node.operands):
                free.add(node)
            if (argument := cut_argument(node)) in free and _side(node, argument) is not False:
                if not is_constant(_simplified_if_small(argument)):
                    return node
    return None


def _side(node: Formula, argument: Formula) -> bool | None:
    on_cut = is_on_cut(node, argument)
    return is_on_cut(node, _simplified_if_small(argument)) if on_cut is None else on_cut


def _simplified_if_small(argument: Formula) -> Formula:
    try:
        return simplified(argument) if _is_small(argument) else argument
    except FormulaError:
        return argument


def _is_small(formula: Formula) -> bool:
    degree = 1
    for count, node in enumerate(postorder([formula])):
        if isinstance(node, Power):
            degree *= abs(build.integer_of(node.right) or 1)
        if count > _MOST_NODES or degree > _HIGHEST_DEGREE:
            return False
    return True
