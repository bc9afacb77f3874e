"""A Cauchy problem that has been posed."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from typing import NamedTuple

from fpc.errors import Span
from fpc.formulas.build import rebuild
from fpc.formulas.calculus import differentiate
from fpc.formulas.layouts import Layout
from fpc.formulas.nodes import Formula, Partial, Variable, fold, postorder


class Action(NamedTuple):
    """An event gives this value to an unknown's derivative in time, below its highest."""

    unknown: Variable
    order: int
    formula: Formula


class Event(NamedTuple):
    """Its formulas hold no derivative above an unknown's highest. The actions act at once."""

    name: str
    condition: Formula
    actions: tuple[Action, ...]
    stop: bool
    span: Span


class CauchyProblem(NamedTuple):
    """A problem that has passed the checks of `pose`.

    Each equation is a formula that must vanish: `left - right`, with the usual folds. A `Partial`
    by the first variable, time, stands only directly on an unknown or on another such; a `Partial`
    by any other variable may stand on any formula.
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
    # All members of an array stand together, row by row, among the unknowns or the parameters.
    arrays: tuple[Layout, ...] = ()
    events: tuple[Event, ...] = ()
    # What VARY lists: a datum as in `initial`, or a parameter with the order 0.
    varied: tuple[tuple[Variable, int], ...] = ()
    stiff: bool = False

    def formulas(self) -> list[Formula]:
        formulas = [*self.equations, *self.initial.values(), *self.guesses.values()]
        for event in self.events:
            formulas += event.condition, *(action.formula for action in event.actions)
        return formulas


def derivative_text(unknown: Variable, time: Variable, order: int) -> str:
    return f"DER({unknown.name}{f', {time.name}' * order})" if order else unknown.name


def time_derivatives_inside(
    formula: Formula,
    time: Variable,
    unknowns: Container[Formula],
    known: dict[Formula, Formula] | None = None,
) -> Formula:
    """Apply the chain rule in time. Derivatives in space stay outside, where they are cheap."""

    def combine(node: Formula, operands: Sequence[Formula]) -> Formula:
        if not isinstance(node, Partial) or node.variable is not time:
            return rebuild(node, operands)
        slopes: dict[Formula, Formula] = {}
        for inner in postorder(operands):
            if inner in unknowns or (isinstance(inner, Partial) and inner.variable is time):
                slopes[inner] = Partial(inner, time)
            elif isinstance(inner, Partial):
                slopes[inner] = rebuild(inner, [differentiate(inner.operand, time, slopes)])
        return differentiate(operands[0], time, slopes)

    return fold(formula, combine, known)
