"""Writes a monomial so that no part of it overflows or cancels where the whole does not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction

from fpc.algebra.stability.monomials import (
    MONOMIAL,
    SUM_OF_MONOMIALS,
    UNIT,
    Exponent,
    Monomials,
    Powers,
    calls,
    exact,
    is_exponential,
    is_sum,
    multiple_of,
    scaled,
    summed,
    written,
)
from fpc.algebra.stability.scales import Scale, Scales, logarithm
from fpc.formulas import build
from fpc.formulas.conditions import choose, compare
from fpc.formulas.nodes import Call, Formula, Number, fold
from fpc.functions import COSH, EXP, SINH, SQRT, TANH, Record
from fpc.functions.exponential import HYPOT, HYPOT_WITH_ONE
from fpc.functions.hyperbolic import SECH
from fpc.functions.piecewise import ABS

_MOST_DIVISIONS, _MODERATE_DIGITS = 32, 6

# The powers that are still to be written.
_Rest = dict[Formula, Exponent]


class Balancer:
    def __init__(self) -> None:
        self._monomials = Monomials()
        self._scales = Scales(self._monomials)
        self._balanced: dict[Formula, Formula] = {}

    def balanced(self, formula: Formula) -> Formula:
        """The formula with its sums of monomials written out."""
        return fold(formula, self._combine, self._balanced)

    def _combine(self, node: Formula, operands: Sequence[Formula]) -> Formula:
        if calls(node, SUM_OF_MONOMIALS):
            return summed(operands)
        if calls(node, MONOMIAL):
            powers, coefficient = self._monomials.of_powers(operands[1:]), operands[0].detail
            if coefficient.digits() > _MODERATE_DIGITS:  # it may be what keeps the value in range
                return self._monomial(((operands[0], 1), *powers))
            return scaled(self._monomial(powers), coefficient)
        return node if tuple(operands) == node.operands else build.rebuild(node, operands)

    def _monomial(self, powers: Powers) -> Formula:
        exponentials = tuple(power for power in powers if calls(power[0], EXP))
        rest = {base: n for base, n in powers if not calls(base, EXP)}
        decisive = []
        if any(self._needs_scaling(base, n, exponentials) for base, n in rest.items()):
            bounded = list(self._rescaled(rest, exponentials))
        else:
            bounded = list(_hyperbolic_ratios(rest))
            decisive = [base for base, n in rest.items() if n > 0 and self._outruns(base, powers)]
            if exponentials:
                bounded.append(Call(EXP, logarithm(exponentials)))
                if rest and any(
                    self._outruns(base, tuple(rest.items())) for base, _ in exponentials
                ):
                    decisive.append(bounded[-1])
        for base in [base for base, n in rest.items() if n < 0]:
            bounded += self._ratios(base, rest)
        value = build.multiply(build.product(bounded), self._quotient(rest))
        for factor in decisive:
            value = choose(compare("=", build.call(ABS, factor), build.ZERO), build.ZERO, value)
        return value

    def _outruns(self, base: Formula, others: Powers) -> bool:
        """As exp(-1/x) does 1/x^2: where the first has underflowed, the product is 0."""
        if not (isinstance(record := base.detail, Record) and record.exponential):
            return False
        inner = dict(self._monomials.bases(base.operands[-1]))
        return any(b in inner and (is_exponential(b) or max(n, inner[b]) < 0) for b, n in others)

    def _needs_scaling(self, base: Formula, exponent: Exponent, exponentials: Powers) -> bool:
        if exponent > 0 or (
            calls(base, SINH, COSH) and not exponentials and exponent.denominator == 1
        ):
            return False
        return self._scales.scaled(base, exponent.denominator > 1) is not None

    def _rescaled(self, rest: _Rest, exponentials: Powers) -> Iterator[Formula]:
        """Divides each sum in `rest` by its scale, and gives what then stands for the scales."""
        real_shift = any(
            n.denominator > 1 and self._scales.scaled(b, True) for b, n in rest.items()
        )
        scales: dict[Formula, Scale] = {}
        shifts: _Rest = {}
        below: list[tuple[Formula, Scale]] = []
        for base, n in list(rest.items()):
            if found := self._scales.scaled(base, real_shift):
                del rest[base]
                rest[found.value] = rest.get(found.value, 0) + n
                scales[found.scale.shift] = found.scale
                shifts[found.scale.shift] = shifts.get(found.scale.shift, 0) + n
                below.append((found.value, found.scale))
        parts = self._as_parts(exponentials, [(scales[shift], n) for shift, n in shifts.items()])
        if parts is None:
            yield Call(
                EXP, summed([logarithm(exponentials), *map(multiple_of, shifts, shifts.values())])
            )
            return
        for scale, part in parts:
            value = next(
                (v for v, own in below if own.shift is scale.shift and rest[v] <= -1), None
            )
            if value is not None:
                rest[value] += 1
            yield build.divide(part, value or build.ONE)

    def _as_parts(
        self, exponentials: Powers, scales: list[tuple[Scale, Exponent]]
    ) -> list[tuple[Scale, Formula]] | None:
        """The exponentials over the scales as a product of their parts, if they are one."""
        if any(n > 0 or n.denominator > 1 for _, n in scales):
            return None
        parts = []
        for scale, n in scales:
            for _ in range(int(-n)):
                choices = [exponentials] if exponentials in scale.parts else scale.parts
                left = {
                    p: self._monomials.powers((*exponentials, *((b, -k) for b, k in p)))
                    for p in choices
                }
                best = min(left, key=lambda p: _degree(dict(left[p])))
                exponentials = left[best]
                parts.append((scale, scale.parts[best]))
        return None if exponentials else parts

    def _ratios(self, base: Formula, rest: _Rest) -> Iterator[Formula]:
        """Takes from `rest` quotients by a sum whose numerators divide one of its terms."""
        if not (is_sum(base) or calls(base, HYPOT)):
            return
        unit, step = self._unit(base, rest[base])
        share = step if is_sum(base) else Fraction(step, 2)
        terms = self._monomials.expansion(base)
        while rest[base] < 0 and len(terms) <= _MOST_DIVISIONS:
            count = int(-rest[base] / step)
            taken = max(
                (_part_of(rest, powers, share, count) for powers in terms), key=_degree, default={}
            )
            if not taken:
                return
            for factor, n in (*taken.items(), (base, -step)):
                rest[factor] -= n
            yield build.divide(self._quotient(taken), unit)

    def _unit(self, base: Formula, exponent: Exponent) -> tuple[Formula, Exponent]:
        """The root of a base that `exponent` is a whole multiple of, and its own exponent."""
        step = Fraction(1, exponent.denominator)
        terms = dict(self._monomials.terms(base)) if is_sum(base) else {}
        if len(terms) == 2 and terms.pop((), None) == UNIT:
            ((powers, sign),) = terms.items()
            if sign in (UNIT, -UNIT) and all(n % 2 == 0 for _, n in powers):
                root = self._quotient({b: n // 2 for b, n in powers})
                if sign == -UNIT:
                    base = build.multiply(
                        build.subtract(build.ONE, root), build.add(build.ONE, root)
                    )
                elif step.denominator == 2:
                    return Call(HYPOT_WITH_ONE, root), step
        if step.denominator == 2:
            return Call(SQRT, base), step
        return build.power(base, Number(exact(step))), step

    def _quotient(self, powers: _Rest) -> Formula:
        """One division after the other, because a power of a divisor could overflow."""
        above, below = [], []
        for base, n in powers.items():
            if abs(n.numerator) > _MOST_DIVISIONS:
                above.append(build.power(base, Number(exact(n))))
            elif n:
                unit, step = self._unit(base, n)
                count = int(n / step)
                above += [build.power(unit, build.number(count))] * (count > 0)
                below += [(unit, -count)] * (count < 0)
        value = build.product(above)
        for unit, count in below:
            if count == 1:
                value = build.divide(value, unit)
            else:
                value = build.product([value, *[build.divide(build.ONE, unit)] * count])
        return value


def _hyperbolic_ratios(rest: _Rest) -> Iterator[Formula]:
    """Takes the powers of sinh and cosh that make up tanh and sech."""
    for argument in dict.fromkeys(base.operands[0] for base in rest if calls(base, SINH, COSH)):
        sinh, cosh = Call(SINH, argument), Call(COSH, argument)
        s, c = rest.get(sinh, 0), rest.get(cosh, 0)
        if s.denominator == c.denominator == 1:
            tangents = 0 if s * c >= 0 else _smaller(s, -c)
            secants = max(-c - tangents, 0)
            rest[sinh], rest[cosh] = s - tangents, c + tangents + secants
            yield written([(Call(TANH, argument), tangents), (Call(SECH, argument), secants)])


def _part_of(rest: _Rest, term: Powers, share: Exponent, count: int) -> _Rest:
    """One of `count` about equal parts of `rest`, as far as it divides a power of the term."""
    part: _Rest = {}
    for base, n in term:
        held = rest.get(base, 0)
        if held * n > 0:
            fair = -(-held // count) if held > 0 else held // count
            amount = _smaller(_smaller(held, fair), n * share)
            if amount := amount if held.denominator > 1 else int(amount):
                part[base] = amount
    return part


def _degree(powers: _Rest) -> Exponent:
    return sum(max(n, -n) for n in powers.values())


def _smaller(m: Exponent, n: Exponent) -> Exponent:
    return m if m * m <= n * n else n
