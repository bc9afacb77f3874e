"""The exact root of nonlinear equations that Newton's method reaches from a guess."""

from __future__ import annotations

import cmath
from collections.abc import Iterator, Mapping, Sequence

from flint import acb, acb_mat, fmpq

from fpc.algebra.normal_form.calls import applied, raised
from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, Normal, normal_of
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.normal_form.radicals import as_root
from fpc.algebra.polynomials.rings import rows
from fpc.errors import FormulaError
from fpc.formulas import build
from fpc.formulas.calculus import differentiate, substitute, variables_of
from fpc.formulas.conventions import ARB_NAMES, convergents
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Negation,
    Number,
    Pi,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
    fold,
)
from fpc.formulas.numbers import Gaussian
from fpc.functions import ARCCOS, ARCSIN, ARCTAN, COS, EXP, LN, SIN, TAN

_STEPS = 100
_CLOSE = 1e-9
_PAIRS = ((EXP, LN), (SIN, ARCSIN), (COS, ARCCOS), (TAN, ARCTAN))
_INVERSES = {f: g for pair in _PAIRS for f, g in (pair, pair[::-1])}


def exact_root(
    equations: Sequence[Formula], guesses: Mapping[Variable, Formula]
) -> dict[Variable, Normal] | None:
    """To choose among roots, the other variables are taken to be near 1."""

    def is_root(values: Mapping[Variable, Normal]) -> bool:
        point: dict[Formula, Formula] = {v: value.formula() for v, value in values.items()}
        try:
            return not any(normal_form(substitute(equation, point)) for equation in equations)
        except FormulaError:
            return False

    given = {unknown: normal_form(guess) for unknown, guess in guesses.items()}
    if is_root(given):
        return given
    others = sorted(variables_of([*equations, *guesses.values()]), key=lambda v: v.name)
    point: dict[Formula, acb] = {v: acb(1 + 0.01 * k**0.5) for k, v in enumerate(others, 1)}
    found = _newton(equations, guesses, point)
    if found is None:
        return None
    options = [{unknown: _simple(value) for unknown, value in found.items()}]
    if len(equations) == 1:
        ((unknown, value),) = found.items()
        options += [
            {unknown: root}
            for root in _solutions(normal_form(equations[0]), unknown)
            if cmath.isclose(approximately(root.formula(), point), value, rel_tol=_CLOSE)
        ]
    return next(filter(is_root, options), None)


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
    return complex(fold(formula, _combine, dict(point)))


def _combine(node: Formula, operands: Sequence[acb]) -> acb:
    match node:
        case Number(value):
            return acb(complex(value))
        case Pi():
            return acb.pi()
        case Negation():
            return -operands[0]
        case Sum() | Difference():
            return operands[0] + (operands[1] if isinstance(node, Sum) else -operands[1])
        case Product():
            return operands[0] * operands[1]
        case Quotient():
            return operands[0] / operands[1]
        case Power():
            return operands[0] ** operands[1]
        case Call(function) if function.builtin:
            return acb(getattr(operands[0], ARB_NAMES.get(function.name, function.name))())
        case Expanded(normal):
            top, bottom = (
                _polynomial(rows(p, False), operands) for p in (normal.top, normal.bottom)
            )
            return top / bottom
    return operands[0] if operands and not isinstance(node, Call) else acb("nan")


def _polynomial(terms: list[tuple[tuple[int, ...], Gaussian]], point: Sequence[acb]) -> acb:
    result = acb(0)
    for exponents, coefficient in terms:
        term = acb(complex(coefficient))
        for base, exponent in zip(point, exponents, strict=True):
            term *= base**exponent
        result += term
    return result
