"""The unknowns of a Cauchy problem as series in time, whose coefficients are series in space."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import reduce
from math import factorial

from flint import fmpq

from fpc.algebra.linear.systems import solved
from fpc.algebra.normal_form.normal import NOUGHT, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.construction import from_terms, series_of
from fpc.algebra.series.expansion import Expansion
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.termwise import derivative
from fpc.algebra.series.truncated import Coefficient, Series, Singular, Undetermined, holds, scaled
from fpc.algebra.series.validation import validated
from fpc.errors import FormulaError
from fpc.formulas import build, calculus
from fpc.formulas.cauchy import CauchyProblem, derivative_text
from fpc.formulas.nodes import Formula, Partial, Variable, postorder

# For each unknown, its coefficients of the powers of time.
Terms = dict[Variable, list[Coefficient]]


def data_terms(problem: CauchyProblem, depth: int) -> Terms:
    """The terms that the data gives, through a total degree in space."""
    time, *space = problem.variables

    def datum(unknown: Variable, order: int) -> Coefficient:
        data = problem.initial.get((unknown, order))
        if data is None:
            subject = derivative_text(unknown, time, order)
            raise FormulaError(f"TAYLOR needs INITIAL data for {subject}")
        data = solved(calculus.substitute(data, {time: build.ZERO}), {})
        first = series_of(data, Scale(space[0]), fmpq(depth)) if space else normal_form(data)
        return scaled(nested(first, space, depth), fmpq(1, factorial(order)))

    orders = zip(problem.unknowns, problem.orders, strict=True)
    return {unknown: [datum(unknown, k) for k in range(n)] for unknown, n in orders}


def jet(unknown: Formula, time: Variable, order: int) -> Formula:
    for _ in range(order):
        unknown = Partial(unknown, time)
    return unknown


def along(
    problem: CauchyProblem,
    terms: Mapping[Variable, Sequence[Coefficient]],
    formula: Formula,
    degree: int,
    *,
    sharp: bool = False,
) -> Series:
    """A formula in the unknowns as a series in time, from their terms through a degree."""
    formula = calculus.push_partials(formula, problem.unknowns)
    time = Scale(problem.variables[0])
    values: dict[Formula, Coefficient] = {}
    for node in postorder([formula]):
        unknown, variables = calculus.split_partial(node)
        if isinstance(unknown, Variable) and unknown in terms:
            series: Coefficient = Series(time, 0, terms[unknown])
            series = reduce(_derivative, variables, series)
            values[node] = series.truncated(degree) if isinstance(series, Series) else series

    def operation(engine: Expansion, operands: Sequence[Coefficient]) -> Coefficient:
        rest, *given = operands
        assert isinstance(rest, Series)
        value = engine.evaluate(formula, dict(zip(values, given, strict=True)))
        return engine.ring.add(rest, engine.ring.lift(value, rest.scale, rest.degree, 0))

    # The side of a cut would show only in a later term, when the first ones are already fixed.
    operands = [Series(time, degree + 1), *values.values()]
    result = validated(operation, operands, sharp=sharp, may_follow_cuts=False)
    assert isinstance(result, Series)
    return result


def _derivative(value: Coefficient, variable: Variable) -> Coefficient:
    if isinstance(value, Normal):
        return NOUGHT
    if value.variable is variable:
        return derivative(value)
    return value.with_coefficients(_derivative(c, variable) for c in value.coefficients)


def nested(value: Coefficient, variables: Sequence[Variable], degree: int) -> Coefficient:
    """The value as power series within power series, through a total degree at most."""
    if not variables:
        return value
    scale = Scale(variables[0])
    if isinstance(value, Series) and value.variable is scale.variable:
        series = value.truncated(degree * value.scale.root + value.scale.root - 1)
    elif isinstance(value, Normal) and not holds(value, scale.variable):
        series = Series(scale, 0, [value, *[NOUGHT] * degree])
    else:
        series = from_terms([(0, value)], Series(scale, degree + 1))
    if series.low < 0 and not series.coefficients:
        raise Undetermined("the degree of a series is too low to give any coefficient")
    if not series.is_power_series:
        kind = "a pole" if series.low < 0 else "a branch point"
        raise Singular(f"the series has {kind} at {scale.place}")
    inner = enumerate(series.between(0, series.degree))
    return Series(scale, 0, (nested(c, variables[1:], degree - k) for k, c in inner))


def at_origin(value: Coefficient) -> Normal:
    while isinstance(value, Series):
        if value.degree < 0:
            raise Undetermined("the degree of the data is too low")
        value = value.coefficient(0)
    return value
