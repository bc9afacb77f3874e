"""From a SymPy expression to the text of a formula."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from functools import reduce
from typing import Any

import sympy
from flint import fmpq
from mpmath import libmp
from sympy.core.function import AppliedUndef

from fpc import trampoline
from fpc.formulas import build
from fpc.formulas.nodes import (
    Call,
    Formula,
    Function,
    Negation,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
)
from fpc.functions import EXP, SPELLINGS, SQRT
from fpc.program.printing.numerals import ASCII, Numerals
from fpc.program.printing.ordinary import Ordinary
from fpc.sympy_bridge.names import IsTaken, escaped, taken_by_constant, taken_by_function
from fpc.trampoline import Steps

_ELEMENTARY = {getattr(sympy, name): f for name, f in SPELLINGS.items() if hasattr(sympy, name)}
_CONSTANTS = {sympy.I: build.IMAGINARY_UNIT, sympy.pi: build.PI, sympy.E: Call(EXP, build.ONE)}
_RECIPROCALS = {
    sympy.sec: sympy.cos,
    sympy.csc: sympy.sin,
    sympy.sech: sympy.cosh,
    sympy.csch: sympy.sinh,
    sympy.coth: sympy.tanh,
}
_OF_RECIPROCAL = {sympy.asec: sympy.acos, sympy.acsc: sympy.asin, sympy.acot: sympy.atan}
_LOGARITHMIC = (sympy.asinh, sympy.acosh, sympy.atanh, sympy.acoth, sympy.asech, sympy.acsch)
_DOUBLE_PRECISION = 53


def formula_text(expression: object) -> str:
    try:
        expression = sympy.sympify(expression, strict=True)
    except sympy.SympifyError:
        raise TypeError(f"a SymPy expression is needed, not {type(expression).__name__}") from None
    return _text(trampoline.run(_Reader().formula(expression)))


def _text(formula: Formula) -> str:
    return Ordinary(Numerals(ASCII)).text(formula)


class _Reader:
    """Makes formulas that are only for printing: DER is a call here, and a float is a name."""

    def __init__(self) -> None:
        # By identity, since SymPy compares recursively. Holding the expression keeps its id valid.
        self._done: dict[int, tuple[Any, Formula]] = {}
        self._owners: dict[Hashable, Any] = {}
        self._names: dict[Any, str] = {}

    def formula(self, expression: Any) -> Steps[Formula]:
        if id(expression) not in self._done:
            self._done[id(expression)] = expression, (yield from self._new(expression))
        return self._done[id(expression)][1]

    def _all(self, expressions: Iterable[Any]) -> Steps[list[Formula]]:
        formulas = []
        for expression in expressions:
            formulas.append((yield self.formula(expression)))
        return formulas

    def _call(self, name: str, *arguments: Any) -> Steps[Formula]:
        return Call(Function(name), *(yield from self._all(arguments)))

    def _new(self, expression: Any) -> Steps[Formula]:
        kind = type(expression)
        match expression:
            case sympy.MatrixBase() | sympy.MatrixExpr():
                raise ValueError("a matrix has no counterpart in fpc; convert its entries")
            case sympy.Rational():
                return build.number(fmpq(expression.p, expression.q))
            case sympy.Float():
                size = Variable(_decimal(expression).removeprefix("-"))
                return Negation(size) if expression < 0 else size
            case sympy.Symbol() if expression.is_commutative:
                return Variable(self._name(expression, expression.name, taken_by_constant))
            case sympy.Indexed():
                return (yield from self._indexed(expression))
            case sympy.Add():
                return reduce(Sum, (yield from self._all(_terms(expression))))
            case sympy.Mul() | sympy.Pow():
                return (yield from self._product(sympy.Mul.make_args(expression)))
            case AppliedUndef() if expression.args:
                name = self._name(kind, expression.name, taken_by_function)
                return (yield from self._call(name, *expression.args))
            case sympy.Derivative() if all(v.is_Symbol or v.is_Indexed for v in _by(expression)):
                return (yield from self._call("DER", expression.expr, *_by(expression)))
            case sympy.Subs():
                # SymPy substitutes in turn, and one SUBST all at once.
                formula: Formula = yield self.formula(expression.expr)
                for pair in zip(expression.variables, expression.point, strict=True):
                    formula = Call(Function("SUBST"), formula, *(yield from self._all(pair)))
                return formula
            case sympy.Sum() | sympy.Product():
                return (yield from self._accumulation(expression))
            case sympy.Order():
                return (yield from self._call("O", _order_power(expression)))
        if kind in _ELEMENTARY and len(expression.args) == 1:
            return Call(_ELEMENTARY[kind], (yield self.formula(expression.args[0])))
        if expression.is_Atom and expression in _CONSTANTS:
            return _CONSTANTS[expression]
        rewritten: Formula = yield self.formula(_in_other_words(expression))
        return rewritten

    def _name(self, owner: Any, name: str, is_taken: IsTaken) -> str:
        if owner not in self._names:
            if isinstance(owner, sympy.Dummy):
                name = f"_{name}_{len(self._names)}"
            self._names[owner] = escaped(name, is_taken)
            # A variable, an indexed name and a function may share a name.
            kind = is_taken, isinstance(owner, sympy.IndexedBase)
            if self._owners.setdefault((kind, name), owner) != owner:
                raise ValueError(f"two different symbols are named {name}; rename one with subs")
        return self._names[owner]

    def _indexed(self, indexed: Any) -> Steps[Formula]:
        if any(index.is_number and not index.is_Integer for index in indexed.indices):
            raise ValueError(f"an index must be an integer in fpc, unlike in {indexed}")
        stem = self._name(indexed.base, indexed.base.name, taken_by_constant)
        indices = yield from self._all(indexed.indices)
        return Variable(f"{stem}[{','.join(map(_text, indices))}]")

    def _product(self, factors: Iterable[Any]) -> Steps[Formula]:
        above: list[Formula] = []
        below: list[Formula] = []
        is_negative = False
        for factor in factors:
            base, exponent = factor.args if factor.is_Pow else (factor, sympy.S.One)
            if factor.is_Rational:
                is_negative ^= factor.p < 0
                above.append(build.number(abs(factor.p)))
                below.append(build.number(factor.q))
                continue
            divides = exponent.is_Rational and exponent.p < 0
            left, right = yield from self._all([base, -exponent if divides else exponent])
            if right is not build.ONE:
                left = Call(SQRT, left) if right is build.HALF else Power(left, right)
            (below if divides else above).append(left)
        top, bottom = _multiplied(above), _multiplied(below)
        size = top if bottom is build.ONE else Quotient(top, bottom)
        return Negation(size) if is_negative else size

    def _accumulation(self, expression: Any) -> Steps[Formula]:
        word = "SUM" if isinstance(expression, sympy.Sum) else "PRODUCT"
        result: Formula = yield self.formula(expression.function)
        for index, low, high in expression.limits:
            is_whole = all(bound.is_Integer or not bound.is_number for bound in (low, high))
            if not is_whole or (high - low + 1).is_negative:
                raise ValueError(f"{word} needs rising integer bounds, not {low} and {high}")
            result = Call(Function(word), *(yield from self._all([index, low, high])), result)
        return result


def _multiplied(factors: list[Formula]) -> Formula:
    return reduce(Product, [f for f in factors if f is not build.ONE] or [build.ONE])


def _decimal(number: Any) -> str:
    """The shortest decimal for a float64; for any other float, enough digits to tell it apart."""
    near = float(number)
    if number._prec <= _DOUBLE_PRECISION and math.isfinite(near):
        if libmp.from_float(near) == number._mpf_:
            return repr(near)
    return str(libmp.to_str(number._mpf_, libmp.repr_dps(number._prec)))


def _terms(total: Any) -> list[Any]:
    """By falling degree, or rising in a series. SymPy's own ordering recurses, and is slow."""

    def place(term: Any) -> tuple[int, list[tuple[str, int]]]:
        pairs = (f.args if f.is_Pow else (f, sympy.S.One) for f in sympy.Mul.make_args(term))
        powers = sorted((b.name, -e.p) for b, e in pairs if b.is_Symbol and e.is_Integer)
        return sum(exponent for _, exponent in powers), powers

    rests = [term for term in total.args if term.is_Order]
    terms = sorted((term for term in total.args if not term.is_Order), key=place)
    for variable in (variable for rest in rests for variable in rest.variables):
        known = (term.replace(sympy.Order, lambda *_: sympy.S.One) for term in terms)
        if not all(term.is_polynomial(variable) for term in known):
            raise ValueError(f"a series in fpc has only powers of {variable} that are 0, 1, 2, ...")
    return [*reversed(terms), *rests] if rests else terms


def _by(derivative: Any) -> list[Any]:
    if not all(count.is_Integer for _, count in derivative.variable_count):
        raise ValueError("a derivative of symbolic order has no counterpart in fpc")
    return list(derivative.variables)


def _order_power(order: Any) -> Any:
    if order.point == (0,):
        coefficient, exponent = order.expr.as_coeff_exponent(order.variables[0])
        if coefficient == 1 and exponent.is_Integer and exponent >= 0:
            return sympy.Pow(order.variables[0], exponent, evaluate=False)
    raise ValueError(f"{order} has no counterpart in fpc, whose series end in O(x^n), about 0")


def _in_other_words(expression: Any) -> Any:
    """The same value, by functions that the language has."""
    kind, arguments = type(expression), expression.args
    if kind in _RECIPROCALS:
        return 1 / _RECIPROCALS[kind](*arguments)
    if kind in _OF_RECIPROCAL:
        return _OF_RECIPROCAL[kind](1 / arguments[0])
    if kind in _LOGARITHMIC:
        return expression.rewrite(sympy.log, deep=False)
    match expression:
        case sympy.cot():
            return sympy.cos(*arguments) / sympy.sin(*arguments)
        case sympy.log():
            return sympy.log(arguments[0]) / sympy.log(arguments[1])
        case sympy.Poly() if not expression.domain.is_FiniteField:
            return expression.as_expr()
        case sympy.UnevaluatedExpr():
            return arguments[0]
        case sympy.Idx():
            return expression.label
        case sympy.Derivative():
            return _by_symbols(expression)
    if expression is sympy.GoldenRatio:
        return (1 + sympy.sqrt(5)) / 2
    if expression.is_Symbol:
        raise ValueError(f"{expression} does not commute, and all variables in fpc do")
    raise ValueError(f"{kind.__name__ if arguments else expression} has no counterpart in fpc")


def _by_symbols(derivative: Any) -> Any:
    """A derivative by such as g(x), which the chain rule brings, as one by symbols."""
    if (done := derivative.doit(deep=False)) != derivative:
        return done
    call, by = derivative.expr, _by(derivative)
    if not isinstance(call, AppliedUndef) or any(call.args.count(each) != 1 for each in by):
        raise ValueError(f"{derivative} has no counterpart in fpc")
    stand_ins = {each: sympy.Dummy("u") for each in by}
    general = call.func(*(stand_ins.get(each, each) for each in call.args))
    inner = sympy.Derivative(general, *map(stand_ins.get, by))
    return sympy.Subs(inner, tuple(stand_ins.values()), tuple(stand_ins))
