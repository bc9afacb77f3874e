"""The value of a formula in which variables stand for series, and so the series of a formula."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress

from fpc.algebra.normal_form.identities import settled
from fpc.algebra.normal_form.normal import NOUGHT, UNITY, Normal
from fpc.algebra.normal_form.normalise import normal_form
from fpc.algebra.series.arithmetic import Arithmetic
from fpc.algebra.series.functions import Functions
from fpc.algebra.series.truncated import Coefficient, Series, Singular, Undetermined, scaled
from fpc.errors import FormulaError
from fpc.formulas.build import number, power, written_out
from fpc.formulas.calculus import substitute, variables_of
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
from fpc.functions import SQRT

# How far past the wanted degree the search for a first non-zero term goes.
_MOST_EXTRA_TERMS = 1024


class Expansion:
    """`sharp` and `most` are those of `Arithmetic`."""

    def __init__(self, *, sharp: bool = False, most: int | None = None) -> None:
        self.ring = Arithmetic(expand, sharp=sharp, most=most)
        self.functions = Functions(self.ring, self.evaluate)

    def evaluate(self, formula: Formula, values: Mapping[Formula, Coefficient]) -> Coefficient:
        def combine(node: Formula, operands: Sequence[Coefficient | None]) -> Coefficient | None:
            # None stands for a node that the values do not reach; it is normalised whole.
            if all(operand is None for operand in operands):
                return None
            if isinstance(node, Expanded):
                return self._expanded(node, operands)
            if isinstance(node, Polynomial):
                return self.evaluate(written_out(node, node.operands), values)
            pairs = zip(node.operands, operands, strict=True)
            return self.combine(node, [normal_form(n) if v is None else v for n, v in pairs])

        result = fold(formula, combine, dict[Formula, Coefficient | None](values))
        return normal_form(formula) if result is None else result

    def combine(self, node: Formula, operands: Sequence[Coefficient]) -> Coefficient:
        """The operation of `node`, on other operands."""
        match node:
            case Sum():
                return self.ring.add(*operands)
            case Difference():
                return self.ring.subtract(*operands)
            case Product():
                return self.ring.multiply(*operands)
            case Quotient():
                return self.ring.divide(*operands)
            case Power():
                return self.functions.power(*operands)
            case Negation():
                return scaled(operands[0], -1)
            case Call(function):
                return self.functions.call(function, operands)
            case Partial():
                raise FormulaError("a derivative of an unknown has no series here")
        return operands[0]

    def _expanded(self, node: Expanded, operands: Sequence[Coefficient | None]) -> Coefficient:
        places = list(zip(node.normal.generators, node.operands, operands, strict=True))
        moving = {generator: value for generator, _, value in places if value is not None}
        fixed = {g: normal_form(new) for g, new, value in places if value is None and new is not g}
        top = self._polynomial(node.normal.numerator, moving, fixed)
        if node.normal.is_polynomial:
            return top
        return self.ring.divide(top, self._polynomial(node.normal.denominator, moving, fixed))

    def _polynomial(
        self, polynomial: Normal, moving: dict[Formula, Coefficient], fixed: dict[Formula, Normal]
    ) -> Coefficient:
        ring = self.ring
        terms: list[tuple[Normal, Coefficient]] = [(polynomial, UNITY)]
        for generator, value in moving.items():
            split = [(part.by_powers(generator), factor) for part, factor in terms]
            powers: dict[int, Coefficient] = {0: UNITY}
            for k in sorted({k for parts, _ in split for k in parts} - {0}):
                below = next(reversed(powers))
                powers[k] = ring.multiply(powers[below], ring.power(value, k - below))
            terms = [
                (part, ring.multiply(factor, powers[k]))
                for parts, factor in split
                for k, part in parts.items()
            ]
        return ring.dot((settled(part.at(fixed)), factor) for part, factor in terms)


def expand(formula: Formula, variable: Variable, degree: int, length: int = 0) -> Coefficient:
    """The Laurent series about 0, through `degree` and with `length` terms at least.

    A formula that does not depend on the variable comes back as its normal form.
    """
    try:
        return _expand(formula, variable, degree, length)
    except Singular as error:
        # The singularity may be one of spelling alone, as in sqrt(x)^2 or cos(sqrt(x)).
        simpler = normal_form(formula).formula()
        with suppress(Singular):
            return _expand(simpler, variable, degree, length)
        if (even := _even_in_root(formula, variable, degree, length)) is not None:
            return even
        raise error from None


def _even_in_root(formula: Formula, variable: Variable, degree: int, length: int) -> Series | None:
    """The series of a formula with one square root, if the root's sign does not matter."""
    calls = (node for node in postorder([formula]) if isinstance(node, Call))
    roots = [n for n in calls if n.function is SQRT and variable in variables_of([n])]
    if len(roots) != 1 or not isinstance(
        inner := expand(roots[0].operands[0], variable, 0, 1), Series
    ):
        return None
    # With variable = half^2, the root is half^low times the root of a series that starts at 0.
    half = Variable("#half")
    square: dict[Formula, Formula] = {variable: Product(half, half)}
    unit = Quotient(substitute(roots[0].operands[0], square), power(half, number(2 * inner.low)))
    root = Product(power(half, number(inner.low)), Call(SQRT, unit))
    plus, minus = (
        _expand(substitute(formula, square | {roots[0]: each}), half, 2 * degree + 1, 2 * length)
        for each in (root, Negation(root))
    )
    difference = Arithmetic(expand, sharp=True).subtract(plus, minus)
    if (
        not isinstance(plus, Series)
        or not isinstance(difference, Series)
        or difference.coefficients
    ):
        return None
    return Series(variable, plus.low // 2, plus.between(plus.low // 2 * 2, plus.degree)[::2])


def _expand(formula: Formula, variable: Variable, degree: int, length: int) -> Coefficient:
    needed = max(degree + 1, length, 1)
    extra, looked_for_zero = 0, False
    while extra <= _MOST_EXTRA_TERMS:
        most = needed + extra
        itself = Series(variable, 1, [UNITY, *[NOUGHT] * (most - 1)])
        try:
            result = Expansion(sharp=True, most=most).evaluate(formula, {variable: itself})
        except Undetermined:
            result = None
        if isinstance(result, Normal):
            return result
        if result is not None:
            missing = max(degree - result.degree, length - len(result.coefficients))
            if missing <= 0 or (result.coefficients and result.low < 0 and not length):
                return result
            if result.coefficients:
                needed += missing
                continue
        if extra >= needed and not looked_for_zero:
            looked_for_zero = True
            if not normal_form(formula):
                return NOUGHT
        extra = 2 * extra + 2
    raise Undetermined(
        f"a divisor is zero through degree {needed + _MOST_EXTRA_TERMS}, the limit of the search"
    )
