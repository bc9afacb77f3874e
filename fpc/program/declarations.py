"""The statements that declare something: types, derivatives, order, functions, rules, modes."""

from __future__ import annotations

import operator
from collections.abc import Mapping
from typing import TYPE_CHECKING

from fpc import trampoline
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.truncated import Value
from fpc.errors import FormulaError
from fpc.formulas.nodes import Formula, Function, Variable
from fpc.program import application, builtins
from fpc.program.evaluator import Evaluator
from fpc.syntax import keywords, tree

if TYPE_CHECKING:
    from fpc.algebra.rules.rewriting import Rule

# Each kind of mode, with its default in the middle.
MODES = {"evaluation": ("UNEVAL", "EVAL", "STEVAL"), "simplification": ("UNSIMP", "SIMP", "STSIMP")}
_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    "=": operator.eq,
    "<>": operator.ne,
    ">=": operator.ge,
    ">": operator.gt,
}


def variables(expressions: tuple[tree.Expression, ...], evaluator: Evaluator) -> list[Variable]:
    """The variables that a declaration lists. Listing `pi` makes it one."""
    found: dict[str, None] = {}
    for expression in expressions:
        for name in trampoline.run(evaluator.names(expression)):
            if name in found:
                raise FormulaError(f"{name} is listed twice", expression.span)
            found[name] = None
    if "pi" in found:
        evaluator.scope.declare(pi_is_a_name=True)
    return [Variable(name) for name in found]


def declare_real(statement: tree.Command, evaluator: Evaluator) -> None:
    scope = evaluator.scope
    listed = [v for each in statement.arguments for v in variables((each,), evaluator)]
    scope.declare(real=scope.declared.real.union(listed))


def declare_order(statement: tree.Command, evaluator: Evaluator) -> None:
    scope = evaluator.scope
    names = dict.fromkeys(
        [*evaluator.all_names(statement.arguments), *scope.declared.first_in_order]
    )
    scope.declare(first_in_order={name: place for place, name in enumerate(names)})


def declare_derivatives(statement: tree.Command, evaluator: Evaluator) -> None:
    first, *pairs = statement.arguments
    if len(pairs) % 2:
        raise FormulaError("SPEC DER needs a variable, then pairs of a formula and its derivative")
    variable = trampoline.run(evaluator.variable(first))
    # A later pair may use the derivatives of the earlier ones.
    known: dict[Formula, Formula] = {}
    evaluator.scope.declare(derivatives={variable: known})
    for formula, derivative in zip(pairs[::2], pairs[1::2], strict=True):
        subject = evaluator.formula(formula)
        known[subject] = evaluator.formula(derivative)


def declare_functions(statement: tree.Functions, evaluator: Evaluator) -> None:
    scope = evaluator.scope
    for name, parameters, derivative in statement.declarations:
        scope.notice(name.text, name.span.start)
        earlier = scope.declared.functions.get(name.text)
        if name.text in evaluator.awaited:
            function = evaluator.awaited.pop(name.text)[0]
        else:
            function = earlier if earlier and not earlier.rule else Function(name.text)
        scope.declare(functions={**scope.declared.functions, name.text: function})
        if derivative is None:
            continue
        if len(parameters) != 1:
            raise FormulaError("a function with a derivative takes one argument", name.span)
        (text,) = trampoline.run(evaluator.names(parameters[0], single=True))
        # A name of its own, so that the parameter cannot capture a variable of the same name.
        parameter = Variable(f"#{text}")
        evaluator.may_await = True
        try:
            function.rule = (
                parameter,
                evaluator.with_locals(evaluator.locals | {text: parameter}, derivative),
            )
        finally:
            evaluator.may_await = False


def set_modes(statement: tree.Command | tree.Modes, evaluator: Evaluator) -> None:
    if isinstance(statement, tree.Modes):
        for mode, target in statement.settings:
            for name in evaluator.all_names([target]):
                _set_mode(mode, name, True, evaluator)
    else:
        for word in statement.arguments:
            _set_mode(word, "", statement.keyword == "ON", evaluator)


def _set_mode(word: tree.Expression, name: str, on: bool, evaluator: Evaluator) -> None:
    mode = word.text.upper() if isinstance(word, tree.Name) else ""
    kind = next((kind for kind, modes in MODES.items() if mode in modes), None)
    if kind is None:
        known = [each for modes in MODES.values() for each in modes]
        nearest = keywords.nearest(mode, known)
        hint = f"did you mean {nearest}?" if nearest else f"the modes are {', '.join(known)}"
        raise FormulaError("unknown mode", word.span, hint)
    modes = {n: m for n, m in getattr(evaluator.scope.declared, kind).items() if n != name}
    if on and mode != MODES[kind][1]:
        modes[name] = mode
    evaluator.scope.declare(**{kind: modes})


def make_rule(statement: tree.Rule, description: str, evaluator: Evaluator) -> Rule | None:
    """The right side is evaluated at each match, with the values that its names have now.

    An identity that the normal form knows, such as that of Pythagoras, needs no rule.
    """
    from fpc.algebra.rules.matching import Bindings, wildcards
    from fpc.algebra.rules.rewriting import Rule

    patterns = {
        node.text: Variable(node.text)
        for node in tree.walk(statement.left)
        if isinstance(node, tree.Name) and node.text.startswith("@")
    }
    left = normal_form(evaluator.with_locals(evaluator.locals | patterns, statement.left))
    if left.number() is not None:
        if normal_form(evaluator.with_locals(evaluator.locals | patterns, statement.right)) == left:
            return None
        cause = "the left side of a rule cannot be a number, or a formula that simplifies to one"
        raise FormulaError(cause, statement.left.span)
    sides = [side for a, _, b in statement.conditions for side in (a, b)]
    bound = {wildcard.name for wildcard in wildcards(left.formula())}
    captured = _captured([statement.right, *sides], bound, evaluator)

    def right(bindings: Bindings) -> Normal | None:
        values = captured | {w.name: bindings[w].formula() for w in map(Variable, bound)}
        if all(_holds(condition, values, evaluator) for condition in statement.conditions):
            return normal_form(evaluator.with_locals(values, statement.right))
        return None

    return Rule(description, left, right)


def _captured(
    expressions: list[tree.Expression], bound: set[str], evaluator: Evaluator
) -> dict[str, Value]:
    values = dict(evaluator.locals)
    for node in tree.walk(*expressions):
        if isinstance(node, tree.Application) and not builtins.is_builtin(node.function):
            application.function_named(node, evaluator)
        elif isinstance(node, tree.Name) and node.text.startswith("@"):
            if node.text not in bound:
                raise FormulaError(f"{node.text} is not on the left side of the rule", node.span)
        elif isinstance(node, tree.Name) and not node.indices:
            values[node.text] = evaluator.value(node)
    return values


def _holds(condition: tree.Comparison, values: Mapping[str, Value], evaluator: Evaluator) -> bool:
    left, right = (normal_form(evaluator.with_locals(values, side)) for side in condition[::2])
    difference = (left - right).number()
    if difference is None:
        return False
    if difference.imag:
        return condition.relation == "<>"
    return bool(_RELATIONS[condition.relation](difference.real, 0))
