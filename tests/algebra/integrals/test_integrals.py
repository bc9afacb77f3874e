"""INTEGRAL."""

import random

import mpmath
import pytest
from language_tools import fault, numeric, same, shown

WAVES = ["1", "sin(x)", "cos(2*x+y)", "sin(x/2)^2", "exp(-x)", "exp(y*x+1)", "exp(i*x)", "cosh(x)"]
WAVES += ["2^x", "cos(y*x)", "x", "(x+y)^2", "cos(x)^3", "sinh(2*x)"]
POWERS = ["1/x", "x*sqrt(2*x+1)", "x^y", "x^2/(x+1)^3", "1/(x*(x+y))", "x^(-2/3)", "(x+3)^y*x", "0"]


def integrands(count):
    rng = random.Random(7)
    for _ in range(count):
        yield "*".join(rng.choices(WAVES, k=rng.randint(1, 3))) + "+" + rng.choice(POWERS)


def test_the_derivative_is_the_integrand():
    for text in integrands(50):
        assert shown(f"DER(INTEGRAL({text}, x), x) - ({text})") == "0", text


def test_definite_integrals_against_quadrature():
    for text in integrands(12):
        right = mpmath.quad(
            lambda x, text=text: numeric(text, x=x, y=0.7), [0.5, 2], method="gauss-legendre"
        )
        printed = shown(f"INTEGRAL({text}, x, 1/2, 2)", "POSITIVE(y);")
        assert abs(numeric(printed, y=0.7) - right) < 1e-11 * (1 + abs(right)), text


@pytest.mark.parametrize(
    "arguments, right",
    [
        ("sin(w*x + p), x", "-cos(w*x + p)/w"),
        ("sin(x)^2 + w*cos(x)/(1 + w), x, 0, x", "x/2 - sin(2*x)/4 + w*sin(x)/(1 + w)"),
        ("sin(x)^3, x, 0, x", "2/3 - cos(x) + cos(x)^3/3"),
        ("exp(i*x)*cos(x), x, 0, 2*pi", "pi"),
        ("1/sqrt(x), x, 0, 4", "4"),
        ("sqrt(x), x, -1, 1", "2/3 + 2*i/3"),
        ("x^a, x, 0, 1", "1/(a + 1)"),
        ("1/x, x, -2, -1", "-ln(2)"),
        ("1/x, x, -1 + i, -1 - i", "i*pi/2"),
        ("1/x, x, 1, a", "ln(a)"),
        ("x^3*exp(-a*x), x, 0, INFINITY", "6/a^4"),
        ("sin(w*x)*exp(x), x, -INFINITY, 0", "-w/(w^2 + 1)"),
        ("1/(x*(x + 1)), x, 1, INFINITY", "ln(2)"),
        ("1/(x - i)^2, x, -INFINITY, INFINITY", "0"),
        ("sin((ln(6) - ln(2) - ln(3))*x + 1), x", "x*sin(1)"),
    ],
)
def test_values(arguments, right):
    assert same(shown(f"INTEGRAL({arguments})", "POSITIVE(a);"), right)


@pytest.mark.parametrize(
    "bounds, right",
    [
        ("", "x-1/3*x^3+O(x^4)"),
        (", 0, t", "t-1/3*t^3+O(t^4)"),
        (", 0, 1/2", "11/24"),
        (", -1, 1", "4/3"),
    ],
)
def test_a_series(bounds, right):
    assert shown(f"INTEGRAL(SERIES(exp(-x^2), x, 2), x{bounds})") == right


def test_the_coefficients_of_a_series():
    assert shown("INTEGRAL(SERIES(1/(1 + e*cos(x)), e, 3), x, 0, 2*pi)") == "2*pi+pi*e^2+O(e^4)"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        *((f"{f}, x", "cannot integrate") for f in ["exp(x)/x", "ln(x)", "tan(x)", "abs(x)"]),
        *((f"{f}, x", "cannot integrate") for f in ["1/(1 + x^2)", "sqrt(x)*sin(x)", "x^x"]),
        ("1/x^2, x, -1, 1", "pole within the bounds"),
        ("1/x, x, 0, 1", "pole within the bounds"),
        ("SERIES(1/sin(x), x, 2), x, 0, t", "pole within the bounds"),
        ("1/(x - pi), x, 3, sqrt(10)", "pole within the bounds"),
        ("1/x, x, -1 - i, 1 + i", "pole within the bounds"),
        ("x^5000*exp(c*x)*cos(w*x), x", "limit"),
        ("1/x, x, 1, c", "cannot tell"),
        ("x^n, x, 0, 1", "cannot tell"),
        ("exp(c*x), x, 0, INFINITY", "cannot tell"),
        ("sqrt(x), x, -1 + i, -1 - i", "branch cut"),
        ("sin(x), x, 0, INFINITY", "diverges"),
        ("1/x, x, 1, INFINITY", "diverges"),
        ("exp(-x)*cosh(2*x), x, 0, INFINITY", "diverges"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in fault(f"OUTPUT R(? := INTEGRAL({arguments}));").cause


def test_what_depends_on_the_variable_unseen():
    assert "SPEC DER" in fault("SPEC DER(x, f, g); OUTPUT R(? := INTEGRAL(f, x));").cause
    problem = "CAUCHY p(t); UNKNOWN u; EQUATION DER(u, t) = INTEGRAL(u, t); END CAUCHY;"
    assert "unknown" in fault(problem).cause
