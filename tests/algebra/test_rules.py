"""Rules, rule boxes and evaluation modes."""

import pytest
from language_tools import fault, shown

HALVING = "FUNCTION f; RULE f(@n) -> 2*f(@n - 1) WHERE @n > 0;"
FIBONACCI = "FUNCTION f; RULE f(@n) -> f(@n - 1) + f(@n - 2) WHERE @n > 1;"
CHAIN = "a := b + 1; b := c + 1; c := 5;"
CASES = [
    ("RULE x^@n -> 0 WHERE @n > 2;", "(1 + x)^5", "10*x^2+5*x+1"),
    ("RULE x^@n -> 0 WHERE @n > 1 AND @n < 5;", "y*(1 + x)^5", "x^5*y+5*x*y+y"),
    ("RULE x^@n -> 0 WHERE @n > 1;", "SERIES(exp(x*t), t, 3)", "1+x*t+O(t^4)"),
    ("RULE x^@n -> 0 WHERE @n > 1; NOT EXP;", "x^2", "x^2"),
    ("RULE a*b -> c;", "b*z*a + a", "c*z+a"),
    ("ORDER(b, a); RULE a*b -> c;", "b*z*a + a", "c*z+a"),
    ("RULE s^2 + c^2 -> 1;", "k*s^2 + k*c^2 + s^2", "s^2+k"),
    ("FUNCTION g; RULE g(@x, @x) -> @x;", "g(2*y, y + y) + g(y, 1)", "2*y+g(y,1)"),
    ("RULE ln(@x*@y) -> ln(@x) + ln(@y);", "ln(p*q)", "ln(p)+ln(q)"),
    ("FIX; RULE x -> 1; ERASE;", "x", "x"),
    ("RULE sin(@X)^2 + cos(@X)^2 -> 1;", "sin(x)^2 + cos(x)^2", "1"),
    ("RULE sin(@X)^2 -> 1 - cos(@X)^2;", "sin(x)^3", "-sin(x)*cos(x)^2+sin(x)"),
    ("RULE sin(@X)^2 -> (1 - cos(2*@X))/2;", "sin(x)^2 + sin(x)", "sin(x)-1/2*cos(2*x)+1/2"),
    ("RULE sqrt(@x) -> y;", "x + sqrt(z)", "y+x"),
    ("FUNCTION f; RULE f(-@x) -> f(@x);", "f(-z) - f(z)", "0"),
    (FIBONACCI, "SIMP(f(100))", "354224848179261915075*f(1)+218922995834555169026*f(0)"),
    (HALVING, "SIMPL(f(3))", "2*f(2)"),
    (HALVING, "DET(1, f(3))", "2*f(2)"),
    (HALVING, "f(3)", "2*f(2)"),
    (HALVING, "f(n)", "f(n)"),
    (HALVING, "SIMP(f(3))", "8*f(0)"),
    (HALVING + "ON STSIMP;", "f(3)", "8*f(0)"),
    (HALVING + "ON UNSIMP;", "f(3)", "f(3)"),
    (HALVING + "ON UNSIMP; OFF UNSIMP;", "f(3)", "2*f(2)"),
    (HALVING + "v := f(3); DECL UNSIMP v;", "v + f(1)", "f(3)+2*f(0)"),
    ("RULEBOX b; RULE x -> y; END RULEBOX;", "x + APPLY(b, 2*x)", "x+2*y"),
    (CHAIN, "a", "b+1"),
    (CHAIN, "EVAL(a)", "7"),
    (CHAIN + "ON STEVAL;", "a", "7"),
    (CHAIN + "ON UNEVAL;", "a", "a"),
    (CHAIN + "DECL STEVAL a;", "a", "c+2"),
    (CHAIN + "ON STEVAL; DECL UNEVAL c;", "a", "c+2"),
    (CHAIN + "ON STEVAL; DECL EVAL a;", "a", "7"),
]


@pytest.mark.parametrize(("before", "formula", "expected"), CASES)
def test_rules_and_modes(before, formula, expected):
    assert shown(formula, before) == expected


def test_truncation_of_a_large_expansion():
    """Of 101,270 terms, those with eps^0 to eps^3 stay."""
    before = "f := SIMPL((1 + eps + x + y + z)^37); RULE eps^@n -> 0 WHERE @n > 3;"
    total = 4**37 + 37 * 4**36 + 666 * 4**35 + 7770 * 4**34
    assert shown("SUBST(SIMPL(f), eps, 1, x, 1, y, 1, z, 1)", before) == str(total)


def test_what_never_settles_is_named():
    circle = fault("RULE p -> q; RULE q -> p; ON STSIMP; OUTPUT R(f := p)").cause
    assert "never settle" in circle and "p -> q" in circle and "q -> p" in circle
    assert "x needs x" in fault("x := x + 1; OUTPUT R(f := EVAL(x))").cause
