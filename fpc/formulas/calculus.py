"""Differentiation of formulas as written, in the forms that the language prints."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from fpc.formulas.build import (
    MINUS_ONE,
    ONE,
    ZERO,
    add,
    call,
    divide,
    multiply,
    negate,
    power,
    rebuild,
    subtract,
    total,
    written_out,
)
from fpc.formulas.gradients import directional
from fpc.formulas.linearisation import normal_derivative, partial_derivative
from fpc.formulas.logarithm import LN
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Negation,
    Partial,
    Polynomial,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
    fold,
    postorder,
)
from fpc.formulas.reality import Reality
from fpc.formulas.record import Kind, kind_of
from fpc.formulas.substitution import free_variables, substitute, variables_of

__all__ = [
    "differentiate",
    "differentiate_all",
    "free_variables",
    "partial",
    "push_partials",
    "split_partial",
    "substitute",
    "total_derivative",
    "variables_of",
]


def differentiate(
    formula: Formula,
    variable: Variable,
    known: Mapping[Formula, Formula] | None = None,
    real: Collection[Formula] = (),
) -> Formula:
    """The derivative, given those of the nodes in `known`. `variable` and `real` are real."""
    return differentiate_all([formula], variable, known, real)[0]


def differentiate_all(
    formulas: Sequence[Formula],
    variable: Variable,
    known: Mapping[Formula, Formula] | None = None,
    real: Collection[Formula] = (),
) -> list[Formula]:
    slopes = {variable: ONE, **(known or {})}

    def derivative(node: Formula, inner: Sequence[Formula]) -> Formula:
        if all(slope is ZERO for slope in inner):
            return ZERO
        if isinstance(node, Partial):
            return partial(node, variable)
        return _derivative(node, inner, variable)

    nodes = list(postorder(formulas, skip=slopes))
    if all(kind_of(node) in (None, Kind.SMOOTH) for node in nodes):
        for node in nodes:
            slopes[node] = derivative(node, [slopes[operand] for operand in node.operands])
        return [slopes[formula] for formula in formulas]
    # Switches and linear systems take the general way.
    for node in nodes:
        if isinstance(node, Partial):
            varies = any(slopes.get(inner, ZERO) is not ZERO for inner in postorder([node]))
            slopes[node] = partial(node, variable) if varies else ZERO
    return directional(formulas, slopes, Reality([variable], real))


def _derivative(node: Formula, slopes: Sequence[Formula], variable: Variable) -> Formula:
    match node:
        case Sum():
            return add(*slopes)
        case Difference():
            return subtract(*slopes)
        case Negation():
            return negate(*slopes)
        case Product(u, v):
            return add(multiply(slopes[0], v), multiply(u, slopes[1]))
        case Quotient(u, v) if slopes[1] is ZERO:
            return divide(slopes[0], v)
        case Quotient(u, v):
            return divide(subtract(multiply(slopes[0], v), multiply(u, slopes[1])), multiply(v, v))
        case Power(u, n) if slopes[1] is ZERO:
            return multiply(n, multiply(power(u, subtract(n, ONE)), slopes[0]))
        case Power(u, v):
            through_base = multiply(v, multiply(power(u, MINUS_ONE), slopes[0]))
            return multiply(node, add(multiply(slopes[1], call(LN, u)), through_base))
        case Call():
            return _chain_rule(node, slopes)
        case Expanded():
            return _expanded_derivative(node, slopes)
        case Polynomial():
            known = dict(zip(node.operands, slopes, strict=True))
            return differentiate(written_out(node, node.operands), variable, known)
    return slopes[0]


def _chain_rule(node: Call, slopes: Sequence[Formula]) -> Formula:
    terms = []
    for position, slope in enumerate(slopes):
        if slope is not ZERO:
            outer = partial_derivative(node, position)
            negative = isinstance(outer, Negation)
            terms.append(
                negate(multiply(outer.operands[0], slope)) if negative else multiply(outer, slope)
            )
    return total(terms)


def _expanded_derivative(node: Expanded, slopes: Sequence[Formula]) -> Formula:
    result = total(
        multiply(normal_derivative(node, position), slope)
        for position, slope in enumerate(slopes)
        if slope is not ZERO
    )
    return result if node.substituted else Expanded.simplified(result)


def partial(jet: Formula, variable: Variable) -> Formula:
    """A further derivative of an unknown, with the variables in one fixed order."""
    unknown, variables = split_partial(jet)
    for each in sorted([*variables, variable], key=lambda v: v.name):
        unknown = Partial(unknown, each)
    return unknown


def split_partial(formula: Formula) -> tuple[Formula, list[Variable]]:
    """What stands under a chain of `Partial` nodes, and the variables of the chain."""
    variables = []
    while isinstance(formula, Partial):
        variables.append(formula.variable)
        formula = formula.operand
    return formula, variables[::-1]


def total_derivative(
    formula: Formula, variable: Variable, unknowns: Collection[Variable]
) -> Formula:
    """The derivative of a formula whose `Partial` nodes stand on unknowns alone."""
    held = (u for u in variables_of([formula]) if u in unknowns)
    return differentiate(formula, variable, {u: Partial(u, variable) for u in held})


def push_partials(formula: Formula, unknowns: Collection[Variable]) -> Formula:
    """Apply the chain rule until `Partial` stands only on unknowns."""

    def pushed(node: Formula, operands: Sequence[Formula]) -> Formula:
        if isinstance(node, Partial):
            return total_derivative(operands[0], node.variable, unknowns)
        return rebuild(node, operands)

    return fold(formula, pushed)
