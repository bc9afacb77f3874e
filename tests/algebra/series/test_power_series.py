"""Power series, against SymPy and closed forms."""

import pytest
import sympy
from language_tools import FUNCTIONS, assigned, shown
from series_tools import polynomial, truncated, x

import fpc

SERIES = {
    "TPS(x, 1, 2, 3)*TPS(x, 1, 1)": "1+3*x+O(x^2)",
    "TPS(x, 0, 0)": "O(x^2)",
    "TPS(x, 1, 0, 0)": "1+O(x^3)",
    "x*TPS(x, 1, 2)": "x+O(x^2)",
    "DER(TPS(x, a, b, c), x)": "b+2*c*x+O(x^2)",
    "TPS(x, 0, 1, 1, 1)/TPS(x, 0, 2, 0, 0)": "1/2+1/2*x+1/2*x^2+O(x^3)",
    "SERIES((1 - cos(x))/x^2, x, 2)": "1/2-1/24*x^2+O(x^3)",
    "SERIES(cos(sqrt(x)), x, 2)": "1-1/2*x+1/24*x^2+O(x^3)",
    "SERIES(sin(arcsin(a + x)), x, 2)": "a+x+O(x^3)",
    "SERIES((1 + x)^p, x, 2)": "1+p*x+(1/2*p^2-1/2*p)*x^2+O(x^3)",
    "SUBST(TPS(x, 1, 2), x, y)": "1+2*y+O(y^2)",
    "SUBST(TPS(x, 1, 2), x, 3)": "7",
    "SUBST(TPS(x, 1, 1), x, TPS(y, 0, 0, 1, 5, 7))": "1+y^2+5*y^3+O(y^4)",
    "TPS(x, 1, 1)*TPS(y, 1, 2)": "(1+2*y+O(y^2))+(1+2*y+O(y^2))*x+O(x^2)",
}


@pytest.mark.parametrize("formula", SERIES)
def test_series_claim_what_is_determined_and_read_back(formula):
    assert shown(formula) == shown(SERIES[formula]) == SERIES[formula]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_every_function_with_symbolic_coefficients(function):
    formula = f"{function}(a + b*x + x^2)"
    difference = polynomial(shown(f"SERIES({formula}, x, 3)")) - truncated(formula, 3)
    assert abs(difference.subs({"a": 0.3, "b": 0.7, x: 1.1})) < 1e-12


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("SERIES(Si(x), x, 5)", "Si(0)+x-1/18*x^3+1/600*x^5+O(x^6)"),
        ("SERIES(Si(x^2), x, 1)", "Si(0)+O(x^2)"),
        ("Si(TPS(x, 0))", "Si(0)+O(x)"),
    ],
)
def test_a_derivative_with_a_removable_singularity(formula, expected):
    assert shown(formula, "FUNCTION Si(u) DER sin(u)/u;") == expected


def test_a_series_of_degree_200():
    _, z = sympy.ring("x", sympy.QQ)
    series = sympy.polys.ring_series
    expected = series.rs_tan(series.rs_sin(z, z, 32), z, 32).coeff(z**31)
    output = fpc.run("COEFF(SERIES(tan(sin(x)), x, 200), c[0..200]); OUTPUT R(c := c[31])")
    assert assigned(output) == {"c": str(expected)}


def test_coefficients_of_a_plain_formula():
    with pytest.warns(RuntimeWarning, match="no series"):
        assert shown("a + 10*b", "COEFF(x + y, a, b);") == "x+y"


def test_truncate_leaves_out_every_o_term():
    assert shown("TRUNCATE(TPS(x, TPS(y, 1, 2), b)) + x^5") == "x^5+x*b+2*y+1"
    assert shown("a[TRUNCATE(TPS(x, 3))]") == "a[3]"


def test_a_coefficient_that_uses_few_of_the_variables():
    setup = "COEFF(TPS(x, a + b, c, d*e)^2, p, q, r);"
    assert shown("q", setup) == "2*a*c+2*b*c"
    assert shown("sin(p) - sin((a + b)^2) + DER(r, c) + SUBST(q, a, -b)", setup) == "2*c"
