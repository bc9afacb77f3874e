"""Splits formulas into what is cheap in Fourier space, and what must be done point by point."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from fpc.formulas import build, nodes
from fpc.formulas.calculus import differentiate, variables_of
from fpc.formulas.nodes import Formula, Variable, fold

# How often something is differentiated by each space variable.
Derivative = tuple[int, ...]
# Constant coefficients of derivatives of spectra, which go by their names.
Terms = dict[tuple[str, Derivative], Formula]

_Key = TypeVar("_Key")


class Split(NamedTuple):
    """The sum of `linear`, of derivatives of the formulas in `pointwise`, and of `known`.

    `known` holds only variables and parameters. `pointwise` also holds the splitter's inputs.
    """

    linear: Terms
    pointwise: dict[Derivative, Formula]
    known: Formula = build.ZERO

    @property
    def is_known(self) -> bool:
        return not (self.linear or self.pointwise)

    def each(self, change: Callable[[Formula], Formula]) -> Split:
        linear, pointwise = _changed(self.linear, change), _changed(self.pointwise, change)
        return Split(linear, pointwise, change(self.known))

    def plus(self, other: Split) -> Split:
        return Split(
            _added(self.linear, other.linear),
            _added(self.pointwise, other.pointwise),
            build.add(self.known, other.known),
        )


def _changed(
    parts: Mapping[_Key, Formula], change: Callable[[Formula], Formula]
) -> dict[_Key, Formula]:
    changed = {key: change(part) for key, part in parts.items()}
    return {key: part for key, part in changed.items() if part is not build.ZERO}


def _added(left: Mapping[_Key, Formula], right: Mapping[_Key, Formula]) -> dict[_Key, Formula]:
    sums = {key: build.add(left.get(key, build.ZERO), part) for key, part in right.items()}
    return {key: part for key, part in {**left, **sums}.items() if part is not build.ZERO}


def _raised(derivative: Derivative, axis: int) -> Derivative:
    return (*derivative[:axis], derivative[axis] + 1, *derivative[axis + 1 :])


class Splitter:
    """`splits` must have the unknowns and their derivatives in time before a formula is split.

    `inputs` are the sums of terms whose values pointwise formulas read, and `products` the
    pointwise formulas whose spectra terms read.
    """

    def __init__(self, variables: Sequence[Variable], taken: Iterable[str]) -> None:
        self.variables, self._taken = variables, set(map(_plain, taken))
        self.underived: Derivative = (0,) * (len(variables) - 1)
        self.splits: dict[Formula, Split] = {}
        self.inputs: dict[str, Terms] = {}
        self.products: dict[str, Formula] = {}
        self._input_names: dict[frozenset[object], str] = {}
        self._product_names: dict[Formula, str] = {}

    def fresh(self, wish: str) -> str:
        name = _plain(wish)
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name

    def spectrum(self, name: str) -> Split:
        return Split({(name, self.underived): build.ONE}, {})

    def at_points(self, formula: Formula) -> Split:
        return Split({}, {self.underived: formula})

    def split(self, formula: Formula) -> Split:
        return fold(formula, self._combine, self.splits)

    def is_constant(self, split: Split) -> bool:
        return split.is_known and set(self.variables).isdisjoint(variables_of([split.known]))

    def terms(self, split: Split) -> Terms:
        """The whole of it, in Fourier space."""
        pointwise = _added(split.pointwise, {self.underived: split.known})
        products = {(self._product(part), by): build.ONE for by, part in pointwise.items()}
        return _added(split.linear, products)

    def value(self, split: Split) -> Formula:
        """The whole of it, at the points. All its derivatives share one transform."""
        pointwise = dict(split.pointwise)
        parts = [split.known, pointwise.pop(self.underived, build.ZERO)]
        derived = self.terms(Split(split.linear, pointwise))
        for key in list(derived):
            if key[1] == self.underived or len(derived) == 1:
                parts.append(build.multiply(derived.pop(key), self._input({key: build.ONE})))
        return build.total([*parts, self._input(derived) if derived else build.ZERO])

    def _combine(self, node: Formula, parts: Sequence[Split]) -> Split:
        if isinstance(node, nodes.Partial):
            return self._differentiated(parts[0], node.variable)
        if all(part.is_known for part in parts):
            return Split({}, {}, build.rebuild(node, [part.known for part in parts]))
        match node:
            case nodes.Negation():
                return parts[0].each(_negated)
            case nodes.Sum():
                return parts[0].plus(parts[1])
            case nodes.Difference():
                return parts[0].plus(parts[1].each(_negated))
            case nodes.Product() if self.is_constant(parts[0]):
                return parts[1].each(lambda part: build.multiply(parts[0].known, part))
            case nodes.Product() if self.is_constant(parts[1]):
                return parts[0].each(lambda part: build.multiply(part, parts[1].known))
            case nodes.Quotient() if self.is_constant(parts[1]):
                return parts[0].each(lambda part: _divided(part, parts[1].known))
            case nodes.Product() if flux := self._as_flux(parts):
                return flux
        return self.at_points(build.rebuild(node, [self.value(part) for part in parts]))

    def _differentiated(self, split: Split, variable: Variable) -> Split:
        axis = self.variables.index(variable) - 1
        return Split(
            {(name, _raised(by, axis)): part for (name, by), part in split.linear.items()},
            {_raised(by, axis): part for by, part in split.pointwise.items()},
            differentiate(split.known, variable),
        )

    def _as_flux(self, factors: Iterable[Split]) -> Split | None:
        """On a line, u*DER(u, x) takes one transform less as DER(u^2/2, x)."""
        if any(f.pointwise or f.known is not build.ZERO or len(f.linear) != 1 for f in factors):
            return None
        terms = [term for factor in factors for term in factor.linear.items()]
        (lower, first), (upper, second) = sorted(terms, key=lambda term: term[0])
        if len(self.underived) > 1 or upper != (lower[0], _raised(lower[1], 0)):
            return None
        square = build.power(self._input({lower: build.ONE}), build.TWO)
        return Split({}, {(1,): build.product([first, second, build.HALF, square])})

    def _input(self, terms: Terms) -> Variable:
        key = frozenset(terms.items())
        if key not in self._input_names:
            (name, by), *others = terms
            suffix = "".join(v.name * n for v, n in zip(self.variables[1:], by, strict=True))
            if suffix:
                name = self.fresh(f"sum{len(self.inputs)}" if others else f"{name}_{suffix}")
            self._input_names[key], self.inputs[name] = name, terms
        return Variable(self._input_names[key])

    def _product(self, formula: Formula) -> str:
        if formula not in self._product_names:
            name = self.fresh(f"product{len(self.products) + 1}")
            self._product_names[formula], self.products[name] = name, formula
        return self._product_names[formula]


def _plain(name: str) -> str:
    """Without indices in brackets, so that names that differ here also do in code."""
    return re.sub(r"\W", "_", name.replace("]", "").replace("-", "m"))


def _negated(formula: Formula) -> Formula:
    return formula.operand if isinstance(formula, nodes.Negation) else build.negate(formula)


def _divided(formula: Formula, divisor: Formula) -> Formula:
    return formula if formula is build.ZERO else build.divide(formula, divisor)
