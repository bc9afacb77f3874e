"""Solves a problem's equations for the highest derivatives in time."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas import build, nodes
from fpc.formulas.calculus import differentiate, split_partial
from fpc.formulas.cauchy import CauchyProblem, derivative_text, time_derivatives_inside
from fpc.formulas.equations import Block, affine_forms, blocks, dependents
from fpc.formulas.nodes import Formula, Partial, Variable, fold, postorder
from fpc.formulas.solves import solve
from fpc.ir.spectral.splitting import Split, Splitter, Terms
from fpc.ir.taylor.planning import data_of


class Operator(NamedTuple):
    """Equations with constant coefficients for the spectra in `sought`."""

    sought: list[str]
    equations: list[Terms]
    subject: str


class Implicit(NamedTuple):
    """Pointwise equations. `starts` has where Newton's method starts, for each root."""

    starts: dict[str, Terms]
    residuals: list[Formula]
    jacobian: list[Formula]
    subject: str


class Elimination:
    """The state is the `fields`: each unknown's derivatives in time below its highest.

    Newton's method starts from GUESS if `guessing`, and otherwise from the `seeds`, which are
    its own roots at the start of the step. So a solution stays on its branch.
    """

    def __init__(
        self, problem: CauchyProblem, taken: Iterable[str], guessing: bool = False
    ) -> None:
        self.problem, self._guessing = problem, guessing
        self.splitter = Splitter(problem.variables, taken)
        self.operators: list[Operator] = []
        self.implicit: list[Implicit] = []
        self.seeds: dict[str, str] = {}  # by the name of the root
        self.is_nonlocal = False  # then the problem has no Taylor series at a point
        self.data = data_of(problem)
        jets = [self.in_time(*datum) for datum in self.data]
        self.fields = list(map(self._name, jets))
        self.splitter.splits.update(
            zip(jets, map(self.splitter.spectrum, self.fields), strict=True)
        )
        self._equations = [_written_out(equation) for equation in problem.equations]
        self._highest = list(map(self.in_time, problem.unknowns, problem.orders))
        self._solve_all()

    def in_time(self, formula: Formula, order: int) -> Formula:
        for _ in range(order):
            formula = Partial(formula, self.problem.variables[0])
        return formula

    def split(self, formula: Formula) -> Split:
        """Derivatives in time above the highest come from the differentiated equations."""
        time, unknowns = self.problem.variables[0], self.problem.unknowns
        formula = _written_out(formula)
        jets = [n for n in postorder([formula]) if isinstance(n, Partial) and n.variable is time]
        while any(jet not in self.splitter.splits for jet in jets):
            self._highest = [Partial(each, time) for each in self._highest]
            self._equations = [
                time_derivatives_inside(Partial(equation, time), time, unknowns)
                for equation in self._equations
            ]
            self._solve_all()
        return self.splitter.split(formula)

    def _solve_all(self) -> None:
        for block in blocks(self._equations, self._highest):
            subject = ", ".join(map(self._text, block.sought))
            moving = dependents(block)
            is_nonlocal = any(isinstance(node, Partial) for node in moving)
            if self._has_constant_coefficients(block, moving):
                solutions = self._by_operator(block, subject)
                self.is_nonlocal |= is_nonlocal
            elif is_nonlocal:
                raise FormulaError(
                    f"the equations differentiate {subject} in space, "
                    "and are not linear in it with constant coefficients"
                )
            else:
                solutions = self._point_by_point(block, subject)
            for node in moving:
                self.splitter.splits.pop(node, None)
            self.splitter.splits.update(zip(block.sought, solutions, strict=True))

    def _has_constant_coefficients(self, block: Block, moving: Sequence[Formula]) -> bool:
        held = {*moving, *block.sought}

        def is_constant(formula: Formula) -> bool:
            return formula not in held and self.splitter.is_constant(self.splitter.split(formula))

        return all(
            isinstance(node, nodes.Sum | nodes.Difference | nodes.Negation | Partial)
            or (isinstance(node, nodes.Product) and is_constant(node.left))
            or (isinstance(node, nodes.Product | nodes.Quotient) and is_constant(node.right))
            for node in moving
        )

    def _by_operator(self, block: Block, subject: str) -> list[Split]:
        splitter, names = self.splitter, list(map(self._name, block.sought))
        spectra = list(map(splitter.spectrum, names))
        splitter.splits.update(zip(block.sought, spectra, strict=True))
        equations = list(map(splitter.split, block.equations))
        held = {key for equation in equations for key in equation.linear if key[0] in names}
        if not held:
            raise FormulaError(f"{subject} cancels from its equation, so nothing determines it")
        if len(names) == 1 and held == {key := (names[0], splitter.underived)}:
            rest = equations[0]._replace(linear=dict(equations[0].linear))
            factor = build.divide(build.MINUS_ONE, rest.linear.pop(key))
            return [rest.each(lambda part: build.multiply(factor, part))]
        self.operators.append(Operator(names, list(map(splitter.terms, equations)), subject))
        return spectra

    def _point_by_point(self, block: Block, subject: str) -> list[Split]:
        splitter, forms = self.splitter, affine_forms(block)
        if forms:
            rows = [[form.get(each, build.ZERO) for each in block.sought] for form in forms]
            sides = [build.negate(form.get(None, build.ZERO)) for form in forms]
            values = solve(rows, sides) if rows[1:] else [build.divide(sides[0], rows[0][0])]
            return list(map(splitter.split, values))
        names = list(map(self._name, block.sought))
        starts = dict(zip(names, map(self._start, names, block.sought), strict=True))
        roots = list(map(Variable, names))
        splitter.splits.update(zip(block.sought, map(splitter.at_points, roots), strict=True))
        residuals = [splitter.value(splitter.split(each)) for each in block.equations]
        jacobian = [differentiate(residual, root) for residual in residuals for root in roots]
        self.implicit.append(Implicit(starts, residuals, jacobian, subject))
        return list(map(splitter.spectrum, names))

    def _start(self, name: str, sought: Formula) -> Terms:
        splitter, text = self.splitter, self._text(sought)
        guess = self.problem.guesses.get(self._parts(sought)[0])
        if guess is None:
            cause = f"the equations are nonlinear in {text}, so Newton's method needs a guess"
            raise FormulaError(cause, hint=f"add GUESS {text} = ...")
        if any(n in self._highest and n not in splitter.splits for n in postorder([guess])):
            raise FormulaError(f"the guess for {text} holds a derivative that is still sought")
        self.seeds[name] = splitter.fresh(f"{name}_before")
        if self._guessing:
            return splitter.terms(splitter.split(_written_out(guess)))
        return splitter.spectrum(self.seeds[name]).linear

    def _parts(self, jet: Formula) -> tuple[Variable, int]:
        unknown, variables = split_partial(jet)
        assert isinstance(unknown, Variable)
        return unknown, len(variables)

    def _text(self, jet: Formula) -> str:
        unknown, order = self._parts(jet)
        return derivative_text(unknown, self.problem.variables[0], order)

    def _name(self, jet: Formula) -> str:
        unknown, order = self._parts(jet)
        suffix = self.problem.variables[0].name * order
        return self.splitter.fresh(f"{unknown.name}_{suffix}" if order else unknown.name)


def _written_out(formula: Formula) -> Formula:
    """Normal forms as plain sums, which show their linear terms."""

    def combine(node: Formula, operands: Sequence[Formula]) -> Formula:
        if isinstance(node, nodes.Polynomial):
            return build.written_out(node, operands)
        return operands[0] if isinstance(node, nodes.Shaped) else build.rebuild(node, operands)

    return fold(formula, combine)
