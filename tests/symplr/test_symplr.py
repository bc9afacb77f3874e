"""SYMPLR's canonical form, and its records."""

from fractions import Fraction

import pytest
import sympy
from hypothesis import given, reject
from hypothesis import strategies as st

import fpc
from fpc.symplr.records import process

REDUCED = {
    "(X1 + I2)**2 - X1*(X1 + 2*I2)": ("non-linear", "I2**2.0"),
    "3 - X2/4 + I1": ("linear", "I1 - 0.25*X2 + 3.0"),
    "(X1**3 - X2**3)/(X1**2 + X1*X2 + X2**2)": ("linear", "X1 - X2"),
    "X1 - X1": ("linear", "0.0"),
    "X1/3": ("linear", "0.3333333333333333*X1"),
    "X1**2**3": ("non-linear", "X1**6.0"),
    "X1**(I1 + 2)/X1**(I1 + 1)": ("linear", "X1"),
    "(X1**0.5)**2 + 4**0.5": ("linear", "X1 + 2.0"),
    "2/(X1 - 1)": ("non-linear", "(2.0) / (X1 - 1.0)"),
}


@pytest.mark.parametrize("expression", REDUCED)
def test_canonical_forms(expression):
    result = fpc.reduce(expression)
    assert (result.status, result.text) == REDUCED[expression]
    assert (result.coefficients is None) == (result.status == "non-linear")


def test_linearising_keeps_the_sign():
    result = fpc.reduce("-2/(X2/3 - I1)", integers=1, reals=2, linearize=True)
    assert result.status == "linearized"
    i1, x1, x2, constant = result.coefficients
    assert (x1, constant, x2 / i1) == (0, 0, Fraction(-1, 3)) and i1 > 0


EXPRESSIONS = st.recursive(
    st.sampled_from(["I1", "I2", "X1", "X2", "2", "3", "0.5"]),
    lambda inner: (
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/"), inner)
        | st.builds("({})**2".format, inner)
    ),
    max_leaves=7,
)


@given(EXPRESSIONS)
def test_against_sympy(expression):
    try:
        result = fpc.reduce(expression, integers=2, reals=2)
    except fpc.FormulaError as error:
        assert "UNDEFINED" in error.cause
        reject()
    variables = sympy.symbols("I1 I2 X1 X2")
    exact = sympy.cancel(sympy.sympify(expression, rational=True))
    point = dict(zip(variables, (1.37, 0.61, 2.19, 0.83), strict=True))
    assert float(sympy.sympify(result.text).subs(point)) == pytest.approx(float(exact.subs(point)))
    if exact.is_polynomial() and sympy.total_degree(exact, *variables) <= 1:
        assert (
            sum(c * v for c, v in zip(result.coefficients, [*variables, 1], strict=True)) == exact
        )
    else:
        assert result.status == "non-linear"


FAULTS = {
    "X1 + Y1": "ILLEGAL CHARACTER",
    "X1 + I6": "INTEGER VARIABLE SUBSCRIPTED BEYOND BOUND",
    "X0": "REAL VARIABLE SUBSCRIPTED BEYOND BOUND",
    "(X1 + 1": "UNBALANCED PARENTHESES",
    "X1 + 1)": "UNBALANCED PARENTHESES",
    "X1 X2": "NOT IN IN-FIX NOTATION",
    "X1 +": "NOT IN IN-FIX NOTATION",
    "": "NOT IN IN-FIX NOTATION",
    "1/(X1 - X1)": "UNDEFINED",
    "(X1 + 1)**I1": "INVALID EXPRESSION EXPONENTIATION",
    "(X1 + X2 + X3 + X4 + X5)**9999": "OVERLY-COMPLEX",
}


@pytest.mark.parametrize("expression", FAULTS)
def test_faults(expression):
    with pytest.raises(fpc.FormulaError, match=FAULTS[expression]):
        fpc.reduce(expression)


def test_a_file_goes_on_after_its_faults():
    text = "X1$\nS 1 1\nO 7\nO 0\n1/0$\nX1 + 1\nL T\n1/\n (2*I1 - 1)$\nEOF\nX1$\n"
    records = list(process(text))
    assert sum(isinstance(record, fpc.FormulaError) for record in records) == 4
    assert [record for record in records if isinstance(record, str)] == [
        *("INPUT EXPRESSION", "X1$", "INVALID SUBSCRIPT BOUNDS IN EFFECT"),
        "SUBSCRIPT BOUNDS ARE 1 (INTEGER) AND 1 (REAL)",
        *("O 7", "INVALID OUTPUT DIRECTIVE"),
        "OUTPUT VECTOR OF COEFFICIENTS ONLY",
        *("INPUT EXPRESSION", "1/0$", "REDUCED POLYNOMIAL IS UNDEFINED"),
        *("END OF EXPRESSION TERMINATOR NOT ENCOUNTERED", "X1 + 1"),
        "LINEARIZATION TRANSFORMATION INCLUDED",
        *("INPUT EXPRESSION", "1/\n (2*I1 - 1)$", "REDUCED POLYNOMIAL IS LINEARIZED"),
        *("VECTOR OF COEFFICIENTS", " 0.2000000E+01  0.0000000E+00 -0.1000000E+01"),
        "EOF",
    ]
