"""Differentiation, substitution and conjugation of formulas as written."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

from fpc.algebra.normal_form.normalise import simplified
from fpc.formulas import solves
from fpc.formulas.build import (
    IMAGINARY_UNIT,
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
from fpc.formulas.conditions import choose, fold_taken, truth_of
from fpc.formulas.logarithm import LN
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Negation,
    Number,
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
from fpc.formulas.record import Kind, Record


def variables_of(formulas: Iterable[Formula]) -> list[Variable]:
    """The variables, in the order in which they are met."""
    return [node for node in postorder(formulas) if isinstance(node, Variable)]


def free_variables(formulas: Iterable[Formula]) -> list[Variable]:
    """The variables, with those that the derivatives of declared functions bring in."""
    found: dict[Variable, None] = {}
    pending: list[tuple[Variable | None, Formula]] = [(None, formula) for formula in formulas]
    functions = set()
    seen: dict[Variable | None, set[Formula]] = {}
    for bound, formula in pending:
        visited = seen.setdefault(bound, set())
        for node in postorder([formula], skip=visited):
            visited.add(node)
            if isinstance(node, Variable) and node is not bound:
                found[node] = None
            elif isinstance(node, Call) and node.function.rule and node.function not in functions:
                functions.add(node.function)
                pending.append(node.function.rule)
    return list(found)


def substitute(formula: Formula, replacements: Mapping[Formula, Formula]) -> Formula:
    """Replace nodes, all at once.

    A normal form stays one if only numbers and variables go in: that expands nothing.
    """
    stays_normal = not any(value.operands for value in replacements.values())
    combine = _renormalised if stays_normal else rebuild
    return fold_taken(formula, combine, dict(replacements), truth_of)


def _renormalised(node: Formula, operands: Sequence[Formula]) -> Formula:
    result = rebuild(node, operands)
    if result is not node and isinstance(node, Expanded) and not node.substituted:
        return simplified(result)
    return result


def conjugate(formula: Formula) -> Formula:
    numbers = [node for node in postorder([formula]) if isinstance(node, Number)]
    return substitute(formula, {n: Number(n.value.conjugate()) for n in numbers if n.value.imag})


def differentiate(
    formula: Formula,
    variable: Variable,
    known: Mapping[Formula, Formula] | None = None,
    real: Collection[Formula] = (),
) -> Formula:
    """The derivative, given those of the nodes in `known`. `variable` and `real` are real."""
    reality = Reality({variable, *real})

    def derivative(node: Formula, slopes: Sequence[Formula]) -> Formula:
        if all(slope is ZERO for slope in slopes):
            return ZERO
        if isinstance(node, Partial):
            return partial(node, variable)
        if isinstance(node, Call) and isinstance(node.function, Record):
            if (slope := _special(node, node.function, slopes, variable, reality)) is not None:
                return slope
        return _derivative(node, slopes, variable)

    return fold(formula, derivative, {variable: ONE, **(known or {})})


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


def _special(
    node: Call, record: Record, slopes: Sequence[Formula], variable: Variable, reality: Reality
) -> Formula | None:
    if record.kind is Kind.CONDITION:
        return ZERO
    if record.kind is Kind.CHOICE:
        return choose(node.operands[0], *slopes[1:])
    if record.kind is Kind.LINEAR_SOLVE:
        return solves.derivative(node, slopes)
    if record.differential and node.operands[0] not in reality:
        return record.read(record.differential, node.operands, dx=slopes[0])
    if record.derivative is None and not record.ladder:
        same = record.in_pieces(node.operands, real=True) or record.rewritten(node.operands)
        assert same
        return differentiate(same, variable, dict(zip(node.operands, slopes, strict=True)))
    return None


def _chain_rule(node: Call, slopes: Sequence[Formula]) -> Formula:
    if isinstance(record := node.function, Record) and record.rule is None:
        return total(
            multiply(record.slope(position, node.operands) or ZERO, slope)
            for position, slope in enumerate(slopes)
            if slope is not ZERO
        )
    if node.function.rule is None:
        return total(
            multiply(Call(node.function.partial(position), *node.operands), slope)
            for position, slope in enumerate(slopes)
        )
    parameter, rule = node.function.rule
    outer = substitute(rule, {parameter: node.operands[0]})
    if isinstance(outer, Negation):
        return negate(multiply(outer.operand, slopes[0]))
    return multiply(outer, slopes[0])


def _expanded_derivative(node: Expanded, slopes: Sequence[Formula]) -> Formula:
    normal = node.normal
    places = dict(zip(normal.generators, node.operands, strict=True))
    terms = []
    for generator, slope in zip(normal.generators, slopes, strict=True):
        if slope is not ZERO and generator is not IMAGINARY_UNIT:
            outer = normal.derivative(generator).formula()
            terms.append(multiply(substitute(outer, places) if node.substituted else outer, slope))
    return total(terms) if node.substituted else simplified(total(terms))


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
    return differentiate(formula, variable, {u: Partial(u, variable) for u in unknowns})


def push_partials(formula: Formula, unknowns: Collection[Variable]) -> Formula:
    """Apply the chain rule until `Partial` stands only on unknowns."""

    def pushed(node: Formula, operands: Sequence[Formula]) -> Formula:
        if isinstance(node, Partial):
            return total_derivative(operands[0], node.variable, unknowns)
        return rebuild(node, operands)

    return fold(formula, pushed)
