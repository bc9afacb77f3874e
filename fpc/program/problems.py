"""The statements inside a `CAUCHY` block."""

from __future__ import annotations

from fpc import trampoline
from fpc.errors import FormulaError, Span
from fpc.formulas.layouts import stem
from fpc.formulas.nodes import Number
from fpc.formulas.posing import Equality, StatedEvent, Statement
from fpc.program import arrays, declarations
from fpc.program.conditions import condition
from fpc.program.context import Context
from fpc.program.values import not_a_series
from fpc.syntax import tree

KEYWORDS = ("UNKNOWN", "EQUATION", "INITIAL", "GUESS", "VARY", "STIFF")
_ORDINARY_ONLY = ("EVENT", "VARY", "STIFF")


def state(command: tree.Command, context: Context) -> None:
    problem = _open_problem(command.keyword, context)
    if command.keyword == "UNKNOWN":
        _declare_unknowns(command, problem, context)
    elif command.keyword == "STIFF":
        problem.stiff = True
    elif command.keyword == "VARY":
        listed = trampoline.run(context.listed(command.arguments))
        problem.varied += [(not_a_series(value, span), span) for value, span in listed]
    else:
        left, right = command.arguments
        lists = {
            "EQUATION": problem.equations,
            "INITIAL": problem.initial,
            "GUESS": problem.guesses,
        }
        lists[command.keyword] += _equalities(left, right, command.span, context)


def state_event(event: tree.Event, context: Context) -> None:
    problem = _open_problem("EVENT", context)
    (name,) = trampoline.run(context.names(event.name, single=True))
    if name in problem.events:
        hint = "in a loop, give the name an index, as in EVENT wall[k]"
        raise FormulaError(f"an event is named {name} already", event.name.span, hint)
    when = trampoline.run(condition(event.condition, context, now=False))
    if isinstance(when, Number):
        cause = "this condition never changes, so the event cannot fire"
        raise FormulaError(cause, event.condition.span)
    actions = [e for a, b in event.actions for e in _equalities(a, b, a.span, context)]
    problem.events[name] = StatedEvent(when, actions, event.stop, event.span)


def _open_problem(keyword: str, context: Context) -> Statement:
    problem = context.problem
    if problem is None:
        raise FormulaError(f"{keyword} belongs inside a CAUCHY block")
    if keyword in _ORDINARY_ONLY and len(problem.variables) > 1:
        hint = "integrate finds a stiff linear part by itself" if keyword == "STIFF" else None
        cause = f"{keyword} is for ordinary equations, and {problem.name} has several variables"
        raise FormulaError(cause, hint=hint)
    if not problem.unknowns and keyword not in ("UNKNOWN", "STIFF"):
        raise FormulaError(f"UNKNOWN must come before {keyword}: no unknown is declared")
    return problem


def _declare_unknowns(command: tree.Command, problem: Statement, context: Context) -> None:
    unknowns, layouts = declarations.variables_and_arrays(command.arguments, context)
    for unknown in unknowns:
        if problem.owns(unknown):
            raise FormulaError(f"{unknown.name} is a variable or an unknown already")
        context.scope.bindings.pop(unknown.name, None)
        problem.unknowns[unknown] = None
        problem.stems.add(stem(unknown.name))
    problem.unknown_arrays += layouts


def _equalities(
    left: tree.Expression, right: tree.Expression, span: Span, context: Context
) -> list[Equality]:
    """One for each member."""
    a, b = context.evaluate(left), context.evaluate(right)
    arrays.check_fit(a, b)
    return [
        Equality(not_a_series(x, left.span), not_a_series(y, right.span), span)
        for x, y in arrays.paired(a, b)
    ]
