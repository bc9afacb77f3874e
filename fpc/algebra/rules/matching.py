"""Matches patterns by meaning: as sums of products of powers, in any order."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from fpc.algebra.normal_form.addends import Addend, Powers, addends_of, times
from fpc.algebra.normal_form.calls import raised
from fpc.algebra.normal_form.generators import is_compound
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, total
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.spelling import Speller
from fpc.formulas.calculus import substitute, variables_of
from fpc.formulas.nodes import Call, Formula, Quotient, Variable, postorder
from fpc.formulas.numbers import Gaussian

Bindings = dict[Formula, Normal]


def is_wildcard(node: Formula) -> bool:
    return isinstance(node, Variable) and node.name.startswith("@")


def wildcards(*formulas: Formula) -> list[Variable]:
    return [variable for variable in variables_of(formulas) if is_wildcard(variable)]


def filled_in(pattern: Normal, bindings: Bindings) -> Normal:
    if not bindings:
        return pattern
    values = {wildcard: value.formula() for wildcard, value in bindings.items()}
    return normal_form(substitute(pattern.formula(), values))


class Matcher:
    def __init__(self, speller: Speller) -> None:
        self._speller = speller
        # Without these, each level of a deep formula would work out all the levels below it.
        self._normals: dict[Formula, Normal] = {}

    def normal(self, spelt: Formula) -> Normal:
        for node in postorder([spelt], skip=self._normals):
            if node is spelt or isinstance(node, Call):
                self._normals[node] = normal_form(node, self._normals)
        return self._normals[spelt]

    def value(self, addend: Addend) -> Normal:
        factors = (raised(self.normal(base), power) for base, power in addend.powers.items())
        return math.prod(factors, start=Normal.of(addend.coefficient))

    def addends(self, normal: Normal) -> list[Addend]:
        spelt = self._speller.spell(normal.formula())
        if not isinstance(spelt, Quotient):
            return addends_of(spelt)
        below = addends_of(spelt.right)
        divisor = below[0] if len(below) == 1 else Addend(Gaussian(1), {spelt.right: UNITY})
        return [
            Addend(number / divisor.coefficient, times(powers, divisor.powers, -1))
            for number, powers in addends_of(spelt.left)
        ]

    def whole(self, pattern: Normal, subject: Normal, bindings: Bindings) -> Iterator[Bindings]:
        """Each way in which the pattern can stand for all of the subject."""
        pattern = filled_in(pattern, bindings)
        free = wildcards(pattern.formula())
        if not free:
            if not settled(pattern - subject):
                yield bindings
        elif len(free) == 1 and _is_linear(pattern, free[0]):
            if (value := _solved(pattern, free[0], subject)) is not None:
                yield bindings | {free[0]: value}
        elif pattern.is_polynomial or subject.is_polynomial or len(pattern.top) > 1:
            patterns = sorted(self.addends(pattern), key=_is_bare)
            yield from self._sum(patterns, self.addends(subject) if subject else [], bindings)
        else:
            for found in self.whole(pattern.numerator, subject.numerator, bindings):
                yield from self.whole(pattern.denominator, subject.denominator, found)

    def _sum(
        self, patterns: list[Addend], subjects: list[Addend], bindings: Bindings
    ) -> Iterator[Bindings]:
        first, *others = patterns
        if not others and subjects and _is_bare(first):
            rest = total(self.value(subject) for subject in subjects)
            yield from self.whole(self.value(first), rest, bindings)
            return
        for k, subject in enumerate(subjects if others or len(subjects) == 1 else ()):
            for found, left_over in self.part(first, subject, bindings, whole_powers=True):
                if left_over == (Gaussian(1), {}):
                    remaining = subjects[:k] + subjects[k + 1 :]
                    yield from self._sum(others, remaining, found) if others else [found]

    def part(
        self, pattern: Addend, subject: Addend, bindings: Bindings, *, whole_powers: bool = False
    ) -> Iterator[tuple[Bindings, Addend]]:
        """Each way in which the pattern can stand for factors of the subject, with the others."""
        bare = [base for base, power in pattern.powers.items() if _takes_rest(base, power)]
        factors = [item for item in pattern.powers.items() if item[0] not in bare]
        factors.sort(key=lambda factor: is_wildcard(factor[0]))
        coefficient = subject.coefficient / pattern.coefficient
        for found, rest in self._factors(factors, subject.powers, bindings, whole_powers):
            if not bare:
                yield found, Addend(coefficient, rest)
            else:
                for complete in self._shared_out(bare, Addend(coefficient, rest), found):
                    yield complete, Addend(Gaussian(1), {})

    def _factors(
        self,
        patterns: list[tuple[Formula, Normal]],
        powers: Powers,
        bindings: Bindings,
        whole: bool,
    ) -> Iterator[tuple[Bindings, Powers]]:
        if not patterns:
            yield bindings, powers
            return
        (pattern, wanted), *others = patterns
        for base, power in powers.items():
            for found in self._base(pattern, base, bindings):
                if not whole and _fits(wanted, power):
                    yield from self._factors(
                        others, times(powers, {base: wanted}, -1), found, whole
                    )
                    continue
                for more in self.whole(wanted, power, found):
                    yield from self._factors(others, times(powers, {base: power}, -1), more, whole)

    def _base(self, pattern: Formula, base: Formula, bindings: Bindings) -> Iterator[Bindings]:
        if isinstance(pattern, Call):
            if isinstance(base, Call) and base.function is pattern.function:
                yield from self._each(pattern.operands, base.operands, bindings)
        elif pattern is base:
            yield bindings
        elif is_wildcard(pattern) or pattern.operands:
            yield from self.whole(self.normal(pattern), self.normal(base), bindings)

    def _each(
        self, patterns: Sequence[Formula], subjects: Sequence[Formula], bindings: Bindings
    ) -> Iterator[Bindings]:
        if not patterns or not subjects:
            yield from [bindings] if len(patterns) == len(subjects) else []
            return
        for found in self.whole(self.normal(patterns[0]), self.normal(subjects[0]), bindings):
            yield from self._each(patterns[1:], subjects[1:], found)

    def _shared_out(
        self, bare: list[Formula], rest: Addend, bindings: Bindings
    ) -> Iterator[Bindings]:
        """Each wildcard takes one factor, and the last takes all that are left."""
        wildcard, *others = bare
        if not others:
            yield from self.whole(self.normal(wildcard), self.value(rest), bindings)
            return
        factors = [Addend(Gaussian(1), {base: power}) for base, power in rest.powers.items()]
        if rest.coefficient != Gaussian(1):
            factors.insert(0, Addend(rest.coefficient, {}))
        for factor in factors if len(factors) > len(others) else ():
            left = Addend(
                rest.coefficient / factor.coefficient, times(rest.powers, factor.powers, -1)
            )
            for found in self.whole(self.normal(wildcard), self.value(factor), bindings):
                yield from self._shared_out(others, left, found)


def multiple(power: Normal, unit: Normal) -> int | None:
    """How many whole times `unit` goes into `power`, where both are real numbers."""
    ratio = (power / unit).number()
    return None if ratio is None or ratio.imag else int(ratio.real)


def _fits(wanted: Normal, power: Normal) -> bool:
    """Whether a power holds the wanted one as a factor. A root is found only in a root."""
    unit, given = wanted.number(), power.number()
    if not unit or (multiple(power, wanted) or 0) < 1:
        return False
    return given is not None and given.real.q % unit.real.q == 0


def _takes_rest(base: Formula, power: Normal) -> bool:
    return is_wildcard(base) and power == UNITY


def _is_bare(addend: Addend) -> bool:
    return len(addend.powers) == 1 and all(_takes_rest(*item) for item in addend.powers.items())


def _is_linear(pattern: Normal, wildcard: Variable) -> bool:
    inside = variables_of([*filter(is_compound, pattern.used()), *pattern.denominator.used()])
    return wildcard not in inside and pattern.degree(wildcard) == 1


def _solved(pattern: Normal, wildcard: Variable, subject: Normal) -> Normal | None:
    """The wildcard's value, unless it takes a division that the subject does not invite.

    So f(2*@n) matches f(6) and f(4*x), but neither f(3) nor f(x). Likewise with a change of
    sign: f(-@x) matches f(-2), but not f(2).
    """
    slope = pattern.derivative(wildcard)
    offset = pattern.at({wildcard: NOUGHT})
    if not offset and slope.top.leading_coefficient() < 0 <= subject.top.leading_coefficient():
        return None
    excess = settled(subject - offset)
    value = settled(excess / slope)
    if not value.is_polynomial:
        return value if value.denominator == excess.denominator else None
    integral = [all(c.q == 1 for c in side.top.coeffs()) for side in (excess, value)]
    return value if integral[1] or not integral[0] else None
