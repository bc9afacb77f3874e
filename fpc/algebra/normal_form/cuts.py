"""Branch cuts: whether an argument lies on one, and what the conjugate is there."""

from __future__ import annotations

from fpc.algebra.normal_form.constants import ball, enclosures, is_constant
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.signs import ZERO, Signs, real_parts, signs_of, truth_of
from fpc.formulas import build, conditions
from fpc.formulas.locking import precision
from fpc.formulas.nodes import Call, Expanded, Formula, Number, Power
from fpc.formulas.record import Cut, Record
from fpc.functions import ARCCOS, ARCSIN, ARCTAN, EXP, LN, SQRT
from fpc.functions.exponential import LOG1P
from fpc.functions.hyperbolic import ACOSH, ASINH, ATANH
from fpc.functions.parts import IM, RE

_I_PI = build.multiply(build.IMAGINARY_UNIT, build.PI)


def cut_argument(node: Formula) -> Formula | None:
    """The operand in which a node has a cut, if it has one."""
    if isinstance(node, Power):
        return node.left if build.integer_of(node.right) is None else None
    has_cut = isinstance(node, Call) and isinstance(node.function, Record) and node.function.cut
    return node.operands[-1] if has_cut else None


def is_on_cut(node: Formula, argument: Formula) -> bool | None:
    """Whether a node with a cut is on it always, or never. `argument` equals its own."""
    if (parts := _parts(argument)) is None:
        return None
    record: Record = node.detail if isinstance(node, Call) else SQRT
    if record.cut is Cut.OUTER_IMAGINARY:
        across, along = parts
        inside = ARCSIN.in_domain([along])
    else:
        along, across = parts
        inside = record.in_domain([*node.operands[: record.arity - 1], along])
    beside: Signs = signs_of(across)
    is_inside = truth_of(inside, closed=True)
    if is_inside or (beside and 0 not in beside):
        return False
    return True if is_inside is False and beside == ZERO else None


def _parts(argument: Formula) -> tuple[Formula, Formula] | None:
    if signs_of(argument) is not None:
        return argument, build.ZERO
    if isinstance(argument, Number):
        return build.number(argument.value.real), build.number(argument.value.imag)
    if is_constant(argument):
        return Call(RE, argument), Call(IM, argument)
    if isinstance(argument, Expanded) and not argument.substituted:
        normal: Normal = argument.normal
        if parts := real_parts(normal):
            return parts[0].formula(), parts[1].formula()
    return None


def conjugate_on_cut(node: Formula, operands: list[Formula]) -> Formula | None:
    """The conjugate of a node that is on its cut, given its operands' conjugates."""
    if isinstance(node, Power):
        size, exponent = build.negate(node.left), operands[1]
        if isinstance(exponent, Number) and not exponent.value.imag:
            turn = build.power(build.MINUS_ONE, build.negate(exponent))
        else:
            turn = build.call(EXP, build.negate(build.multiply(_I_PI, exponent)))
        return build.multiply(build.power(size, exponent), turn)
    if node.detail is SQRT:
        return build.negate(node)
    if node.detail is LN:
        return build.subtract(build.call(LN, build.negate(node.operands[0])), _I_PI)
    if node.detail in (LOG1P, ATANH):
        return build.subtract(node, _times(2 if node.detail is LOG1P else 1, _I_PI))
    return _of_inverse(node) if is_constant(node) else None


def _of_inverse(node: Formula) -> Formula | None:
    """On their cuts, one part of the inverse functions is a multiple of pi/2."""
    if node.detail not in (ARCSIN, ARCCOS, ARCTAN, ASINH, ACOSH):
        return None
    imaginary = node.detail is ASINH
    if node.detail is ACOSH:
        imaginary = bool(truth_of(conditions.compare("<", node.operands[0], build.MINUS_ONE)))
    for value in enclosures(node):
        with precision(64):
            part = value.imag if imaginary else value.real
            halves = (2 * part / ball(build.PI).real).unique_fmpz()
        if halves is not None and imaginary:
            return build.subtract(node, _times(int(halves), _I_PI))
        if halves is not None:
            return build.subtract(_times(int(halves), build.PI), node)
    return None


def _times(count: int, formula: Formula) -> Formula:
    return build.multiply(build.number(count), formula)
