"""Sums of exp(something unbounded) times a series, for formulas in which such factors cancel.

They give Stirling's series for gamma(x + 1)/(x/e)^x, and the limit of x*exp(-x).
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from flint import fmpq

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, I, Normal
from fpc.algebra.normal_form.signs import sign_of
from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.polynomials.rings import rows
from fpc.algebra.series import branches, functions
from fpc.algebra.series.approach import has_one_side
from fpc.algebra.series.asymptotic import REAL_ARCTAN
from fpc.algebra.series.branches import Exponent, Exponential
from fpc.algebra.series.cuts import imaginary_part
from fpc.algebra.series.evaluation import Evaluation, Recast, recast, with_places
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.logarithms import is_real_so_far, size_of
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.singularities import IDENTITIES
from fpc.algebra.series.truncated import (
    Coefficient,
    NoLimit,
    Series,
    Singular,
    Undetermined,
    normals_within,
    scaled,
)
from fpc.formulas import build
from fpc.formulas.balls import enclosures
from fpc.formulas.conditions import COMPARISONS
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Function,
    Negation,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    Term,
)
from fpc.functions import ARCTAN, EXP, LN, SQRT, Record
from fpc.functions.piecewise import ABS, SIGN

# The factor of each exponential. None is exactly zero.
Terms = dict[Exponent, Coefficient]
_MOST_EXPONENTIALS = 200
# An irrational power of h is bounded by a rational one with this denominator.
_FINEST_BOUND = 12
_SIGN_HINT = "POSITIVE(a) gives a parameter a sign"


def _plain(value: Coefficient) -> Terms:
    return {(): value} if value else {}


def _combined(*weighted: tuple[Exponent, int]) -> Exponent:
    sums: dict[fmpq, Normal] = {}
    for exponent, weight in weighted:
        for power, coefficient in exponent:
            sums[power] = settled(sums.get(power, NOUGHT) + coefficient.scaled(weight))
    return tuple((power, sums[power]) for power in sorted(sums) if sums[power])


def _valuation(value: Coefficient) -> fmpq:
    return value.valuation if isinstance(value, Series) else fmpq(0)


def _is_unknown(value: Coefficient) -> bool:
    return isinstance(value, Series) and not value.coefficients


class Exponentials(Evaluation[Terms]):
    """All series are in one variable. `for_limit` allows flat terms to drop on either side."""

    def __init__(self, expansion: Expansion, scale: Scale, *, for_limit: bool = False) -> None:
        self._expansion = expansion
        self._ring = expansion.ring
        self._scale = scale
        self._may_drop = for_limit or has_one_side(scale)

    def series(self, terms: Terms, order: fmpq) -> Coefficient:
        """The term without an exponential, if all others go into an O term of that order."""
        for exponent in filter(None, terms):
            size = self._size(exponent, terms[exponent])
            if isinstance(size, Normal) and _is_unknown(terms[exponent]):
                continue
            if size is True and () in terms:
                continue
            if not isinstance(size, Normal) or self._bound(size, exponent) < order:
                raise Exponential(exponent, self._scale)
        return self._relative_to((), terms)

    def without_vanishing(self, terms: Terms) -> Coefficient:
        """The term without an exponential, if all others go to 0."""
        for exponent in filter(None, terms):
            size = self._size(exponent, terms[exponent])
            sign = sign_of(size) if isinstance(size, Normal) else 1 if size else -1
            if sign is None:
                cause = "the limit depends on the sign of an exponent, which is not known"
                raise Singular(cause, hint=_SIGN_HINT)
            if sign <= 0 and _is_unknown(terms[exponent]):
                raise Undetermined("the terms cancel as far as they are known")
            if sign < 0 or not (sign or self._fades(terms[exponent])):
                kind = "is infinite or oscillates" if self._oscillates(exponent) else "is infinite"
                raise NoLimit(f"the formula {kind} at {self._scale.place}, so it has no limit")
        return terms.get((), NOUGHT)

    def _fades(self, factor: Coefficient) -> bool:
        """Whether the logarithms in its leading coefficient take it to 0."""
        powers, _ = size_of(self._ring, next(normals_within([factor])), self._scale)
        return next(filter(None, powers), 0) < 0

    def _oscillates(self, exponent: Exponent) -> bool:
        return not all(vanishes(imaginary_part(c)) for _, c in exponent)

    def _size(self, exponent: Exponent, factor: Coefficient) -> Normal | bool:
        """The power of h as large as a term; True if it is below all powers, False if above."""
        for power, coefficient in exponent:
            real = imaginary_part(settled(I * coefficient))
            if not power:
                return real + Normal.of(_valuation(factor))
            if not vanishes(real):
                if (sign := sign_of(size_of(self._ring, real, self._scale).constant)) is None:
                    raise Exponential(exponent, self._scale, _SIGN_HINT)
                return sign < 0
        return Normal.of(_valuation(factor))

    def _bound(self, power: Normal, exponent: Exponent) -> fmpq:
        """A rational power of h that no term of that size exceeds, whatever its logarithms."""
        if (value := power.number()) is not None:
            return value.real - fmpq(self._ring.approach.logarithms_taken > 0, _FINEST_BOUND)
        for ball in enclosures(power.scaled(_FINEST_BOUND).formula()):
            if (whole := ball.real.floor().unique_fmpz()) is not None:
                return fmpq(whole, _FINEST_BOUND)
        raise Exponential(exponent, self._scale)

    def _relative_to(self, leader: Exponent, terms: Terms) -> Coefficient:
        """The sum over the leader's exponential, with all other terms inside its O term."""
        result = terms.get(leader, NOUGHT)
        for exponent in terms.keys() - {leader}:
            ratio = _combined((exponent, 1), (leader, -1))
            size = self._size(ratio, terms[exponent])
            if isinstance(size, Normal):
                order = self._bound(size, ratio)
            elif size and self._may_drop:
                order = result.order if isinstance(result, Series) else fmpq(self._ring.most or 1)
            else:
                raise Exponential(ratio, self._scale)
            result = self._ring.add(result, Series.remainder(self._scale, order))
        return result

    def _dominant(self, terms: Terms) -> tuple[Exponent, Coefficient]:
        leader, *others = terms or [()]
        for exponent in others:
            size = self._size(_combined((exponent, 1), (leader, -1)), terms[exponent])
            if isinstance(size, Normal):
                size = sign_of(size - Normal.of(_valuation(terms[leader]))) != -1
            leader = leader if size else exponent
        return leader, self._relative_to(leader, terms)

    def _real_dominant(self, terms: Terms) -> tuple[Exponent, Coefficient]:
        exponent, factor = self._dominant(terms)
        if self._oscillates(exponent):
            raise Exponential(exponent, self._scale)
        return exponent, factor

    def constant(self, formula: Formula) -> Terms:
        return _plain(self._expansion.constant(formula))

    def condition(self, value: Terms) -> Formula:
        return self._expansion.condition(value.get((), NOUGHT))

    def linear_solve(self, node: Formula, operands: Sequence[Any]) -> Any:
        plain = [self._relative_to((), o) if isinstance(o, dict) else o for o in operands]
        result = self._expansion.linear_solve(node, plain)
        return result if isinstance(result, list) else _plain(result)

    def expanded(self, node: Expanded, operands: Sequence[Terms | Formula]) -> Terms:
        def side(poly: Any) -> Formula:
            terms = (
                Term(c, tuple((k, n) for k, n in enumerate(row) if n))
                for row, c in rows(poly, False)
            )
            return build.written_out(Polynomial(tuple(terms)), node.operands)

        quotient = build.divide(side(node.normal.top), side(node.normal.bottom))
        return self.evaluate(quotient, dict(zip(node.operands, operands, strict=True)))

    def combine(self, node: Formula, operands: Sequence[Terms]) -> Terms:
        match node:
            case Sum():
                return self._total(term for terms in operands for term in terms.items())
            case Difference():
                return self._difference(*operands)
            case Negation():
                return self._difference({}, operands[0])
            case Product():
                return self._product(*operands)
            case Quotient():
                return self._product(operands[0], self._inverse(operands[1]))
            case Power():
                return self._power(*operands)
            case Call(function):
                return self._call(function, operands)
        return _plain(self._expansion.combine(node, [self._relative_to((), operands[0])]))

    def _total(self, addends: Iterable[tuple[Exponent, Coefficient]]) -> Terms:
        sums: Terms = {}
        for exponent, factor in addends:
            sums[exponent] = self._ring.add(sums.get(exponent, NOUGHT), factor)
            if len(sums) > _MOST_EXPONENTIALS:
                raise Exponential(next(filter(None, sums)), self._scale)
        return {exponent: factor for exponent, factor in sums.items() if factor}

    def _difference(self, a: Terms, b: Terms) -> Terms:
        return self._total([*a.items(), *((e, scaled(factor, -1)) for e, factor in b.items())])

    def _product(self, a: Terms, b: Terms) -> Terms:
        return self._total(
            (_combined((e, 1), (f, 1)), self._ring.multiply(a[e], b[f])) for e in a for f in b
        )

    def _inverse(self, terms: Terms) -> Terms:
        exponent, factor = self._dominant(terms)
        return {_combined((exponent, -1)): self._ring.divide(UNITY, factor)}

    def _power(self, base: Terms, exponent: Terms) -> Terms:
        power = exponent.get((), NOUGHT) if exponent.keys() <= {()} else None
        if power is not None and base.keys() <= {()}:
            return self._found(branches.power(self._expansion, base.get((), NOUGHT), power))
        if not isinstance(power, Normal) or (whole := build.integer_of(power.formula())) is None:
            return self._recast_terms("exp(p*ln(x))", x=base, p=exponent)
        result = _plain(UNITY)
        for bit in f"{abs(whole):b}":
            result = self._product(result, result)
            result = self._product(result, base) if bit == "1" else result
        return result if whole >= 0 else self._inverse(result)

    def _call(self, function: Function, arguments: Sequence[Terms]) -> Terms:
        if any(terms.keys() - {()} for terms in arguments):
            if (result := self._of_exponentials(function, arguments)) is not None:
                return result
        plain = [self._relative_to((), terms) for terms in arguments]
        if function is EXP and isinstance(plain[0], Series):
            return dict([branches.split_exponential(self._expansion, plain[0])])
        return self._found(functions.call(self._expansion, function, plain))

    def _of_exponentials(self, function: Function, arguments: Sequence[Terms]) -> Terms | None:
        """What can be had without taking the exponentials into an O term."""
        x = arguments[0]
        if not isinstance(function, Record):
            return None
        if function is SQRT:
            return self._recast_terms("exp(ln(x)/2)", x=x)
        if function is LN:
            exponent, factor = self._real_dominant(x)
            return _plain(self._plus_exponent(self._expansion.call(LN, factor), exponent))
        if function in (ABS, SIGN):
            exponent, factor = self._real_dominant(x)
            return {exponent if function is ABS else (): self._expansion.call(function, factor)}
        if function.name in COMPARISONS:
            _, factor = self._real_dominant(self._difference(*arguments))
            return _plain(self._expansion.call(function, factor, NOUGHT))
        if function.equals:
            return self.evaluate(*with_places(function.rewritten, arguments))
        if function.pieces and function.real_only:
            return self.evaluate(*with_places(partial(function.in_pieces, real=True), arguments))
        if function.name in IDENTITIES and self._grows(x):
            factor = self._real_dominant(x)[1]
            is_real = function is ARCTAN and is_real_so_far(self._ring.lift(factor, self._scale, 0))
            return self._recast_terms(REAL_ARCTAN if is_real else IDENTITIES[function.name], x=x)
        return None

    def _grows(self, terms: Terms) -> bool:
        sizes = (self._size(exponent, factor) for exponent, factor in terms.items())
        return any(sign_of(size) == -1 if isinstance(size, Normal) else not size for size in sizes)

    def _plus_exponent(self, value: Coefficient, exponent: Exponent) -> Coefficient:
        order = value.order if isinstance(value, Series) else fmpq(self._ring.most or 1)
        for power, coefficient in exponent:
            if not power:
                coefficient *= Normal.generator(self._scale.logarithm)
            term = self._ring.lift(coefficient, self._scale, 0, int((order - power).ceil()))
            value = self._ring.add(value, term.times_power(power))
        return value

    def _found(self, value: Coefficient | Recast) -> Terms:
        if not isinstance(value, Recast):
            return _plain(value)
        return self.evaluate(value.formula, {name: _plain(v) for name, v in value.values.items()})

    def _recast_terms(self, text: str, **values: Terms) -> Terms:
        formula, places = recast(text, **dict.fromkeys(values, NOUGHT))
        return self.evaluate(formula, dict(zip(places, values.values(), strict=True)))
