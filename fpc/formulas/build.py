"""Builders of formulas, with the few folds that the language applies to what is written."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import reduce

from flint import fmpq

from fpc.errors import FormulaError
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import (
    Call,
    Difference,
    Expanded,
    Formula,
    Function,
    Negation,
    Number,
    Partial,
    Pi,
    Polynomial,
    Power,
    Product,
    Quotient,
    Shaped,
    Sum,
)
from fpc.formulas.numbers import Gaussian
from fpc.limits import check_limit

# Indices and counts come and go in every loop, and a node takes long to make.
_SMALL_INTEGERS = {k: Number(Gaussian(k)) for k in range(-8, 129)}


def number(value: int | fmpq) -> Number:
    if type(value) is int and value in _SMALL_INTEGERS:
        return _SMALL_INTEGERS[value]
    return Number(Gaussian(value))


ZERO: Formula = number(0)
ONE: Formula = number(1)
MINUS_ONE, TWO, HALF = number(-1), number(2), number(fmpq(1, 2))
IMAGINARY_UNIT = Number(Gaussian(0, 1))
PI = Pi()


def integer_of(formula: Formula) -> int | None:
    return formula.value.integer() if isinstance(formula, Number) else None


def _checked(value: Gaussian) -> Number:
    check_limit("digits", value.digits())
    return Number(value)


def negate(operand: Formula) -> Formula:
    return Number(-operand.value) if isinstance(operand, Number) else Negation(operand)


def add(left: Formula, right: Formula) -> Formula:
    if isinstance(left, Number) and isinstance(right, Number):
        return _checked(left.value + right.value)
    return right if left is ZERO else left if right is ZERO else Sum(left, right)


def subtract(left: Formula, right: Formula) -> Formula:
    if isinstance(left, Number) and isinstance(right, Number):
        return _checked(left.value - right.value)
    return negate(right) if left is ZERO else left if right is ZERO else Difference(left, right)


def multiply(left: Formula, right: Formula) -> Formula:
    if isinstance(left, Number) and isinstance(right, Number):
        return _checked(left.value * right.value)
    if left is ZERO or right is ZERO:
        return ZERO
    return right if left is ONE else left if right is ONE else Product(left, right)


def divide(left: Formula, right: Formula) -> Formula:
    if right is ZERO:
        return Number(infinity())
    if isinstance(left, Number) and isinstance(right, Number):
        return _checked(left.value / right.value)
    return left if right is ONE else Quotient(left, right)


def infinity() -> Gaussian:
    """The result of a division by zero: an error, except under a 1968 heading."""
    if (chosen := accuracy()) is None:
        raise FormulaError("division by zero")
    return chosen.infinity()


def power(base: Formula, exponent: Formula) -> Formula:
    if exponent is ZERO:
        return ONE
    if exponent is ONE:
        return base
    if isinstance(base, Number) and isinstance(exponent, Number):
        value = _number_power(base.value, exponent.value)
        if value is not None:
            return Number(value)
    return Power(base, exponent)


def _number_power(base: Gaussian, exponent: Gaussian) -> Gaussian | None:
    if not base:
        return base if exponent.real > 0 else infinity()
    if not exponent.imag:
        degree = int(exponent.real.q)
        root = base if degree == 1 else base.root(degree)
        if root is not None:
            return root ** int(exponent.real.p)
    chosen = accuracy()
    return chosen.power(base, exponent) if chosen else None


def call(function: Function, *arguments: Formula) -> Formula:
    return function.folded(arguments) or Call(function, *arguments)


def total(terms: Iterable[Formula]) -> Formula:
    return reduce(add, terms, ZERO)


def product(factors: Iterable[Formula]) -> Formula:
    return reduce(multiply, factors, ONE)


def written_out(polynomial: Polynomial, bases: Sequence[Formula]) -> Formula:
    """The polynomial's value at `bases`, as plain sums and products."""
    result: Formula = ZERO
    for coefficient, powers in polynomial.terms:
        factors = [power(bases[position], number(exponent)) for position, exponent in powers]
        negative = coefficient.real < 0 and not coefficient.imag
        if negative and (result is not ZERO or coefficient.real == -1):
            result = subtract(result, product([Number(-coefficient), *factors]))
        else:
            result = add(result, product([Number(coefficient), *factors]))
    return result


BUILDERS: dict[type[Formula], Callable[..., Formula]] = {
    Negation: negate,
    Sum: add,
    Difference: subtract,
    Product: multiply,
    Quotient: divide,
    Power: power,
}


def rebuild(node: Formula, operands: Sequence[Formula]) -> Formula:
    """A node of the same kind on other operands."""
    if tuple(operands) == node.operands:
        return node
    match node:
        case Call(function):
            return call(function, *operands)
        case Partial(_, variable):
            return ZERO if isinstance(operands[0], Number) else Partial(operands[0], variable)
        case Polynomial():
            return written_out(node, operands)
        case Expanded(normal):
            return Expanded(normal, *operands)
        case Shaped():
            return operands[0]
    return BUILDERS[type(node)](*operands)
