"""Whether a singular point of ordinary equations is regular, by Fuchs's condition."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

from fpc.algebra.normal_form.normal import NOUGHT, UNITY
from fpc.algebra.series import elimination, jets
from fpc.algebra.series.approach import Approach
from fpc.algebra.series.arithmetic import Arithmetic, significant
from fpc.algebra.series.elimination import Matrix
from fpc.algebra.series.scale import Scale
from fpc.algebra.series.search import expansion
from fpc.algebra.series.termwise import derivative
from fpc.algebra.series.truncated import Coefficient, Series, Undetermined, scaled
from fpc.errors import FormulaError
from fpc.formulas import calculus
from fpc.formulas.cauchy import CauchyProblem
from fpc.formulas.nodes import Formula, Variable

# Gives a formula in the unknowns as a series along the solution.
Along = Callable[[Formula], Series]
# With more components, the elimination would take longer than the solution.
_LARGEST_SYSTEM = 8


def check_regular(problem: CauchyProblem, along: Along) -> None:
    """The linearised equations become one for a single combination of the unknowns.

    In the operator t*d/dt, its coefficients have no pole at a regular point. Where the known
    terms leave that open, the point passes.
    """
    is_large = len(problem.unknowns) > 1 and sum(problem.orders) > _LARGEST_SYSTEM
    if len(problem.variables) > 1 or is_large:
        return
    ring = expansion(Approach()).ring
    with suppress(Undetermined):
        slopes = _first_order(ring, problem, along)
        if slopes and any(map(_has_pole, _single_equation(ring, slopes, problem))):
            cause = "the origin is an irregular singular point, where the series may diverge"
            raise FormulaError(cause)


def _first_order(ring: Arithmetic, problem: CauchyProblem, along: Along) -> Matrix | None:
    """The A of Y' = A*Y, for small changes Y in the unknowns and their lower derivatives."""
    (time,), orders = problem.variables, list(zip(problem.unknowns, problem.orders, strict=True))
    state = [jets.jet(unknown, time, k) for unknown, order in orders for k in range(order)]
    highest = [jets.jet(unknown, time, order) for unknown, order in orders]
    stand_ins = {jet: Variable(f"#jet{k}") for k, jet in enumerate([*state, *highest])}
    back: dict[Formula, Formula] = {symbol: jet for jet, symbol in stand_ins.items()}

    def slope(equation: Formula, jet: Formula) -> Coefficient:
        plain = calculus.substitute(equation, dict(stand_ins))
        return along(calculus.substitute(calculus.differentiate(plain, stand_ins[jet]), back))

    left = [[slope(e, jet) for jet in highest] for e in problem.equations]
    right = [[scaled(slope(e, jet), -1) for jet in state] for e in problem.equations]
    match left:
        case [[Series(coefficients=()) as unknown]]:
            # It is at most its O term, and a smaller one would only deepen the poles.
            left = [[unknown.with_coefficients([UNITY, *[NOUGHT] * len(state)])]]
    if (solved := elimination.solved(ring, left, right)) is None:
        return None
    rows = dict(zip(highest, solved, strict=True))
    following = (jets.jet(jet, time, 1) for jet in state)
    return [rows.get(jet) or [UNITY if j is jet else NOUGHT for j in state] for jet in following]


def _single_equation(ring: Arithmetic, slopes: Matrix, problem: CauchyProblem) -> list[Coefficient]:
    """The coefficients that give the last derivative of the combination from the earlier ones."""
    length = max(s.degree for row in slopes for s in row if isinstance(s, Series)) + len(slopes)
    scale = Scale(problem.variables[0])

    def power(k: int) -> Series:
        return Series(scale, k, [UNITY, *[NOUGHT] * length])

    # Different powers of t keep the unknowns apart, so that the combination determines them all.
    row: list[Coefficient] = [
        NOUGHT if k else power(place) for place, n in enumerate(problem.orders) for k in range(n)
    ]
    rows = [row]
    for _ in slopes:
        moved = (ring.dot(zip(row, column, strict=True)) for column in zip(*slopes, strict=True))
        own = (derivative(c) if isinstance(c, Series) else NOUGHT for c in row)
        row = [ring.multiply(power(1), c) for c in map(ring.add, own, moved)]
        rows.append(row)
    columns = list(zip(*rows, strict=True))
    found = elimination.solved(ring, [c[:-1] for c in columns], [[c[-1]] for c in columns])
    return [coefficient for (coefficient,) in found or ()]


def _has_pole(value: Coefficient) -> bool:
    with suppress(Undetermined):
        return isinstance(value, Series) and significant(value, "a coefficient").low < 0
    return False
