"""The exact Taylor series of the solution of a Cauchy problem, about the origin.

The solution grows by one power of time at a step. Each coefficient is a series in the other
variables, and the new one enters the equations' matching coefficient through one Jacobian.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from math import factorial

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.expansion import Expansion, expand
from fpc.algebra.series.newton import exact_root
from fpc.algebra.series.truncated import Coefficient, Series, Undetermined, scaled
from fpc.errors import FormulaError
from fpc.formulas import build, calculus
from fpc.formulas.cauchy import CauchyProblem, derivative_text
from fpc.formulas.equations import Block, affine_forms, blocks
from fpc.formulas.nodes import Formula, Partial, Variable, postorder
from fpc.limits import check_limit

_EXPANSION = Expansion()
_RING = _EXPANSION.ring
Matrix = list[list[Coefficient]]


def taylor_series(problem: CauchyProblem, unknown: Variable, degree: int) -> Series:
    """A series in time, whose coefficients are series in the next variable, and so on."""
    check_limit("degree", degree)
    # Equations such as heat flow use up the degree in space faster than they gain one in time.
    appetite = max(_most_derivatives(problem), 1)
    for depth in dict.fromkeys((degree + 1, 2 * degree + 2, appetite * (degree + 2))):
        try:
            series = _Solution(problem, depth).through(degree)[unknown]
            result = _nested(series, problem.variables, degree)
        except Undetermined:
            continue
        if _is_complete(result, degree):
            assert isinstance(result, Series)
            return result
    raise Undetermined(f"the data do not determine the series of {unknown.name}")


def _most_derivatives(problem: CauchyProblem) -> int:
    nodes = postorder(problem.equations)
    return sum(isinstance(n, Partial) and n.variable is not problem.variables[0] for n in nodes)


def _nested(value: Coefficient, variables: Sequence[Variable], degree: int) -> Coefficient:
    """The value as series within series, through a total degree at most."""
    if not variables:
        return value
    series = _RING.lift(value, variables[0], degree, 0).truncated(degree).regular()
    terms = enumerate(series.between(0, series.degree))
    return Series(variables[0], 0, (_nested(c, variables[1:], degree - k) for k, c in terms))


def _is_complete(value: Coefficient, degree: int) -> bool:
    if isinstance(value, Normal):
        return True
    terms = enumerate(value.coefficients, value.low)
    return value.degree >= degree and all(_is_complete(c, degree - k) for k, c in terms)


def _at_origin(value: Coefficient) -> Normal:
    while isinstance(value, Series):
        if value.degree < 0:
            raise Undetermined("the degree of the data is too low")
        value = value.coefficient(0)
    return value


def _vanishes(value: Coefficient) -> bool:
    return all(map(_vanishes, value.coefficients)) if isinstance(value, Series) else not value


def _derivative(value: Coefficient, variable: Variable) -> Coefficient:
    if isinstance(value, Normal):
        return NOUGHT
    if value.variable is variable:
        return value if value.degree < 0 else value.derivative()
    return Series(value.variable, value.low, (_derivative(c, variable) for c in value.coefficients))


class _Solution:
    """`depth` is the total degree to which the data is expanded."""

    def __init__(self, problem: CauchyProblem, depth: int) -> None:
        self._problem = problem
        self._time, *self._space = problem.variables
        self._depth = depth
        self._orders = dict(zip(problem.unknowns, problem.orders, strict=True))
        self._terms = {u: [self._datum(u, k) for k in range(n)] for u, n in self._orders.items()}
        self._highest = {self._jet(u, n): u for u, n in self._orders.items()}

    def _jet(self, unknown: Formula, order: int) -> Formula:
        for _ in range(order):
            unknown = Partial(unknown, self._time)
        return unknown

    def _datum(self, unknown: Variable, order: int) -> Coefficient:
        data = self._problem.initial.get((unknown, order))
        if data is None:
            subject = derivative_text(unknown, self._time, order)
            raise FormulaError(f"TAYLOR needs INITIAL data for {subject}")
        on_plane = calculus.substitute(data, {self._time: build.ZERO})
        first = (
            expand(on_plane, self._space[0], self._depth) if self._space else normal_form(on_plane)
        )
        return scaled(_nested(first, self._space, self._depth), fmpq(1, factorial(order)))

    def through(self, degree: int) -> dict[Variable, Series]:
        systems = blocks(self._problem.equations, list(self._highest))
        for terms in self._terms.values():
            terms.append(NOUGHT)
        inverses = [self._start(block) for block in systems]
        for power in range(1, degree + 1 - min(self._orders.values())):
            for terms in self._terms.values():
                terms.append(NOUGHT)
            for block, inverse in zip(systems, inverses, strict=True):
                self._correct(block, inverse, power)
        return {u: Series(self._time, 0, terms) for u, terms in self._terms.items()}

    def _coefficient(self, formula: Formula, power: int) -> Coefficient:
        """The coefficient of a power of time, with the terms found so far."""
        formula = calculus.push_partials(formula, self._problem.unknowns)
        values: dict[Formula, Coefficient] = {}
        for node in postorder([formula]):
            unknown, variables = calculus.split_partial(node)
            if isinstance(unknown, Variable) and unknown in self._terms:
                series: Coefficient = Series(self._time, 0, self._terms[unknown])
                series = reduce(_derivative, variables, series)
                values[node] = _RING.lift(series, self._time, power).truncated(power)
        series = _RING.lift(_EXPANSION.evaluate(formula, values), self._time, power, 0).regular()
        if series.degree < power:
            raise FormulaError("the equations are not analytic at the origin")
        return _nested(series.coefficient(power), self._space, self._depth)

    def _correct(self, block: Block, inverse: Matrix, power: int) -> bool:
        """One step of Newton's method on the newest terms. Whether they were right before it."""
        residuals = [self._coefficient(equation, power) for equation in block.equations]
        for jet, row in zip(block.sought, inverse, strict=True):
            terms = self._terms[self._highest[jet]]
            weight = fmpq(factorial(power), factorial(len(terms) - 1))
            change = _RING.dot(zip(row, residuals, strict=True))
            terms[-1] = _RING.subtract(terms[-1], scaled(change, weight))
        return all(map(_vanishes, residuals))

    def _start(self, block: Block) -> Matrix:
        """Solve the block at time 0, and give the inverse of its Jacobian there."""
        stand_ins = {jet: Variable(f"#sought{k}") for k, jet in enumerate(block.sought)}
        names = ", ".join(self._name(jet) for jet in block.sought)
        if any(
            isinstance(n, Partial) and not stand_ins.keys().isdisjoint(postorder(n.operands))
            for n in postorder(block.equations)
        ):
            raise FormulaError(f"the equations need derivatives of {names} to determine it")
        equations = [calculus.substitute(e, dict(stand_ins)) for e in block.equations]
        back: dict[Formula, Formula] = {symbol: jet for jet, symbol in stand_ins.items()}
        slopes = [
            [calculus.substitute(calculus.differentiate(e, s), back) for s in stand_ins.values()]
            for e in equations
        ]
        linear = affine_forms(block) is not None
        if not linear:
            self._set_origin(equations, stand_ins, names)
            # What is left at the origin is zero, though the normal form may not show it.
            left = (_at_origin(self._coefficient(e, 0)).formula() for e in block.equations)
            block = block._replace(equations=tuple(map(build.subtract, block.equations, left)))
        while True:
            inverse = _inverted([[self._coefficient(s, 0) for s in row] for row in slopes], names)
            if self._correct(block, inverse, 0) or linear:
                return inverse

    def _name(self, jet: Formula) -> str:
        return derivative_text(self._highest[jet], self._time, self._orders[self._highest[jet]])

    def _set_origin(
        self, equations: list[Formula], stand_ins: dict[Formula, Variable], names: str
    ) -> None:
        def at_origin(formula: Formula) -> Formula:
            formula = calculus.push_partials(formula, self._problem.unknowns)
            known = (n for n in postorder([formula]) if calculus.split_partial(n)[0] in self._terms)
            values = {n: _at_origin(self._coefficient(n, 0)).formula() for n in known}
            return calculus.substitute(
                formula, values | dict.fromkeys(self._problem.variables, build.ZERO)
            )

        guesses = {}
        for jet, symbol in stand_ins.items():
            if self._highest[jet] not in self._problem.guesses:
                cause = f"the equations are not linear in {self._name(jet)}, so it needs a GUESS"
                raise FormulaError(cause)
            guesses[symbol] = at_origin(self._problem.guesses[self._highest[jet]])
        root = exact_root([at_origin(equation) for equation in equations], guesses)
        if root is None:
            hint = "give the exact value as the GUESS"
            raise FormulaError(f"no exact value of {names} at the origin was found", hint=hint)
        for jet, symbol in stand_ins.items():
            terms = self._terms[self._highest[jet]]
            terms[-1] = scaled(root[symbol], fmpq(1, factorial(len(terms) - 1)))


def _inverted(matrix: Matrix, names: str) -> Matrix:
    size = len(matrix)
    rows = [
        [*row, *(UNITY if k == j else NOUGHT for j in range(size))] for k, row in enumerate(matrix)
    ]
    for column in range(size):
        chosen = next((k for k in range(column, size) if _at_origin(rows[k][column])), None)
        if chosen is None:
            raise FormulaError(f"the origin is characteristic: {names} is not determined")
        rows[column], rows[chosen] = rows[chosen], rows[column]
        pivot = rows[column] = [_RING.divide(entry, rows[column][column]) for entry in rows[column]]
        for k, row in enumerate(rows):
            if k != column:
                pairs = zip(row, pivot, strict=True)
                rows[k] = [_RING.subtract(a, _RING.multiply(row[column], b)) for a, b in pairs]
    return [row[size:] for row in rows]
