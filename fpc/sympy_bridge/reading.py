"""From a SymPy expression to the text of a formula."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from functools import reduce
from typing import Any

import sympy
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
from fpc.functions import SQRT, Record
from fpc.program.printing.numerals import ASCII, Numerals
from fpc.program.printing.ordinary import Ordinary
from fpc.sympy_bridge.functions import in_other_words, unconvertible
from fpc.sympy_bridge.graph import Reader, decimal, sympified
from fpc.sympy_bridge.names import IsTaken, escaped, taken_by_constant, taken_by_function
from fpc.trampoline import Steps

# Release 1.0.0 wrote these in other words, and that text reads back without `builtins=`.
_WRITTEN_OUT = (sympy.cot, sympy.sec, sympy.csc, sympy.sech)
_LOGARITHMIC = (sympy.asinh, sympy.acosh, sympy.atanh, sympy.acoth, sympy.asech, sympy.acsch)


def formula_text(expression: object) -> str:
    return _TextReader().text(sympified(expression))


def _text(formula: Formula) -> str:
    return Ordinary(Numerals(ASCII)).text(formula)


class _TextReader(Reader):
    """Makes formulas that are only for printing: DER is a call here, and a float is a name."""

    def __init__(self) -> None:
        super().__init__()
        self._owners: dict[Hashable, Any] = {}
        self._names: dict[Any, str] = {}
        self._is_built_in: dict[str, bool] = {}

    def text(self, expression: Any) -> str:
        if not isinstance(expression, sympy.MatrixBase):
            return _text(trampoline.run(self.formula(expression)))
        if 0 in expression.shape:
            raise ValueError("an empty matrix has no counterpart in fpc")
        rows = [",".join(map(self.text, row)) for row in expression.tolist()]
        return f"[{','.join(rows if expression.cols == 1 else (f'[{row}]' for row in rows))}]"

    def call(self, record: Record, *arguments: Formula) -> Formula:
        self._note_meaning(record.name, is_built_in=True)
        return Call(record, *arguments)

    def _note_meaning(self, name: str, is_built_in: bool) -> None:
        if self._is_built_in.setdefault(name, is_built_in) != is_built_in:
            raise ValueError(
                f"{name} is here both a built-in function and an undefined one, "
                "which text cannot tell apart; rename the undefined one"
            )

    def where_no_piece_holds(self, piecewise: Any) -> Steps[Formula]:
        raise unconvertible(piecewise, "needs a last piece whose condition is True")

    def _call(self, name: str, *arguments: Any) -> Steps[Formula]:
        return Call(Function(name), *(yield from self.all(arguments)))

    def new(self, expression: Any) -> Steps[Formula]:
        kind = type(expression)
        match expression:
            case sympy.MatrixBase() | sympy.MatrixExpr():
                raise unconvertible(expression, "is a matrix that needs as_explicit() or doit()")
            case sympy.Float():
                size = Variable(decimal(expression).removeprefix("-"))
                return Negation(size) if expression < 0 else size
            case sympy.Symbol() if expression.is_commutative:
                return Variable(self._name(expression, expression.name, taken_by_constant))
            case sympy.Indexed():
                return (yield from self._indexed(expression))
            case sympy.Add():
                return reduce(Sum, (yield from self.all(_terms(expression))))
            case sympy.Mul() | sympy.Pow():
                return (yield from self._product(sympy.Mul.make_args(expression)))
            case AppliedUndef() if expression.args:
                name = self._name(kind, expression.name, taken_by_function)
                self._note_meaning(name, is_built_in=False)
                return (yield from self._call(name, *expression.args))
            case sympy.Derivative() if all(v.is_Symbol or v.is_Indexed for v in _by(expression)):
                return (yield from self._call("DER", expression.expr, *_by(expression)))
            case sympy.Subs():
                # SymPy substitutes in turn, and one SUBST all at once.
                formula: Formula = yield self.formula(expression.expr)
                for pair in zip(expression.variables, expression.point, strict=True):
                    formula = Call(Function("SUBST"), formula, *(yield from self.all(pair)))
                return formula
            case sympy.Sum() | sympy.Product():
                return (yield from self._accumulation(expression))
            case sympy.Order():
                return (yield from self._remainder(expression))
            case sympy.Derivative():
                expression = _by_symbols(expression)
            case _ if kind in _WRITTEN_OUT:
                expression = in_other_words(expression)
            case _ if kind in _LOGARITHMIC:
                expression = expression.rewrite(sympy.log, deep=False)
            case _:
                return (yield from super().new(expression))
        rewritten: Formula = yield self.formula(expression)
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
        indices = yield from self.all(indexed.indices)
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
            left, right = yield from self.all([base, -exponent if divides else exponent])
            if right is not build.ONE:
                left = Call(SQRT, left) if right is build.HALF else Power(left, right)
            (below if divides else above).append(left)
        top, bottom = _multiplied(above), _multiplied(below)
        size = top if bottom is build.ONE else Quotient(top, bottom)
        return Negation(size) if is_negative else size

    def _remainder(self, order: Any) -> Steps[Formula]:
        if len(order.variables) != 1:
            raise unconvertible(order, "needs exactly one variable")
        (variable,), (point,) = order.variables, order.point
        if point.is_infinite and point not in (sympy.oo, -sympy.oo):
            raise unconvertible(order, "needs a real direction")
        base = sympy.sign(point) * variable if point.is_infinite else variable - point
        power, logs = _powers_in(order, base)
        size = yield self.formula(sympy.Pow(base, power, evaluate=False))
        if logs:
            size = Product(size, (yield self.formula(sympy.log(base) ** logs)))
        if point == 0:
            return Call(Function("O"), size)
        infinity = Variable("INFINITY")
        place = {sympy.oo: infinity, -sympy.oo: Negation(infinity)}.get(point)
        where = (yield self.formula(variable)), place or (yield self.formula(point))
        return Call(Function("O"), size, *where)

    def _accumulation(self, expression: Any) -> Steps[Formula]:
        word = "SUM" if isinstance(expression, sympy.Sum) else "PRODUCT"
        result: Formula = yield self.formula(expression.function)
        for index, low, high in expression.limits:
            is_whole = all(bound.is_Integer or not bound.is_number for bound in (low, high))
            if not is_whole or (high - low + 1).is_negative:
                raise ValueError(f"{word} needs rising integer bounds, not {low} and {high}")
            result = Call(Function(word), *(yield from self.all([index, low, high])), result)
        return result


def _multiplied(factors: list[Formula]) -> Formula:
    return reduce(Product, [f for f in factors if f is not build.ONE] or [build.ONE])


def _terms(total: Any) -> list[Any]:
    """By falling degree, or rising in a series. SymPy's own ordering recurses, and is slow."""

    def place(term: Any) -> tuple[int, list[tuple[str, int]]]:
        pairs = (f.args if f.is_Pow else (f, sympy.S.One) for f in sympy.Mul.make_args(term))
        powers = sorted((b.name, -e.p) for b, e in pairs if b.is_Symbol and e.is_Integer)
        return sum(exponent for _, exponent in powers), powers

    rests = [term for term in total.args if term.is_Order]
    terms = sorted((term for term in total.args if not term.is_Order), key=place)
    return [*reversed(terms), *rests] if rests else terms


def _by(derivative: Any) -> list[Any]:
    if not all(count.is_Integer for _, count in derivative.variable_count):
        raise ValueError("a derivative of symbolic order has no counterpart in fpc")
    return list(derivative.variables)


def _powers_in(order: Any, base: Any) -> tuple[Any, Any]:
    """Those of `base` and of its logarithm, whose product an O term holds."""
    factors = order.expr.as_powers_dict().items()
    powers = {factor: power for factor, power in factors if not (factor**power).is_number}
    power = powers.pop(base, 0) + powers.pop(-base, sympy.S.Zero)
    logs = powers.pop(sympy.log(base), 0) + powers.pop(sympy.log(1 / base), sympy.S.Zero)
    if powers or not (power.is_Rational and logs.is_Integer and logs >= 0):
        raise unconvertible(order, "is no power times a power of the logarithm")
    return power, logs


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
