"""A problem's inputs, data and equations, as a scheme."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.calculus import differentiate
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.conditions import EQUAL, UNEQUAL
from fpc.formulas.equations import Affine, Block, affine_forms, blocks, dependents
from fpc.formulas.layouts import Layout, grouped
from fpc.formulas.nodes import Formula, Number, Partial, Variable, fold, postorder
from fpc.formulas.record import Kind, kind_of
from fpc.formulas.specs import CauchySpec
from fpc.ir.optimiser import regroup
from fpc.ir.precision import Precision
from fpc.ir.ranges import ConstantGatherer
from fpc.ir.taylor.arithmetic import ONE, Value, negated, plain
from fpc.ir.taylor.pieces import Pieces
from fpc.ir.taylor.recurrences import LADDER_DEPTH, Expander, Scope
from fpc.ir.taylor.scheduling import scheduled
from fpc.runtime.cauchy.scheme import UNBOUNDED, Event, Scheme, Series, System


class Derivative(NamedTuple):
    """An unknown, differentiated `order` times by time."""

    unknown: Variable
    order: int


class Plan(NamedTuple):
    """The inputs are the variables, the parameters, and the data that has no formula.

    The scheme's numbers are exact, and a start's function is a name or a `DeclaredFunction`.
    """

    scheme: Scheme
    holds_i: bool
    depends_on_type: bool  # whether complex arithmetic needs another plan than real
    taken_as_real: Collection[Variable]


def fields_of(problem: CauchyProblem) -> list[list[Derivative]]:
    """The data and then the algebraic unknowns, each with all members of its array."""
    orders = dict(zip(problem.unknowns, problem.orders, strict=True))
    arrays = [array for array in problem.arrays if array.variables()[0] in orders]
    groups = [
        group.variables() if isinstance(group, Layout) else [Variable(group)]
        for group in grouped((unknown.name for unknown in problem.unknowns), arrays)
    ]
    data = [(group, lower) for group in groups for lower in range(orders[group[0]])]
    algebraic = [(group, 0) for group in groups if not orders[group[0]]]
    return [[Derivative(each, order) for each in group] for group, order in data + algebraic]


def data_of(problem: CauchyProblem) -> list[Derivative]:
    return [datum for group in fields_of(problem) for datum in group][: sum(problem.orders)]


def plan(spec: CauchySpec, level: int, precision: Precision, in_complex: bool) -> Plan:
    return _Planner(spec, level, precision, in_complex).plan()


class _Planner:
    def __init__(
        self, spec: CauchySpec, level: int, precision: Precision, in_complex: bool
    ) -> None:
        problem = self.problem = spec.problem
        self.level, self.span, self.time = level, spec.span, problem.variables[0]
        self.varied = {variable for variable, _ in problem.varied} & set(problem.parameters)
        moving = [*problem.variables, *problem.unknowns, *self.varied]
        self.pieces = Pieces(in_complex, {*spec.real, *problem.variables}, problem.unknowns, moving)
        axes = len(problem.variables) + bool(self.varied)
        self.expander = Expander(problem.variables, axes, self.pieces)
        self.gatherer = ConstantGatherer(precision)
        self.scope: Scope = {}
        self.inputs = 0
        self.highest = {
            self._formula(Derivative(*pair)): Derivative(*pair)
            for pair in zip(problem.unknowns, problem.orders, strict=True)
        }

    def plan(self) -> Plan:
        problem, expander = self.problem, self.expander
        data = self._data(self._variables())
        for block in blocks(self._prepared(*problem.equations), list(self.highest)):
            self._solve(block)
        for (unknown, order), series in data.items():
            rate = self._stored(Derivative(unknown, order + 1))
            expander.series[series] = expander.series[series]._replace(rate=rate)
        unknowns = [self._stored(Derivative(unknown, 0)) for unknown in problem.unknowns]
        algebraic = [s for s, order in zip(unknowns, problem.orders, strict=True) if not order]
        conditions = self._prepared(*(event.condition for event in problem.events))
        events = [
            Event(
                expander.stored(expander.expand(condition, self.scope)),
                tuple(
                    (data[Derivative(*a[:2])], expander.stored(self._expand(a.formula)))
                    for a in event.actions
                ),
                event.stop,
            )
            for event, condition in zip(problem.events, conditions, strict=True)
        ]
        inputs = {variable: value[0].series for variable, value in expander.constants.items()}
        draft = Scheme(
            tuple(expander.series),
            (),
            tuple(unknowns),
            (*data.values(), *algebraic),
            len(data),
            events=tuple(events),
            instants=any(
                node.detail in (EQUAL, UNEQUAL) for node in postorder(conditions) if kind_of(node)
            ),
            varied=tuple(data.get(Derivative(*each)) or inputs[each[0]] for each in problem.varied),
            depth=LADDER_DEPTH if expander.ladders else UNBOUNDED,
        )
        pieces = self.pieces
        return Plan(
            scheduled(expander, draft),
            expander.is_complex,
            pieces.depends_on_type,
            pieces.taken_as_real,
        )

    def _prepared(self, *formulas: Formula) -> list[Formula]:
        gathered = [self.gatherer.gather(formula, self.span) for formula in formulas]
        return list(map(self.pieces.rewritten, regroup(gathered, self.level)))

    def _formula(self, derivative: Derivative) -> Formula:
        formula: Formula = derivative.unknown
        for _ in range(derivative.order):
            formula = Partial(formula, self.time)
        return formula

    def _text(self, derivative: Derivative) -> str:
        names = [derivative.unknown.name, *[self.time.name] * derivative.order]
        return f"DER({', '.join(names)})" if derivative.order else names[0]

    def _name(self, derivative: Derivative) -> str:
        return f"{derivative.unknown.name}_{self.time.name * derivative.order}".removesuffix("_")

    def _stored(self, derivative: Derivative) -> int:
        series = self.expander.stored(self.scope[self._formula(derivative)])
        one = self.expander.series[series]
        if not one.name and any(one.degrees):
            self.expander.series[series] = one._replace(name=self._name(derivative))
        return series

    def _expand(self, formula: Formula, scope: Scope | None = None) -> Value:
        return self.expander.expand(
            self._prepared(formula)[0], self.scope if scope is None else scope
        )

    def _input(self, name: str, text: str, degrees: tuple[int, ...]) -> int:
        series = self.expander.append(Series("input", degrees, position=self.inputs, name=name))
        self.expander.if_infinite[series] = f"the value of {text} is not finite"
        self.inputs += 1
        return series

    def _variables(self) -> Scope:
        """Bind variables and parameters. Gives the scope of the data, where time stands still."""
        expander, flat = self.expander, self.expander.flat
        origins = [self._input(f"{v.name}_0", v.name, flat) for v in self.problem.variables]
        for parameter in self.problem.parameters:
            degrees = (0, UNBOUNDED) if parameter in self.varied else flat
            expander.constants[parameter] = plain(
                self._input(parameter.name, parameter.name, degrees)
            )
        for index, variable in enumerate(self.problem.variables):
            degrees = (*flat[:index], 1, *flat[index + 1 :])
            if index:
                series = Series("coordinate", degrees, origin=origins[index])
            else:
                series = Series("integral", degrees, origin=origins[0], rate=ONE)
            self.scope[variable] = plain(expander.append(series._replace(name=variable.name)))
        return self.scope | {self.time: plain(origins[0])}

    def _data(self, on_plane: Scope) -> dict[Derivative, int]:
        expander = self.expander
        data = {}
        for datum in data_of(self.problem):
            if datum in self.problem.initial:
                origin = expander.stored(self._expand(self.problem.initial[datum], on_plane))
            else:
                origin = self._input(
                    f"{self._name(datum)}_0", self._text(datum), (0, *expander.full[1:])
                )
            data[datum] = expander.append(
                Series("integral", expander.full, origin=origin, name=self._name(datum))
            )
            self.scope[self._formula(datum)] = plain(data[datum])
        return data

    def _solve(self, block: Block) -> None:
        names = ", ".join(self._text(self.highest[formula]) for formula in block.sought)
        if any(isinstance(node, Partial) for node in dependents(block)):
            raise FormulaError(
                f"the equations for {names} hold derivatives of the same, "
                "so they do not determine it point by point"
            )
        if any(kind_of(node) is Kind.PART for node in dependents(block)):
            raise FormulaError(f"the equations are not analytic in {names}, which they determine")
        forms = affine_forms(block)
        if forms is None or len(forms) > 1:
            self.expander.systems[self._system(block, forms)] = names
            return
        (sought,), (form,) = block.sought, forms
        rest, lead = (
            self.expander.expand(form.get(k, build.ZERO), self.scope) for k in (None, sought)
        )
        if not lead:
            raise FormulaError(f"{names} cancels from its equation, so nothing determines it")
        cause = f"the point is characteristic: the equations do not determine {names}"
        self.scope[sought] = self.expander.divide(negated(rest), lead, cause)

    def _system(self, block: Block, forms: Sequence[Affine] | None) -> System:
        expander = self.expander
        guesses = [() if forms else self._guess(formula) for formula in block.sought]
        unknowns = [
            expander.append(Series("solved", expander.full, origin=expander.stored(guess)))
            for guess in guesses
        ]
        self.scope.update(zip(block.sought, map(plain, unknowns), strict=True))
        residuals = [expander.stored(expander.expand(each, self.scope)) for each in block.equations]
        if forms:
            slopes = [form.get(sought, build.ZERO) for form in forms for sought in block.sought]
        else:
            slopes = self._slopes(block)
        jacobian = [expander.stored(expander.expand(slope, self.scope)) for slope in slopes]
        return System(tuple(unknowns), tuple(residuals), tuple(jacobian), bool(forms))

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
