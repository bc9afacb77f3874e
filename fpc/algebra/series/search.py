"""The series of a formula: it is evaluated ever deeper, until what cancels leaves enough."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeGuard

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal, normal_of
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.arithmetic import Arithmetic, Exhausted
from fpc.algebra.series.branches import Exponential
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import Coefficient, Series, Singular, Undetermined
from fpc.formulas.nodes import Formula, Number, postorder
from fpc.limits import check_limit

# How far past the wanted degree the search for a first non-zero term goes.
_MOST_EXTRA_TERMS, _MOST_WITH_EXPONENTIALS = 1024, 30
# And the work that a further attempt may take: this much, and for each power this many times what
# the first attempt took for one.
_LEAST_BUDGET, _BUDGET_RATIO = 40_000, 8
# How far it goes to see whether a complex argument leaves a cut.
_EXTRA_TERMS_ON_CUT = (4, 12, 32)

# Gives the value of a formula in an expansion, where its variable is the given series.
Evaluator = Callable[[Expansion, Formula, Series], Coefficient]
# By how many powers a series falls short.
Shortfall = Callable[[Series], fmpq]


def expansion(approach: Approach, *, sharp: bool = True, most: int | None = None) -> Expansion:
    return Expansion(Arithmetic(expand, approach, sharp=sharp, most=most))


def expand(
    formula: Formula, scale: Scale, order: fmpq, width: fmpq, approach: Approach
) -> Coefficient:
    """The series, with at least that order, and that width from its first power to the order.

    A formula that is constant near the point may come back as a normal form.
    """

    def shortfall(series: Series) -> fmpq:
        return max(order - series.order, width - (series.order - series.valuation))

    def with_exponentials(inner: Expansion, formula: Formula, itself: Series) -> Coefficient:
        from fpc.algebra.series.exponentials import Exponentials

        sums = Exponentials(inner, itself.scale)
        return sums.series(sums.evaluate(formula, {scale.variable: {(): itself}}), order)

    needed = int(max(order, width).ceil())
    return Search(scale, approach, needed, shortfall).run(formula, with_exponentials)


def _plainly(inner: Expansion, formula: Formula, itself: Series) -> Coefficient:
    return inner.evaluate(formula, {itself.variable: itself})


class Search:
    """Unless `thorough`, an argument that stays on a cut is followed for a few powers only."""

    def __init__(
        self,
        scale: Scale,
        approach: Approach,
        needed: int,
        shortfall: Shortfall,
        *,
        thorough: bool = True,
    ) -> None:
        self._extras_on_cut = _EXTRA_TERMS_ON_CUT if thorough else _EXTRA_TERMS_ON_CUT[:1]
        self._scale = scale._replace(root=1)
        self._approach = approach
        self._needed = max(needed, 1)
        self._shortfall = shortfall
        self._work_per_power = math.inf

    def run(self, formula: Formula, with_exponentials: Evaluator) -> Coefficient:
        try:
            return self._by_either(formula, with_exponentials)
        except (Singular, Undetermined) as error:
            # The trouble may be one of spelling alone, as in sin(arcsin(1/x)).
            simpler = normal_form(formula).formula()
            if simpler is not formula:
                with suppress(Singular, Undetermined):
                    return self._by_either(simpler, with_exponentials)
            raise error from None

    def _by_either(self, formula: Formula, with_exponentials: Evaluator) -> Coefficient:
        try:
            return self._deepened(formula, _plainly, _MOST_EXTRA_TERMS)
        except Exponential as error:
            self._approach.sided.add(self._scale.variable)
            try:
                return self._deepened(formula, with_exponentials, _MOST_WITH_EXPONENTIALS)
            except Undetermined:
                raise error from None

    def _deepened(self, formula: Formula, evaluate: Evaluator, most_extra: int) -> Coefficient:
        needed, extra, looked_for_zero = self._needed, 0, False
        reached: fmpq | None = None
        self._work_per_power = math.inf
        while extra <= most_extra:
            stays = self._approach.stays_on_cuts
            try:
                result = self._attempt(formula, evaluate, needed + extra)
            except Exhausted:
                break
            if self._will_do(result):
                if _may_leave_cut(formula, self._scale, self._approach.stays_on_cuts - stays):
                    return self._along_cut(formula, evaluate, result, needed + extra)
                return result
            if isinstance(result, Series):
                if reached is not None and result.order <= reached:
                    break
                reached = result.order
                if result.coefficients:
                    needed, self._work_per_power = (
                        needed + int(self._shortfall(result).ceil()),
                        math.inf,
                    )
                    check_limit("degree", needed - self._needed)
                    continue
            if extra >= needed and not looked_for_zero:
                looked_for_zero = True
                if not normal_form(formula):
                    return NOUGHT
            extra = 2 * extra + 2
        cause = f"no leading term shows at {self._scale.place} within {needed + extra // 2} powers"
        raise Undetermined(f"{cause}, the limit of the search", hint="a divisor may be zero")

    def _along_cut(
        self, formula: Formula, evaluate: Evaluator, result: Coefficient, most: int
    ) -> Coefficient:
        """A term far down can still decide the side."""
        with suppress(Exhausted):
            for extra in self._extras_on_cut:
                deeper = self._attempt(formula, evaluate, most + extra)
                result = deeper if self._will_do(deeper) else result
        return result

    def _will_do(self, result: Coefficient | None) -> TypeGuard[Coefficient]:
        return self._shortfall(result) <= 0 if isinstance(result, Series) else result is not None

    def _attempt(self, formula: Formula, evaluate: Evaluator, most: int) -> Coefficient | None:
        inner = expansion(self._approach, most=most)
        inner.ring.budget = _LEAST_BUDGET + _BUDGET_RATIO * self._work_per_power * most
        try:
            return evaluate(inner, formula, self._itself(most))
        except Exhausted:
            raise
        except Undetermined:
            return None
        finally:
            self._work_per_power = min(self._work_per_power, inner.ring.work / most)

    def _itself(self, count: int) -> Series:
        _, point, side, _ = self._scale
        terms = [UNITY.scaled(side), *[NOUGHT] * (count - 1)]
        if point is None:
            return Series(self._scale, -1, terms)
        centre: Normal = normal_of(point)
        return Series(self._scale, 0, [centre, *terms][: count + (not centre)])


def _may_leave_cut(formula: Formula, scale: Scale, stays: int) -> bool:
    """One argument on a cut stays there if nothing else is complex."""
    if stays != 1:
        return stays > 1
    nodes = postorder([formula, scale.point or formula])
    return any(isinstance(node, Number) and node.value.imag for node in nodes)
