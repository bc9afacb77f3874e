"""`from_sympy` and `to_sympy`."""

import sys

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from sympy import E, I, Rational, pi
from sympy.abc import k, n, x, y, z

import fpc
from fpc import from_sympy, to_sympy

f, g = sp.symbols("f g", cls=sp.Function)
a = sp.IndexedBase("a")


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (x**2 - 2 * x * y + Rational(1, 3), "x^2-2*x*y+1/3"),
        (-3 * x / (2 * y * sp.sqrt(z)), "-3*x/(2*y*sqrt(z))"),
        ((x**y) ** z, "(x^y)^z"),
        (x ** (y**z), "x^(y^z)"),
        ((-2) ** x, "(-2)^x"),
        (sp.Mul(2, x + 1, y), "2*y*(x+1)"),
        (E * I * pi, "exp(1)*pi*i"),
        (sp.log(sp.atan(x)), "ln(arctan(x))"),
        (sp.Add(*sp.symbols("E I lambda é")), "E+I+lambda+é"),
        (sp.Add(*sp.symbols("i i_ pi")), "i_+i__+pi_"),
        (sp.Symbol("end"), "end"),
        (sp.Symbol("order") + 1, "order+1"),
        (a[1, -2], "a[1,-2]"),
        (sp.Function("sin")(x), "sin_(x)"),
        (sp.Function("sum")(x), "sum_(x)"),
        (f(x, y).diff(x, 2, y), "DER(f(x,y),x,x,y)"),
        (sp.exp(x).series(x, 0, 3), "1+x+x^2/2+O(x^3)"),
        (sp.O(1, x), "O(x^0)"),
        pytest.param(sp.Integer(10) ** 5000, "1" + "0" * 5000, id="long"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_both_ways(expression, text):
    assert from_sympy(expression) == text
    assert to_sympy(text) == expression


@pytest.mark.parametrize(
    "expression",
    [
        f(x**2).diff(x, 2),
        f(g(x), x).diff(x),
        sp.Derivative(sp.sin(x) * f(x), x),
        sp.Sum(a[k] * x**k, (k, 0, 3)),
        sp.Product(x + sp.Symbol("i"), (sp.Symbol("i"), 1, 3)),
        sp.Derivative(f(x) ** 2, f(x), x),
        f(g(x), y).diff(x, y),
        f(g(x), g(x).diff(x)).diff(g(x)),
        sp.Poly(x**2 + y, x),
    ],
    ids=str,
)
def test_what_is_worked_out_on_the_way(expression):
    difference = to_sympy(from_sympy(expression)) - expression.as_expr().doit()
    concrete = difference.replace(f, lambda *arguments: arguments[0] ** 3 * arguments[-1] ** 2)
    assert concrete.doit().expand() == 0


@pytest.mark.parametrize(
    "name",
    [
        "cot",
        "sec",
        "csc",
        "coth",
        "sech",
        "csch",
        "asec",
        "acsc",
        "acot",
        "asinh",
        "acosh",
        "atanh",
        "acoth",
        "asech",
        "acsch",
    ],
)
def test_functions_that_are_rewritten(name):
    function = getattr(sp, name)
    back = to_sympy(from_sympy(function(x)))
    for point in Rational(-3), Rational(-1, 3), Rational(1, 3), Rational(3), I / 2 - 1, -2 * I:
        assert complex(back.subs(x, point)) == pytest.approx(complex(function(point)))


LEAVES = st.sampled_from([x, y, a[1], sp.Symbol("i"), I, pi, E, sp.Integer(-2), Rational(3, 4)])
EXPRESSIONS = st.recursive(
    LEAVES,
    lambda inner: (
        st.builds(lambda kind, u, v: kind(u, v), st.sampled_from([sp.Add, sp.Mul]), inner, inner)
        | st.builds(sp.Pow, inner, st.sampled_from([-2, -1, 3, Rational(-1, 2), y]))
        | st.builds(lambda kind, u: kind(u), st.sampled_from([sp.sin, sp.exp, f]), inner)
    ),
    max_leaves=8,
)


@settings(max_examples=100)
@given(EXPRESSIONS.filter(lambda expression: not expression.has(sp.zoo, sp.nan)))
def test_round_trip(expression):
    assert to_sympy(from_sympy(expression)) == expression


def test_the_text_compiles_to_the_same_values():
    expression = sp.sqrt(x - 3) * sp.asin(x) / (1 + I * x) ** Rational(2, 3) + 0.1 * sp.log(-x)
    kernel = fpc.loads(f"OUTPUT R(y := {from_sympy(expression)})", "numpy").evaluate
    assert kernel(0.5) == pytest.approx(complex(expression.subs(x, 0.5)), rel=1e-14)


def test_floats_keep_their_digits():
    assert from_sympy(0.1 * x - 1e-30) == "0.1*x-1e-30"
    assert to_sympy("0.1") == Rational(1, 10)
    for number in sp.Float(0), sp.Float(2 / 3), pi.evalf(50), sp.Float("1e-400", 15):
        assert sp.Float(to_sympy(from_sympy(number)), precision=number._prec) == number


def test_what_a_program_prints_can_be_read():
    assert to_sympy(fpc.run("OUTPUT R(y := (x + i)^2)")) == sp.expand((x + I) ** 2)
    assert to_sympy("SERIES(tan(a*x), x, 5)") == sp.tan(sp.Symbol("a") * x).series(x, 0, 6)
    assert to_sympy("FACTOR(x^2 - 1)") == (x - 1) * (x + 1)


@pytest.mark.parametrize(
    ("expression", "point", "text"),
    [
        (1 / sp.sin(x), 0, "SERIES(1/sin(x), x, 2)"),
        (sp.log(x), 1, "SERIES(ln(x), x, 2, 1)"),
        (sp.exp(x), y, "SERIES(exp(x), x, 2, y)"),
        (x / (1 + x), sp.oo, "SERIES(x/(1 + x), x, 2, INFINITY)"),
        (x / (1 + x), -sp.oo, "SERIES(x/(1 + x), x, 2, -INFINITY)"),
        (sp.sqrt(x) * sp.exp(x), 0, None),
        (x**x, 0, "SERIES(x^x, x, 2)"),
    ],
    ids=str,
)
def test_series_of_every_kind(expression, point, text):
    series = expression.series(x, point, 3)
    for each in filter(None, [text, from_sympy(series)]):
        found = to_sympy(each)
        assert found.getO() == series.getO()
        assert sp.expand(found.removeO() - series.removeO()) == 0


def test_a_series_of_series():
    nested = to_sympy("TPS(x, 1, TPS(y, 3, 4))")
    assert nested == 1 + x * (3 + 4 * y + sp.O(y**2)) + sp.O(x**2) == to_sympy(from_sympy(nested))


def test_given_symbols_keep_their_assumptions():
    positive = sp.Symbol("x", positive=True)
    assert to_sympy("sqrt(x^2) + y", [positive]) == positive + y


def test_large_and_deep_formulas():
    large = sp.Add(*(x**j * y ** (j % 7) for j in range(1200)))
    assert to_sympy(from_sympy(large)) == large
    deep = x
    for _ in range(3000):
        deep = sp.Pow(deep, y, evaluate=False)
    assert from_sympy(deep) == "(" * 2999 + "x" + "^y)" * 2999 + "^y"
    with pytest.raises(fpc.FormulaError, match="limit of what SymPy can follow"):
        to_sympy("sin(1+" * 3000 + "x" + ")" * 3000)


@pytest.mark.parametrize(
    ("expression", "cause"),
    [
        (sp.zeta(x), r"zeta has no counterpart in fpc: zeta\(x\)"),
        (sp.LambertW(x, -1), "LambertW has no counterpart"),
        (sp.Piecewise((1, x < 0)), "last piece"),
        (sp.gamma(x) + sp.Function("gamma")(x), "gamma is here both"),
        (sp.Piecewise((sp.Function("IF")(x), x < 0), (0, True)), "IF is here both"),
        (x + sp.oo, "oo has no counterpart"),
        (sp.Integral(x, x), "Integral has no counterpart"),
        (sp.MatrixSymbol("A", 2, 2), "matrix"),
        (sp.Symbol("x); NLCR; (y"), "not a name"),
        (sp.Symbol("x²"), "not a name"),
        (sp.Symbol("A", commutative=False), "does not commute"),
        (x + sp.Symbol("x", real=True), "two different symbols"),
        (a[1] + sp.IndexedBase("a", real=True)[1], "two different symbols"),
        (a[Rational(1, 2)], "integer"),
        (sp.O(sp.exp(-x), (x, sp.oo)), "is no power"),
        (sp.O(x * y), "one variable"),
        (sp.Sum(x**k, (k, 0, sp.oo)), "integer bounds"),
        (sp.Derivative(f(x), (x, n)), "symbolic order"),
    ],
    ids=str,
)
def test_what_has_no_counterpart(expression, cause):
    with pytest.raises(ValueError, match=cause):
        from_sympy(expression)


@pytest.mark.parametrize("text", ["__import__('os')", "x.real", "x; y", "", "(2*x)^(10^12)"])
def test_text_is_never_python(text):
    with pytest.raises(fpc.FormulaError):
        to_sympy(text)
    with pytest.raises(TypeError, match="not str"):
        from_sympy(text)


def test_without_sympy(monkeypatch):
    monkeypatch.setitem(sys.modules, "sympy", None)
    with pytest.raises(ImportError, match="pip install sympy"):
        to_sympy("x")


def test_substitutions_go_in_turn():
    a, b = sp.symbols("a b")
    expression = sp.Subs(a * b, (a, b), (b, 2))
    assert fpc.to_sympy(fpc.from_sympy(expression)) == expression.doit() == 4
