"""The exact Taylor series of the solution of a Cauchy problem, about the origin.

The solution grows by one power of time at a step. Each coefficient is a series in the other
variables, and the new one enters the equations' matching coefficient through one Jacobian.
"""

from __future__ import annotations

from collections.abc import Callable
from math import factorial

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.series import elimination, jets
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.elimination import Matrix
from fpc.algebra.series.frobenius import Free, SingularSolution
from fpc.algebra.series.newton import exact_root
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.search import expansion
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Singular,
    Undetermined,
    normals_within,
    scaled,
)
from fpc.errors import FormulaError
from fpc.formulas import build, calculus
from fpc.formulas.cauchy import CauchyProblem, derivative_text
from fpc.formulas.equations import Block, affine_forms, blocks, dependents
from fpc.formulas.nodes import Formula, Partial, Variable, postorder
from fpc.formulas.record import Kind, kind_of
from fpc.limits import check_limit


class _SingularPoint(FormulaError):
    """The equations do not give the highest derivatives at the origin."""


def taylor_series(problem: CauchyProblem, unknown: Variable, degree: int) -> Series:
    """A series in time, whose coefficients are series in the next variable, and so on."""
    check_limit("degree", degree)
    try:
        return _deep_enough(
            problem, degree, lambda depth: _Solution(problem, depth).series(unknown, degree)
        )
    except (_SingularPoint, Undetermined) as error:
        try:
            return _deep_enough(
                problem,
                degree,
                lambda depth: SingularSolution(problem, depth).series(unknown, degree),
            )
        except (Free, Undetermined) as free:
            cause = error.cause + (f"; {free.cause}" if isinstance(free, Free) else "")
            raise FormulaError(cause) from None


def _deep_enough(
    problem: CauchyProblem, degree: int, solve: Callable[[int], Coefficient]
) -> Series:
    """Equations such as heat flow use up the degree in space faster than they gain one in time."""
    time, *space = problem.variables
    nodes = postorder(problem.equations)
    appetite = sum(isinstance(node, Partial) and node.variable is not time for node in nodes)
    depths = (degree + 1, 2 * degree + 2, max(appetite, 1) * (degree + 2)) if space else (0,)
    failure: FormulaError = Undetermined("the data do not determine the series")
    for depth in dict.fromkeys(depths):
        try:
            result = solve(depth)
        except Undetermined:
            continue
        except Free as error:
            failure = error
            continue
        if isinstance(result, Series) and _is_complete(result, degree):
            return result
    raise failure


def _is_complete(value: Coefficient, degree: int) -> bool:
    if isinstance(value, Normal):
        return True
    terms = enumerate(value.coefficients, value.low)
    return value.degree >= degree and all(_is_complete(c, degree - k) for k, c in terms)


class _Solution:
    """`depth` is the total degree to which the data is expanded."""

    def __init__(self, problem: CauchyProblem, depth: int) -> None:
        self._problem = problem
        self._time, *self._space = problem.variables
        self._depth = depth
        self._ring = expansion(Approach(), sharp=False).ring
        self._orders = dict(zip(problem.unknowns, problem.orders, strict=True))
        self._terms = jets.data_terms(problem, depth)
        self._highest = {jets.jet(u, self._time, n): u for u, n in self._orders.items()}

    def series(self, unknown: Variable, degree: int) -> Coefficient:
        systems = blocks(self._problem.equations, list(self._highest))
        for terms in self._terms.values():
            terms.append(NOUGHT)
        inverses = [self._start(block) for block in systems]
        for power in range(1, degree + 1 - min(self._orders.values())):
            for terms in self._terms.values():
                terms.append(NOUGHT)
            for block, inverse in zip(systems, inverses, strict=True):
                self._correct(block, inverse, power)
                if _has_switch(block) and not self._correct(block, inverse, power):
                    raise FormulaError("the equations are not analytic in the highest derivatives")
        in_time = Series(Scale(self._time), 0, self._terms[unknown])
        return jets.nested(in_time, self._problem.variables, degree)

    def _coefficient(self, formula: Formula, power: int) -> Coefficient:
        """The coefficient of a power of time, with the terms found so far."""
        try:
            series = jets.along(self._problem, self._terms, formula, power)
            if series.degree < power or not series.is_power_series:
                raise Singular("the equations are not analytic at the origin")
            return jets.nested(series.coefficient(power), self._space, self._depth)
        except Singular as error:
            raise _SingularPoint(error.cause, hint=error.hint) from None

    def _correct(self, block: Block, inverse: Matrix, power: int) -> bool:
        """One step of Newton's method on the newest terms. Whether they were right before it."""
        residuals = [self._coefficient(equation, power) for equation in block.equations]
        for jet, row in zip(block.sought, inverse, strict=True):
            terms = self._terms[self._highest[jet]]
            weight = fmpq(factorial(power), factorial(len(terms) - 1))
            change = self._ring.dot(zip(row, residuals, strict=True))
            terms[-1] = self._ring.subtract(terms[-1], scaled(change, weight))
        return not any(normals_within(residuals))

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
            left = (jets.at_origin(self._coefficient(e, 0)).formula() for e in block.equations)
            block = block._replace(equations=tuple(map(build.subtract, block.equations, left)))
        for _ in range(self._depth + 2):
            inverse = self._inverted(
                [[self._coefficient(s, 0) for s in row] for row in slopes], names
            )
            if self._correct(block, inverse, 0) or linear:
                return inverse
        raise FormulaError(f"the equations are not analytic in {names}")

    def _inverted(self, matrix: Matrix, names: str) -> Matrix:
        for entry in (entry for row in matrix for entry in row):
            jets.at_origin(entry)
        span = range(len(matrix))
        identity: Matrix = [[UNITY if j == k else NOUGHT for j in span] for k in span]
        if (inverse := elimination.solved(self._ring, matrix, identity, regular=True)) is None:
            raise _SingularPoint(f"the origin is characteristic: {names} is not determined")
        return inverse

    def _name(self, jet: Formula) -> str:
        return derivative_text(self._highest[jet], self._time, self._orders[self._highest[jet]])

    def _set_origin(
        self, equations: list[Formula], stand_ins: dict[Formula, Variable], names: str
    ) -> None:
        def evaluated(formula: Formula) -> Formula:
            formula = calculus.push_partials(formula, self._problem.unknowns)
            known = (n for n in postorder([formula]) if calculus.split_partial(n)[0] in self._terms)
            values = {n: jets.at_origin(self._coefficient(n, 0)).formula() for n in known}
            return calculus.substitute(
                formula, values | dict.fromkeys(self._problem.variables, build.ZERO)
            )

        guesses = {}
        for jet, symbol in stand_ins.items():
            if self._highest[jet] not in self._problem.guesses:
                cause = f"the equations are not linear in {self._name(jet)}, so it needs a GUESS"
                raise FormulaError(cause)
            guesses[symbol] = evaluated(self._problem.guesses[self._highest[jet]])
        root = exact_root([evaluated(equation) for equation in equations], guesses)
        if root is None:
            hint = "give the exact value as the GUESS"
            raise FormulaError(f"no exact value of {names} at the origin was found", hint=hint)
        for jet, symbol in stand_ins.items():
            terms = self._terms[self._highest[jet]]
            terms[-1] = scaled(root[symbol], fmpq(1, factorial(len(terms) - 1)))


def _has_switch(block: Block) -> bool:
    """Then the Jacobian may not tell how the equations change, as with conj."""
    return any(kind_of(node) in (Kind.PIECEWISE, Kind.PART) for node in dependents(block))
