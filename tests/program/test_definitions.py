"""Conditions, the two kinds of IF, definitions, and what they hide."""

import math

import pytest
import sympy
from language_tools import HEADING, fault, same, shown

import fpc
from fpc.limits import Limits, limited_to


@pytest.mark.parametrize(
    "condition",
    [
        "1 < 2 AND NOT 2 < 1",
        "1 > 2 AND 1 > 2 OR 2 >= 2",
        "NOT (1 < 2 AND 3 < 2)",
        "not -1 > 0",
        "(1 + 1)*2 = 4",
        "pi > 3.14159 and sqrt(2) <> 1.4142135623730951",
        "n + 1 > n",
        "sin(x)^2 + cos(x)^2 = 1",
        "1 < 2 OR 1/0 > 0",
    ],
)
def test_conditions_that_hold(condition):
    assert shown(f"IF({condition}, yes, 1/0)") == "yes"
    assert shown("y", f"IF {condition} THEN y := yes ELSE y := no END IF;") == "yes"
    assert shown("y", f"IF NOT ({condition}) THEN y := yes ELSE y := no END IF;") == "no"


def test_the_statement_asks_for_an_identity_and_the_formula_does_not():
    assert shown("y", "IF x = 0 THEN y := 1 ELSE y := 2 END IF;") == "2"
    assert shown("SUBST(IF(x = 0, 1, sin(x)/x), x, 0)") == "1"


def test_statements_nest():
    sieve = """FOR n := 2 TO 20 DO
      prime := 1;
      FOR d := 2 TO n - 1 DO IF mod(n, d) = 0 THEN prime := 0 END IF END FOR;
      IF prime = 1 THEN IF n > 5 THEN OUTPUT R(? := n); NLCR END IF ELSE END IF
    END FOR"""
    assert fpc.run(sieve).split() == ["7", "11", "13", "17", "19"]


def test_recursion():
    fibonacci = "F(n) := IF(n < 2, n, F(n - 1) + F(n - 2));"
    assert int(shown("F(300)", fibonacci)) == sympy.fibonacci(300)
    assert int(shown("f(1000)", "f(n) := IF(n = 0, 1, n*f(n - 1));")) == math.factorial(1000)
    legendre = "P(n, x) := IF(n = 0, 1, n = 1, x, ((2*n - 1)*x*P(n-1, x) - (n - 1)*P(n-2, x))/n);"
    assert same(shown("P(25, y)", legendre), sympy.legendre(25, sympy.Symbol("y")))
    both = "even(n) := IF(n = 0, 1, odd(n - 1)); odd(n) := IF(n = 0, 0, even(n - 1));"
    assert shown("even(9001)", both) == "0"


@pytest.mark.parametrize("body", ["f(n + 1)", "IF(n < 1, n, f(n/2))", "IF(n < 1, n, f(n^2 + 1))"])
def test_runaway_recursion_meets_its_limit(body):
    with limited_to(Limits(recursion=300)):
        assert "limit of 300 calls" in fault(f"f(n) := {body}; y := f(x)").cause


@pytest.mark.parametrize(
    "before, formula, value",
    [
        ("f(x) := x + k;", "SUM(k, 1, 2, f(k))", "2*k+3"),
        ("x := 5; f(x, y) := x - y;", "f(y, x)", "y-5"),
        ("D(f, n) := DER(f, x, n);", "D(n*x^3, 2)", "6*n*x"),
        ("f(x) := c*x; c := 3;", "f(2)", "6"),
        ("FOR k := 2 TO 2 DO f(x) := x^k END FOR;", "f(y)", "y^2"),
        ("f(x) := 1; FIX; f(x) := 2; ERASE;", "f(0)", "1"),
        ("size(v) := v[1] + v[2];", "size([a, b])", "a+b"),
        ("real(x) := 2*x; order(x) := x + 1;", "real(order(1))", "4"),
        ("sin(x) := x;", "sin(y) + Sin(0)", "y"),
        ("FUNCTION f; f(x) := 2*x;", "f(1)", "2"),
        ("f(x) := 2*x; FUNCTION f;", "f(1)", "f(1)"),
        ("FUNCTION trace, if;", "trace(x) + if(y)", "trace(x)+if(y)"),
        ("FUNCTION f(u) DER erf(u); FUNCTION erf(u) DER u;", "DER(f(x), x, x)", "x"),
        ("FUNCTION f(u) DER dot(u); g := DER(f(x), x); FUNCTION dot(u) DER 7;", "DER(g, x)", "7"),
        ("FUNCTION f(u) DER c*gamma(u); c := 2; gamma(u) := u^2;", "DER(f(x), x)", "c*x^2"),
        ("FUNCTION f(u) DER g(u); g(u) := u^2;", "DER(f(x), x)", "x^2"),
        ("FUNCTION f(u) DER Abs(u); FUNCTION abs;", "SUBST(DER(f(x), x), x, -2)", "2"),
        ("FUNCTION f(u) DER sin(u); FUNCTION sin(u) DER u;", "DER(f(x), x, x)", "cos(x)"),
    ],
)
def test_what_a_name_means(before, formula, value):
    assert shown(formula, before) == value


def test_a_later_program_hides_nothing():
    first = "FUNCTION f(u) DER abs(u); OUTPUT R(? := SUBST(DER(f(x), x), x, -2)); END;"
    assert fpc.run(first + "FUNCTION abs;") == "2\n"


def test_a_count_of_derivatives():
    assert shown("DER(x^5*y^2, x, 3, y)") == "120*x^2*y"
    assert shown("DER(x^5, x, n) + DER(z, x, 0)", "n := 5;") == "z+120"
    assert shown("DER(f, x, n)", "f := x*n^2; n := 3;") == "2*n"


WORDS = ["if", "then", "else", "endif", "and", "or", "not", "array", "event", "when", "stop"]
WORDS += ["vary", "stiff", "positive"]


@pytest.mark.parametrize("word", WORDS)
def test_new_words_are_still_names(word):
    assert shown(f"{word}[1] + {word}", f"{word} := 2; {word}[1] := {word} - 1;") == "3"
    assert shown(f"IF({word} > 1 AND 3 > {word}, {word} - 1, 0)", f"{word} := 2;") == "1"
    assert shown(f"{word}q[1]", f"{HEADING} {word} q[1] := 2;") == "2"
    assert shown(f"{word}q", f"{HEADING} {word}\n q := 2;") == "2"
    assert shown(f"{word} c + sin(a {word} b)", HEADING) == f"{word}c+sin(a{word}b)"


def test_conditions_under_a_heading():
    assert shown("IF(sqrt(2)^2 = 2, yes, no)", HEADING) == "yes"
    before = f"{HEADING} top speed := 3; IF top speed > 2 AND NOT top speed > 4 THEN my y := one"
    assert shown("my y", f"{before} ELSE my y := two END IF;") == "one"
    assert shown("my f(2)", f"{HEADING} my f(n) := IF(n < 0 OR n > 1, a or b, 0);") == "aorb"


def test_positive_is_scoped_like_real():
    test = "OUTPUT R(r := sqrt(a^2) + IF(a > 0, 0, 1/0));"
    inside, outside = fpc.run(
        f"FIX; POSITIVE(a); {test} ERASE; OUTPUT R(r := sqrt(a^2))"
    ).splitlines()
    assert (inside, outside) == ("r:= a;", "r:= sqrt(a^2);")
