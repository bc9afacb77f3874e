"""From a formula as written to its normal form."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from fpc.algebra.normal_form.calls import applied, raised
from fpc.algebra.normal_form.generators import in_order
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import Normal, normal_of, product_of, total
from fpc.algebra.polynomials.rings import Poly
from fpc.formulas import build
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Negation,
    Number,
    Partial,
    Polynomial,
    Power,
    Product,
    Quotient,
    Shaped,
    Sum,
    Variable,
    postorder,
)

# With up to this many variables, all leaves start in one context and need no moving.
_MOST_SHARED_VARIABLES = 48


def normal_form(formula: Formula, known: Mapping[Formula, Normal] | None = None) -> Normal:
    """`known` gives values for some nodes. A `Partial` counts as a variable."""
    if isinstance(formula, Number | Variable) and not known and not accuracy():
        return normal_of(formula)
    return tidied(settled(_Evaluation(formula, known or {}).result()))


def tidied(normal: Normal) -> Normal:
    """Under a heading, the coefficients that came from rounded numbers are snapped again."""
    chosen = accuracy()
    if not chosen or not chosen.has_rounded:
        return normal

    def side(poly: Poly) -> Normal:
        terms = {monomial: chosen.tidied(number) for monomial, number in poly.terms()}
        return Normal(normal.generators, poly.context().from_dict(terms))

    return side(normal.top) / side(normal.bottom)


def simplified(formula: Formula) -> Formula:
    return normal_form(formula).formula()


class _Leaves:
    """The nodes whose values need no operands."""

    def __init__(self, known: Mapping[Formula, Normal]) -> None:
        self.known = known
        self.met: dict[Formula, None] = {}

    def __contains__(self, node: Formula) -> bool:
        whole = isinstance(node, Expanded) and not node.substituted
        if whole or not node.operands or isinstance(node, Partial) or node in self.known:
            self.met[node] = None
            return True
        return False

    def values(self) -> dict[Formula, Normal | _Chain]:
        values = {n: self.known[n] if n in self.known else normal_of(n) for n in self.met}
        shared = in_order(dict.fromkeys(g for value in values.values() for g in value.generators))
        if len(shared) > _MOST_SHARED_VARIABLES:
            return dict(values)
        return {node: value.over(shared) for node, value in values.items()}


class _Chain(NamedTuple):
    """The operands of a run of sums or of products, and what joins them all in one go."""

    join: Callable[[Iterable[Normal]], Normal]
    operands: list[Normal]


class _Evaluation:
    """Values are dropped at their last use."""

    def __init__(self, root: Formula, known: Mapping[Formula, Normal]) -> None:
        leaves = _Leaves(known)
        self.root = root
        self.nodes = list(postorder([root], skip=leaves))  # type: ignore[arg-type]
        self.values = leaves.values()
        self.uses = Counter(operand for node in self.nodes for operand in node.operands)

    def result(self) -> Normal:
        for node in self.nodes:
            if isinstance(node, Sum | Difference | Product):
                self.values[node] = self._extended(node)
            else:
                self.values[node] = _combined(node, [self._take(n) for n in node.operands])
        return self._take(self.root)

    def _extended(self, node: Sum | Difference | Product) -> _Chain:
        join = product_of if isinstance(node, Product) else total
        chain = self.values[node.left]
        if isinstance(chain, _Chain) and chain.join is join and self.uses[node.left] == 1:
            del self.values[node.left]
        else:
            chain = _Chain(join, [self._take(node.left)])
        right = self._take(node.right)
        chain.operands.append(-right if isinstance(node, Difference) else right)
        return chain

    def _take(self, node: Formula) -> Normal:
        value = self.values.pop(node)
        if isinstance(value, _Chain):
            value = value.join(value.operands)
        self.uses[node] -= 1
        if self.uses[node] > 0:
            self.values[node] = value
        return value


def _combined(node: Formula, operands: list[Normal]) -> Normal:
    match node:
        case Power(_, exponent) if (whole := build.integer_of(exponent)) is not None:
            return (operands[0] if 0 < whole < 4 else settled(operands[0])) ** whole
        case Quotient():
            return operands[0] / settled(operands[1])
        case Power():
            return raised(*map(settled, operands))
        case Negation():
            return -operands[0]
        case Call(function):
            return applied(function, *map(settled, operands))
        case Expanded(normal):
            pairs = zip(normal.generators, node.operands, operands, strict=True)
            images = {generator: value for generator, new, value in pairs if new is not generator}
            return normal.numerator.at(images) / settled(normal.denominator.at(images))
        case Polynomial():
            return total(
                math.prod((operands[k] ** n for k, n in powers), start=Normal.of(coefficient))
                for coefficient, powers in node.terms
            )
    assert isinstance(node, Shaped)
    return operands[0]
