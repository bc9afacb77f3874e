"""The signs that a formula can have under the program's assumptions, wherever it has a value."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce

from flint import acb, arb

from fpc.algebra.normal_form.assumptions import Memo, assumptions
from fpc.algebra.normal_form.constants import ball, enclosures, is_constant
from fpc.algebra.normal_form.normal import NOUGHT, I, Normal
from fpc.formulas import build
from fpc.formulas.conditions import AND, COMPARISONS, IF, OR
from fpc.formulas.locking import precision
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
    Shaped,
    Sum,
    Variable,
    postorder,
)
from fpc.formulas.record import Kind, Record
from fpc.functions import COS, SIN, SQRT, TANH
from fpc.functions.piecewise import ABS, MAX, MIN

# A subset of {-1, 0, 1}, or None for a value that may not be real.
Signs = frozenset[int] | None
NEGATIVE, ZERO, POSITIVE = (frozenset({sign}) for sign in (-1, 0, 1))
NOT_NEGATIVE, NOT_POSITIVE, ANY = ZERO | POSITIVE, ZERO | NEGATIVE, ZERO | POSITIVE | NEGATIVE
# For which signs of left - right each comparison holds.
RELATIONS = {
    "<": NEGATIVE,
    "<=": NOT_POSITIVE,
    "=": ZERO,
    "<>": NEGATIVE | POSITIVE,
    ">=": NOT_NEGATIVE,
    ">": POSITIVE,
}
_MOST_TERMS_TO_FACTOR = 200
_signs: Memo[Signs] = Memo()


def sign_of(normal: Normal) -> int | None:
    """1, 0 or -1; None where that is not known, or the value may not be real."""
    signs = signs_of(normal.formula())
    return next(iter(signs)) if signs and len(signs) == 1 else None


def is_real(normal: Normal) -> bool:
    return _Walk().signs(normal.formula()) is not None


def is_within(signs: Signs, allowed: frozenset[int]) -> bool:
    return signs is not None and signs <= allowed


def signs_of(formula: Formula) -> Signs:
    signs = _Walk().signs(formula)
    return _bounded(formula) or signs if signs == ANY else signs


def real_parts(normal: Normal) -> tuple[Normal, Normal] | None:
    """The real and the imaginary part, if all generators but i are real."""
    unit, walk = build.IMAGINARY_UNIT, _Walk()
    if any(walk.signs(g) is None for g in normal.used() if g is not unit):
        return None
    top, bottom = normal.numerator, normal.denominator
    if bottom.degree(unit):
        mirrored = bottom.at({unit: -I})
        top, bottom = top * mirrored, bottom * mirrored
    parts = top.by_powers(unit)
    return parts.get(0, NOUGHT) / bottom, parts.get(1, NOUGHT) / bottom


def truth_of(condition: Formula, *, closed: bool = False) -> bool | None:
    """Whether the signs decide a condition. If `closed`, < counts as <=, and > as >=."""
    match condition:
        case Number(value):
            return bool(value)
        case Call(function, (left, right)) if function.name in COMPARISONS:
            allowed = RELATIONS[function.name]
            return verdict(
                signs_of(build.subtract(left, right)), allowed | ZERO if closed else allowed
            )
        case Call(function, operands) if function in (AND, OR):
            truths = {truth_of(operand, closed=closed) for operand in operands}
            decisive = function is OR
            return decisive if decisive in truths else None if None in truths else not decisive
    return None


def verdict(signs: Signs, allowed: frozenset[int]) -> bool | None:
    if signs is None:
        return None
    return True if signs <= allowed else False if signs.isdisjoint(allowed) else None


def _bounded(formula: Formula) -> Signs:
    """Sines and cosines of real angles stay within 1, which gives 2 + cos(x) its sign."""
    walk = _Walk()
    calls = (node for node in postorder([formula]) if isinstance(node, Call))
    waves = [c for c in calls if c.function in (SIN, COS, TANH) and walk.signs(c) is not None]
    if not waves:
        return None
    with precision(64):
        value = ball(formula, dict.fromkeys(waves, acb(arb(0, 1)))).real
    return POSITIVE if value > 0 else NEGATIVE if value < 0 else None


class _Walk:
    def __init__(self) -> None:
        self._known = _signs.table()
        self._assumed = assumptions()

    def signs(self, formula: Formula) -> Signs:
        for node in postorder([formula], skip=self):  # type: ignore[arg-type]
            self._known[node] = self._combined(node, [self._known[n] for n in node.operands])
        return self._known[formula]

    def __contains__(self, node: Formula) -> bool:
        """Whether the node's signs need none of its operands'."""
        if node not in self._known and is_constant(node):
            self._known[node] = _of_constant(node)
        return node in self._known

    def _combined(self, node: Formula, operands: Sequence[Signs]) -> Signs:
        match node:
            case Variable():
                if node in self._assumed.positive:
                    return POSITIVE
                return ANY if node in self._assumed.real else None
            case Partial():
                return operands[0] and ANY
            case Shaped():
                return operands[0]
            case Negation():
                return _product([NEGATIVE, *operands])
            case Sum():
                return _sum(operands)
            case Difference():
                return _sum([operands[0], _product([NEGATIVE, operands[1]])])
            case Product(left, right):
                return _power(operands[0], 2) if left is right else _product(operands)
            case Quotient():
                return _product([operands[0], _power(operands[1], -1)])
            case Power(_, exponent) if (whole := build.integer_of(exponent)) is not None:
                return _power(operands[0], whole)
            case Power():
                return operands[0] if operands[1] and is_within(operands[0], NOT_NEGATIVE) else None
            case Call(Record() as function):
                return _of_call(function, node.operands, operands)
            case Polynomial(terms):
                return _sum(
                    _product(
                        [_of_constant(Number(c)), *(_power(operands[k], n) for k, n in powers)]
                    )
                    for c, powers in terms
                )
            case Expanded(normal):
                given = dict(zip(normal.generators, operands, strict=True))
                if not node.substituted:
                    given = {g: signs for g, signs in given.items() if not is_constant(g)}
                top, bottom = (
                    _of_polynomial(p, given) for p in (normal.numerator, normal.denominator)
                )
                return _product([top, _power(bottom, -1)])
        return None


def _of_constant(constant: Formula) -> Signs:
    if isinstance(constant, Number):
        real = constant.value.real
        return None if constant.value.imag else frozenset({(real > 0) - (real < 0)})
    signs = None
    for value in enclosures(constant):
        if not value.imag.contains(0):
            return None
        if value.imag.is_zero():
            signs = ANY
            if value.is_zero() or not value.contains(0):
                return ZERO if value.is_zero() else POSITIVE if value.real > 0 else NEGATIVE
    return signs


def _of_call(record: Record, arguments: Sequence[Formula], operands: Sequence[Signs]) -> Signs:
    if record.kind is Kind.LINEAR_SOLVE:
        return ANY if all(operands) else None
    if record is IF:
        return operands[1] and operands[2] and operands[1] | operands[2]
    if record in (MIN, MAX):
        left, right = (signs or ANY for signs in operands)
        return frozenset((min if record is MIN else max)(a, b) for a in left for b in right)
    if record is ABS:
        return frozenset(map(abs, operands[0] or ANY))
    if record.kind is Kind.CONDITION:
        return NOT_NEGATIVE
    if not (record.real_only or record.real_valued):
        if not all(operands) or not truth_of(record.in_domain(arguments), closed=True):
            return None
    if record.sign == "kept" or (record is SQRT and operands[0] == POSITIVE):
        return operands[0] or ANY
    return {"positive": POSITIVE, "not negative": NOT_NEGATIVE, None: ANY}[record.sign]


def _of_polynomial(polynomial: Normal, given: dict[Formula, Signs]) -> Signs:
    """The generators that are not `given` are constants."""
    if any(given[g] is None for g in polynomial.used() if g in given):
        return None
    signs = _termwise(polynomial, given)
    if signs != ANY or not 2 < len(polynomial.top) <= _MOST_TERMS_TO_FACTOR:
        return signs
    if polynomial.top.total_degree() > _MOST_TERMS_TO_FACTOR:
        return signs
    unit, factors = polynomial.top.factor_squarefree()
    powers = (_power(_termwise(Normal(polynomial.generators, f), given), n) for f, n in factors)
    return _product([POSITIVE if unit > 0 else NEGATIVE, *powers]) or signs


def _termwise(polynomial: Normal, given: dict[Formula, Signs]) -> Signs:
    return _sum(
        _product(
            [_of_constant(c.formula()), *(_power(given[g], m.degree(g)) for g in m.generators)]
        )
        for m, c in polynomial.collected(given)
    )


def _sum(terms: Iterable[Signs]) -> Signs:
    def both(left: Signs, right: Signs) -> Signs:
        if left is None or right is None:
            return None
        opposed = any(a * b < 0 for a in left for b in right)
        return ANY if opposed else frozenset(a or b for a in left for b in right)

    start: Signs = ZERO
    return reduce(both, terms, start)


def _product(factors: Iterable[Signs]) -> Signs:
    def both(left: Signs, right: Signs) -> Signs:
        return left and right and frozenset(a * b for a in left for b in right)

    start: Signs = POSITIVE
    return reduce(both, factors, start)


def _power(base: Signs, exponent: int) -> Signs:
    if base is None:
        return None
    # Where a divisor is 0 there is no value.
    return frozenset(s if exponent % 2 else s * s for s in base if s or exponent > 0) or None
