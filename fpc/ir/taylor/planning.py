"""A problem's inputs, data and equations, as a scheme."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.calculus import differentiate
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.equations import Affine, Block, affine_forms, blocks, dependents
from fpc.formulas.nodes import Formula, Number, Partial, Variable, fold, postorder
from fpc.ir.optimiser import regroup
from fpc.ir.taylor.arithmetic import ONE, Value, negated, plain
from fpc.ir.taylor.recurrences import Expander, Scope
from fpc.ir.taylor.scheduling import arrange
from fpc.ir.taylor.scheme import Scheme, Series, System


class Derivative(NamedTuple):
    """An unknown, differentiated `order` times by time."""

    unknown: Variable
    order: int


def data_of(problem: CauchyProblem) -> list[Derivative]:
    pairs = zip(problem.unknowns, problem.orders, strict=True)
    return [Derivative(unknown, lower) for unknown, order in pairs for lower in range(order)]


def plan(problem: CauchyProblem, level: int) -> Scheme:
    """The inputs are the variables, the parameters, and the data that has no formula."""
    return _Planner(problem, level).scheme()


class _Planner:
    def __init__(self, problem: CauchyProblem, level: int) -> None:
        self.problem, self.level = problem, level
        self.time = problem.variables[0]
        self.expander = Expander(problem.variables)
        self.scope: Scope = {}
        self.systems: list[System] = []
        self.inputs: list[int] = []
        self.highest = {
            self._formula(Derivative(*pair)): Derivative(*pair)
            for pair in zip(problem.unknowns, problem.orders, strict=True)
        }

    def scheme(self) -> Scheme:
        problem, expander = self.problem, self.expander
        data = self._data(self._variables())
        for block in blocks(regroup(problem.equations, self.level), list(self.highest)):
            self._solve(block)
        for (unknown, order), series in data.items():
            rate = self._stored(Derivative(unknown, order + 1))
            expander.series[series] = replace(expander.series[series], rate=rate)
        unknowns = [self._stored(Derivative(unknown, 0)) for unknown in problem.unknowns]
        algebraic = [s for s, order in zip(unknowns, problem.orders, strict=True) if not order]
        return arrange(expander, self.systems, unknowns, [*data.values(), *algebraic])

    def _formula(self, derivative: Derivative) -> Formula:
        formula: Formula = derivative.unknown
        for _ in range(derivative.order):
            formula = Partial(formula, self.time)
        return formula

    def _text(self, derivative: Derivative) -> str:
        names = [derivative.unknown.name, *[self.time.name] * derivative.order]
        return f"DER({', '.join(names)})" if derivative.order else names[0]

    def _stored(self, derivative: Derivative) -> int:
        return self.expander.stored(self.scope[self._formula(derivative)])

    def _expand(self, formula: Formula, scope: Scope | None = None) -> Value:
        (written,) = regroup([formula], self.level)
        return self.expander.expand(written, self.scope if scope is None else scope)

    def _input(self, name: str, degrees: tuple[int, ...]) -> int:
        series = self.expander.append(Series("input", degrees, position=len(self.inputs)))
        self.expander.if_infinite[series] = f"the value of {name} is not finite"
        self.inputs.append(series)
        return series

    def _variables(self) -> Scope:
        """Bind variables and parameters. Gives the scope of the data, where time stands still."""
        expander, flat = self.expander, self.expander.flat
        origins = [self._input(variable.name, flat) for variable in self.problem.variables]
        for parameter in self.problem.parameters:
            expander.constants[parameter] = plain(self._input(parameter.name, flat))
        for index, variable in enumerate(self.problem.variables):
            degrees = (*flat[:index], 1, *flat[index + 1 :])
            if index:
                series = Series("coordinate", degrees, plain(ONE), origin=origins[index])
            else:
                series = Series("integral", degrees, origin=origins[0], rate=ONE)
            self.scope[variable] = plain(expander.append(series))
        return self.scope | {self.time: plain(origins[0])}

    def _data(self, on_plane: Scope) -> dict[Derivative, int]:
        expander = self.expander
        data = {}
        for datum in data_of(self.problem):
            if datum in self.problem.initial:
                origin = expander.stored(self._expand(self.problem.initial[datum], on_plane))
            else:
                origin = self._input(self._text(datum), (0, *expander.full[1:]))
            data[datum] = expander.append(Series("integral", expander.full, origin=origin))
            self.scope[self._formula(datum)] = plain(data[datum])
        return data

    def _solve(self, block: Block) -> None:
        names = ", ".join(self._text(self.highest[formula]) for formula in block.sought)
        if any(isinstance(node, Partial) for node in dependents(block)):
            raise FormulaError(
                f"the equations for {names} hold derivatives of the same, "
                "so they do not determine it point by point"
            )
        forms = affine_forms(block)
        if forms is None or len(forms) > 1:
            self.systems.append(self._system(block, forms, names))
            return
        (sought,), (form,) = block.sought, forms
        rest, lead = self._expand(form.get(None, build.ZERO)), self._expand(form[sought])
        if not lead:
            raise FormulaError(f"{names} cancels from its equation, so nothing determines it")
        cause = f"the point is characteristic: the equations do not determine {names}"
        self.scope[sought] = self.expander.divide(negated(rest), lead, cause)

    def _system(self, block: Block, forms: Sequence[Affine] | None, names: str) -> System:
        expander = self.expander
        guesses = [() if forms else self._guess(formula) for formula in block.sought]
        unknowns = [
            expander.append(Series("solved", expander.full, origin=expander.stored(guess)))
            for guess in guesses
        ]
        self.scope.update(zip(block.sought, map(plain, unknowns), strict=True))
        residuals = [expander.stored(self._expand(equation)) for equation in block.equations]
        if forms:
            slopes = [form.get(sought, build.ZERO) for form in forms for sought in block.sought]
        else:
            slopes = self._slopes(block)
        jacobian = [expander.stored(expander.expand(slope, self.scope)) for slope in slopes]
        return System(tuple(unknowns), tuple(residuals), tuple(jacobian), bool(forms), names)

    def _slopes(self, block: Block) -> list[Formula]:
        """The Jacobian. Stand-ins hide all else, which is no business of `differentiate`."""
        moving = dependents(block)
        leaves = {operand for node in moving for operand in node.operands} - set(moving)
        hidden: dict[Formula, Formula] = {}
        for node in postorder(block.equations):
            if node in block.sought or (node in leaves and not isinstance(node, Number)):
                hidden[node] = Variable(f"#{len(self.scope)}")
                self.scope[hidden[node]] = self.scope[node]
        equations = [fold(equation, build.rebuild, hidden) for equation in block.equations]
        variables = [Variable(hidden[formula].detail) for formula in block.sought]
        return [differentiate(equation, by) for equation in equations for by in variables]

    def _guess(self, sought: Formula) -> Value:
        derivative = self.highest[sought]
        text = self._text(derivative)
        if derivative.unknown not in self.problem.guesses:
            raise FormulaError(
                f"the equations are nonlinear in {text}, so Newton's method needs a guess",
                hint=f"add GUESS {text} = ...",
            )
        guess = self.problem.guesses[derivative.unknown]
        if any(node in self.highest and node not in self.scope for node in postorder([guess])):
            raise FormulaError(f"the guess for {text} holds a derivative that is still sought")
        return self._expand(guess)
