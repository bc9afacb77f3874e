"""The statement of a Cauchy problem."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from fpc.algebra.formula import Formula, Variable


class CauchyProblem(NamedTuple):
    """A problem that has passed the checks of `pose`.

    Each equation is a formula that must vanish: `left - right`, with the usual folds. A `Partial`
    by the first variable, time, stands only directly on an unknown or on another such; a `Partial`
    by any other variable may stand on any formula without a highest time derivative in it.
    """

    name: str
    variables: tuple[Variable, ...]
    unknowns: tuple[Variable, ...]
    # For each unknown, its highest derivative in time. With 0 it is algebraic and takes no data.
    orders: tuple[int, ...]
    equations: tuple[Formula, ...]
    # Data, by unknown and time derivative, as formulas in the variables and the parameters.
    initial: Mapping[tuple[Variable, int], Formula]
    # Starts for Newton's method, by unknown, for its highest time derivative.
    guesses: Mapping[Variable, Formula]
    parameters: tuple[Variable, ...]
