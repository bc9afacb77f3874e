"""A problem's scheme, with the names that its callers see on any target."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

from fpc.errors import FormulaError
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.specs import CauchySpec
from fpc.ir.taylor.planning import Derivative, data_of, plan
from fpc.ir.taylor.scheme import Scheme, Start, reads_of
from fpc.targets.interface import keyword_of
from fpc.targets.names import field_name, python_name

_OVERFLOW = "the coefficients overflow"
_BLOW_UP = "the solution blows up or stops being analytic"


class Problem(NamedTuple):
    """The inputs are the variables, the parameters and the data, in that order."""

    name: str
    scheme: Scheme
    variables: list[str]
    unknowns: list[str]
    written: list[str]  # the unknowns, as the program spells them
    parameters: list[str]
    data: list[str]  # that which the call supplies
    functions: list[str]
    real: list[str]
    fields: list[str]
    data_count: int  # the fields that are data, with a formula or without

    @property
    def inputs(self) -> list[str]:
        return [*self.variables, *self.parameters, *self.data]

    @property
    def is_ordinary(self) -> bool:
        return len(self.variables) == 1

    @property
    def causes(self) -> list[str]:
        """Why a point may fail, by the numbers that the engines report."""
        return [*(check.cause for check in self.scheme.checks), _OVERFLOW, _BLOW_UP]

    def is_real(self, start: Start) -> bool:
        """Whether the arguments are real even in complex arithmetic."""
        inputs, seen = self.inputs, set(start.arguments)
        pending = list(seen)
        while pending:
            series = self.scheme.series[index := pending.pop()]
            numbers = [*(t.number for t in series.terms), *(p.number for p in series.products)]
            if (
                (series.kind == "input" and inputs[series.position] not in self.real)
                or (series.start and series.start.function not in _KEEP_REAL)
                or index in self.scheme.fields
                or series.kind == "solved"
                or any(number.imag for number in numbers)
            ):
                return False
            fresh = {read.operand for read in reads_of(index, series)} - seen
            seen |= fresh
            pending += fresh
        return True


_KEEP_REAL = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "sech2", "arctan")


def compiled(spec: CauchySpec, level: int) -> Problem:
    try:
        return _named(spec, plan(spec.problem, level))
    except FormulaError as error:
        raise error.at(spec.span) from None


def _named(spec: CauchySpec, scheme: Scheme) -> Problem:
    problem = spec.problem
    options = ("order", "times", "tol") if len(problem.variables) == 1 else ("order",)

    def spelt(names: Iterable[str]) -> list[str]:
        return [f"{name}_" if name in options else name for name in map(python_name, names)]

    def of(derivatives: Iterable[Derivative]) -> list[str]:
        return spelt(_datum_name(problem, derivative) for derivative in derivatives)

    data = data_of(problem)
    pairs = zip(problem.unknowns, problem.orders, strict=True)
    fields = [*data, *(Derivative(unknown, 0) for unknown, order in pairs if not order)]
    constants = [*problem.variables, *problem.parameters]
    written = [unknown.name for unknown in problem.unknowns]
    named = Problem(
        name=python_name(problem.name),
        scheme=scheme,
        variables=spelt(variable.name for variable in problem.variables),
        unknowns=spelt(written),
        written=written,
        parameters=spelt(parameter.name for parameter in problem.parameters),
        data=of(datum for datum in data if datum not in problem.initial),
        functions=spelt(map(keyword_of, scheme.functions)),
        real=spelt(constant.name for constant in constants if constant in spec.real),
        fields=[field_name(name) for name in of(fields)],
        data_count=len(data),
    )
    named.real.extend(of(d for d in data if d.unknown in spec.real and d not in problem.initial))
    _check_distinct([*named.inputs, *named.functions])
    _check_distinct(named.fields if named.is_ordinary else [])
    _check_distinct(named.unknowns)
    return named


def _datum_name(problem: CauchyProblem, datum: Derivative) -> str:
    unknown, time = (
        python_name(name) if "[" in name else name
        for name in (datum.unknown.name, problem.variables[0].name)
    )
    return f"{unknown}_{time * datum.order}" if datum.order else unknown


def _check_distinct(names: Iterable[str]) -> None:
    seen: set[str] = set()
    for name in names:
        if name in seen:
            raise FormulaError(
                f"two names of this problem would coincide as '{name}' in generated code",
                hint="rename one of them; the data for DER(u, t) is called u_t, and a[1] is a_1",
            )
        seen.add(name)
