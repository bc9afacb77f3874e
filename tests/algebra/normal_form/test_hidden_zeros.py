"""Zeros and common factors that need more than the laws of exp, roots and angles."""

import random

import pytest
from language_tools import fault, shown

import fpc

ZEROS = [
    "6^x - 2^x*3^x",
    "(2*y)^x - 2^x*y^x",
    "(1/9)^x*3^(2*x) - 1",
    "(-1)^x - exp(i*pi*x)",
    "ln(12/5) - 2*ln(2) - ln(3) + ln(5)",
    "ln(-2) - ln(2) - i*pi",
    "ln(2*exp(-1)) - ln(2) + 1",
    "exp(-1)^x*exp(x) - 1",
    "ln(3*x) - ln(x) - ln(3)",
    "ln(1000000007*1000000009) - ln(1000000007) - ln(1000000009)",
    "ln(7 + 5*sqrt(2)) - 3*ln(1 + sqrt(2))",
    "4*arctan(1/5) - arctan(1/239) - pi/4",
    "(8*x)^(1/3) - 2*x^(1/3)",
    "sqrt(pi^2*x) - pi*sqrt(x)",
    "1 - (-1)^(1/3) + (-1)^(2/3)",
    "(-1)^(2/7) - exp(2*pi*i/7)",
    "sqrt(i) - (1 + i)/sqrt(2)",
    "cos(pi/5) - (1 + sqrt(5))/4",
    "2*cos(pi/16) - sqrt(2 + sqrt(2 + sqrt(2)))",
    "(2 + sqrt(5))^(1/3) - (sqrt(5) - 2)^(1/3) - 1",
    "(2^(1/3) - 1)^(1/3) - (1/9)^(1/3) + (2/9)^(1/3) - (4/9)^(1/3)",
    "x*sqrt(2 + sqrt(2))*sqrt(2 - sqrt(2)) - sqrt(2)*x",
    "sin(x*sqrt(5 + 2*sqrt(6))) - sin(x*sqrt(2) + x*sqrt(3))",
    "arcsin(x) + arccos(x) - pi/2",
]


@pytest.mark.parametrize("text", ZEROS)
def test_zeros(text):
    assert shown(text) == "0"
    assert shown(f"y*({text}) + w") == "w"
    assert "zero" in fault(f"OUTPUT R(? := 1/({text}));").cause


@pytest.mark.parametrize(
    "text",
    [
        "ln(8)+ln(6)+ln(4)+ln(3)+ln(2)",
        "4^x+2^x",
        "sqrt(4*x)+sqrt(x)",
        "ln(-1)",
        "sqrt(pi^2)",
        "sqrt(2*sqrt(2)+3)",
    ],
)
def test_what_hides_no_zero_keeps_its_spelling(text):
    assert shown(text) == text


@pytest.mark.parametrize(
    "text",
    [
        "sqrt(2 + sqrt(3) + 10^-400) - (sqrt(2) + sqrt(6))/2",
        "ln(1 + sqrt(2) + 10^-100)*2 - ln(3 + 2*sqrt(2))",
        "exp(pi*sqrt(163)) - 262537412640768744",
        "exp(10^-3000) - 1",
    ],
)
def test_a_near_miss_is_no_zero(text):
    assert shown(text) != "0"
    assert shown(f"({text})/({text})") == "1"


@pytest.mark.parametrize(
    "text, right",
    [
        ("y + 2^x + 6^x - 2^x*3^x", "y+2^x"),
        ("ln(8)/ln(4)", "3/2"),
        ("(4^x - 1)/(2^x - 1)", "2^x+1"),
        ("sqrt(9*x)/sqrt(x)", "3"),
        ("(x - y)/(sqrt(x) - sqrt(y))", "sqrt(x)+sqrt(y)"),
        ("(x + y)/(x^(1/3) + y^(1/3))", "x^(2/3)-x^(1/3)*y^(1/3)+y^(2/3)"),
        ("(x^3 - 2)/(x - 2^(1/3))", "x^2+2^(1/3)*x+2^(2/3)"),
        ("(x^2 - y^2)/(sqrt(x^2 + 1) - sqrt(y^2 + 1))", "sqrt(x^2+1)+sqrt(y^2+1)"),
    ],
)
def test_common_factors(text, right):
    assert shown(text) == right


def test_random_common_factors_over_roots():
    rng = random.Random(3)
    roots = ["sqrt(2)", "sqrt(3)", "2^(1/3)", "sqrt(y)", "i*sqrt(2)", "y^(1/3)"]
    for _ in range(25):
        factor = f"(x - {rng.choice(roots)} + {rng.randrange(3)}*{rng.choice(roots)} + 5)"
        top, bottom = (f"(x + {k}*{rng.choice(roots)} + {k})" for k in (1, 2))
        before = f"f := SIMPL(SIMPL({top}*{factor})/SIMPL({bottom}*{factor}));"
        assert shown(f"f - {top}/{bottom}", before) == "0"
        assert "x^2" not in shown("f", before), (top, bottom, factor)


def test_a_divisor_that_cannot_be_decided():
    error = fault("OUTPUT R(? := x/(gamma(1/3)*gamma(2/3) - 2*pi/sqrt(3)));")
    assert "cannot decide" in error.cause


def test_a_pivot_that_is_a_hidden_zero():
    program = "SOL LIN EQ(2, u, v, (sqrt(3 + 2*sqrt(2)) - 1 - sqrt(2))*u + v - 1, u + v - 3);"
    assert sorted(fpc.run(program).split("\n")) == ["", "u:= 2;", "v:= 1;"]


@pytest.mark.parametrize(
    "text, printed",
    [
        ("factorial(n + 1)/(n + 1)", "factorial(n)"),
        ("n*(n + 1)/gamma(n + 2)", "1/gamma(n)"),
        ("factorial(2*n)/n", "2*factorial(2*n-1)"),
        ("factorial(n)/(n + 1)", "factorial(n)/(n+1)"),
        ("(factorial(n) + 1)/n", "(factorial(n)+1)/n"),
    ],
)
def test_the_last_factor_of_a_factorial_cancels(text, printed):
    assert shown(text) == printed
