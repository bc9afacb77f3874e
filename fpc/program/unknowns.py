"""Inside a Cauchy problem, the unknowns are functions of its variables, and nothing else is."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import partial
from itertools import product

from fpc import warning
from fpc.algebra.series.operations import as_polynomial
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError, Span
from fpc.formulas import build, calculus, gradients
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.nodes import Formula, Partial, Variable, postorder
from fpc.formulas.posing import Statement
from fpc.program.substitution import substitute_in_all, together
from fpc.syntax.tree import Expression, Name


def held(value: Value, problem: Statement) -> list[Variable]:
    variables = calculus.variables_of([as_polynomial(value)]) if problem.unknowns else []
    return [variable for variable in variables if variable in problem.unknowns]


def derivative(
    formula: Formula, by: Formula, problem: Statement, real: Collection[Formula]
) -> Formula:
    """By anything but the problem's variables, the unknowns' derivatives count as variables."""
    if isinstance(by, Variable) and by in problem.variables:
        return Partial(formula, by)
    return jacobian([formula], [by], problem, real)[0][0]


def jacobian(
    formulas: Sequence[Formula],
    variables: Sequence[Formula],
    problem: Statement,
    real: Collection[Formula],
) -> list[list[Formula]]:
    """By unknowns, their derivatives and parameters, which all count as independent variables."""
    push = partial(calculus.push_partials, unknowns=problem.unknowns)
    count, both = len(formulas), together(push, [*formulas, *variables])
    jets = (node for node in postorder(both) if isinstance(node, Partial))
    stand_ins: dict[Formula, Formula] = {jet: Variable(f"#{k}") for k, jet in enumerate(jets)}
    plain = substitute_in_all(both, stand_ins)
    if not all(isinstance(each, Variable) for each in plain[count:]):
        raise FormulaError("a variable is needed to differentiate by")
    rows = gradients.jacobian(plain[:count], plain[count:], real=real)
    originals = {stand_in: jet for jet, stand_in in stand_ins.items()}
    entries = iter(substitute_in_all([entry for row in rows for entry in row], originals))
    return [[next(entries) for _ in variables] for _ in formulas]


class StrayVariables:
    """DER(u^2, y) is 0 where the heading lacks y, and hardly anybody who writes it means that.

    A named formula may well be free of a parameter, as a row of a Jacobian is.
    """

    def __init__(self) -> None:
        # Whether the formula was a member of something.
        self._doubtful: dict[tuple[Variable, Span], bool] = {}
        self._in_earnest: set[Variable] = set()

    def check(
        self,
        subject: Expression,
        values: Iterable[Value],
        by: Value,
        span: Span,
        problem: Statement,
    ) -> None:
        if not isinstance(by, Variable) or problem.owns(by):
            return
        if by in calculus.free_variables(map(as_polynomial, values)):
            self._in_earnest.add(by)
        elif isinstance(subject, Name) and subject.text not in problem.stems:
            self._doubtful[by, span] = bool(subject.indices)
        else:
            hint = f"write {_heading_with(by, problem)}; if 0 is meant, write 0"
            raise FormulaError(f"{by.name} is not a variable of the problem", hint=hint)

    def check_all(
        self, values: Iterable[Value], variables: Sequence[Formula], span: Span, problem: Statement
    ) -> None:
        """A gradient by some of the problem's variables is meant to be by such alone."""
        if any(by in problem.variables for by in variables):
            free = set(calculus.free_variables(map(as_polynomial, values)))
            for by in variables:
                if isinstance(by, Variable) and not problem.owns(by) and by not in free:
                    self._doubtful[by, span] = False

    def warn(self, problem: Statement, posed: CauchyProblem) -> None:
        parameters = set(calculus.free_variables(posed.equations)) if self._doubtful else set()
        for (by, span), is_member in self._doubtful.items():
            if by not in self._in_earnest and not (is_member and by in parameters):
                cause = f"{by.name} is not among the variables of {problem.name}, so this gives 0"
                warning.warn(cause, span, f"write {_heading_with(by, problem)}")


def _heading_with(variable: Variable, problem: Statement) -> str:
    return f"CAUCHY {problem.name}({', '.join(v.name for v in (*problem.variables, variable))})"


def check_substitution(value: Value, images: Mapping[Formula, Value], problem: Statement) -> None:
    moved = [v.name for v in problem.variables if images.get(v, v) is not v]
    if moved and (kept := [u.name for u in held(value, problem) if u not in images]):
        raise FormulaError(
            f"SUBST cannot move the unknown {kept[0]} to another {moved[0]}: "
            "equations hold at one point, with no delays or boundary values"
        )


def check_parameters(
    problem: CauchyProblem, derivatives: Mapping[Formula, Mapping[Formula, Formula]]
) -> None:
    for variable, parameter in product(problem.variables, problem.parameters):
        if derivatives.get(variable, {}).get(parameter, build.ZERO) is not build.ZERO:
            raise FormulaError(
                f"SPEC DER makes {parameter.name} vary with {variable.name}, "
                "but a problem's parameters are constants",
                hint=f"make {parameter.name} an unknown, or a FUNCTION with a derivative",
            )
