"""The exact root of nonlinear equations that Newton's method reaches from a guess."""

from __future__ import annotations

import cmath
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence

from flint import acb, acb_mat, arb, fmpq

from fpc.algebra.normal_form.calls import applied, raised
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal, normal_of
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.unevaluated import as_root
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.balls import node_ball
from fpc.formulas.calculus import differentiate, substitute, variables_of
from fpc.formulas.conventions import convergents
from fpc.formulas.locking import precision
from fpc.formulas.nodes import (
    Call,
    Expanded,
    Formula,
    Function,
    Variable,
    fold,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import ARCCOS, ARCSIN, ARCTAN, COS, COSH, EXP, LN, SIN, SINH, TAN, TANH
from fpc.functions.exponential import EXPM1, LOG1P
from fpc.functions.hyperbolic import ACOSH, ASINH, ATANH

_STEPS = 100
_CLOSE = 1e-9
# A residual that cancels to this many bits, past the range of its parts, counts as zero.
_EVIDENT_BITS = 2000
_MOST_BITS = 100_000
# An identity such as arctan(tan(2*a)) = 2*a holds on an interval only, so parameters try these.
_SAMPLE_SIZES = (1, 1 / 64)
_PAIRS: list[tuple[Function, Function]] = [(EXP, LN), (SIN, ARCSIN), (COS, ARCCOS), (TAN, ARCTAN)]
_PAIRS += [(SINH, ASINH), (COSH, ACOSH), (TANH, ATANH), (EXPM1, LOG1P)]
_INVERSES = {f: g for pair in _PAIRS for f, g in (pair, pair[::-1])}


def exact_root(
    equations: Sequence[Formula], guesses: Mapping[Variable, Formula]
) -> dict[Variable, Normal] | None:
    """To choose among roots, the other variables are taken to be near 1."""

    def is_root(values: Mapping[Variable, Normal], is_zero: Callable[[Normal], bool]) -> bool:
        point: dict[Formula, Formula] = {v: value.formula() for v, value in values.items()}
        try:
            return all(is_zero(normal_form(substitute(equation, point))) for equation in equations)
        except FormulaError:
            return False

    given = {unknown: normal_form(guess) for unknown, guess in guesses.items()}
    if is_root(given, operator.not_):
        return given
    options = [given, *_near_roots(equations, guesses)]
    tests = operator.not_, _evidently_zero
    return next((option for test in tests for option in options if is_root(option, test)), None)


def _sample(formulas: Sequence[Formula], size: float) -> dict[Formula, acb]:
    variables = sorted(variables_of(formulas), key=lambda v: v.name)
    return {v: acb(size * (1 + 0.01 * (k + 0.1) ** 0.5)) for k, v in enumerate(variables, 1)}


def _evidently_zero(residual: Normal) -> bool:
    """For identities that the normal form does not know, such as arctan(sqrt(2) - 1) = pi/8."""
    formula = residual.numerator.formula()
    return any(_cancels(formula, _sample([formula], size)) for size in _SAMPLE_SIZES)


def _cancels(formula: Formula, point: dict[Formula, acb]) -> bool:
    parts = dict(point)
    with precision(_EVIDENT_BITS):
        fold(formula, node_ball, parts)
    sizes = [abs(part).mid().man_exp() for part in parts.values() if not part.contains(0)]
    spread = max((abs(int(power) + digits.bit_length()) for digits, power in sizes), default=0)
    expanded = (node.normal.top for node in parts if isinstance(node, Expanded))
    spread += max((c.height_bits() for poly in expanded for c in poly.coeffs()), default=0)
    if (bits := _EVIDENT_BITS + 4 * spread) > _MOST_BITS:
        return False
    with precision(2 * bits):
        value = fold(formula, node_ball, dict(point))
        return value.contains(0) and abs(value) < arb(2) ** -bits


def _near_roots(
    equations: Sequence[Formula], guesses: Mapping[Variable, Formula]
) -> list[dict[Variable, Normal]]:
    """Exact values that agree with what Newton's method finds."""
    point = _sample([*equations, *guesses.values()], 1)
    found = _newton(equations, guesses, point)
    if found is None:
        return []
    options = [{unknown: _simple(value) for unknown, value in found.items()}]
    if len(equations) == 1:
        ((unknown, value),) = found.items()
        options += [
            {unknown: root}
            for root in _solutions(normal_form(equations[0]), unknown)
            if cmath.isclose(approximately(root.formula(), point), value, rel_tol=_CLOSE)
        ]
    return options


def _newton(
    equations: Sequence[Formula], guesses: Mapping[Variable, Formula], point: dict[Formula, acb]
) -> dict[Variable, complex] | None:
    values = {unknown: approximately(guess, point) for unknown, guess in guesses.items()}
    slopes = [[differentiate(equation, unknown) for unknown in values] for equation in equations]
    for _ in range(_STEPS):
        at = point | {unknown: acb(value) for unknown, value in values.items()}
        jacobian = acb_mat([[approximately(slope, at) for slope in row] for row in slopes])
        residuals = acb_mat([[approximately(equation, at)] for equation in equations])
        steps = [complex(step) for step in jacobian.solve(residuals, nonstop=True).entries()]
        if not all(map(cmath.isfinite, steps)):
            return None
        values = {u: value - step for (u, value), step in zip(values.items(), steps, strict=True)}
        if max(map(abs, steps)) <= 1e-14 * (1 + max(map(abs, values.values()))):
            return values
    return None


def _simple(value: complex) -> Normal:
    def part(size: float) -> fmpq:
        exact = fmpq(*size.as_integer_ratio())
        return next((c for c in convergents(exact) if abs(float(c) - size) < _CLOSE), exact)

    return Normal.of(Gaussian(part(value.real), part(value.imag)))


def _solutions(equation: Normal, unknown: Formula) -> Iterator[Normal]:
    """Candidates: from factors that are quadratics or binomials in one function of the unknown."""
    for poly, _ in equation.top.factor()[1]:
        factor = Normal(equation.generators, poly)
        holders = [g for g in factor.used() if unknown in variables_of([g])]
        if len(holders) != 1:
            continue
        for value in _polynomial_roots(factor.by_powers(holders[0])):
            if holders[0] is unknown:
                yield value
            elif found := as_root(holders[0]):
                yield from _solutions(settled(normal_of(found[0]) - value ** found[1]), unknown)
            elif isinstance(holders[0], Call) and holders[0].function in _INVERSES:
                inner = applied(_INVERSES[holders[0].function], value)
                yield from _solutions(settled(normal_of(holders[0].operands[0]) - inner), unknown)


def _polynomial_roots(coefficients: dict[int, Normal]) -> list[Normal]:
    degree = max(coefficients)
    c, b, a = (coefficients.get(k, NOUGHT) for k in (0, 1, degree))
    if degree == 2:
        middle = -b / a.scaled(2)
        root = raised(settled(middle * middle - c / a), normal_of(build.HALF))
        return [settled(middle + root), settled(middle - root)]
    if coefficients.keys() <= {0, degree}:
        roots = [raised(settled(side / a), Normal.of(fmpq(1, degree))) for side in (-c, c)]
        return [*roots, *(-root for root in roots)]
    return []


def approximately(formula: Formula, point: Mapping[Formula, acb]) -> complex:
    return complex(fold(formula, node_ball, dict(point)))
