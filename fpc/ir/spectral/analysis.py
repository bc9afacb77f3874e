"""All that the solver on a box needs to know of a problem."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas.layouts import grouped
from fpc.formulas.nodes import Call, Formula, Variable, postorder
from fpc.formulas.specs import CauchySpec
from fpc.ir.spectral.elimination import Elimination
from fpc.ir.spectral.plans import Plan, degree_of, plan, plan_of_values, varying_coefficients
from fpc.ir.spectral.splitting import Terms

MOST_SPACE_VARIABLES = 3


class Analysis(NamedTuple):
    """The problem as a system of first order in time. `fpc.runtime.spectral.system` has more."""

    fields: list[str]
    initial: dict[str, Formula]
    seeds: list[str]
    rates: Plan
    degree: int
    varying: list[Formula]
    guesses: Plan | None
    algebraic: Plan | None
    outputs: list[Plan | str]  # for each output or array of them, or why there is none
    is_nonlocal: bool


def analyse(spec: CauchySpec) -> Analysis:
    problem = spec.problem
    if len(problem.variables) > 1 + MOST_SPACE_VARIABLES:
        raise FormulaError(f"a box has at most {MOST_SPACE_VARIABLES} space variables")
    solved = Elimination(problem, _names(spec))
    rates = [solved.split(solved.in_time(unknown, order + 1)) for unknown, order in solved.data]
    stepped = plan(solved, [*map(solved.splitter.terms, rates), *_roots(solved)])
    guessed = Elimination(problem, _names(spec), guessing=True) if solved.seeds else None
    pairs = zip(problem.unknowns, problem.orders, strict=True)
    algebraic = [unknown for unknown, order in pairs if not order]
    data = zip(solved.fields, solved.data, strict=True)
    return Analysis(
        solved.fields,
        {field: problem.initial[datum] for field, datum in data if datum in problem.initial},
        list(solved.seeds.values()),
        stepped,
        degree_of(stepped, problem.variables[1:]),
        varying_coefficients(stepped, problem.variables),
        plan(guessed, _roots(guessed)) if guessed else None,
        plan_of_values(solved, algebraic) if algebraic else None,
        is_nonlocal=solved.is_nonlocal,
        outputs=[_output(solved, members) for members in _by_label(spec)],
    )


def _roots(solved: Elimination) -> list[Terms]:
    return [solved.splitter.spectrum(root).linear for root in solved.seeds]


def _by_label(spec: CauchySpec) -> Iterator[list[Formula]]:
    formulas = {output.label: output.formula for output in spec.outputs}
    for each in grouped(formulas, spec.output_arrays):
        yield [formulas[name] for name in ([each] if isinstance(each, str) else each.members())]


def _output(solved: Elimination, formulas: list[Formula]) -> Plan | str:
    """A fault in an output is none of the problem's."""
    try:
        return plan_of_values(solved, formulas)
    except FormulaError as error:
        return error.cause


def _names(spec: CauchySpec) -> Iterable[str]:
    problem = spec.problem
    formulas = [*problem.equations, *problem.guesses.values(), *(o.formula for o in spec.outputs)]
    calls = (node.function for node in postorder(formulas) if isinstance(node, Call))
    constants: list[Variable] = [*problem.variables, *problem.parameters, *spec.output_parameters]
    return [*(each.name for each in constants), *(f.name for f in calls if not f.builtin)]
