"""Every record's function in series, in Cauchy problems and through SymPy."""

import mpmath as mp
import numpy as np
import pytest
import sympy
from function_tools import CALLABLE, oracle
from kernel_tools import kernel, on_both_targets
from language_tools import shown

import fpc

DEGREE = 4
POINT = 0.625


def call_of(record):
    """A call whose argument is inside the domain, and off every switch, at `POINT`."""
    argument = "1 + x^2" if record.name == "acosh" else "x^2"
    first = ["2" if record.ladder else "7/2 - x"] * (record.arity - 1)
    return f"{record.name}({', '.join([*first, argument])})"


def coefficients(text):
    with mp.workdps(30):
        return np.array(mp.taylor(oracle(text, "x"), POINT, DEGREE), float)


every_call = pytest.mark.parametrize("text", [call_of(record) for record in CALLABLE])


@every_call
def test_series(text):
    series = f"TRUNCATE(SERIES(SUBST({text}, x, 5/8 + h), h, {DEGREE}))"
    terms = (f"y{n} := 0*h + COEFFICIENT(s, h, {n})" for n in range(DEGREE + 1))
    got = kernel("numpy", "h", *terms, before=f"REAL(h); s := {series};")(0)
    np.testing.assert_allclose(got, coefficients(text), rtol=1e-10, atol=1e-14)


@on_both_targets
def test_cauchy_problems(target):
    texts = [call_of(record) for record in CALLABLE]
    body = "".join(
        f"UNKNOWN u{k}; EQUATION DER(u{k}, x) = {text}; INITIAL u{k} = 0;"
        for k, text in enumerate(texts)
    )
    series = fpc.loads(f"CAUCHY p(x); {body} END CAUCHY", target).p.taylor(DEGREE + 1, x=POINT)
    for k, text in enumerate(texts):
        got = [n * series.coefficient(f"u{k}", n) for n in range(1, DEGREE + 2)]
        np.testing.assert_allclose(got, coefficients(text), rtol=1e-10, atol=1e-14, err_msg=text)


@every_call
def test_sympy(text):
    expression = fpc.to_sympy(shown(text, "NOT EXP;"), builtins=True)
    value = expression.subs(sympy.Symbol("x"), sympy.Rational(POINT)).evalf()
    assert float(value) == pytest.approx(coefficients(text)[0], 1e-13)
    back = kernel("numpy", "x", fpc.from_sympy(expression))
    assert back(POINT) == pytest.approx(float(value), 1e-13)
