"""The elementary functions, each with its derivative."""

from __future__ import annotations

from fpc.formulas.build import HALF, MINUS_ONE, ONE, TWO
from fpc.formulas.nodes import (
    Call,
    Difference,
    Formula,
    Function,
    Negation,
    Power,
    Product,
    Quotient,
    Sum,
    Variable,
)

_NAMES = "exp ln sqrt sin cos tan sinh cosh tanh arcsin arccos arctan"
ELEMENTARY = {name: Function(name, builtin=True) for name in _NAMES.split()}
EXP, LN, SQRT, SIN, COS, TAN, SINH, COSH, TANH, ARCSIN, ARCCOS, ARCTAN = ELEMENTARY.values()
SPELLINGS = ELEMENTARY | {"log": LN, "asin": ARCSIN, "acos": ARCCOS, "atan": ARCTAN}

_U = Variable("u")
_ARCSIN_SLOPE = Quotient(ONE, Call(SQRT, Difference(ONE, Product(_U, _U))))
_DERIVATIVES: dict[Function, Formula] = {
    EXP: Call(EXP, _U),
    LN: Power(_U, MINUS_ONE),
    SQRT: Quotient(HALF, Call(SQRT, _U)),
    SIN: Call(COS, _U),
    COS: Negation(Call(SIN, _U)),
    TAN: Sum(ONE, Power(Call(TAN, _U), TWO)),
    SINH: Call(COSH, _U),
    COSH: Call(SINH, _U),
    TANH: Difference(ONE, Power(Call(TANH, _U), TWO)),
    ARCSIN: _ARCSIN_SLOPE,
    ARCCOS: Negation(_ARCSIN_SLOPE),
    ARCTAN: Quotient(ONE, Sum(ONE, Product(_U, _U))),
}
for _function, _derivative in _DERIVATIVES.items():
    _function.rule = (_U, _derivative)
