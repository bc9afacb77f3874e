"""A linearisation that takes each delicate denominator, with the nodes around it, as one step."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from functools import reduce

from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.stability.cancellation import cancelled, cleared
from fpc.algebra.stability.monomials import (
    SUM_OF_MONOMIALS,
    UNIT,
    Exponent,
    Monomials,
    Terms,
    add,
    as_node,
    calls,
    exact,
    factors_of,
    is_exponential,
    is_sum,
    written,
)
from fpc.algebra.stability.saturation import Saturation
from fpc.formulas import build
from fpc.formulas.balls import is_constant
from fpc.formulas.conditions import TRUE, both, choose, compare
from fpc.formulas.derivations import has_symbolic_power, is_small
from fpc.formulas.linearisation import Edge, Linearisation
from fpc.formulas.nodes import Call, Expanded, Formula, Number, Power, Product, Quotient
from fpc.formulas.numbers import Gaussian
from fpc.formulas.reality import Reality
from fpc.functions import EXP, LN, SQRT, TANH, Kind, Record
from fpc.functions.exponential import HYPOT
from fpc.functions.hyperbolic import SECH
from fpc.functions.piecewise import ABS

# The derivative of a longer sum is shared by all that divide by it.
_MOST_TERMS = 8
# A cluster has a term for each divisor, and all the divisors in each term.
_MOST_DIVISORS = 3
_HUGE = build.number(2**60)

# The derivatives of a cluster by the nodes at its rim.
Gradient = dict[Formula, Terms]


class Clusters(Linearisation):
    def __init__(self, inputs: Collection[Formula], reality: Reality) -> None:
        super().__init__(inputs, reality)
        self._monomials = Monomials()
        self._saturation = Saturation(self.varies)
        self._speller = Speller(lambda name: (0,))
        self._rims: dict[Formula, frozenset[Formula]] = {}
        self._exponential_sums: dict[Formula, bool] = {}

    def _edges(self, node: Formula) -> Iterator[Edge]:
        for edge in self._cluster_edges(node):
            unsaturated = self._saturation.unsaturated(node, edge.source)
            yield edge._replace(condition=both(edge.condition, unsaturated))

    def _cluster_edges(self, node: Formula) -> Iterable[Edge]:
        gradient, condition = None, TRUE
        if isinstance(node, Expanded) and has_symbolic_power(node):
            return [Edge(self._speller.spell(node))]
        if isinstance(node, Expanded) and is_small(node):
            return [Edge(_written_out(node))]
        if calls(node, SUM_OF_MONOMIALS):
            gradient = self._gradient(self._monomials.of_node(node))
        elif isinstance(node, Product | Quotient | Power) or calls(node, SQRT):
            if gradient := self._of_quotient(node):
                roots = (base for base, n in factors_of(node).powers if n.denominator > 1)
                condition = reduce(both, map(self.support, roots), TRUE)
        elif isinstance(node, Call) and node.function.builtin:
            gradient, condition = self._of_call(node), self._where_it_varies(node)
        if gradient is None:
            return super()._edges(node)
        # Later derivatives are taken of both forms, so neither needs to be cleared again.
        write = as_node if calls(node, SUM_OF_MONOMIALS) else self._without_poles
        return [Edge(n, write(terms), condition=condition) for n, terms in gradient.items()]

    def _without_poles(self, terms: Terms) -> Formula:
        """Where a divisor such as 1 + (y/x)^2 is huge, the terms have x^2 + y^2 in its place."""
        for divisor in dict.fromkeys(b for powers in terms for b, n in powers if n < 0):
            if not (is_sum(divisor) and self._is_short(divisor)):
                continue
            poles: dict[Formula, Exponent] = {}
            for base, n in self._monomials.bases(divisor):
                if n < 0 and self.varies(base) and not calls(base, EXP):
                    poles[base] = max(poles.get(base, 0), -n)
            if poles and (other := cleared(terms, divisor, tuple(poles.items()), self._monomials)):
                is_huge = compare(">", build.call(ABS, divisor), _HUGE)
                return choose(is_huge, as_node(other), as_node(terms))
        return as_node(terms)

    def _power_edges(self, node: Power) -> Iterator[Edge]:
        """0^y is constant, though ln(0) is not finite."""
        base, exponent = node.operands
        for edge in super()._power_edges(node):
            if edge.source is exponent and base is not exponent and not is_constant(base):
                nonzero = compare("<>", build.call(ABS, base), build.ZERO)
                yield edge._replace(condition=both(edge.condition, nonzero))
            else:
                yield edge

    def _slope(self, node: Call, position: int) -> Formula:
        if isinstance(record := node.function, Record):
            return record.slope(position, node.operands, steady=True) or build.ZERO
        return super()._slope(node, position)

    def _of_quotient(self, node: Formula) -> Gradient | None:
        coefficient, powers = factors_of(node)
        below = [
            (base, n)
            for base, n in powers
            if _is_singular(n) and self.varies(base)
            if not (isinstance(node, Product) and calls(base, EXP))
        ]
        if not 0 < len(dict(below)) <= _MOST_DIVISORS or any(base is node for base, _ in powers):
            return None
        core = reduce(frozenset.union, (self._rim(base) for base, _ in below))
        # A long sum that many quotients share must not be walked for each of them.
        rims = (self._rim(base) for base, _ in powers)
        shares = [len(rim if rim is core else rim & core) for rim in rims]
        if sum(shares) == len(core):  # no two factors have anything in common
            is_high = isinstance(node, Quotient) and any(n < -1 for _, n in below)
            is_steep = any(self._is_steep(base) for base, _ in below)
            if isinstance(node, Product) or not (is_high or is_steep):
                return None
        inside = [power for power, share in zip(powers, shares, strict=True) if share]
        # The other factors stay one product, which the chain rule takes apart.
        outside = written(power for power, share in zip(powers, shares, strict=True) if not share)
        if outside is not build.ONE:
            inside.append((outside, 1))
        return self._gradient({self._monomials.powers(inside): coefficient})

    def _of_call(self, node: Call) -> Gradient | None:
        """For a slope that has a delicate denominator, or that falls as its argument explodes."""
        record: Record = node.detail
        if record.kind is not Kind.SMOOTH or not record.derivative:
            return None
        gradient: Gradient = defaultdict(dict)
        for position in self._varying_operands(node):
            argument = node.operands[position]
            slope = self._monomials.monomial(self._slope(node, position))
            powers = [power for monomial in slope for power in monomial if self.varies(power[0])]
            below = [base for base, n in powers if _is_singular(n) and not calls(base, EXP)]
            if node.function is LN:  # it treats a factor and a divisor alike
                below = [base for base, _ in powers]
            if any(self._decays(base) for base, _ in powers) and self._explodes(argument):
                inner = self._gradient(self._monomials.terms(argument), frozenset())
            elif any(map(self._is_steep, below)):
                inner = self._of_argument(argument, below, shared=node.function is LN)
            elif calls(node, TANH, SECH):  # so that like terms join in higher derivatives
                inner = {argument: {(): UNIT}}
            else:
                return None
            for source, terms in inner.items():
                add(gradient[source], self._monomials.product(slope, terms))
        return {source: self._cancelled(terms) for source, terms in gradient.items()}

    def _of_argument(self, argument: Formula, below: list[Formula], shared: bool) -> Gradient:
        """The logarithm of a long sum is where its derivative is `shared`."""
        terms = self._monomials.monomial(argument)
        powers = [power for monomial in terms for power in monomial]
        if not any(
            (base in below and is_sum(base)) or is_exponential(base) or n < 0 for base, n in powers
        ):
            return {argument: {(): UNIT}}
        opened = (
            b for b in below if is_sum(b) and (self._is_short(b) or (shared and self._is_steep(b)))
        )
        return self._gradient(terms, frozenset(opened))

    def _gradient(self, terms: Terms, opened: frozenset[Formula] | None = None) -> Gradient:
        """`opened` are the sums to look into. By default, those tied to a denominator."""
        is_whole = opened is None
        if opened is None:
            opened = self._tied_sums(terms)
        gradient: Gradient = defaultdict(dict)
        for powers, coefficient in terms.items():
            for base, n in powers:
                if self.varies(base):
                    outer = {self._monomials.powers((*powers, (base, -1))): coefficient * exact(n)}
                    for source, inner in self._of_base(base, n, opened, is_whole).items():
                        add(gradient[source], self._monomials.product(outer, inner))
        return {n: self._cancelled(t) if is_whole else t for n, t in gradient.items() if t}

    def _of_base(
        self, base: Formula, exponent: Exponent, opened: frozenset[Formula], is_factor: bool
    ) -> Gradient:
        inner: Gradient
        if base in opened:
            inner = self._gradient(self._monomials.expansion(base), opened - {base})
            if is_sum(base):
                return inner
            outer: Terms = {((base, -1),): build.HALF.value}  # hypot is the root of its expansion
        elif (
            exponent < 0
            and is_sum(base)
            and self._has_exponentials(base)
            and not self._is_short(base)
        ):
            return {Call(LN, base): {((base, 1),): UNIT}}
        elif isinstance(base, Call) and is_factor and not opened and self._decays(base):
            outer = self._monomials.monomial(self._slope(base, 0))
            inner = self._gradient(self._monomials.terms(base.operands[0]), opened)
        elif isinstance(base, Call) and (is_exponential(base) or calls(base, TANH, SECH)):
            return {base.operands[0]: self._monomials.monomial(self._slope(base, 0))}
        else:
            return {base: {(): UNIT}}
        return {source: self._monomials.product(outer, terms) for source, terms in inner.items()}

    def _cancelled(self, terms: Terms) -> Terms:
        return (
            cancelled(terms, self._tied_sums(terms), self._monomials) if len(terms) > 1 else terms
        )

    def _tied_sums(self, terms: Terms) -> frozenset[Formula]:
        powers = [power for monomial in terms for power in monomial]
        below = {b for b, n in powers if _is_singular(n) and (not is_sum(b) or self._is_short(b))}
        core = frozenset().union(*map(self._rim, below))
        return frozenset(
            base
            for base, _ in powers
            if (is_sum(base) and self._is_short(base)) or calls(base, HYPOT)
            if self._rim(base) & core
        )

    def _rim(self, base: Formula) -> frozenset[Formula]:
        """The nodes that a base is made of, as far as a cluster looks."""
        if base not in self._rims:
            parts = [base]
            if is_sum(base) or calls(base, HYPOT):
                parts += (b for powers in self._monomials.expansion(base) for b, _ in powers)
            self._rims[base] = frozenset(b.operands[0] if is_exponential(b) else b for b in parts)
        return self._rims[base]

    def _is_short(self, total: Formula) -> bool:
        return len(self._monomials.terms(total)) <= _MOST_TERMS

    def _has_exponentials(self, total: Formula) -> bool:
        if total not in self._exponential_sums:
            self._exponential_sums[total] = any(
                is_exponential(b) for b, _ in self._monomials.bases(total)
            )
        return self._exponential_sums[total]

    def _is_steep(self, base: Formula) -> bool:
        """Whether it can be far larger than the nodes at its rim."""
        if not is_sum(base):
            return is_exponential(base) or calls(base, HYPOT)
        return self._has_exponentials(base) or (
            self._is_short(base) and any(n != 1 for _, n in self._monomials.bases(base))
        )

    def _decays(self, base: Formula) -> bool:
        """Whether it can underflow while the slope of its argument overflows."""
        record = base.detail
        is_candidate = isinstance(record, Record) and record.exponential and record.arity == 1
        return is_candidate and self._explodes(base.operands[0])

    def _explodes(self, argument: Formula) -> bool:
        return self._is_short(argument) and any(
            (n < 0 or is_exponential(base)) and self.varies(base)
            for base, n in self._monomials.bases(argument)
        )


def _is_singular(exponent: Exponent) -> bool:
    return exponent < 0 or exponent.denominator > 1


def _written_out(node: Expanded) -> Formula:
    top, bottom = (
        build.total(
            build.product(
                [Number(Gaussian(coefficient))]
                + [
                    build.power(b, build.number(int(n)))
                    for b, n in zip(node.operands, powers, strict=True)
                ]
            )
            for powers, coefficient in side.terms()
        )
        for side in (node.normal.top, node.normal.bottom)
    )
    return build.divide(top, bottom)
