"""From a formula to its harmonics. The angles never meet the identities of the normal form."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from fpc.algebra.harmonics.waves import Angle, Harmonic, Wave
from fpc.algebra.normal_form.assumptions import Memo
from fpc.algebra.normal_form.calls import applied
from fpc.algebra.normal_form.common_basis import on_common_basis
from fpc.algebra.normal_form.dependence import holds, is_linear
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, I, Normal, normal_of
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.trigonometry import CIRCULAR
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Negation,
    Number,
    Polynomial,
    Power,
    Product,
    Quotient,
    Shaped,
    Sum,
    Variable,
    postorder,
)
from fpc.functions import COS, EXP, SIN


class NotHarmonic(FormulaError):
    pass


class Analysis(NamedTuple):
    """Finds the harmonics in some variables. Whatever does not oscillate is a coefficient.

    With `whole_angles`, phases stay in their angles, and exp(i*x) is a coefficient.
    """

    variables: tuple[Variable, ...]
    whole_angles: bool = False

    def wave(self, formula: Formula) -> Wave:
        if known := _waves.table().get(formula, {}).get(self):
            return known
        try:
            wave = _Walk(self).over(formula)
        except NotHarmonic:
            # As in tan(x)*cos(x), what is in the way may cancel.
            wave = self.of_normal(on_common_basis([normal_form(formula)])[0])
        self.remember(formula, wave)
        return wave

    def remember(self, formula: Formula, wave: Wave) -> None:
        """The next statements of an expansion build on this one."""
        if isinstance(formula, Shaped | Expanded | Polynomial | Sum | Difference | Negation):
            _waves.table().setdefault(formula, {})[self] = wave

    def constant(self, value: Normal) -> Wave:
        return Wave.constant(self.variables[0], value)

    def of_normal(self, normal: Normal) -> Wave:
        waves = {g: wave for g in normal.used() if (wave := self._of_generator(g))}
        if not waves:
            return self.constant(normal)

        def side(polynomial: Normal) -> Wave:
            terms = (
                math.prod(
                    (waves[g] ** monomial.degree(g) for g in monomial.used()),
                    start=self.constant(coefficient),
                )
                for monomial, coefficient in polynomial.collected(waves)
            )
            return Wave.total(self.variables[0], terms)

        top = side(normal.numerator)
        return top if normal.is_polynomial else top * self.reciprocal(side(normal.denominator))

    def reciprocal(self, wave: Wave) -> Wave:
        if (result := wave.reciprocal()) is None:
            raise self._refusal()
        return result

    def _of_generator(self, generator: Formula) -> Wave | None:
        """None for a coefficient."""
        if isinstance(generator, Call) and holds(generator, self.variables):
            argument = normal_of(generator.operands[0])
            if generator.function in (SIN, COS):
                return self.sinusoid(generator.function is SIN, argument)
            if generator.function is EXP and (angle := self._turning(argument)):
                size = self.constant(applied(EXP, argument - I * angle))
                return size * Wave.phasor(self.variables[0], angle)
        for node in postorder([generator]):
            if isinstance(node, Call) and node.function in CIRCULAR and holds(node, self.variables):
                raise self._refusal()
        return None

    def _turning(self, exponent: Normal) -> Normal:
        """The part of an exponent that makes it oscillate, without its factor i."""
        if self.whole_angles or not is_linear(exponent, self.variables):
            return NOUGHT
        if holds(exponent.denominator.formula(), [build.IMAGINARY_UNIT]):
            return NOUGHT
        varying = exponent - self._phase(exponent)
        return varying.by_powers(build.IMAGINARY_UNIT).get(1, NOUGHT) / varying.denominator

    def _phase(self, angle: Normal) -> Normal:
        return angle.at(dict.fromkeys(self.variables, NOUGHT))

    def sinusoid(self, is_sine: bool, angle: Normal) -> Wave:
        if not is_linear(angle, self.variables):
            raise self._refusal()
        phase = NOUGHT if self.whole_angles else self._phase(angle)
        cosine, sine = (applied(COS, phase), applied(SIN, phase)) if phase else (UNITY, NOUGHT)
        harmonic = Harmonic(sine, cosine) if is_sine else Harmonic(cosine, -sine)
        return Wave.sinusoid(
            self.variables[0], Angle.of(angle - phase, self.variables[0]), harmonic
        )

    def _refusal(self) -> NotHarmonic:
        names = " and ".join(variable.name for variable in self.variables)
        return NotHarmonic(
            f"this is not a finite sum of harmonics of {names}",
            hint="expand it in a small parameter with SERIES first",
        )


_waves: Memo[dict[Analysis, Wave]] = Memo()


def is_plainly_harmonic(formula: Formula) -> bool:
    """Whether it calls only sines and cosines, apart from what has been analysed before."""
    nodes = postorder([formula], skip=_waves.table())
    return all(node.function in (SIN, COS) for node in nodes if isinstance(node, Call))


def as_multiple(angle: Formula) -> tuple[Variable, int] | None:
    """The usual angle, k*x, needs no normal form."""
    match angle:
        case Variable():
            return angle, 1
        case Product(Number(value), Variable() as variable) if whole := value.integer():
            return variable, whole
    return None


@lru_cache(maxsize=256)
def _plain_sinusoid(is_sine: bool, variable: Variable, multiple: int) -> Wave:
    harmonic = Harmonic(NOUGHT, UNITY) if is_sine else Harmonic(UNITY, NOUGHT)
    return Wave.sinusoid(variable, Angle(multiple), harmonic)


class _Walk:
    """Works on a formula as written. A node that holds none of the variables has no wave."""

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        self._variable = analysis.variables[0]
        self._remembered = _waves.table()
        self._found: dict[Formula, Wave | None] = {}

    def __contains__(self, node: Formula) -> bool:
        """Whether the node's wave needs none of its operands'."""
        if node in self._found:
            return True
        if isinstance(node, Number):
            self._found[node] = None
        elif node in self._remembered and self._analysis in self._remembered[node]:
            self._found[node] = self._remembered[node][self._analysis]
        elif not isinstance(node, _ARITHMETIC):
            self._found[node] = self._of_leaf(node)
        return node in self._found

    def over(self, root: Formula) -> Wave:
        nodes = list(postorder([root], skip=self))  # type: ignore[arg-type]
        uses = Counter(operand for node in nodes for operand in node.operands)
        # The terms of a long sum are added in one go, at its end.
        inner = {n.left for n in nodes if isinstance(n, Sum) and uses[n.left] == 1}
        pending: dict[Formula, list[Formula]] = {}
        for node in nodes:
            operands = list(node.operands)
            if isinstance(node, Sum):
                operands = pending.pop(node.left, [node.left])
                operands.append(node.right)
                if node in inner:
                    pending[node] = operands
                    continue
            varies = any(self._found[operand] for operand in operands)
            self._found[node] = self._combined(node, operands) if varies else None
        return self._wave(root)

    def _wave(self, node: Formula) -> Wave:
        return self._found[node] or self._analysis.constant(normal_form(node))

    def _of_leaf(self, node: Formula) -> Wave | None:
        is_sinusoid = isinstance(node, Call) and node.function in (SIN, COS)
        if is_sinusoid and (plain := as_multiple(node.operands[0])) and plain[0] is self._variable:
            return _plain_sinusoid(node.detail is SIN, *plain)
        if not holds(node, self._analysis.variables):
            return None
        if is_sinusoid:
            angle = normal_form(node.operands[0])
            if holds(angle.formula(), self._analysis.variables):
                return self._analysis.sinusoid(node.detail is SIN, angle)
        whole = isinstance(node, Expanded) and not node.substituted
        wave = self._analysis.of_normal(normal_of(node) if whole else normal_form(node))
        self._analysis.remember(node, wave)
        return wave

    def _combined(self, node: Formula, operands: Sequence[Formula]) -> Wave | None:
        match node:
            case Product(left, right):
                number, other = (right, left) if isinstance(right, Number) else (left, right)
                if isinstance(number, Number) and not number.value.imag:
                    return self._wave(other).scaled(number.value.real)
                return self._wave(left) * self._wave(right)
            case Power(base, exponent):
                if (whole := build.integer_of(exponent)) is None:
                    return self._of_leaf(node)
                wave = self._wave(base)
                return (self._analysis.reciprocal(wave) if whole < 0 else wave) ** abs(whole)
        waves = [self._wave(operand) for operand in operands]
        match node:
            case Sum():
                return Wave.total(self._variable, waves)
            case Difference():
                return Wave.total(self._variable, [waves[0], waves[1].scaled(-1)])
            case Negation():
                return waves[0].scaled(-1)
            case Quotient(_, divisor) if self._found[divisor] is None:
                return waves[0] * self._analysis.constant(normal_form(Quotient(build.ONE, divisor)))
            case Quotient():
                return waves[0] * self._analysis.reciprocal(waves[1])
            case Polynomial():
                return self._of_polynomial(node, waves)
        return waves[0]

    def _of_polynomial(self, node: Polynomial, bases: Sequence[Wave]) -> Wave:
        terms = (
            math.prod(
                (bases[position] ** exponent for position, exponent in powers),
                start=self._analysis.constant(Normal.of(coefficient)),
            )
            for coefficient, powers in node.terms
        )
        return Wave.total(self._variable, terms)


_ARITHMETIC = (Sum, Difference, Negation, Product, Quotient, Power, Polynomial, Shaped)
