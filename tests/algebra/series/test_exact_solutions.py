"""The exact series of Cauchy problems, against closed forms."""

import pytest
from language_tools import fault, same, shown
from series_tools import polynomial, truncated

SOLUTIONS = {
    "tan(t)": "(t); UNKNOWN u; EQUATION DER(u, t) = 1 + u^2; INITIAL u = 0",
    "a*cos(w*t)": """(t); UNKNOWN u; EQUATION DER(u, t, t) = -w^2*u;
        INITIAL u = a; INITIAL DER(u, t) = 0""",
    "-sin(t)": """(t); UNKNOWN u; EQUATION DER(u, t)^2 + u^2 = 1;
        INITIAL u = 0; GUESS DER(u, t) = -0.9""",
    "a*x/(1 + a*t)": "(t, x); UNKNOWN u; EQUATION DER(u, t) + DER(u^2/2, x) = 0; INITIAL u = a*x",
    "exp(i*x - i*t)": """(t, x); UNKNOWN u; EQUATION DER(u, t) = i*DER(u, x, x);
        INITIAL u = exp(i*x)""",
    "sin(x + t)": "(t, x); UNKNOWN u; EQUATION DER(u, t) + DER(u, x, x, x) = 0; INITIAL u = sin(x)",
    "exp(x + y)*cosh(2*t)": """(t, x, y); UNKNOWN u, v; INITIAL u = exp(x + y); INITIAL v = 0;
        EQUATION DER(u, t) + DER(v, t) = DER(u + v, x) + DER(u + v, y);
        EQUATION DER(u, t) = 2*DER(v, x, y)""",
}


@pytest.mark.parametrize("solution", SOLUTIONS)
def test_taylor_against_closed_forms(solution):
    series = shown("TAYLOR(p, u, 4)", f"CAUCHY p{SOLUTIONS[solution]}; END CAUCHY;")
    assert same(polynomial(series), truncated(solution, 4))
    assert series.endswith("+O(t^5)")


@pytest.mark.parametrize(
    ("equation", "guess", "slope"),
    [
        ("arctan(p) = 1/2", "tan(1/2)", "tan(1/2)"),
        ("arctan(p) = 1/2 + u", "0.5", "tan(1/2)"),
        ("arctan(p) = pi/8 + t", "sqrt(2) - 1", "sqrt(2) - 1"),
        ("arctan(p) = 2*a", "tan(2*a)", "tan(2*a)"),
        ("arccos(p) + p = a + cos(a) + u", "cos(a)", "cos(a)"),
        ("arctan(p) = 2", "tan(2)", None),
        ("arctan(p) + p = 1 + pi/4 + exp(-3000)", "1", None),
    ],
)
def test_a_guess_that_only_an_identity_shows_to_be_exact(equation, guess, slope):
    block = f"""CAUCHY q(t); UNKNOWN u; p := DER(u, t); EQUATION {equation};
        INITIAL u = 0; GUESS DER(u, t) = {guess}; END CAUCHY; COEFF(TAYLOR(q, u, 3), c0, c1);"""
    if slope:
        assert shown("c1", block) == shown(slope)
    else:
        assert "no exact value" in fault(block).cause


def second_order(equation, value, slope):
    return f"""CAUCHY p(t); UNKNOWN y; y1 := DER(y, t); y2 := DER(y, t, t); EQUATION {equation};
        INITIAL y = {value}; INITIAL DER(y, t) = {slope}; END CAUCHY;"""


LANE_EMDEN = """CAUCHY p(t); UNKNOWN y, z; EQUATION DER(y, t) = z; INITIAL y = 1; INITIAL z = 0;
    EQUATION DER(z, t) = -2*z/t - y^5; END CAUCHY;"""
PROBLEMS = [
    (second_order("t*y2 + y1 + t*y = 0", 1, 0), "besselj(0, t)"),
    (second_order("t^2*y2 + t*y1 - (t^2 + 1)*y = 0", 0, "1/2"), "besseli(1, t)"),
    (second_order("y2 + 2*y1/t + y^5 = 0", 1, 0), "1/sqrt(1 + t^2/3)"),
    (second_order("y2 + cot(t)*y1 + 6*y = 0", 1, 0), "(3*cos(t)^2 - 1)/2"),
    (second_order("t*y2 + (a - t)*y1 - a*y = 0", 1, 1), "exp(t)"),
    (LANE_EMDEN, "1/sqrt(1 + t^2/3)"),
    ("POSITIVE(t);" + second_order("y2 = -1 - y1*abs(y1)", 0, 0), "-ln(cosh(t))"),
    ("POSITIVE(t);" + second_order("y2 = -sign(y)", 0, 1), "t - t^2/2"),
    (second_order("y2 = IF(y > 0, max(y, t), 1/t)", 1, 0), "cosh(t)"),
    (second_order("y2 = lambertw(y*exp(y))", 0, 1), "sinh(t)"),
    (second_order("y2 = SOLVE([[1, y], [y, -1]], [y, y^2])[1]", 0, 1), "sinh(t)"),
]


@pytest.mark.parametrize(("problem", "solution"), PROBLEMS, ids=range(len(PROBLEMS)))
def test_singular_points_switches_and_systems(problem, solution):
    assert shown(f"TAYLOR(p, y, 7) - SERIES({solution}, t, 7)", problem) == "O(t^8)"


def test_a_singular_line():
    problem = """CAUCHY p(t, x); UNKNOWN u; EQUATION DER(u, t, t) + 2*DER(u, t)/t = DER(u, x, x);
        INITIAL u = cos(x); INITIAL DER(u, t) = 0; END CAUCHY;"""
    expected = truncated("cos(x)*(1 - t^2/6 + t^4/120)", 4)
    assert same(polynomial(shown("TAYLOR(p, u, 4)", problem)), expected)


@pytest.mark.parametrize(
    ("equation", "value", "slope", "cause"),
    [
        ("t*y2 + y1 + t*y = 0", 1, 1, "no analytic solution"),
        ("t^2*y2 = 6*y + t^3", 0, 0, "no analytic solution"),
        ("t^2*y2 + t*y1 + (t^2 - 4)*y = 0", 0, 0, "coefficient of t^2 in y"),
        ("t^3*y2 = y - t^2", 0, 0, "irregular"),
        ("t^40*y2 = y - t^2", 0, 0, "irregular"),
        ("y2 = -1 - y1*abs(y1)", 0, 0, "depends on the side"),
    ],
)
def test_data_that_fixes_no_analytic_solution(equation, value, slope, cause):
    assert cause in fault(second_order(equation, value, slope) + "s := TAYLOR(p, y, 4)").cause


def system(equations, y):
    listed = "".join(f"EQUATION {equation};" for equation in equations)
    return f"CAUCHY p(t); UNKNOWN y, z; {listed} INITIAL y = {y}; INITIAL z = 0; END CAUCHY;"


@pytest.mark.parametrize("degree", [1, 4])
@pytest.mark.parametrize(
    "equations",
    [
        ("t^2*DER(y, t) + y = z", "DER(z, t) = 1"),
        ("DER(y, t) = z", "t^3*DER(z, t) = y - t^2"),
        ("t^2*DER(y, t) = z - t", "t^2*DER(z, t) = sin(y)"),
    ],
)
def test_a_system_at_an_irregular_point(equations, degree):
    assert "irregular" in fault(system(equations, 0) + f"s := TAYLOR(p, y, {degree})").cause


def test_a_double_pole_in_a_system_can_be_regular():
    """Lane-Emden's equation of index 5, with the mass as the second unknown."""
    block = system(["DER(y, t) = -z/t^2", "DER(z, t) = t^2*y^5"], 1)
    assert shown("TAYLOR(p, y, 6)", block) == shown("SERIES(1/sqrt(1 + t^2/3), t, 6)")
