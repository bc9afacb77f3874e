"""From a formula as written to its normal form."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from fpc.algebra.normal_form.calls import combined
from fpc.algebra.normal_form.generators import in_order, is_sealed
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import Normal, normal_of, total
from fpc.algebra.normal_form.products import product_of
from fpc.algebra.normal_form.zeros import as_divisor
from fpc.algebra.polynomials.rings import Poly
from fpc.errors import FormulaError
from fpc.formulas.conditions import AND, IF, OR
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Number,
    Product,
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
    if isinstance(formula, Expanded) and not formula.substituted and formula not in (known or ()):
        return tidied(settled(formula.normal))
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
        if whole or not node.operands or is_sealed(node) or node in self.known:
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
        # Only a branch that is taken may fail the whole.
        self.chooses = any(isinstance(n, Call) and n.function is IF for n in self.nodes)
        self.errors: dict[Formula, FormulaError] = {}

    def result(self) -> Normal:
        for node in self.nodes:
            try:
                self.values[node] = self._value(node)
            except FormulaError as error:
                if not self.chooses:
                    raise
                self.errors[node] = error
        return self._take(self.root)

    def _value(self, node: Formula) -> Normal | _Chain:
        if isinstance(node, Sum | Difference | Product):
            return self._extended(node)
        if isinstance(node, Call) and node.function in (IF, AND, OR):
            return self._chosen(node)
        operands = [self._take(operand) for operand in node.operands]
        return combined(node, operands, settled, as_divisor)

    def _chosen(self, node: Call) -> Normal:
        first, *others = node.operands
        condition = self._take(first)
        if condition.number() is None:
            return combined(node, [condition, *map(self._take, others)], settled, as_divisor)
        if node.function is IF:
            return self._take(others[0 if condition else 1])
        return condition if bool(condition) is (node.function is OR) else self._take(others[0])

    def _extended(self, node: Sum | Difference | Product) -> _Chain:
        join = product_of if isinstance(node, Product) else total
        chain = self.values.get(node.left)
        if isinstance(chain, _Chain) and chain.join is join and self.uses[node.left] == 1:
            del self.values[node.left]
        else:
            chain = _Chain(join, [self._take(node.left)])
        right = self._take(node.right)
        chain.operands.append(-right if isinstance(node, Difference) else right)
        return chain

    def _take(self, node: Formula) -> Normal:
        if node in self.errors:
            raise self.errors[node]
        value = self.values[node]
        if isinstance(value, _Chain):
            value = self.values[node] = value.join(value.operands)
        self.uses[node] -= 1
        if self.uses[node] <= 0:
            del self.values[node]
        return value


Expanded.simplified = simplified
