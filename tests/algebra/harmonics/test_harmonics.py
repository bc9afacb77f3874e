"""HARMONICS and COEFFICIENT."""

import random

import mpmath
import pytest
from kernel_tools import kernel
from language_tools import HEADING, fault, numeric, shown


@pytest.mark.parametrize(
    "text, right",
    [
        ("HARMONICS(cos(x)^3, x)", "3/4*cos(x)+1/4*cos(3*x)"),
        ("HARMONICS(a*sin(x)^2 + b*cos(2*x), x)", "1/2*a+(-1/2*a+b)*cos(2*x)"),
        ("HARMONICS(x*sin(x)*cos(x), x)", "1/2*x*sin(2*x)"),
        ("HARMONICS(sin(3*x)/sin(x), x)", "1+2*cos(2*x)"),
        ("HARMONICS(exp(i*x)/exp(3*i*x), x)", "cos(2*x)-i*sin(2*x)"),
        ("HARMONICS(sin(x + p), x)", "sin(p)*cos(x)+cos(p)*sin(x)"),
        ("HARMONICS(2*cos(x)*cos(y), x, y)", "cos(x+y)+cos(x-y)"),
        ("HARMONICS(cos(1000000*x)^2, x)", "1/2+1/2*cos(2000000*x)"),
        ("HARMONICS(SERIES(sin(x + e*sin(x)), e, 1), x)", "sin(x)+1/2*sin(2*x)*e+O(e^2)"),
        ("2*HARMONICS(cos(x)^3, x)", "2*cos(x)^3"),
        ("COEFFICIENT(sin(x)^3, sin(-3*x))", "1/4"),
        ("SUM(k, 0, 2, y^k*COEFFICIENT(cos(x)^2, cos(k*x)))", "1/2*y^2+1/2"),
        ("COEFFICIENT(a*cos(w*t)^3, cos(3*w*t))", "1/4*a"),
        ("COEFFICIENT(cos(x)*cos(y)^3, cos(x - 3*y))", "1/8"),
        ("COEFFICIENT((a + x)^3/(b*x^2), x, -1)", "3*a^2/b"),
        ("COEFFICIENT((1 + sqrt(x))^3, x, 1/2)", "3"),
        ("COEFFICIENT(1 + x, x, 7)", "0"),
        ("COEFFICIENT(SERIES(1/sin(x), x, 1), x, 1)", "1/6"),
        ("COEFFICIENT(SERIES(exp(a*x), x, 2), a, 2)", "1/2*x^2+O(x^3)"),
    ],
)
def test_values(text, right):
    assert shown(text) == right


def test_under_a_heading():
    assert shown("COEFFICIENT(cos(x)^2, cos(0*x))", HEADING) == "1/2"


def random_wave(rng, multiples):
    def factor():
        function, phase = rng.choice(["sin", "cos"]), rng.choice(["0", "0", "y", "pi/3"])
        return f"({function}({rng.choice(multiples)}*x+{phase})+{rng.choice('012yi')})"

    return "+".join(f"{factor()}^{rng.randint(1, 3)}*{factor()}" for _ in range(2))


def test_random_sums_keep_their_value():
    rng = random.Random(5)
    for _ in range(30):
        text = random_wave(rng, ["1", "2", "(-3)", "(1/2)", "y", "(2/3-y)"])
        printed = shown(f"HARMONICS({text}, x)")
        point = {"x": 0.7 - 0.2j, "y": 1.3 + 0.1j}
        assert abs(numeric(printed, **point) - numeric(text, **point)) < 1e-40


def test_random_coefficients_against_fourier_sums():
    rng = random.Random(6)
    for _ in range(20):
        text, k = random_wave(rng, ["1", "2", "(-1)"]), rng.randint(1, 4)
        for name, function in ("sin", mpmath.sin), ("cos", mpmath.cos):
            angles = [2 * mpmath.pi * j / 16 + 0.1 for j in range(16)]
            right = sum(numeric(text, x=x, y=0.4) * function(k * x) for x in angles) / 8
            assert abs(numeric(shown(f"COEFFICIENT({text}, {name}({k}*x))"), y=0.4) - right) < 1e-11


def test_compiled():
    assert kernel("numpy", "x", "HARMONICS(x*sin(x)^5, x)")(1.0) == pytest.approx(
        mpmath.sin(1) ** 5
    )


@pytest.mark.parametrize(
    "text, cause",
    [
        ("HARMONICS(1/(2 + cos(x)), x)", "not a finite sum"),
        ("HARMONICS(exp(sin(x)), x)", "not a finite sum"),
        ("HARMONICS(cos(x^2), x)", "not a finite sum"),
        ("HARMONICS(SERIES(cos(x), x, 4), x)", "series in x"),
        ("HARMONICS((cos(x) + cos(y*x))^(10^8), x)", "limit"),
        ("COEFFICIENT(cos(x), cos(x + 1))", "multiple of a variable"),
        ("COEFFICIENT(cos(x), x)", "sine or a cosine"),
        ("COEFFICIENT(x*cos(x), x, 1)", "polynomial"),
        ("COEFFICIENT(1/(1 + x), x, 1)", "polynomial"),
        ("COEFFICIENT(x, x, n)", "rational"),
    ],
)
def test_refusals(text, cause):
    assert cause in fault(f"OUTPUT R(? := {text});").cause
