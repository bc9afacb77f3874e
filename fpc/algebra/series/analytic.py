"""Functions of series at points where they are analytic, from their derivatives."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence

from flint import fmpq

from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.normalise import simplified
from fpc.algebra.series import rational, termwise
from fpc.algebra.series.arithmetic import checked, in_one_ring
from fpc.algebra.series.evaluation import Engine
from fpc.algebra.series.truncated import (
    Coefficient,
    Series,
    Singular,
    Undetermined,
    in_one_scale,
    scaled,
)
from fpc.formulas.calculus import differentiate
from fpc.formulas.nodes import Call, Expanded, Formula, Function, Variable, postorder
from fpc.functions import COS, COSH, EXP, SIN, SINH, TAN, TANH

# For f, a companion and a sign: with g = ±companion, f' = g and g' = sign*f.
_PAIRS: dict[Function, tuple[Function, int]] = {
    SIN: (COS, -1),
    COS: (SIN, -1),
    SINH: (COSH, 1),
    COSH: (SINH, 1),
}
# Functions with f' = 1 + sign*f^2.
_TANGENTS: dict[Function, int] = {TAN: 1, TANH: -1}
# A term of a derivative takes the work of this many terms of a product.
_WORK_OF_DERIVATIVES = 30
_NextTerm = Callable[..., Coefficient]


def call(engine: Engine, function: Function, arguments: Sequence[Coefficient]) -> Coefficient:
    """The arguments that are series have one scale, no pole, and a known constant term."""
    arguments = [engine.ring.clipped(a) if isinstance(a, Series) else a for a in arguments]
    if isinstance(argument := arguments[0], Series):
        if function is EXP or function in _PAIRS or function in _TANGENTS:
            return Series(argument.scale, 0, _by_recurrence(engine, function, argument))
        if (function.builtin or argument.degree) and _is_an_integral(function):
            return _by_integration(engine, function, argument)
    return _by_taylors_formula(engine, function, arguments)


def _is_an_integral(function: Function) -> bool:
    """Whether its derivative is made of built-in functions that never lead back to it."""
    met = [function]
    for each in met:
        for node in postorder([each.rule[1]] if each.rule else []):
            if isinstance(node, Call) and (node.function is function or not node.function.builtin):
                return False
            if isinstance(node, Call) and node.function not in met:
                met.append(node.function)
    return function.rule is not None


def _by_recurrence(engine: Engine, function: Function, argument: Series) -> list[Coefficient]:
    terms = in_one_ring(argument.between(0, argument.degree))
    if not terms[0] and (numbers := rational.rationals(terms)):
        return rational.computed(lambda s: getattr(s, function.name)(), numbers)
    if function is EXP:
        return engine.ring.recurrence(engine.call(EXP, terms[0]), terms, fmpq)
    slopes = [(j, scaled(term, j)) for j, term in enumerate(terms) if term and j]

    def next_term(derivative: list[Coefficient], k: int, sign: int = 1) -> Coefficient:
        pairs = ((slope, derivative[k - j]) for j, slope in slopes if j <= k)
        return scaled(engine.ring.dot(pairs), fmpq(sign, k))

    steps = _tangent if function in _TANGENTS else _pair
    return checked(steps(engine, function, terms, next_term))


def _pair(
    engine: Engine, function: Function, terms: list[Coefficient], next_term: _NextTerm
) -> Iterator[Coefficient]:
    companion, sign = _PAIRS[function]
    f = [engine.call(function, terms[0])]
    g = [scaled(engine.call(companion, terms[0]), -1 if function is COS else 1)]
    yield f[0]
    for k in range(1, len(terms)):
        f.append(next_term(g, k))
        g.append(next_term(f, k, sign))
        yield f[k]


def _tangent(
    engine: Engine, function: Function, terms: list[Coefficient], next_term: _NextTerm
) -> Iterator[Coefficient]:
    f, slope = [engine.call(function, terms[0])], []
    yield f[0]
    for k in range(1, len(terms)):
        square = scaled(engine.ring.dot(zip(f, f[::-1], strict=True)), _TANGENTS[function])
        slope.append(engine.ring.add(UNITY, square) if k == 1 else square)
        f.append(next_term(slope, k))
        yield f[k]


def _by_integration(engine: Engine, function: Function, argument: Series) -> Series:
    """This also serves at a branch point, as long as the integral converges."""
    assert function.rule is not None
    (parameter, derivative), ring = function.rule, engine.ring
    logarithms = ring.approach.logarithms_taken
    outer = engine.evaluate(derivative, {parameter: argument})
    moves = ring.approach.logarithms_taken > logarithms
    inner = termwise.euler(argument, logarithm_moves=moves).times_power(fmpq(-1))
    slope = ring.multiply(outer, inner)
    change = slope.times_power(fmpq(1)) if isinstance(slope, Series) else inner
    if change.low <= 0 and not change.coefficients:
        raise Undetermined(f"the degree of the series in {function.name} is too low")
    if change.low <= 0:
        raise Singular(f"{function.name} is infinite at {argument.scale.place}")
    if not slope:
        change = Series(argument.scale, argument.degree + 1)
    change, argument = in_one_scale(termwise.inverse_euler(change, logarithm_moves=moves), argument)
    start = engine.call(function, argument.coefficient(0))
    return Series(change.scale, 0, [start, *change.between(1, min(change.degree, argument.degree))])


def _by_taylors_formula(
    engine: Engine, function: Function, arguments: Sequence[Coefficient]
) -> Coefficient:
    """The k-th term is the k-th derivative along the arguments' own change, over k!."""
    ring, given = engine.ring, [a for a in arguments if isinstance(a, Series)]
    scale, degree = given[0].scale, min(series.degree for series in given)
    places: list[Formula] = []
    moving: dict[Formula, Formula] = {}
    values: dict[Formula, Coefficient] = {}
    lowest = degree + 1
    for k, argument in enumerate(arguments):
        if isinstance(argument, Normal):
            places.append(argument.formula())
            continue
        places.append(place := Variable(f"#centre{k}"))
        moving[place] = Variable(f"#change{k}")
        values[place] = argument.coefficient(0)
        values[moving[place]] = change = Series(scale, 1, argument.between(1, degree))
        lowest = min(lowest, change.low)
    term: Formula = Call(function, *places)
    result: Coefficient = Series(scale, degree + 1)
    factorial = fmpq(1)
    for k in range(degree // lowest + 1):
        if k:
            term = simplified(differentiate(term, Variable("#along"), moving))
            factorial *= k
            ring.spend(
                _WORK_OF_DERIVATIVES * (term.normal.size if isinstance(term, Expanded) else 1)
            )
        result = ring.add(result, scaled(engine.evaluate(term, values), 1 / factorial))
    return result


def summed(
    engine: Engine, coefficient: Callable[[int], Coefficient], small: Coefficient
) -> Coefficient:
    """The sum over k of `coefficient(k)*small^k`, which is asked for k = 0, 1, 2, ... in turn."""
    assert isinstance(small, Series)
    if small.low <= 0 and not small.coefficients:
        raise Undetermined("the degree of the series in a function is too low")
    if small.low <= 0:
        raise Singular(f"a function has no series in powers at {small.scale.place}")
    ring, small = engine.ring, engine.ring.clipped(small)
    power: Coefficient = UNITY
    if small.coefficients and not any(small.coefficients[1:]):
        spread: list[Coefficient] = [NOUGHT] * (small.degree + 1)
        for k, step in enumerate(range(0, len(spread), small.low)):
            spread[step] = ring.multiply(power, coefficient(k))
            power = ring.multiply(power, small.coefficients[0])
        return Series(small.scale, 0, checked(spread))
    result: Coefficient = Series(small.scale, small.degree + 1)
    for k in range(small.degree // small.low + 1):
        if k:
            power = ring.multiply(power, small)
            assert isinstance(power, Series)
            power = power.truncated(small.degree)
        result = ring.add(result, ring.multiply(power, coefficient(k)))
    return result
