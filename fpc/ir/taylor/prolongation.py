"""The derivatives in time that outputs hold beyond a problem's data, from its equations."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from fpc.formulas import build, solves
from fpc.formulas.calculus import differentiate_all, split_partial, substitute
from fpc.formulas.cauchy import CauchyProblem, time_derivatives_inside
from fpc.formulas.conditions import both, choose, compare
from fpc.formulas.equations import Block, affine_forms, blocks
from fpc.formulas.nodes import Formula, Partial, Variable, fold, postorder
from fpc.formulas.specs import CauchySpec
from fpc.functions import RECORDS
from fpc.ir.precision import Precision
from fpc.ir.taylor.planning import Derivative

# The start is the slope of a step, which is about as close as the tolerance.
_NEWTON_STEPS = 5


class Prolongation:
    """A derivative's level is how far it lies above its unknown's highest."""

    def __init__(self, spec: CauchySpec) -> None:
        problem = self.problem = spec.problem
        self.time, self.orders = problem.variables[0], _orders(problem)
        own = (*problem.variables, *problem.unknowns, *problem.parameters, *spec.output_parameters)
        self._taken = {variable.name for variable in own}
        self._stand_ins: dict[Formula, Formula] = {}
        self._inside: dict[Formula, Formula] = {}
        self._levels: list[list[Block]] = []
        self._homes: dict[Variable, int] = {}

    def fresh(self, wish: str) -> Variable:
        name = "_".join(wish.replace("[", ",").replace("]", "").replace("-", "m").split(","))
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return Variable(name)

    def jet(self, derivative: Derivative) -> Formula:
        formula: Formula = derivative.unknown
        for _ in range(derivative.order):
            formula = Partial(formula, self.time)
        return formula

    def derivative(self, node: Formula) -> Derivative | None:
        unknown, variables = split_partial(node)
        if isinstance(unknown, Variable) and unknown in self.orders:
            return Derivative(unknown, len(variables)) if set(variables) <= {self.time} else None
        return None

    def level(self, derivative: Derivative) -> int:
        return derivative.order - self.orders[derivative.unknown]

    def stand_in(self, derivative: Derivative) -> Variable:
        """A variable in its place."""
        unknown, order = derivative
        if not order:
            return unknown
        if (jet := self.jet(derivative)) not in self._stand_ins:
            self._stand_ins[jet] = self.fresh(f"{unknown.name}_{self.time.name * order}")
        return Variable(self._stand_ins[jet].detail)

    def needed(self, formulas: Iterable[Formula], lowest: int) -> list[Block]:
        """What determines their derivatives from this level up, in the order of solving."""
        found: dict[tuple[int, int], Block] = {}
        pending, seen = list(formulas), set[Formula]()
        while pending:
            nodes = list(postorder(pending, skip=seen))
            seen.update(nodes)
            pending = []
            for derivative in filter(None, map(self.derivative, nodes)):
                if derivative.order and (level := self.level(derivative)) >= lowest:
                    place = self._home(derivative.unknown)
                    found[level, place] = self._block(level, place)
                    pending += found[level, place].equations
        return [found[key] for key in sorted(found)]

    def _home(self, unknown: Variable) -> int:
        if not self._levels:
            highest = {self.jet(Derivative(*pair)): pair[0] for pair in self.orders.items()}
            for place, block in enumerate(blocks(self.problem.equations, list(highest))):
                self._levels.append([block])
                self._homes |= {highest[jet]: place for jet in block.sought}
        return self._homes[unknown]

    def _block(self, level: int, place: int) -> Block:
        levels = self._levels[place]
        while len(levels) <= level:
            equations, sought = (tuple(map(self._rate, part)) for part in levels[-1][:2])
            levels.append(Block(equations, sought))
        return levels[level]

    def _rate(self, formula: Formula) -> Formula:
        rate = Partial(formula, self.time)
        return time_derivatives_inside(rate, self.time, self.orders, self._inside)

    def with_stand_ins(self, formulas: Sequence[Formula], lowest: int | None) -> list[Formula]:
        """For the derivatives from this level up, or for all."""
        known: dict[Formula, Formula] = {}
        for node in postorder(formulas):
            derivative = self.derivative(node)
            if derivative and (lowest is None or self.level(derivative) >= lowest):
                known[node] = self.stand_in(derivative)
        return [fold(formula, build.rebuild, known) for formula in formulas]


def _orders(problem: CauchyProblem) -> dict[Variable, int]:
    return dict(zip(problem.unknowns, problem.orders, strict=True))


def with_outputs_as_unknowns(spec: CauchySpec) -> CauchySpec:
    """The problem with further algebraic unknowns, of which the outputs are the last."""
    problem, prolongation = spec.problem, Prolongation(spec)
    formulas = [output.formula for output in spec.outputs]
    higher = prolongation.needed(formulas, 1)
    sought = prolongation.with_stand_ins([jet for block in higher for jet in block.sought], 1)
    labels = [prolongation.fresh(output.label) for output in spec.outputs]
    added = (*(Variable(each.detail) for each in sought), *labels)
    equations = [equation for block in higher for equation in block.equations]
    equations += map(build.subtract, labels, formulas)
    derived = problem._replace(
        unknowns=problem.unknowns + added,
        orders=problem.orders + (0,) * len(added),
        equations=(*problem.equations, *prolongation.with_stand_ins(equations, 1)),
        # These equations are linear, though an IF may hide it.
        guesses={**problem.guesses, **dict.fromkeys(added, build.ZERO)},
        parameters=problem.parameters + spec.output_parameters,
        arrays=problem.arrays + spec.output_parameter_arrays,
        events=(),
        varied=(),
        stiff=False,
    )
    return CauchySpec(derived, spec.real, spec.span)


class RowFormulas:
    """Writes the outputs of an ordinary equation in the values of one row of its solution.

    An implicit equation also reads `slopes`, which are rough derivatives of some fields, and
    `undefined`, which is nan.
    """

    def __init__(self, spec: CauchySpec, precision: Precision) -> None:
        self.names = Prolongation(spec)
        self.slopes: dict[Variable, Derivative] = {}
        self.undefined = self.names.fresh("undefined")
        self._settled = build.power(
            build.number(2), build.number(-12 if precision is Precision.SINGLE else -26)
        )
        self._solved: set[Formula] = set()
        self._values: dict[Formula, Formula] = {}

    def written(self, formulas: Sequence[Formula]) -> list[Formula]:
        for block in self.names.needed(formulas, 0):
            if block.sought[0] not in self._solved:
                self._solve(block)
                self._solved.add(block.sought[0])
        return list(map(self._value, self.names.with_stand_ins(formulas, None)))

    def _value(self, formula: Formula) -> Formula:
        return fold(formula, build.rebuild, self._values)

    def _solve(self, block: Block) -> None:
        names = self.names
        derivatives = list(filter(None, map(names.derivative, block.sought)))
        sought = list(map(names.stand_in, derivatives))
        equations = names.with_stand_ins(block.equations, None)
        if forms := affine_forms(Block(tuple(equations), tuple(sought))):
            rows = [[form.get(each, build.ZERO) for each in sought] for form in forms]
            found = _solution(rows, [build.negate(form.get(None, build.ZERO)) for form in forms])
        elif names.level(derivatives[0]):
            found = _newton(equations, sought, [build.ZERO] * len(sought), 1)[-1]
        else:
            found = self._root(equations, sought, list(map(self._start, derivatives)))
        for derivative, variable, value in zip(derivatives, sought, found, strict=True):
            if derivative.order:  # an algebraic unknown is among the fields
                self._values[variable] = self._value(value)

    def _start(self, derivative: Derivative) -> Formula:
        unknown, order = derivative
        if not order:
            return unknown
        slope = self.names.fresh(f"rough_{self.names.stand_in(derivative).name}")
        self.slopes[slope] = Derivative(unknown, order - 1)
        return slope

    def _root(
        self, equations: Sequence[Formula], sought: Sequence[Variable], start: Sequence[Formula]
    ) -> list[Formula]:
        *_, before, last = _newton(equations, sought, start, _NEWTON_STEPS)
        checks = []
        for old, new in zip(before, last, strict=True):
            change, size = (build.call(RECORDS["abs"], x) for x in (build.subtract(new, old), new))
            bound = build.multiply(self._settled, build.add(size, build.ONE))
            checks.append(compare("<=", change, bound))
        settled = checks[0]
        for check in checks[1:]:
            settled = both(settled, check)
        return [choose(settled, value, self.undefined) for value in last]


def _solution(rows: Sequence[Sequence[Formula]], right: Sequence[Formula]) -> list[Formula]:
    return solves.solve(rows, right) if right[1:] else [build.divide(right[0], rows[0][0])]


def _newton(
    equations: Sequence[Formula], sought: Sequence[Variable], start: Sequence[Formula], steps: int
) -> list[list[Formula]]:
    columns = [differentiate_all(equations, variable) for variable in sought]
    iterates = [list(start)]
    for _ in range(steps):
        at: dict[Formula, Formula] = dict(zip(sought, iterates[-1], strict=True))
        rows = [[substitute(entry, at) for entry in row] for row in zip(*columns, strict=True)]
        changes = _solution(rows, [substitute(equation, at) for equation in equations])
        iterates.append(list(map(build.subtract, iterates[-1], changes)))
    return iterates
