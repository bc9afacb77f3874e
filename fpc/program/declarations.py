"""The statements that declare something: types, arrays, derivatives, order, rules, modes."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from fpc import trampoline
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.errors import FormulaError
from fpc.formulas.layouts import Layout
from fpc.formulas.nodes import Formula, Variable
from fpc.program import application
from fpc.program.arrays import Quantity
from fpc.program.context import Context, reserved_i
from fpc.program.scope import Shape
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


def variables(expressions: Sequence[tree.Expression], context: Context) -> list[Variable]:
    return variables_and_arrays(expressions, context)[0]


def variables_and_arrays(
    expressions: Sequence[tree.Expression], context: Context
) -> tuple[list[Variable], list[Layout]]:
    """The variables that a declaration lists, and the arrays among them that it names whole.

    Listing `pi` makes it a variable.
    """
    scope, layouts = context.scope, []
    found: dict[str, None] = {}
    for expression in expressions:
        for whole in trampoline.run(context.names(expression)):
            if whole == "i":
                raise reserved_i(expression.span)
            if whole in scope.shapes:
                layouts.append(scope.layout(whole))
            for name in scope.members(whole):
                if name in found:
                    raise FormulaError(f"{name} is listed twice", expression.span)
                found[name] = None
    if "pi" in found:
        scope.declare(pi_is_a_name=True)
    return [Variable(name) for name in found], layouts


def declare_real(statement: tree.Command, context: Context) -> None:
    """REAL or POSITIVE."""
    scope = context.scope
    listed = [v for each in statement.arguments for v in variables((each,), context)]
    scope.declare(real=scope.declared.real.union(listed))
    if statement.keyword == "POSITIVE":
        scope.declare(positive=scope.declared.positive.union(listed))


def declare_arrays(statement: tree.Command, context: Context) -> None:
    scope = context.scope
    for name in statement.arguments:
        if isinstance(name, tree.ImaginaryUnit):
            raise reserved_i(name.span)
        if not isinstance(name, tree.Name) or set(map(type, name.indices)) != {tree.Range}:
            hint = "write ARRAY q[1..3], K[1..3, 1..3]"
            raise FormulaError("an array needs a range for each index", name.span, hint)
        if len(name.indices) > 2:
            raise FormulaError("an array is a vector or a matrix, with 1 or 2 indices", name.span)
        bounds = tuple(trampoline.run(context.ranges(name)))
        if not all(bounds):
            raise FormulaError("an array needs one member at least", name.span)
        context.check_assignable(name.text, name.span)
        scope.reshape(name.text, Shape(bounds, declared=True))
        scope.notice_members(name.text, name.span.start)


def declare_order(statement: tree.Command, context: Context) -> None:
    scope = context.scope
    listed = [
        each for name in context.all_names(statement.arguments) for each in scope.members(name)
    ]
    names = dict.fromkeys([*listed, *scope.declared.first_in_order])
    scope.declare(first_in_order={name: place for place, name in enumerate(names)})


def declare_derivatives(statement: tree.Command, context: Context) -> None:
    first, *pairs = statement.arguments
    if len(pairs) % 2:
        raise FormulaError("SPEC DER needs a variable, then pairs of a formula and its derivative")
    variable = trampoline.run(context.variable(first))
    # A later pair may use the derivatives of the earlier ones.
    known: dict[Formula, Formula] = {}
    context.scope.declare(derivatives={variable: known})
    for formula, derivative in zip(pairs[::2], pairs[1::2], strict=True):
        subject = context.formula(formula)
        known[subject] = context.formula(derivative)


def set_modes(statement: tree.Command | tree.Modes, context: Context) -> None:
    if isinstance(statement, tree.Modes):
        for mode, target in statement.settings:
            for name in context.all_names([target]):
                for member in context.scope.members(name):
                    _set_mode(mode, member, True, context)
    else:
        for word in statement.arguments:
            _set_mode(word, "", statement.keyword == "ON", context)


def _set_mode(word: tree.Expression, name: str, on: bool, context: Context) -> None:
    mode = word.text.upper() if isinstance(word, tree.Name) else ""
    kind = next((kind for kind, modes in MODES.items() if mode in modes), None)
    if kind is None:
        known = [each for modes in MODES.values() for each in modes]
        nearest = keywords.nearest(mode, known)
        hint = f"did you mean {nearest}?" if nearest else f"the modes are {', '.join(known)}"
        raise FormulaError("unknown mode", word.span, hint)
    modes = {n: m for n, m in getattr(context.scope.declared, kind).items() if n != name}
    if on and mode != MODES[kind][1]:
        modes[name] = mode
    context.scope.declare(**{kind: modes})


def make_rule(statement: tree.Rule, description: str, context: Context) -> Rule | None:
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
    left = normal_form(context.with_locals(context.locals | patterns, statement.left))
    if left.number() is not None:
        if normal_form(context.with_locals(context.locals | patterns, statement.right)) == left:
            return None
        cause = "the left side of a rule cannot be a number, or a formula that simplifies to one"
        raise FormulaError(cause, statement.left.span)
    sides = [side for a, _, b, _ in statement.conditions for side in (a, b)]
    bound = {wildcard.name for wildcard in wildcards(left.formula())}
    captured = captured_values([statement.right, *sides], bound, context)

    def right(bindings: Bindings) -> Normal | None:
        values = captured | {w.name: bindings[w].formula() for w in map(Variable, bound)}
        if all(_holds(condition, values, context) for condition in statement.conditions):
            return _normal_at(values, statement.right, context)
        return None

    return Rule(description, left, right)


def captured_values(
    expressions: list[tree.Expression], bound: set[str], context: Context
) -> dict[str, Quantity]:
    """The values that the plain names have now. Only `bound` pattern variables may occur."""
    values = dict(context.locals)
    for node in tree.walk(*expressions):
        if isinstance(node, tree.Application) and not application.is_known(node.function, context):
            application.function_named(node, context)
        elif isinstance(node, tree.Name) and node.text.startswith("@"):
            if node.text not in bound:
                raise FormulaError(f"{node.text} is not on the left side of the rule", node.span)
        elif isinstance(node, tree.Name) and not node.indices:
            values[node.text] = context.evaluate(node)
    return values


def _normal_at(values: Mapping[str, Quantity], side: tree.Expression, context: Context) -> Normal:
    return normal_form(context.simplifier.solved_formula(context.with_locals(values, side)))


def _holds(condition: tree.Comparison, values: Mapping[str, Quantity], context: Context) -> bool:
    left, right = (_normal_at(values, side, context) for side in condition[:3:2])
    difference = (left - right).number()
    if difference is None:
        return False
    if difference.imag:
        return condition.relation == "<>"
    return bool(_RELATIONS[condition.relation](difference.real, 0))
