"""From the statements of a `CAUCHY` block to a problem that can have one solution."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from fpc.errors import FormulaError, Span
from fpc.formulas.build import subtract
from fpc.formulas.calculus import free_variables, split_partial
from fpc.formulas.cauchy import (
    Action,
    CauchyProblem,
    Event,
    derivative_text,
    time_derivatives_inside,
)
from fpc.formulas.digraphs import matching
from fpc.formulas.equations import held_by_each
from fpc.formulas.layouts import Layout, stem
from fpc.formulas.nodes import Formula, Partial, Variable, postorder

Datum = tuple[Variable, int]


class Equality(NamedTuple):
    """An `EQUATION`, an `INITIAL`, a `GUESS` or an action of an event."""

    left: Formula
    right: Formula
    span: Span


class StatedEvent(NamedTuple):
    condition: Formula
    actions: list[Equality]
    stop: bool
    span: Span


class Statement:
    """A Cauchy problem as the program gives it."""

    def __init__(self, name: str, variables: tuple[Variable, ...]) -> None:
        self.name = name
        self.variables = variables
        self.unknowns: dict[Variable, None] = {}
        # The names of the unknowns without their indices.
        self.stems: set[str] = set()
        self.unknown_arrays: list[Layout] = []
        self.equations: list[Equality] = []
        self.initial: list[Equality] = []
        self.guesses: list[Equality] = []
        self.events: dict[str, StatedEvent] = {}
        self.varied: list[tuple[Formula, Span]] = []
        self.stiff = False
        self._inside: dict[Formula, Formula] = {}

    def owns(self, variable: Formula) -> bool:
        return variable in self.unknowns or variable in self.variables

    def with_time_inside(self, formula: Formula) -> Formula:
        return time_derivatives_inside(formula, self.variables[0], self.unknowns, self._inside)


def pose(statement: Statement, layout_of: Callable[[str], Layout | None]) -> CauchyProblem:
    """`layout_of` gives the array of a name, if there is one."""
    name, variables, unknowns = statement.name, statement.variables, tuple(statement.unknowns)
    if not unknowns:
        raise FormulaError(f"{name} has no unknown", hint="declare one, as in UNKNOWN u;")
    if len(statement.equations) != len(unknowns):
        counts = f"{len(statement.equations)} equation(s) for {len(unknowns)} unknown(s)"
        raise FormulaError(f"{name} has {counts}; it needs as many equations as unknowns")
    equations = [statement.with_time_inside(subtract(a, b)) for a, b, _ in statement.equations]
    jets = _jets(equations, statement)
    orders = dict.fromkeys(unknowns, -1)
    for unknown, order in jets.values():
        orders[unknown] = max(orders[unknown], order)
    _check_determined(statement, equations, jets, orders)
    initial, guesses = _initial(statement, orders), _guesses(statement, orders)
    events = tuple(_event(*each, statement, orders) for each in statement.events.items())
    problem = CauchyProblem(
        name, variables, unknowns, tuple(orders.values()), tuple(equations), initial, guesses, ()
    )._replace(events=events, stiff=statement.stiff)
    free = [v for v in free_variables(problem.formulas()) if not statement.owns(v)]
    parameters, arrays = with_whole_arrays(free, layout_of, statement.owns)
    uniform = [array for array in statement.unknown_arrays if _is_uniform(array, orders, initial)]
    varied = _varied(statement, orders, parameters)
    return problem._replace(parameters=parameters, arrays=(*uniform, *arrays), varied=varied)


def with_whole_arrays(
    variables: Iterable[Variable],
    layout_of: Callable[[str], Layout | None],
    is_taken: Callable[[Variable], bool],
) -> tuple[tuple[Variable, ...], tuple[Layout, ...]]:
    """A member brings its whole array along, unless some member of that is taken otherwise."""
    found: dict[Variable, None] = {}
    members: dict[str, dict[Variable, None]] = {}
    arrays: dict[str, Layout] = {}
    for variable in variables:
        name = stem(variable.name)
        if variable in found or not (layout := layout_of(name)):
            found[variable] = None
            continue
        if name not in members:
            listed = layout.variables()
            members[name] = {} if any(map(is_taken, listed)) else dict.fromkeys(listed)
        if variable in members[name]:
            arrays[name] = layout
            found |= members[name]
        found[variable] = None
    return tuple(found), tuple(arrays.values())


def _is_uniform(
    array: Layout, orders: Mapping[Variable, int], initial: Mapping[Datum, Formula]
) -> bool:
    """Whether all members take the same data, which can then be given as arrays."""
    kinds = {tuple((u, k) in initial for k in range(orders[u])) for u in array.variables()}
    return len(kinds) == 1


def _jets(formulas: Iterable[Formula], statement: Statement) -> dict[Formula, Datum]:
    """The unknowns and their derivatives that occur, with the order of each in time."""
    jets: dict[Formula, Datum] = {}
    for node in postorder(formulas):
        if isinstance(node, Variable) and node in statement.unknowns:
            jets[node] = node, 0
        elif isinstance(node, Partial) and node.operand in jets:
            unknown, order = jets[node.operand]
            jets[node] = unknown, order + (node.variable is statement.variables[0])
    return jets


def _check_determined(
    statement: Statement,
    equations: Sequence[Formula],
    jets: Mapping[Formula, Datum],
    orders: Mapping[Variable, int],
) -> None:
    """Each highest derivative needs an equation of its own."""
    time = statement.variables[0]
    highest = {jet: unknown for jet, (unknown, order) in jets.items() if order == orders[unknown]}
    holders: dict[Variable, list[int]] = {unknown: [] for unknown in orders}
    for k, held in enumerate(held_by_each(equations, highest)):
        for unknown in dict.fromkeys(highest[jet] for jet in held):
            holders[unknown].append(k)
    served = set(matching(list(holders.values())).values())
    for index, (unknown, order) in enumerate(orders.items()):
        if index not in served:
            wanted = derivative_text(unknown, time, max(order, 0))
            raise FormulaError(f"no equation determines {wanted}")
    if not any(orders.values()):
        names = ", ".join(unknown.name for unknown in orders)
        raise FormulaError(
            f"no equation determines how {names} changes: none has a derivative in {time.name}"
        )


def _subject(equality: Equality, statement: Statement, keyword: str) -> Datum:
    """The unknown on the left of a equality, and how often it is differentiated in time."""
    unknown, variables = split_partial(equality.left)
    time = statement.variables[0]
    if not isinstance(unknown, Variable) or unknown not in statement.unknowns:
        raise FormulaError(f"the left side of {keyword} is not an unknown", equality.span)
    if any(variable is not time for variable in variables):
        cause = f"{keyword} is for the wrong derivative: only those in {time.name} take one"
        raise FormulaError(cause, equality.span)
    return unknown, len(variables)


def _initial(statement: Statement, orders: dict[Variable, int]) -> dict[Datum, Formula]:
    data = {}
    checked: set[Formula] = set()
    time = statement.variables[0]
    for equality in statement.initial:
        unknown, order = _subject(equality, statement, "INITIAL")
        subject = derivative_text(unknown, time, order)
        if order >= orders[unknown]:
            highest = derivative_text(unknown, time, orders[unknown])
            cause = (
                f"INITIAL data for the wrong derivative, {subject}: the equations give {highest}"
            )
            hint = "data is for lower derivatives; GUESS picks among solutions for the highest"
            raise FormulaError(cause, equality.span, hint)
        if (unknown, order) in data:
            raise FormulaError(f"{subject} has INITIAL data twice", equality.span)
        nodes = list(postorder([equality.right], skip=checked))
        checked.update(nodes)
        if any(node in orders for node in nodes):
            raise FormulaError("INITIAL data cannot depend on an unknown", equality.span)
        data[unknown, order] = equality.right
    return data


def _guesses(statement: Statement, orders: dict[Variable, int]) -> dict[Variable, Formula]:
    guesses = {}
    time = statement.variables[0]
    for equality in statement.guesses:
        unknown, order = _subject(equality, statement, "GUESS")
        highest = derivative_text(unknown, time, orders[unknown])
        if order != orders[unknown]:
            cause = f"GUESS is for the wrong derivative: the highest is {highest}"
            raise FormulaError(cause, equality.span, "a lower one takes INITIAL data")
        if unknown in guesses:
            raise FormulaError(f"{highest} has a GUESS twice", equality.span)
        guesses[unknown] = statement.with_time_inside(equality.right)
    return guesses


def _event(
    name: str, stated: StatedEvent, statement: Statement, orders: dict[Variable, int]
) -> Event:
    time = statement.variables[0]
    actions: dict[Datum, Action] = {}
    for equality in stated.actions:
        if isinstance(left := equality.left, Variable) and not statement.owns(left):
            hint = f"make {left.name} an unknown, with EQUATION DER({left.name}, {time.name}) = 0"
            raise FormulaError(
                f"an action cannot change the parameter {left.name}", equality.span, hint
            )
        unknown, order = _subject(equality, statement, "an action")
        subject = derivative_text(unknown, time, order)
        if order >= orders[unknown]:
            cause = f"an action cannot change {subject}, which follows from the equations"
            raise FormulaError(cause, equality.span, "it changes what INITIAL could give")
        if (unknown, order) in actions:
            raise FormulaError(f"{name} changes {subject} twice", equality.span)
        formula = _within_orders(equality.right, equality.span, statement, orders)
        actions[unknown, order] = Action(unknown, order, formula)
    condition = _within_orders(stated.condition, stated.span, statement, orders)
    return Event(name, condition, tuple(actions.values()), stated.stop, stated.span)


def _within_orders(
    formula: Formula, span: Span, statement: Statement, orders: dict[Variable, int]
) -> Formula:
    formula, time = statement.with_time_inside(formula), statement.variables[0]
    for unknown, order in _jets([formula], statement).values():
        if order > orders[unknown]:
            used, highest = (derivative_text(unknown, time, k) for k in (order, orders[unknown]))
            cause = f"an event cannot use {used}: the equations go only as far as {highest}"
            raise FormulaError(cause, span)
    return formula


def _varied(
    statement: Statement, orders: dict[Variable, int], parameters: Sequence[Variable]
) -> tuple[Datum, ...]:
    varied: dict[Datum, None] = {}
    time, known = statement.variables[0], set(parameters)
    for formula, span in statement.varied:
        subject, variables = split_partial(formula)
        if not isinstance(subject, Variable) or subject is time:
            hint = f"list data and parameters, as in VARY u, DER(u, {time.name}), k"
            raise FormulaError("this cannot be varied", span, hint)
        text = derivative_text(subject, time, len(variables))
        if subject not in orders and subject not in known:
            raise FormulaError(
                f"{text} is neither an unknown nor a parameter of {statement.name}", span
            )
        if subject in orders and len(variables) >= orders[subject]:
            raise FormulaError(f"{text} follows from the equations, so it cannot be varied", span)
        if (subject, len(variables)) in varied:
            raise FormulaError(f"{text} is listed twice", span)
        varied[subject, len(variables)] = None
    return tuple(varied)
