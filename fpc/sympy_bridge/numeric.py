"""From SymPy's graph to formulas that are to be compiled.

SymPy keeps no order among terms or factors, so there is no arithmetic "as written" to preserve.
Each sum and product becomes a `Polynomial` in its own parts, with nothing multiplied out, and the
optimiser is then free to take out common factors and to share partial sums and products.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import reduce
from typing import Any

import sympy
from flint import fmpq
from sympy.matrices.expressions.matexpr import MatrixElement

from fpc import trampoline
from fpc.errors import FormulaError, Span
from fpc.formulas import build, solves
from fpc.formulas.nodes import Formula, Number, Polynomial, Term
from fpc.formulas.numbers import Gaussian
from fpc.functions import SQRT, Record
from fpc.limits import check_limit
from fpc.program.literals import numeral_value
from fpc.sympy_bridge.functions import unconvertible
from fpc.sympy_bridge.graph import Reader, decimal
from fpc.syntax.tree import Numeral
from fpc.trampoline import Steps

# There is no text for a place to be in.
NOWHERE = Span(0, 0)
_HIGHEST_REGROUPED_POWER = 16
_LARGEST_WHOLE_FLOAT = 2**20
_DIGITS_OF_A_CONSTANT = 40

# A coefficient, and bases with their exponents.
Monomial = tuple[fmpq, list[tuple[Formula, int]]]


@contextmanager
def as_value_errors() -> Iterator[None]:
    """A `FormulaError` would point into a program, and there is none."""
    try:
        yield
    except FormulaError as error:
        raise ValueError(f"{error.cause}; {error.hint}" if error.hint else error.cause) from None


class NumericReader(Reader):
    def __init__(self) -> None:
        super().__init__()
        self._inverses: dict[Any, list[list[Formula]]] = {}

    def read(self, expression: Any) -> Formula:
        return trampoline.run(self.formula(expression))

    @abstractmethod
    def given(self, expression: Any) -> Formula | None:
        """The variable that stands for this part, if one does."""

    def call(self, record: Record, *arguments: Formula) -> Formula:
        return build.call(record, *arguments)

    def new(self, expression: Any) -> Steps[Formula]:
        if variable := self.given(expression):
            return variable
        match expression:
            case sympy.Float():
                return build.number(numeral_value(Numeral(decimal(expression), NOWHERE)))
            case sympy.logic.boolalg.BooleanAtom():
                return build.ONE if expression else build.ZERO
            case sympy.Pow(args=[base, exponent]) if not _is_small_power(expression):
                return (yield from self._power(base, exponent))
            case sympy.Add() | sympy.Mul() | sympy.Pow():
                terms = []
                for term in sympy.Add.make_args(expression):
                    terms.append((yield from self._monomial(term)))
                return _polynomial(terms)
            case sympy.Sum() | sympy.Product():
                return (yield from self._accumulation(expression))
            case MatrixElement(args=[sympy.Inverse(args=[matrix, *_]), row, column]):
                return (yield from self._inverse(matrix))[int(row)][int(column)]
            case sympy.Derivative() | sympy.Subs():
                expression = _worked_out(expression)
            case sympy.Trace() | sympy.Determinant():
                expression = expression.func(expression.arg.as_explicit()).doit()
            case _:
                return (yield from super().new(expression))
        formula: Formula = yield self.formula(expression)
        return formula

    def in_other_words(self, expression: Any) -> Any:
        """SymPy can give the value of a constant, such as zeta(3), that the language lacks."""
        try:
            return super().in_other_words(expression)
        except ValueError:
            if expression.is_number:
                value = expression.evalf(_DIGITS_OF_A_CONSTANT)
                if all(part.is_Float or part.is_zero for part in value.as_real_imag()):
                    return value
            raise

    def _power(self, base: Any, exponent: Any) -> Steps[Formula]:
        left, right = yield from self.all([base, exponent])
        if isinstance(right, Number) and exponent.is_Rational and exponent.q == 2:
            # A root and a few products are much quicker than a general power.
            return build.power(build.call(SQRT, left), build.number(exponent.p))
        return build.power(left, right)

    def _monomial(self, term: Any) -> Steps[Monomial]:
        coefficient, above, below = fmpq(1), [], []
        for factor in [term] if self.given(term) else sympy.Mul.make_args(term):
            is_power = _is_small_power(factor) and not self.given(factor)
            base, exponent = (factor.base, factor.exp.p) if is_power else (factor, 1)
            formula = yield self.formula(base)
            if isinstance(formula, Number) and exponent == 1 and not formula.value.imag:
                value = formula.value.real
                if factor.is_Rational or (value.q == 1 and abs(value) <= _LARGEST_WHOLE_FLOAT):
                    coefficient *= value
                    continue
                # As a coefficient, a float would bring its long denominator to the other terms.
                coefficient *= -1 if value < 0 else 1
                formula = build.number(abs(value))
            if exponent > 0:
                above.append((formula, exponent))
            elif exponent:
                below.append((formula, -exponent))
        if below:
            top, bottom = (_polynomial([(fmpq(1), powers)]) for powers in (above, below))
            above = [(build.divide(top, bottom), 1)]
        return coefficient, above

    def _accumulation(self, expression: Any) -> Steps[Formula]:
        *inner, (index, low, high) = expression.limits
        if not (low.is_Integer and high.is_Integer):
            raise unconvertible(expression, "needs whole numbers for bounds")
        check_limit("passes", int(high - low))
        body = expression.func(expression.function, *inner) if inner else expression.function
        parts = yield from self.all(body.subs(index, k) for k in range(low, high + 1))
        if isinstance(expression, sympy.Sum):
            return _polynomial([(fmpq(1), [(part, 1)]) for part in parts])
        return reduce(build.multiply, parts, build.ONE)

    def _inverse(self, matrix: Any) -> Steps[list[list[Formula]]]:
        if matrix not in self._inverses:
            rows = []
            for row in matrix.as_explicit().tolist():
                rows.append((yield from self.all(row)))
            self._inverses[matrix] = solves.inverse(rows)
        return self._inverses[matrix]


def _is_small_power(expression: Any) -> bool:
    is_whole = expression.is_Pow and expression.exp.is_Integer
    return bool(is_whole and abs(expression.exp.p) <= _HIGHEST_REGROUPED_POWER)


def _worked_out(expression: Any) -> Any:
    if (done := expression.doit()) == expression:
        raise unconvertible(expression, "cannot be worked out, and no value is given for it")
    return done


def _polynomial(monomials: Sequence[Monomial]) -> Formula:
    places: dict[Formula, int] = {}
    terms = tuple(
        Term(Gaussian(number), tuple((places.setdefault(b, len(places)), n) for b, n in powers))
        for number, powers in monomials
        if number
    )
    polynomial = Polynomial(terms, *places)
    # Records and conditions must see a constant as one, and a single factor needs no regrouping.
    is_constant = all(isinstance(base, Number) for base in places)
    is_single = len(terms) == 1 and [exponent for _, exponent in terms[0].powers] == [1]
    return build.written_out(polynomial, list(places)) if is_constant or is_single else polynomial
