"""A Cauchy problem as a formula kernel for its coefficients through one order."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence

from fpc.errors import FormulaError
from fpc.formulas import build, conditions
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.layouts import Layout
from fpc.formulas.nodes import Formula, Product, Variable
from fpc.formulas.specs import CauchySpec, KernelSpec, Output
from fpc.ir.inner_nodes import ByArithmetic, NotANumber
from fpc.ir.precision import Precision
from fpc.ir.taylor.coefficients import Coefficients, Index
from fpc.ir.taylor.newton_loop import Newton
from fpc.ir.taylor.planning import Derivative, Plan, fields_of, plan
from fpc.ir.taylor.unrolled_size import refuse_large
from fpc.runtime.cauchy.needs import Needs
from fpc.runtime.cauchy.terms import term_exponents


def as_kernel(
    spec: CauchySpec,
    order: int,
    level: int,
    precision: Precision = Precision.DOUBLE,
    closing_steps: int = 1,
) -> KernelSpec:
    """`closing_steps` of Newton's method follow its loop, for targets that differentiate."""
    spec = spec._replace(problem=spec.problem._replace(events=(), varied=(), stiff=False))
    try:
        return _Unroller(spec, order, Newton(precision, closing_steps)).kernel(level, precision)
    except FormulaError as error:
        raise error.at(spec.span) from None


class _Unroller:
    def __init__(self, spec: CauchySpec, order: int, newton: Newton) -> None:
        self._spec, self._order, self._newton = spec, order, newton
        problem = spec.problem
        constants = [*problem.variables, *problem.parameters]
        self._real = {each for each in constants if each in spec.real}
        self._arrays = [each for each in problem.arrays if each.variables()[0] in constants]
        # For each of the scheme's inputs, the arguments that are its coefficients in space.
        self._inputs = [[each] for each in constants]
        self._rows: dict[Index, int] = {(0,) * (len(problem.variables) - 1): 0}

    def kernel(self, level: int, precision: Precision) -> KernelSpec:
        spec, problem = self._spec, self._spec.problem
        first = plan(spec, level, precision, in_complex=False)
        refuse_large(first.scheme, self._order)
        self._add_data(first)
        arguments = tuple(argument for rows in self._inputs for argument in rows)
        if first.depends_on_type and (first.holds_i or not self._real.issuperset(arguments)):
            formulas = self._in_both_types(first, level, precision)
        else:
            formulas = self._formulas(first, ())
        terms = len(formulas) // len(problem.unknowns)
        layout = Layout("coefficients", (range(len(problem.unknowns)), range(terms)))
        outputs = [
            Output(label, formula, spec.span, waits=number < len(formulas))
            for number, (label, formula) in enumerate(
                zip(layout.members(), formulas, strict=True), 1
            )
        ]
        return KernelSpec(
            problem.name,
            arguments,
            frozenset(self._real),
            tuple(outputs),
            spec.span,
            spec.text,
            tuple(self._arrays),
            (layout,),
        )

    def _in_both_types(self, real: Plan, level: int, precision: Precision) -> list[Formula]:
        """Such as abs(u) has other recurrences where u is complex, and max(u, 0) has none."""
        try:
            other = plan(self._spec, level, precision, in_complex=True)
        except FormulaError:
            if real.holds_i:
                raise
            return self._formulas(real, [each for rows in self._inputs for each in rows])
        refuse_large(other.scheme, self._order)
        constants = {*self._spec.problem.parameters, *self._spec.problem.variables}
        in_complex = self._formulas(other, constants.intersection(other.taken_as_real))
        if real.holds_i:
            return in_complex
        return list(map(ByArithmetic, self._formulas(real, ()), in_complex))

    def _add_data(self, planned: Plan) -> None:
        problem, order = self._spec.problem, self._order
        space = len(problem.variables) - 1
        depth = Needs(planned.scheme).extent(order)[0] if space else order
        if depth > planned.scheme.depth:
            raise FormulaError(
                f"this order needs the degree {depth}, past the limit of {planned.scheme.depth} "
                "for a problem with gamma, polygamma or Bessel functions"
            )
        self._rows = {index: row for row, index in enumerate(_indices(space, depth))}
        orders = dict(zip(problem.unknowns, problem.orders, strict=True))
        arrays = {array.variables()[0]: array for array in problem.arrays}
        for group in fields_of(problem):
            unknown = group[0].unknown
            if not orders[unknown] or group[0] in problem.initial:
                continue
            array = arrays.get(unknown)
            bounds = (*(array.bounds if array else ()), *[range(len(self._rows))] * bool(space))
            name = _datum_name(problem, group[0], array, is_array=bool(bounds))
            members = Layout(name, bounds).variables() if bounds else [Variable(name)]
            self._arrays += [Layout(name, bounds)] * bool(bounds)
            for number, datum in enumerate(group):
                self._inputs.append(members[number * len(self._rows) :][: len(self._rows)])
                self._real.update(self._inputs[-1] if datum.unknown in self._spec.real else ())
        arguments = [argument for rows in self._inputs for argument in rows]
        if len(set(arguments)) < len(arguments):
            raise FormulaError(
                "a parameter of this problem has the name of one of its data",
                hint="rename it; the data for DER(u, t) is called u_t",
            )

    def _formulas(self, planned: Plan, taken_as_real: Collection[Variable]) -> list[Formula]:
        scheme, variables = planned.scheme, len(self._spec.problem.variables)
        coefficients = Coefficients(
            scheme,
            lambda position, index: self._inputs[position][self._rows[index[1:]]],
            self._newton,
        )
        # Lower degrees first, as the recurrences go.
        columns = [
            [coefficients.at(unknown, index) for unknown in scheme.unknowns]
            for index in _indices(variables, self._order)
        ]
        formulas = [formula for row in zip(*columns, strict=True) for formula in row]
        depths = Needs(scheme).depths(self._order)[0] if variables > 1 else None
        sound = coefficients.soundness(
            c for c in scheme.checks if not depths or depths[c.reader] >= 0
        )
        for argument in sorted(set(taken_as_real) - self._real, key=lambda each: each.name):
            # A comparison refuses a complex value.
            sides = (conditions.compare(sign, argument, build.ZERO) for sign in ("<", ">="))
            sound = conditions.both(conditions.either(*sides), sound)
        factor = conditions.choose(sound, build.ONE, NotANumber())
        return formulas if factor is build.ONE else [_times(factor, each) for each in formulas]


def _times(factor: Formula, coefficient: Formula) -> Formula:
    """Even 0 times nan is nan."""
    return factor if coefficient is build.ONE else Product(factor, coefficient)


def _indices(variables: int, degree: int) -> Sequence[Index]:
    return [tuple(row) for row in term_exponents(variables, degree).tolist()]


def _datum_name(
    problem: CauchyProblem, datum: Derivative, array: Layout | None, is_array: bool
) -> str:
    """An index can only end a name, so `q[1]` gives `q_1_t`."""
    name = array.name if array else datum.unknown.name
    if not datum.order and not is_array:
        return name
    own, time = (
        re.sub(r"[\[,]", "_", each).replace("-", "m").removesuffix("]")
        for each in (name, problem.variables[0].name)
    )
    return f"{own}_{time * datum.order}" if datum.order else own
