"""The statement of a Cauchy problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fpc.errors import FormulaError, Span
from fpc.formulas.build import rebuild, subtract
from fpc.formulas.calculus import differentiate, free_variables, split_partial, variables_of
from fpc.formulas.digraphs import matching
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


class Condition(NamedTuple):
    """An `EQUATION`, `INITIAL` or `GUESS` statement."""

    left: Formula
    right: Formula
    span: Span


class Statement(NamedTuple):
    """A Cauchy problem as the program gives it."""

    name: str
    variables: tuple[Variable, ...]
    unknowns: list[Variable]
    equations: list[Condition]
    initial: list[Condition]
    guesses: list[Condition]


def pose(statement: Statement) -> CauchyProblem:
    """Check that the statement can have one solution."""
    name, variables, unknowns = statement.name, statement.variables, tuple(statement.unknowns)
    if not unknowns:
        raise FormulaError(f"{name} has no unknown", hint="declare one, as in UNKNOWN u;")
    if len(statement.equations) != len(unknowns):
        counts = f"{len(statement.equations)} equation(s) for {len(unknowns)} unknown(s)"
        raise FormulaError(f"{name} has {counts}; it needs as many equations as unknowns")
    time = variables[0]
    equations = [
        _time_derivatives_inside(subtract(left, right), time, unknowns)
        for left, right, _ in statement.equations
    ]
    found = [_time_orders(equation, time, unknowns) for equation in equations]
    orders = {u: max(each.get(u, -1) for each in found) for u in unknowns}
    _check_determined(statement, found, orders)
    initial, guesses = _initial(statement, orders), _guesses(statement, orders)
    formulas = [*equations, *initial.values(), *guesses.values()]
    bound = {*variables, *unknowns}
    parameters = tuple(v for v in free_variables(formulas) if v not in bound)
    return CauchyProblem(
        name,
        variables,
        unknowns,
        tuple(orders.values()),
        tuple(equations),
        initial,
        guesses,
        parameters,
    )


def derivative_text(unknown: Variable, time: Variable, order: int) -> str:
    return f"DER({unknown.name}{f', {time.name}' * order})" if order else unknown.name


def _time_derivatives_inside(
    equation: Formula, time: Variable, unknowns: Sequence[Variable]
) -> Formula:
    """Apply the chain rule in time. Derivatives in space stay outside, where they are cheap."""

    def combine(node: Formula, operands: Sequence[Formula]) -> Formula:
        if not isinstance(node, Partial) or node.variable is not time:
            return rebuild(node, operands)
        slopes: dict[Formula, Formula] = {unknown: Partial(unknown, time) for unknown in unknowns}
        for inner in postorder(operands):
            if isinstance(inner, Partial) and inner.variable is time:
                slopes[inner] = Partial(inner, time)
            elif isinstance(inner, Partial):
                slopes[inner] = rebuild(inner, [differentiate(inner.operand, time, slopes)])
        return differentiate(operands[0], time, slopes)

    return fold(equation, combine)


def _time_orders(
    equation: Formula, time: Variable, unknowns: Sequence[Variable]
) -> dict[Formula, int]:
    """The highest derivative in time of each unknown that the equation holds."""
    orders: dict[Formula, int] = {}
    for node in postorder([equation]):
        unknown, variables = split_partial(node)
        if unknown in unknowns:
            orders[unknown] = max(orders.get(unknown, 0), variables.count(time))
    return orders


def _check_determined(
    statement: Statement, found: list[dict[Formula, int]], orders: dict[Variable, int]
) -> None:
    """Each highest derivative needs an equation of its own."""
    time = statement.variables[0]
    holders = [[k for k, each in enumerate(found) if each.get(u) == n] for u, n in orders.items()]
    served = set(matching(holders).values())
    for index, (unknown, order) in enumerate(orders.items()):
        if index not in served:
            wanted = derivative_text(unknown, time, max(order, 0))
            raise FormulaError(f"no equation determines {wanted}")
    if not any(orders.values()):
        names = ", ".join(unknown.name for unknown in orders)
        raise FormulaError(
            f"no equation determines how {names} changes: none has a derivative in {time.name}"
        )


def _subject(condition: Condition, statement: Statement, keyword: str) -> tuple[Variable, int]:
    """The unknown on the left of a condition, and how often it is differentiated in time."""
    unknown, variables = split_partial(condition.left)
    time = statement.variables[0]
    if not isinstance(unknown, Variable) or unknown not in statement.unknowns:
        raise FormulaError(f"the left side of {keyword} is not an unknown", condition.span)
    if any(variable is not time for variable in variables):
        cause = f"{keyword} is for the wrong derivative: only those in {time.name} take one"
        raise FormulaError(cause, condition.span)
    return unknown, len(variables)


def _initial(
    statement: Statement, orders: dict[Variable, int]
) -> dict[tuple[Variable, int], Formula]:
    data = {}
    time = statement.variables[0]
    for condition in statement.initial:
        unknown, order = _subject(condition, statement, "INITIAL")
        subject = derivative_text(unknown, time, order)
        if order >= orders[unknown]:
            highest = derivative_text(unknown, time, orders[unknown])
            cause = (
                f"INITIAL data for the wrong derivative, {subject}: the equations give {highest}"
            )
            hint = "data is for lower derivatives; GUESS picks among solutions for the highest"
            raise FormulaError(cause, condition.span, hint)
        if (unknown, order) in data:
            raise FormulaError(f"{subject} has INITIAL data twice", condition.span)
        if not orders.keys().isdisjoint(variables_of([condition.right])):
            raise FormulaError("INITIAL data cannot depend on an unknown", condition.span)
        data[unknown, order] = condition.right
    return data


def _guesses(statement: Statement, orders: dict[Variable, int]) -> dict[Variable, Formula]:
    guesses = {}
    time = statement.variables[0]
    for condition in statement.guesses:
        unknown, order = _subject(condition, statement, "GUESS")
        highest = derivative_text(unknown, time, orders[unknown])
        if order != orders[unknown]:
            cause = f"GUESS is for the wrong derivative: the highest is {highest}"
            raise FormulaError(cause, condition.span, "a lower one takes INITIAL data")
        if unknown in guesses:
            raise FormulaError(f"{highest} has a GUESS twice", condition.span)
        guesses[unknown] = _time_derivatives_inside(condition.right, time, statement.unknowns)
    return guesses
