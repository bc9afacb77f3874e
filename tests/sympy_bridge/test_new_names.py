"""The functions, conditions and arrays that text could not hold in the first release."""

import warnings

import mpmath
import pytest
import sympy as sp
from sympy.abc import a, b, x, y

import fpc
from fpc import from_sympy, to_sympy
from fpc.functions import ELEMENTARY, SPELLINGS

RECORDS = sorted({record.name: record for record in SPELLINGS.values()}.items())


@pytest.mark.parametrize(("name", "record"), RECORDS, ids=[name for name, _ in RECORDS])
def test_every_function_goes_both_ways_with_its_value(name, record):
    point = sp.Rational(13, 10) if name == "acosh" else sp.Rational(3, 10)
    text = f"{name}({'2, ' * (record.arity - 1)}x)"
    expression = to_sympy(text, builtins=True)
    expected = complex(expression.subs(x, point).evalf(30))
    for each in text, from_sympy(expression):
        kernel = fpc.loads(f"KERNEL f(x); OUTPUT R(y := {each}); END KERNEL;", "numpy").f
        assert kernel(float(point)) == pytest.approx(expected, rel=1e-13)
    assert fpc.lambdify(x, expression, "numpy")(float(point)) == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("name", ["gamma", "Abs", "erfc", "dot", "TRUNCATE", "IF"])
def test_a_new_name_is_undefined_unless_asked_for(name):
    undefined = sp.Function(name)(x)
    assert from_sympy(undefined) == f"{name}(x)"
    with pytest.warns(RuntimeWarning, match=f"1:3: warning: {name} is read as(.|\n)*builtins=True"):
        assert to_sympy(f"1+{name}(x)") == 1 + undefined
    with warnings.catch_warnings(action="error"):
        assert to_sympy(f"{name}(x)", builtins=False) == undefined


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("builtins", [None, True, False])
def test_old_names_and_variables_do_not_depend_on_the_choice(builtins):
    assert to_sympy("gamma*sin(x)", builtins=builtins) == sp.Symbol("gamma") * sp.sin(x)
    assert to_sympy("IF(x < 0, a, b)", builtins=builtins) == sp.Piecewise((a, x < 0), (b, True))
    for name in ELEMENTARY:
        assert to_sympy(f"{name}_(x)", builtins=builtins) == sp.Function(name)(x)
    assert to_sympy("gamma_(x)", builtins=builtins) == sp.Function("gamma_")(x)


@pytest.mark.parametrize(
    ("expression", "text"),
    [
        (sp.Abs(x) * sp.ceiling(y), "abs(x)*ceil(y)"),
        (sp.Max(a, b, x), "max(a,b,x)"),
        (sp.besselk(2, x), "besselk(2,x)"),
        (sp.conjugate(x), "conj(x)"),
        (sp.Piecewise((a, x < 0), (b, x <= y), (0, True)), "IF(x<0,a,x<=y,b,0)"),
        (sp.Piecewise((1, (x > 0) & sp.Ne(y, 1)), (0, True)), None),
        (sp.Piecewise((1, ~((x > 0) & (y > 0)) | sp.Eq(a, b)), (0, True)), None),
        (x + 1 >= y, "x+1>=y"),
        ((x < 1) | (y < 2), None),
        (sp.Matrix([a, b]), "[a,b]"),
        (sp.Matrix([[a, b]]), "[[a,b]]"),
        (sp.Matrix([[a, 1], [sp.floor(x), b]]), "[[a,1],[floor(x),b]]"),
    ],
    ids=str,
)
def test_both_ways(expression, text):
    assert text in (None, from_sympy(expression))
    assert to_sympy(from_sympy(expression), builtins=True) == expression


def test_operations_on_arrays_are_worked_out():
    matrix = sp.Matrix([[a, 1], [2, b]])
    inverse = to_sympy("INVERSE([[a, 1], [2, b]])", builtins=True)
    assert sp.simplify(inverse * matrix) == sp.eye(2)
    assert to_sympy("GRADIENT(x^2*y, [x, y])", builtins=True) == sp.Matrix([2 * x * y, x**2])


def test_the_real_cube_root_is_not_sympys():
    assert float(to_sympy("cbrt(x)", builtins=True).subs(x, -2)) == pytest.approx(-mpmath.cbrt(2))
