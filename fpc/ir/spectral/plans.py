"""Puts the pointwise work that some results need into stages, with transforms between them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from fpc.formulas import build, nodes
from fpc.formulas.calculus import variables_of
from fpc.formulas.conditions import choose
from fpc.formulas.digraphs import components
from fpc.formulas.nodes import Formula, Variable, fold, postorder
from fpc.formulas.record import Kind, kind_of
from fpc.ir.spectral.elimination import Elimination, Operator
from fpc.ir.spectral.splitting import Terms

# Products of a higher degree, and other functions, get the room of a cubic. What little they
# alias is measured with the rest of the error in space.
_HIGHEST_DEGREE = 5


class Stage(NamedTuple):
    """The `formulas` give the `products`, point by point, from the values of the `inputs`.

    With a `subject` they are residuals and their Jacobian, and the products are the roots.
    """

    inputs: dict[str, Terms]
    formulas: list[Formula]
    products: list[str]
    subject: str = ""


class Plan(NamedTuple):
    operators: list[Operator]
    stages: list[Stage]
    results: list[Terms]

    def formulas(self) -> list[Formula]:
        return [formula for stage in self.stages for formula in stage.formulas]

    def coefficients(self) -> list[Formula]:
        """Those of all the terms, each once."""
        sums = [*self.results, *(each for o in self.operators for each in o.equations)]
        sums += [terms for stage in self.stages for terms in stage.inputs.values()]
        return list(dict.fromkeys(part for terms in sums for part in terms.values()))

    def input_variables(self) -> set[Variable]:
        return {Variable(name) for stage in self.stages for name in stage.inputs}


def plan(solved: Elimination, results: Sequence[Terms], last: Sequence[Stage] = ()) -> Plan:
    """Only what the `results` and the stages in `last` need."""
    splitter = solved.splitter
    tasks: list[Operator | Stage] = [*solved.operators]
    tasks += [stage_of(solved, [formula], [name]) for name, formula in splitter.products.items()]
    for starts, residuals, jacobian, subject in solved.implicit:
        stage = stage_of(solved, [*residuals, *jacobian], list(starts))
        tasks.append(stage._replace(inputs=stage.inputs | starts, subject=subject))
    maker = {name: number for number, task in enumerate(tasks) for name in _made(task)}

    def needs(sums: Iterable[Terms]) -> list[int]:
        return [maker[name] for terms in sums for name, _ in terms if name in maker]

    earlier = [needs(_read(task)) for task in tasks]
    roots = needs([*results, *(terms for stage in last for terms in _read(stage))])
    levels: dict[int, int] = {}
    for (number,) in components(earlier, roots):
        below = max((levels.get(each, 0) for each in earlier[number]), default=0)
        levels[number] = below + isinstance(tasks[number], Stage)
    stages: list[Stage] = []
    for level in sorted(set(levels.values())):
        found = [t for n in levels if levels[n] == level and isinstance(t := tasks[n], Stage)]
        if explicit := [stage for stage in found if not stage.subject]:
            formulas = [stage.formulas[0] for stage in explicit]
            stages.append(stage_of(solved, formulas, [stage.products[0] for stage in explicit]))
        stages += [stage for stage in found if stage.subject]
    operators = [task for n in levels if isinstance(task := tasks[n], Operator)]
    return Plan(operators, [*stages, *last], list(results))


def plan_of_values(solved: Elimination, formulas: Sequence[Formula]) -> Plan:
    """Its last stage gives the formulas at the points, so they need not be periodic."""
    values = [solved.splitter.value(solved.split(formula)) for formula in formulas]
    names = [solved.splitter.fresh(f"value{number + 1}") for number in range(len(values))]
    return plan(solved, [], [stage_of(solved, values, names)])


def stage_of(solved: Elimination, formulas: list[Formula], products: list[str]) -> Stage:
    inputs = solved.splitter.inputs
    read = [variable.name for variable in variables_of(formulas) if variable.name in inputs]
    return Stage({name: inputs[name] for name in read}, formulas, products)


def _made(task: Operator | Stage) -> list[str]:
    return task.sought if isinstance(task, Operator) else task.products


def _read(task: Operator | Stage) -> Iterable[Terms]:
    return task.equations if isinstance(task, Operator) else task.inputs.values()


def degree_of(plan: Plan, space: Sequence[Variable]) -> int:
    """How many factors that vary in space a product has, at most."""
    inputs = plan.input_variables()

    def combine(node: Formula, parts: Sequence[tuple[float, bool]]) -> tuple[float, bool]:
        """The degree, and whether the node holds an input."""
        degrees = [degree for degree, _ in parts]
        if not any(moves for _, moves in parts):
            return node in inputs or node in space or any(degrees), node in inputs
        match node:
            case nodes.Sum() | nodes.Difference() | nodes.Negation():
                return max(degrees), True
            case nodes.Product():
                return sum(degrees), True
            case nodes.Quotient() if not parts[1][1]:
                return sum(degrees), True
            case nodes.Power(_, exponent) if (whole := build.integer_of(exponent) or 0) > 0:
                return min(whole, _HIGHEST_DEGREE + 1) * degrees[0], True
        return math.inf, True

    known: dict[Formula, tuple[float, bool]] = {}
    degrees = [fold(formula, combine, known)[0] for formula in plan.formulas()]
    degrees += [math.inf for stage in plan.stages if stage.subject]
    return max([2, *(int(degree) if degree <= _HIGHEST_DEGREE else 3 for degree in degrees)])


def varying_coefficients(plan: Plan, variables: Sequence[Variable]) -> list[Formula]:
    """The largest parts of the pointwise formulas that hold variables and no unknown."""
    moving: set[Formula] = set(plan.input_variables())
    varying: set[Formula] = set(variables)
    parts = plan.formulas()
    for node in postorder(plan.formulas()):
        if not moving.isdisjoint(node.operands):
            moving.add(node)
            parts += node.operands
        elif not varying.isdisjoint(node.operands):
            varying.add(node)
    numbers: dict[Formula, None] = {}
    for part in (part for part in parts if part in varying):
        if kind_of(part) is Kind.LINEAR_SOLVE:
            parts += part.operands
        elif kind_of(part) is Kind.CONDITION:
            numbers[choose(part, build.ONE, build.ZERO)] = None
        else:
            numbers[part] = None
    return list(numbers)
