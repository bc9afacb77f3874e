"""One pass of one rule over a normal form."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from fpc import trampoline
from fpc.algebra.normal_form.addends import Addend, Powers, times
from fpc.algebra.normal_form.angles import is_trigonometric
from fpc.algebra.normal_form.calls import applied, raised
from fpc.algebra.normal_form.generators import is_compound
from fpc.algebra.normal_form.identities import settled, with_angles_kept
from fpc.algebra.normal_form.normal import UNITY, Normal, aligned, total
from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.polynomials.rings import sampled_bits
from fpc.algebra.rules.matching import (
    Bindings,
    Matcher,
    filled_in,
    is_wildcard,
    multiple,
    wildcards,
)
from fpc.formulas import build
from fpc.formulas.nodes import Call, Formula, Polynomial, Variable
from fpc.formulas.numbers import Gaussian
from fpc.limits import check_limit

_ONE = Gaussian(1)
# So many terms are handled in about the time of one rewrite.
_TERMS, _BITS_PER_TERM = 40, 200


class Rule(NamedTuple):
    """`right` gives the replacement for a match, or None where the conditions fail."""

    description: str
    left: Normal
    right: Callable[[Bindings], Normal | None]


class _Group(NamedTuple):
    """The terms that agree in every generator that the rule can see."""

    monomial: Normal
    addend: Addend
    cofactor: Normal


class Course:
    """What the passes over one formula share."""

    def __init__(self, speller: Speller) -> None:
        self.matcher = Matcher(speller)
        # Once a rule has chosen among sines and cosines, the normal form must not choose again.
        self.settled = settled
        self.work = 0
        # The work that does not count against the limit; None while no rule is being repeated.
        self.allowance: int | None = None

    def spend(self, work: int) -> None:
        self.work += work
        if self.allowance is not None:
            check_limit("rewrites", self.work - self.allowance)


class Pass:
    """`allows` is asked about the names in each match."""

    def __init__(self, rule: Rule, course: Course, allows: Callable[[list[str]], bool]) -> None:
        self.rule = rule
        self._course = course
        self._allows = allows
        self._matcher = course.matcher
        self._patterns = sorted(self._matcher.addends(rule.left), key=_generality, reverse=True)
        self._bases = {base for pattern in self._patterns for base in pattern.powers}
        self._inner: dict[Formula, Normal | None] = {}
        self._rewrites = 0

    def over(self, normal: Normal) -> Normal:
        return trampoline.run(self._rewritten(normal))

    def _rewritten(self, normal: Normal) -> trampoline.Steps[Normal]:
        images = {}
        for generator in filter(is_compound, normal.used()):
            if generator not in self._inner:
                self._inner[generator] = yield self._inside(generator)
            if (image := self._inner[generator]) is not None:
                images[generator] = image
        return self._outer(self._course.settled(normal.at(images)) if images else normal)

    def _inside(self, generator: Formula) -> trampoline.Steps[Normal | None]:
        """The generator with the rule applied to its arguments, or None if that changes nothing."""
        self._course.spend(1)
        value = UNITY
        if isinstance(generator, Call) and generator.function.name != "exp":
            powers: Powers = {generator: UNITY}
        else:
            powers = self._matcher.addends(Normal.generator(generator))[0].powers
        changed = False
        for base, power in powers.items():
            if isinstance(base, Call):
                given = [self._matcher.normal(operand) for operand in base.operands]
            else:
                given = [] if isinstance(base, Variable) else [self._matcher.normal(base)]
            new = []
            for operand in (*given, power):
                new.append((yield self._rewritten(operand)))
            changed |= new != [*given, power]
            *arguments, power = new
            if isinstance(base, Call):
                value *= raised(applied(base.function, *arguments), power)
            else:
                value *= raised(arguments[0] if arguments else self._matcher.normal(base), power)
        return value if changed else None

    def _outer(self, normal: Normal) -> Normal:
        if not any(map(self._sees, normal.used())):
            return normal
        if normal.is_polynomial:
            return self._terms_rewritten(normal, UNITY)
        # A denominator's single factors count as negative powers; the rest is rewritten apart.
        content = Normal(normal.generators, normal.bottom.term_content())
        divisor = normal.denominator if self._has_divisor() else content
        rest = normal.denominator / divisor
        top = self._terms_rewritten(normal.numerator, divisor)
        bottom = self._terms_rewritten(rest, UNITY)
        return self._course.settled(top / bottom)

    def _has_divisor(self) -> bool:
        return not self.rule.left.is_polynomial and len(self.rule.left.bottom) > 1

    def _sees(self, generator: Formula) -> bool:
        if generator is build.IMAGINARY_UNIT:
            return False
        wild = any(is_wildcard(base) or isinstance(base, Polynomial) for base in self._bases)
        if wild or generator in self._bases:
            return True
        if isinstance(generator, Call) and generator.function.name != "exp":
            return any(
                getattr(base, "function", None) is generator.function for base in self._bases
            )
        return is_compound(generator)

    def _terms_rewritten(self, polynomial: Normal, divisor: Normal) -> Normal:
        before = self._rewrites
        groups = list(self._groups(polynomial, divisor))
        parts = list(self._single(groups) if len(self._patterns) == 1 else self._several(groups))
        if self._rewrites == before:
            return polynomial / divisor
        result = total(parts)
        # Terms that only pass through FLINT cost about a tenth of those that are matched.
        self._course.spend(_bulk(result) // 10)
        return self._course.settled(result)

    def _groups(self, polynomial: Normal, divisor: Normal) -> Iterator[_Group]:
        for monomial, cofactor in polynomial.collected(set(filter(self._sees, polynomial.used()))):
            quotient = monomial / divisor
            (addend,) = self._matcher.addends(quotient)
            yield _Group(quotient, addend, cofactor)

    def _replacement(self, bindings: Bindings, matched: Iterable[Formula]) -> Normal | None:
        names = [
            b.function.name if isinstance(b, Call) else getattr(b, "name", "") for b in matched
        ]
        replacement = self.rule.right(bindings) if self._allows(names) else None
        if replacement is not None:
            self._rewrites += 1
            self._course.spend(1 + sum(map(_bulk, bindings.values())))
            if any(map(is_trigonometric, self._bases)):
                self._course.settled = with_angles_kept
        return replacement

    def _single(self, groups: list[_Group]) -> Iterator[Normal]:
        for monomial, addend, cofactor in groups:
            number = cofactor.number()
            rest = addend._replace(coefficient=addend.coefficient * (number or _ONE))
            value = None
            while step := self._step(rest):
                replacement, rest = step
                value = replacement if value is None else value * replacement
            if value is None:
                yield monomial * cofactor
            else:
                yield value * self._matcher.value(rest) * (UNITY if number else cofactor)

    def _step(self, subject: Addend) -> tuple[Normal, Addend] | None:
        """The replacement of one match, as often as it fits, and the factors that are left."""
        (pattern,) = self._patterns
        for unit, candidate in _readings(pattern, subject):
            for bindings, rest in self._matcher.part(pattern, candidate, {}):
                taken = times(candidate.powers, rest.powers, -1)
                if not taken or (replacement := self._replacement(bindings, taken)) is None:
                    continue
                scale = candidate.coefficient / rest.coefficient
                count = min(multiple(candidate.powers[b], p) or 1 for b, p in taken.items())
                power = unit.scaled(count)
                left = times(subject.powers, {base: p * power for base, p in taken.items()}, -1)
                value = raised(replacement / Normal.of(scale), power)
                self._course.spend(_bulk(value))
                return value, subject._replace(powers=left)
        return None

    def _several(self, groups: list[_Group]) -> Iterator[Normal]:
        """The pattern's terms must all be there, times one and the same cofactor."""
        places = {frozenset(group.addend.powers.items()): k for k, group in enumerate(groups)}
        cofactors = [group.cofactor * Normal.of(group.addend.coefficient) for group in groups]
        first, *others = self._patterns
        for k, group in enumerate(groups):
            subject = Addend(first.coefficient, group.addend.powers)
            for found, rest in self._matcher.part(first, subject, {}):
                for bindings, partners in self._partners(others, rest.powers, places, found):
                    members = [(k, first.coefficient), *partners]
                    if len({member for member, _ in members}) < len(members):
                        continue
                    shared = _common_part([cofactors[m] / Normal.of(c) for m, c in members])
                    matched = times(group.addend.powers, rest.powers, -1)
                    if shared and (value := self._replacement(bindings, matched)) is not None:
                        for member, coefficient in members:
                            cofactors[member] -= shared * Normal.of(coefficient)
                        yield value * shared * self._matcher.value(Addend(_ONE, rest.powers))
        for group, cofactor in zip(groups, cofactors, strict=True):
            yield group.monomial * cofactor / Normal.of(group.addend.coefficient)

    def _partners(
        self,
        patterns: list[Addend],
        cofactor: Powers,
        places: dict[frozenset[tuple[Formula, Normal]], int],
        bindings: Bindings,
    ) -> Iterator[tuple[Bindings, list[tuple[int, Gaussian]]]]:
        """For each further term of the pattern, its group and the coefficient that it asks for."""
        if not patterns:
            yield bindings, []
            return
        pattern, *others = patterns
        known = filled_in(self._matcher.value(pattern), bindings)
        options: list[tuple[Bindings, int | None, Gaussian]] = []
        if wildcards(known.formula()):
            for key, place in places.items():
                subject = Addend(pattern.coefficient, times(dict(key), cofactor, -1))
                for found, rest in self._matcher.part(pattern, subject, bindings):
                    options += [] if rest.powers else [(found, place, pattern.coefficient)]
        elif len(known.top) == 1 or known.number():
            ((coefficient, powers),) = self._matcher.addends(known)
            options = [
                (bindings, places.get(frozenset(times(cofactor, powers).items())), coefficient)
            ]
        for found, partner, coefficient in options:
            if partner is not None:
                for complete, partners in self._partners(others, cofactor, places, found):
                    yield complete, [(partner, coefficient), *partners]


def _bulk(normal: Normal) -> int:
    """The number of rewrites that take as long as handling this value."""
    long_numbers = normal.size * sampled_bits(normal.top) // _BITS_PER_TERM
    return (normal.size + long_numbers + int(normal.top.total_degree()).bit_length()) // _TERMS


def _generality(pattern: Addend) -> tuple[int, int]:
    powers = (power.formula() for power in pattern.powers.values())
    return len(wildcards(*pattern.powers, *powers)), len(pattern.powers)


def _readings(pattern: Addend, subject: Addend) -> Iterator[tuple[Normal, Addend]]:
    """The subject, and ways to read it as a power: 1/x^2 holds x^2, and sqrt(x) holds x."""
    yield UNITY, subject
    if not all(power.number() for power in pattern.powers.values()):
        return
    if any(map(is_wildcard, pattern.powers)):
        return
    yield -UNITY, Addend(_ONE, times({}, subject.powers, -1))
    if list(pattern.powers.values()) == [UNITY]:
        for base, power in subject.powers.items():
            yield power, Addend(_ONE, {base: UNITY})


def _common_part(polynomials: list[Normal]) -> Normal:
    """Term by term, the smallest of the coefficients, where all have one sign."""
    first, *others = aligned(polynomials)
    terms = first.top.to_dict()
    for other in others:
        theirs = other.top.to_dict()
        terms = {
            m: min(c, theirs[m], key=abs) for m, c in terms.items() if c * theirs.get(m, 0) > 0
        }
    return Normal(first.generators, first.top.context().from_dict(terms))
