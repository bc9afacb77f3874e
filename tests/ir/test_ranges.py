"""Constants that leave the range of floating point, and constants rounded once."""

import itertools
import warnings
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import fmpq
from numpy.testing import assert_allclose

import fpc
from fpc.ir.precision import Precision

E = np.e


def value(text, precision="double", x=1e6):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        source = f"KERNEL k(x); OUTPUT R(y := {text}); END KERNEL;"
        return fpc.loads(source, "numpy", precision=precision).k(x)


@pytest.mark.parametrize(
    "factors", list(itertools.permutations(["x", "exp(1000)", "exp(-300)", "1/exp(700)"]))
)
def test_factors_in_any_order(factors):
    assert_allclose(value("*".join(f"({factor})" for factor in factors)), 1e6, 1e-15)


@pytest.mark.parametrize(
    "text, expected",
    [
        ("exp(1000)/x/exp(999)", E / 1e6),
        ("-(x*exp(500))^2*exp(-1000)", -1e12),
        ("sqrt(x*10^900)/10^450", 1e3),
        ("(-x*10^-900)^(1/3)*10^300", np.nan),
        ("(x/10^600)^(-3/2)/10^900", 1e-9),
        ("x*10^200*10^200/10^300", 1e106),
        ("(x*exp(1000) - exp(1001))*exp(-1000)", 1e6 - E),
        ("sin(x*cosh(2000)/sinh(2000)/10^6)", np.sin(1)),
        ("x*exp(1000 + i)*exp(-1000)", 1e6 * np.exp(1j)),
        ("SIMPL(x*cosh(1000))/exp(1000)", 5e5),
        ("exp(10^6)^(1/x)", E),
        ("x*gamma(300.5)/gamma(299.5)", 299.5e6),
        ("x + x*exp(-1000)", 1e6),
    ],
)
def test_quotients_powers_and_sums(text, expected):
    assert_allclose(value(text), expected, 1e-15)


def test_scales_that_balance_their_variables_stay():
    assert value("(2*x)^2000/(2*(1 - x))^2000", x=0.5) == 1


def test_the_range_is_that_of_the_precision():
    assert_allclose(value("x*10^-34*10^-34/10^-60", "single"), 1e-2, 1e-6)
    assert value("x*10^400", "extended") == np.longdouble("1e400") * 10**6


def test_a_long_series_in_single_precision():
    assert_allclose(value("TRUNCATE(SERIES(exp(x), x, 150))", "single", 50), np.exp(50), 1e-5)
    text = "SIMPL(SUM(k, 0, 40, x^k/factorial(k))/SUM(k, 0, 40, (x/2)^k/factorial(k)))"
    assert_allclose(value(text, "single", 3), np.exp(1.5), 1e-5)


@pytest.mark.parametrize(
    "text", ["ln(x*exp(1000))", "exp(x)*exp(-1000)", "(x*exp(1000) + 1)*exp(-1000)"]
)
def test_what_cannot_be_folded_is_warned_of(text):
    with pytest.warns(RuntimeWarning, match=r"(?s):2:.*outside the range of double"):
        fpc.compile(f"OUTPUT R(a := x);\nOUTPUT R(y := {text});")


def test_single_constants_are_rounded_once():
    # A double falls on the tie between two floats, which is then broken the other way.
    assert value("x*(1 + 2^-24 + 2^-80)", "single", 1) == np.float32(1 + 2.0**-23)


@pytest.mark.parametrize("precision", Precision)
def test_digits_are_read_as_the_nearest_number(precision):
    random = np.random.default_rng(3)
    for top, bottom, shift in random.integers([1, 1, -100], [2**62, 2**62, 60], (100, 3)).tolist():
        digits = precision.digits(fmpq(top, bottom) * fmpq(2) ** shift)
        read = getattr(np, precision.dtype)(str(digits))
        with mpmath.workprec(precision.mantissa_bits):
            mantissa, exponent = mpmath.fdiv(top, bottom).man_exp
        assert Fraction(*read.as_integer_ratio()) == int(mantissa) * Fraction(2) ** int(
            exponent + shift
        )
