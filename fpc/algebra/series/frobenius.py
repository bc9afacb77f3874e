"""The analytic solution of a Cauchy problem at a singular point, by undetermined coefficients."""

from __future__ import annotations

from collections.abc import Sequence

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.zeros import vanishes
from fpc.algebra.series import jets
from fpc.algebra.series.fuchs import check_regular
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Undetermined,
    holds,
    mapped,
    normals_within,
)
from fpc.errors import FormulaError
from fpc.formulas import calculus
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.nodes import Formula, Variable

# A coefficient that is still open this many powers later counts as free.
_MOST_LAG = 6


class Free(FormulaError):
    """The equations leave a coefficient open."""


class SingularSolution:
    """`depth` is the total degree to which the data is expanded."""

    def __init__(self, problem: CauchyProblem, depth: int) -> None:
        self._problem = problem
        self._time, *self._space = problem.variables
        self._depth = depth
        self._terms = jets.data_terms(problem, depth)
        # The undetermined coefficients, the oldest first.
        self._open: list[Variable] = []
        self._count = 0

    def series(self, unknown: Variable, degree: int) -> Coefficient:
        """One power more is solved for: if that fails, so would the O term."""
        for power in range(degree + _MOST_LAG + 2):
            for terms in self._terms.values():
                terms.append(self._undetermined(self._space, max(self._depth - power, 0)))
            self._solve()
            terms = self._terms[unknown]
            if len(terms) <= degree + 1 or power < 2:
                continue
            result = jets.nested(
                Series(Scale(self._time), 0, terms), self._problem.variables, degree
            )
            if not any(map(self._is_open, normals_within([result]))):
                check_regular(self._problem, self._along)
                return result
        assert isinstance(result, Series)
        first = next(k for k, c in result.terms() if any(map(self._is_open, normals_within([c]))))
        term = f"{self._time.name}^{first} in {unknown.name}"
        raise Free(f"the data do not fix the coefficient of {term}")

    def _undetermined(self, variables: Sequence[Variable], depth: int) -> Coefficient:
        if variables:
            inner = [self._undetermined(variables[1:], depth - k) for k in range(depth + 1)]
            return Series(Scale(variables[0]), 0, inner)
        self._count += 1
        self._open.append(Variable(f"#coefficient{self._count}"))
        return Normal.generator(self._open[-1])

    def _is_open(self, value: Normal) -> bool:
        return not set(calculus.variables_of(value.used())).isdisjoint(self._open)

    def _along(self, formula: Formula) -> Series:
        degree = 2 * max(map(len, self._terms.values())) + _MOST_LAG
        return jets.along(self._problem, self._terms, formula, degree, sharp=True)

    def _solve(self) -> None:
        """Every coefficient of a residual that the terms determine must vanish."""
        conditions: list[Normal] = []
        for equation in self._problem.equations:
            try:
                residual = self._along(equation)
            except Undetermined:
                continue
            for _, coefficient in residual.terms():
                conditions += normals_within([self._in_space(coefficient)])
        found: dict[Formula, Normal] = {}
        for condition in conditions:
            if vanishes(condition := _at(condition, found).numerator):
                continue
            if not self._is_open(condition):
                cause = "the origin is a singular point, and no analytic solution has this data"
                raise FormulaError(cause)
            if solution := self._solved(condition):
                found = {symbol: _at(value, solution) for symbol, value in found.items()} | solution
        for terms in self._terms.values():
            terms[:] = (mapped(term, lambda normal: _at(normal, found)) for term in terms)

    def _in_space(self, value: Coefficient) -> Coefficient:
        return jets.nested(value, self._space, self._depth)

    def _solved(self, condition: Normal) -> dict[Formula, Normal]:
        """For the newest coefficient that it holds linearly, with a known factor."""
        for symbol in (s for s in reversed(self._open) if condition.degree(s) == 1):
            slope = condition.derivative(symbol)
            rest = condition - slope * Normal.generator(symbol)
            if not (self._is_open(slope) or holds(rest, symbol) or vanishes(settled(slope))):
                self._open.remove(symbol)
                return {symbol: settled(-rest / slope)}
        return {}


def _at(value: Normal, images: dict[Formula, Normal]) -> Normal:
    if value.is_plain:
        return settled(value.at(images))
    return normal_form(
        calculus.substitute(value.formula(), {s: v.formula() for s, v in images.items()})
    )
