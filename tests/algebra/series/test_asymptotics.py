"""Poles, roots, logarithms and infinity, against known expansions."""

import mpmath
import pytest
from language_tools import fault, same, shown

import fpc
from fpc import driver
from fpc.program.printing.writer import Writer
from fpc.syntax.source import Source

SERIES = {
    "SERIES(1/sin(x), x, 3)": "1/x+1/6*x+7/360*x^3+O(x^4)",
    "SERIES(1/x^3, x, -2)": "1/x^3+O(1/x)",
    "SERIES(exp(sqrt(x)), x, 1/2)": "1+sqrt(x)+O(x)",
    "SERIES((sqrt(x) + x^(1/3))^2, x, 5)": "x^(2/3)+2*x^(5/6)+x+O(x^6)",
    "SERIES(x^x, x, 1)": "1+ln(x)*x+O(x^2*ln(x)^2)",
    "SERIES(1/cos(x/ln(x)), x, 3)": "1+1/(2*ln(x)^2)*x^2+O(x^4)",
    "SERIES(ln(x), x, 2, 1)": "(x-1)-1/2*(x-1)^2+O((x-1)^3,x,1)",
    "SERIES(exp(x), x, 1, a)": "exp(a)+exp(a)*(x-a)+O((x-a)^2,x,a)",
    "SERIES(tan(x), x, 0, pi/2)": "-1/(x-1/2*pi)+O(x-1/2*pi,x,1/2*pi)",
    "SERIES(atanh(1 - x), x, 1)": "-1/2*ln(x)+1/2*ln(2)-1/4*x+O(x^2)",
    "SERIES(arctan(x), x, 3, -INFINITY)": "-1/2*pi-1/x+1/(3*x^3)+O(1/x^4,x,-INFINITY)",
    "SERIES(sqrt(1 - x), x, 0, -INFINITY)": "sqrt(-x)+O(1/sqrt(-x),x,-INFINITY)",
    "SERIES(x + 1, x, -1, INFINITY)": "x+O(1,x,INFINITY)",
    "SERIES(tanh(x), x, 2, infinity)": "1+O(1/x^3,x,INFINITY)",
    "SERIES(gamma(x), x, 0)": "1/x+polygamma(0,1)+O(x)",
    "SERIES(gamma(x + 1/2)/gamma(x), x, 1, INFINITY)": (
        "sqrt(x)-1/(8*sqrt(x))+O(1/x^(3/2),x,INFINITY)"
    ),
    "SERIES(factorial(n)/(sqrt(2*pi*n)*(n/exp(1))^n), n, 3, INFINITY)": (
        "1+1/(12*n)+1/(288*n^2)-139/(51840*n^3)+O(1/n^4,n,INFINITY)"
    ),
    "SERIES(besselj(0, x)^2 + bessely(0, x)^2, x, 3, INFINITY)": (
        "2/(pi*x)-1/(4*pi*x^3)+O(1/x^4,x,INFINITY)"
    ),
    "SERIES(lambertw(x), x, 3)": "x-x^2+3/2*x^3+O(x^4)",
    "SERIES(cbrt(x^3 + x^4), x, 2)": "x+1/3*x^2+O(x^3)",
    "SERIES(IF(x < 0, sin(x), x) + abs(x - 1), x, 2)": "1+O(x^3)",
    "SERIES(IF(x < 1, x, exp(1/x)) + floor(cos(x)) + mod(x + 3, 2), x, 1)": "1+2*x+O(x^2)",
    "SERIES(SOLVE([[1, x], [x, x]], [1, 2])[2], x, 1)": "2/x+1+x+O(x^2)",
    "x*SERIES(1/sin(x), x, 1)": "1+1/6*x^2+O(x^3)",
    "sqrt(TPS(x, 0, 1, 1))": "sqrt(x)+1/2*x^(3/2)+O(x^(5/2))",
    "TPS(x, 0, 0)*ln(x)": "O(x^2*ln(x))",
    "1/(SERIES(x^x, x, 2) - 1)": "1/(ln(x)*x)-1/2+O(x*ln(x))",
    "DER(SERIES(x^x, x, 1), x)": "ln(x)+1+O(x*ln(x)^2)",
    "DER(SERIES(arctan(x), x, 1, INFINITY), x)": "1/x^2+O(1/x^3,x,INFINITY)",
    "INTEGRAL(SERIES(x/(1 + x^2), x, 3, INFINITY), x)": "ln(x)+1/(2*x^2)+O(1/x^3,x,INFINITY)",
    "INTEGRAL(SERIES(1/(1 + x^2), x, 2, -INFINITY), x)": "-1/x+O(1/x^2,x,-INFINITY)",
    "INTEGRAL(SERIES(x^x, x, 1), x)": "x+(1/2*ln(x)-1/4)*x^2+O(x^3*ln(x)^2)",
    "INTEGRAL(O(1/x), x)": "O(ln(x))",
    "SUBST(SERIES(x^x, x, 1), x, TPS(t, 0, 0, 1, 0))": "1+2*ln(t)*t^2+O(t^4*ln(t)^2)",
    "SUBST(SERIES(exp(x), x, 1, a), a, 0)": "1+x+O(x^2)",
    "SERIES(SERIES(1/(x + y), x, 1), y, 0)": "(1/y+O(y))+(-1/y^2+O(y))*x+O(x^2)",
    "SERIES(SERIES(exp(y)*x^x, x, 0), y, 1)": "(1+O(x*ln(x)))+(1+O(x*ln(x)))*y+O(y^2)",
    "SERIES(y/x, x, 0) - TPS(y, 0)": "y/x+O(y)*x^0+O(x)",
    "REVERT(SERIES(sin(x), x, 9), x)": "x+1/6*x^3+3/40*x^5+5/112*x^7+35/1152*x^9+O(x^10)",
    "REVERT(SERIES(exp(x), x, 2), y)": "(y-1)-1/2*(y-1)^2+O((y-1)^3,y,1)",
    "REVERT(SERIES(1/sin(x), x, 1), y)": "1/y+1/(6*y^3)+O(1/y^4,y,INFINITY)",
    "REVERT(TPS(x, 0, 0, 0, -1, 1), y)": "-y^(1/3)+1/3*y^(2/3)+O(y)",
}


@pytest.mark.parametrize("formula", SERIES)
def test_series_and_how_they_read_back(formula):
    assert shown(formula) == shown(SERIES[formula]) == SERIES[formula]


SPECIAL = {
    "bessely(2, x)": (lambda x: mpmath.bessely(2, x), "0"),
    "besselk(1, x)": (lambda x: mpmath.besselk(1, x), "0"),
    "besselk(1/2, x)*besselj(3, x)": (lambda x: mpmath.besselk(0.5, x) * mpmath.besselj(3, x), "0"),
    "besseli(1, x)*besselk(2, x)": (lambda x: mpmath.besseli(1, x) * mpmath.besselk(2, x), "oo"),
    "besselj(1, x)": (lambda x: mpmath.besselj(1, x), "2"),
    "lgamma(x)": (lambda x: mpmath.loggamma(x).real, "-2"),
    "lgamma(x + 1)": (lambda x: mpmath.loggamma(x + 1), "oo"),
    "polygamma(2, x)": (lambda x: mpmath.psi(2, x), "-1"),
    "polygamma(0, x) + x*polygamma(1, x)": (
        lambda x: mpmath.psi(0, x) + x * mpmath.psi(1, x),
        "oo",
    ),
    "erfc(x)*exp(x^2)": (lambda x: mpmath.erfc(x) * mpmath.exp(x**2), "oo"),
    "binomial(2*x, x)/4^x": (lambda x: mpmath.binomial(2 * x, x) / 4**x, "oo"),
    "lambertw(x - exp(-1))": (lambda x: mpmath.lambertw(x - mpmath.exp(-1)), "0"),
    "atan2(x, x^2 - 1)": (lambda x: mpmath.atan2(x, x**2 - 1), "oo"),
}


@pytest.mark.parametrize("formula", SPECIAL)
def test_special_functions_against_mpmath(formula):
    function, point = SPECIAL[formula]
    x = "10^6" if point == "oo" else f"{point} + 10^-6"
    series = f"SERIES({formula}, x, 4, {point.replace('oo', 'INFINITY')})"
    with mpmath.workdps(60):
        found = mpmath.mpf(shown(f"NUMBER(SUBST({series}, x, {x}), 50)"))
        at = mpmath.mpf(10) ** 6 if point == "oo" else int(point) + mpmath.mpf(10) ** -6
        assert abs(found - function(at)) < 1e-24


def test_a_series_composed_with_its_inverse_is_the_identity():
    program = "s := TPS(x, 0, a, b, 0, c, 1);"
    assert shown("SUBST(s, x, REVERT(s, y))", program) == "y+O(y^6)"


LIMITS = {
    "(sin(tan(x)) - tan(sin(x)))/x^7, x, 0": "-1/30",
    "(1 + a/x)^x, x, INFINITY": "exp(a)",
    "x*ln(x) + x*sin(1/x) + exp(-1/x^2), x, 0": "0",
    "tan(x)^tan(2*x), x, pi/4": "exp(-1)",
    "ln(ln(x))/ln(x) + x^5*exp(-sqrt(x)) + besselj(0, x), x, INFINITY": "0",
    "cos(x)/ln(x) + erf(x), x, INFINITY": "1",
    "(2^x + 3^x)^(1/x), x, INFINITY": "3",
    "factorial(n)^(1/n)/n, n, INFINITY": "exp(-1)",
    "arctan(exp(x)) + tanh(-x), x, INFINITY": "1/2*pi-1",
    "x/sqrt(x^2 + 1), x, -INFINITY": "-1",
    "sqrt(-1 - i*x^10), x, 0": "-i",
    "p^p + abs(p)/p, p, 0": "2",
    "ln(x)/x^p, x, INFINITY": "0",
    "SERIES(sin(x)/x, x, 0), x, 0": "1",
}


@pytest.mark.parametrize("arguments", LIMITS)
def test_limits(arguments):
    assert shown(f"LIMIT({arguments})", "POSITIVE(p);") == LIMITS[arguments]


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("tan(x), x, 3, 4", "(105*x - 10*x^3)/(105 - 45*x^2 + x^4)"),
        ("cot(x), x, 2, 3", "(15 - 6*x^2)/(15*x - x^3)"),
        ("1/(1 - x), x, 3, 3", "1/(1 - x)"),
        ("cos(x), x, 1, 1", "1"),
        ("TPS(x, a, b, c), x, 1, 1", "a + b*x/(1 - c*x/b)"),
    ],
)
def test_pade(arguments, expected):
    assert same(shown(f"PADE({arguments})"), expected)


REFUSED = {
    "SERIES(x*sin(1/x), x, 3)": "essential singularity at x = 0",
    "SERIES(1 + exp(-1/x^2), x, 3)": "essential",
    "SERIES(gamma(x), x, 3, INFINITY)": "essential",
    "exp(1/TPS(x, 0, 1, 1))": "essential",
    "SERIES(x^pi, x, 5)": "no rational number",
    "SERIES(1/(1 + x^sqrt(2)), x, 5)": "no rational number",
    "SERIES(sqrt(x^2 + x^3), x, 3)": "not POSITIVE",
    "abs(TPS(x, 0, 1))": "not POSITIVE",
    "SERIES(IF(x < 0, sin(x), x), x, 3)": "side",
    "SERIES(atan2(x, -1), x, 3)": "side",
    "SERIES(floor(x), x, 3, 2)": "side",
    "SERIES(lambertw(x), x, 1, INFINITY)": "no series of lambertw",
    "SERIES(besselj(x, 1), x, 1)": "order",
    "SERIES(1/(arctan(x) + arctan((1 - x)/(1 + x)) - pi/4), x, 0)": "limit of the search",
    "SERIES(x, x, 1, x + 1)": "cannot depend on x",
    "SERIES(x, x, 1, 2*INFINITY)": "-INFINITY",
    "SERIES(x, x, 1, 1) + O(x)": "different points",
    "TPS(y, 1, 1)*SERIES(1/(x + y), x, 2)": "singular in y",
    "SUBST(SERIES(arctan(x), x, 1, INFINITY), x, -1/TPS(t, 0, 0, 1))": "one side",
    "O(x + 1)": "rational power",
    "LIMIT(1/x^2, x, 0)": "infinite",
    "LIMIT(ln(x), x, 0)": "infinite",
    "LIMIT(sin(x), x, INFINITY)": "oscillates",
    "LIMIT(abs(x)/x, x, 0)": "side",
    "LIMIT(exp(-1/x), x, 0)": "side",
    "LIMIT(sqrt(-1 + i*x), x, 0)": "side",
    "LIMIT(x^a, x, INFINITY)": "sign",
    "REVERT(x, y)": "needs a series",
    "REVERT(SERIES(x^x, x, 2), y)": "logarithms",
    "REVERT(TPS(x, 0, y), y)": "already holds y",
    "PADE(sqrt(x), x, 1, 1)": "whole powers",
    "PADE(1/x^2, x, 1, 1)": "pole of order 2",
}


@pytest.mark.parametrize("formula", REFUSED)
def test_refusals(formula):
    assert REFUSED[formula] in fault(f"f := {formula}").cause


def test_coeff_does_not_pass_over_a_pole():
    assert "negative" in fault("COEFF(SERIES(cot(x), x, 2), a, b)").cause


@pytest.mark.parametrize(
    ("formula", "function"),
    [
        ("sqrt(-1 - i*x)", lambda x: mpmath.sqrt(-1 - 1j * x)),
        ("ln(x - 2 - i*x^3)", lambda x: mpmath.ln(x - 2 - 1j * x**3)),
        ("arcsin(2 + i*x)", lambda x: mpmath.asin(2 + 1j * x)),
        ("arctan(2*i - x)", lambda x: mpmath.atan(2j - x)),
    ],
)
def test_an_argument_that_leaves_a_cut_on_the_other_side(formula, function):
    with pytest.warns(RuntimeWarning, match="other side"):
        shown(f"SERIES({formula}, x, 2)")
    source = f"POSITIVE(x); OUTPUT R(y := TRUNCATE(SERIES({formula}, x, 2)))"
    assert abs(fpc.loads(source, "numpy").evaluate(1e-4) - function(mpmath.mpf(1e-4))) < 1e-11


def test_a_series_at_infinity_compiles():
    source = "OUTPUT R(y := SERIES(lgamma(x), x, 5, INFINITY))"
    assert abs(fpc.loads(source, "numpy").evaluate(50.0) - mpmath.loggamma(50)) < 1e-12


def test_infinity_stays_a_name():
    assert shown("SERIES(INFINITY*x + limit, x, 1)") == "limit+INFINITY*x+O(x^2)"
    assert shown("LIMIT(x^2, x, INFINITY)", "INFINITY := 3;") == "9"


def test_latex():
    parts = []
    source = Source("OUTPUT R(s := SERIES(sqrt(x + 1), x, 0, INFINITY))")
    driver.run(source, Writer(parts.append, "latex"))
    expected = r"s = \sqrt{x}+O\left(\frac{1}{\sqrt{x}};\; x \to \infty\right)"
    assert "".join(parts).strip() == expected


@pytest.mark.parametrize(
    "arguments",
    [
        "x/(floor(a) + x), x, 0",
        "x/(max(a, 0) + x), x, 0",
        "x/(max(a, b) - a + x), x, 0",
        "x/(ln(a*b) - ln(a) - ln(b) + x), x, 0",
        "(x - a)/(sqrt(a*x) - a), x, a",
        "(sqrt(a^2 + x) - a)/x, x, 0",
        "sin(sqrt(a)*x)/x, x, INFINITY",
        "sqrt(a - i/x), x, INFINITY",
    ],
)
def test_a_limit_that_is_another_for_a_range_of_parameters(arguments):
    assert "range of the parameters" in fault(f"s := LIMIT({arguments})").cause


@pytest.mark.parametrize(
    "arguments, value",
    [
        ("1/(floor(b) + x), x, 0", "1/floor(b)"),
        ("x/(max(a, 0) + x), x, 0", "0"),
        ("(sqrt(a*x) - a)/(x - a), x, a", "1/2"),
        ("(x^n - b^n)/(x - b), x, b", "n*b^(n - 1)"),
        ("sqrt((x + b)*(x + c)) - x, x, INFINITY", "(b + c)/2"),
    ],
)
def test_a_limit_that_holds_for_all_ranges(arguments, value):
    assert shown(f"LIMIT({arguments}) - ({value})", "POSITIVE(a);") == "0"


@pytest.mark.parametrize("zero", ["arcsin(sin(a)) - a", "gamma(a)*gamma(1 - a) - pi/sin(pi*a)"])
def test_a_limit_that_may_be_another_for_a_range_of_parameters(zero):
    with pytest.warns(Warning, match="may be another"):
        shown(f"LIMIT(x/(x + {zero}), x, 0)")


@pytest.mark.parametrize("text", ["LIMIT(s, x, 1/e)", "INTEGRAL(s, x, 0, 1/e)"])
def test_the_variable_of_a_series_stays_out_of_its_coefficients(text):
    assert "depends on e" in fault(f"s := SERIES(exp(e*x), e, 2); t := {text}").cause


@pytest.mark.parametrize("image", ["1/x", "ln(x)"])
def test_a_parameter_that_becomes_infinite(image):
    with pytest.warns(Warning, match="O term may not hold"):
        shown(f"SUBST(SERIES(exp(a*x), x, 2), a, {image})")


def test_an_integral_towards_the_centre_keeps_its_remainder():
    tail = shown("INTEGRAL(SERIES(1/(1 + x^2), x, 4, INFINITY), x, x, INFINITY)")
    assert tail == shown("SERIES(pi/2 - arctan(x), x, 3, INFINITY)")
    assert shown("INTEGRAL(SERIES(exp(x), x, 2), x, x, 0)") == shown("SERIES(1 - exp(x), x, 3)")
