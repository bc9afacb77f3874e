"""Inside a Cauchy problem, the unknowns are functions of its variables, and nothing else is."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas import build, calculus
from fpc.formulas.cauchy import CauchyProblem, Statement
from fpc.formulas.nodes import Formula, Partial, Variable, postorder
from fpc.syntax.tree import Expression, Name


def held(value: Value, problem: Statement) -> list[Variable]:
    variables = calculus.variables_of([as_polynomial(value)]) if problem.unknowns else []
    return [variable for variable in variables if variable in problem.unknowns]


def is_unknown(name: str, problem: Statement) -> bool:
    """With indices or without."""
    return any(unknown.name.partition("[")[0] == name for unknown in problem.unknowns)


def derivative(formula: Formula, by: Value, problem: Statement) -> Formula:
    """By anything but the problem's variables, the unknowns' derivatives count as variables."""
    if isinstance(by, Variable) and by in problem.variables:
        return Partial(formula, by)
    if not isinstance(by, Variable | Partial):
        hint = "for a second derivative, name the variable twice: DER(u, t, t)"
        raise FormulaError("DER needs a variable to differentiate by", hint=hint)
    pushed, by = (calculus.push_partials(f, problem.unknowns) for f in (formula, by))
    jets: list[Formula] = [node for node in postorder([pushed]) if isinstance(node, Partial)]
    slopes = dict.fromkeys(jets, build.ZERO) | {by: build.ONE}
    return calculus.differentiate(pushed, Variable("#"), slopes)


def check_variable(subject: Expression, value: Value, by: Value, problem: Statement) -> None:
    """DER(u^2, y) would be 0 where the heading lacks y, and nobody who writes it means that.

    An assigned name, such as a row of a Jacobian in a loop, may well be free of y.
    """
    if isinstance(subject, Name) and not is_unknown(subject.text, problem):
        return
    free = calculus.free_variables([as_polynomial(value)])
    if isinstance(by, Variable) and by not in (*problem.variables, *problem.unknowns, *free):
        names = ", ".join(variable.name for variable in (*problem.variables, by))
        hint = f"write CAUCHY {problem.name}({names}); if 0 is meant, give the formula a name first"
        raise FormulaError(f"{by.name} is not a variable of the problem", hint=hint)


def check_substitution(value: Value, images: Mapping[Formula, Value], problem: Statement) -> None:
    moved = [v.name for v in problem.variables if images.get(v, v) is not v]
    if moved and (kept := [u.name for u in held(value, problem) if u not in images]):
        raise FormulaError(
            f"SUBST cannot move the unknown {kept[0]} to another {moved[0]}: "
            "equations hold at one point, with no delays or boundary values"
        )


def check_parameters(
    problem: CauchyProblem, derivatives: Mapping[Variable, Mapping[Formula, Formula]]
) -> None:
    for variable, parameter in product(problem.variables, problem.parameters):
        if derivatives.get(variable, {}).get(parameter, build.ZERO) is not build.ZERO:
            raise FormulaError(
                f"SPEC DER makes {parameter.name} vary with {variable.name}, "
                "but a problem's parameters are constants",
                hint=f"make {parameter.name} an unknown, or a FUNCTION with a derivative",
            )
