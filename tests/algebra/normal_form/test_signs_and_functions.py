"""REAL and POSITIVE, and the identities of the piecewise and the special functions."""

import cmath

import pytest
from kernel_tools import kernel
from language_tools import assigned, fault, shown

import fpc

DECLARED = "POSITIVE(a, b); REAL(r, s); ORDER(a, b, r, s, x, y, n);"


@pytest.mark.parametrize(
    "text, right",
    [
        ("sqrt(4*a^2*x)", "2*a*sqrt(x)"),
        ("sqrt(a^2 + 2*a*b + b^2)", "a+b"),
        ("sqrt(-a)", "i*sqrt(a)"),
        ("ln(a^r/b)", "r*ln(a)-ln(b)"),
        ("(a*b)^x", "a^x*b^x"),
        ("ln(a^2 - b^2) - ln(a + b) - ln(a - b)", "0"),
        ("sqrt(r^2)", "sqrt(r^2)"),
        ("sqrt(r^2) - abs(r)", "0"),
        ("abs(-2*a*r) + abs(r)^2", "2*a*abs(r)+r^2"),
        ("abs(2 + cos(r))", "cos(r)+2"),
        ("abs(exp(r + i*s))", "exp(r)"),
        ("abs(x)^2", "abs(x)^2"),
        ("abs(x)^2 - x*conj(x) + x + conj(x) - 2*re(x)", "0"),
        ("sign(r)*abs(r) + sign(-a)", "r-1"),
        ("DER(abs(r)^3, r, r) + cbrt(s^3)", "s+6*abs(r)"),
        ("lambertw(x)*exp(lambertw(x))", "x"),
        ("erf(x) + erfc(x) + erf(x - y) + erf(y - x) + erf(0)", "1"),
        ("erfc(x) + erf(-x)", "erfc(x)-erf(x)"),
        ("sign(r)^2", "sign(r)^2"),
        ("re(1/(r + i*s))", "r/(r^2+s^2)"),
        ("im(a*exp(i*r))", "a*sin(r)"),
        ("conj(x*exp(i*r))", "conj(x)*exp(-i*r)"),
        ("conj(sqrt(r))", "conj(sqrt(r))"),
        ("arg(1 + i*sqrt(3)) + arg(-a)", "4/3*pi"),
        ("max(a, 0) + min(a + b, a) + floor(10*pi) + ceil(ln(8)/ln(2))", "2*a+34"),
        ("1 + cot(x)^2 - csc(x)^2 + sec(x)^2 - tan(x)^2 + sech(x)^2 + tanh(x)^2", "2"),
        ("csc(-x) + cot(pi/2) + sec(pi/3)", "-csc(x)+2"),
        ("expm1(x) - exp(x) + exp(log1p(y))", "y"),
        ("log10(x)*ln(10) - ln(x) + cbrt(x)^3 + hypot(r, s)^2", "r^2+s^2+x"),
        ("sinh(asinh(x)) + tanh(atanh(y))", "x+y"),
        ("gamma(x + 2)/gamma(x)", "x^2+x"),
        ("gamma(x + 1)", "gamma(x+1)"),
        ("gamma(-3/2)", "4/3*sqrt(pi)"),
        ("factorial(n + 1)/factorial(n)", "n+1"),
        ("binomial(n + 1, x + 1) - binomial(n, x) - binomial(n, x + 1)", "0"),
        ("polygamma(1, x + 1) - polygamma(1, x)", "-1/x^2"),
        ("IF(x < 1, sin(y)^2, 1 - cos(y)^2)", "sin(y)^2"),
        ("IF(a + b > 0 AND r^2 >= 0, 1, 2)", "1"),
        ("IF(x^2 >= 0, 1, 2)", "IF(x^2>=0,1,2)"),
        ("IF(ln(6) = ln(2) + ln(3), 1, 2)", "1"),
        ("IF(a > 0, 1, 1/(sin(x)^2 + cos(x)^2 - 1))", "1"),
    ],
)
def test_normal_forms(text, right):
    assert shown(text, DECLARED) == right


@pytest.mark.parametrize("letter, sign", [("j", "+"), ("y", "+"), ("i", "-"), ("k", "-")])
@pytest.mark.parametrize("order", ["0", "3", "n", "(1/3)"])
def test_bessels_equation(letter, sign, order):
    equation = f"x^2*DER(f, x, x) + x*DER(f, x) + ({sign}x^2 - {order}^2)*f".replace("(+", "(")
    assert shown(equation, f"f := bessel{letter}({order}, x);") == "0"


def test_positive_holds_for_its_block_alone():
    program = """f := sqrt(a^2*(1 + x)^30)*(1 + y)^30; g := SIMPL(sqrt(a^2));
        OUTPUT R(before := f);
        FIX; POSITIVE(a); OUTPUT R(inside := f); OUTPUT R(older := g); ERASE;
        OUTPUT R(after := f); OUTPUT R(plain := g);"""
    printed = assigned(fpc.run(program))
    assert printed["before"] == printed["after"] != printed["inside"]
    assert (printed["older"], printed["plain"]) == ("a", "sqrt(a^2)")


@pytest.mark.parametrize(
    "text, right",
    [
        ("SIMPL(expm1(x) + y*(expm1(x) - exp(x) + 1))", 1e-20),
        ("FACTOR(log1p(x)*y + log1p(x)*ln(1 + x))", 1e-20),
        ("SIMPL(expm1(2*x)^2/expm1(x))", 4e-20),
        ("SIMPL(asinh(x) + x*sqrt(1 + x^2))", 2e-20),
    ],
)
def test_a_compiled_normal_form_keeps_its_digits(text, right):
    assert kernel("numpy", "x, y", text)(1e-20, 1.0) == pytest.approx(right, rel=1e-14, abs=0)


@pytest.mark.parametrize(
    "constant", ["sqrt(1 - sqrt(3))", "ln(-3)", "(-8)^(1/3)", "arcsin(2)", "ln(-2)^(1/3)", "(-2)^i"]
)
@pytest.mark.parametrize("form", ["z*{}", "SIMPL(z*{})", "SERIES(z*exp(z)*{}, z, 1)"])
@pytest.mark.filterwarnings("ignore:.*CC")
def test_compiled_conjugates_on_a_cut(constant, form):
    plain = form.format(constant)
    given, conjugate = kernel("numpy", "z", plain, f"CC({plain})")(1 + 0j)
    assert given.imag and cmath.isclose(conjugate, given.conjugate())


def test_an_error_in_the_branch_that_is_taken():
    program = "POSITIVE(a); OUTPUT R(? := IF(a > 0, 1/(sin(x)^2 + cos(x)^2 - 1), 1));"
    assert "zero" in fault(program).cause


@pytest.mark.parametrize("function", ["sqrt", "ln", "arcsin"])
def test_cc_of_a_constant_in_disguise(function):
    assert shown(f"CC({function}(x - x - 2)) - conj({function}(-2))") == "0"
