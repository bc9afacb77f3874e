"""NUMBER."""

import random
from decimal import Context, Decimal

import pytest
import sympy
from language_tools import fault, shown


@pytest.mark.parametrize(
    "text, digits, right",
    [
        ("pi", 30, "3.14159265358979323846264338328"),
        ("-1/3000", 3, "-0.000333"),
        ("1/300000", 3, "3.33e-6"),
        ("9.9996", 4, "10.00"),
        ("12345", 5, "12345"),
        ("12345", 1, "1e4"),
        ("sqrt(2)^2/16", 2, "0.12"),
        ("exp(10^10)", 5, "1.0778e4342944819"),
        ("sin(10^1000)", 5, "0.65336"),
        ("1 - cos(10^-500)", 3, "5.00e-1001"),
        ("sin(pi)", 5, "0"),
        ("cos(pi/5) - (1 + sqrt(5))/4", 5, "0"),
        ("1 - sqrt(-2)", 3, "1.00-1.41*i"),
        ("ln(exp(i*pi))", 5, "3.1416*i"),
        ("exp(i) + exp(-i)", 6, "1.08060"),
        ("x - x + 1/3", 2, "0.33"),
    ],
)
def test_digits(text, digits, right):
    assert shown(f"NUMBER({text}, {digits})") == right


def test_random_constants_against_sympy():
    rng = random.Random(4)
    for _ in range(60):
        function, digits = rng.choice(["exp", "sin", "ln", "arctan"]), rng.randint(1, 40)
        text = f"{function}({rng.randint(2, 100)}/7 + 1/3)*10^({rng.randint(-9, 9)})"
        right = Context(prec=digits).create_decimal(
            str(sympy.sympify(text.replace("arc", "a")).evalf(80))
        )
        printed = Decimal(shown(f"NUMBER({text}, {digits})"))
        assert printed == right and len(printed.as_tuple().digits) == digits


def test_in_a_formula_it_is_the_rounded_number():
    assert shown("100*NUMBER(pi, 3)") == "314"


@pytest.mark.parametrize(
    "arguments, cause",
    [
        ("x, 5", "constant"),
        ("ln(0), 5", "finite"),
        ("pi, 0", "digits"),
        ("pi, 10^9", "limit"),
        ("gamma(1/3)*gamma(2/3) - 2*pi/sqrt(3), 5", "may be exactly zero"),
    ],
)
def test_refusals(arguments, cause):
    assert cause in fault(f"OUTPUT R(? := NUMBER({arguments}));").cause
