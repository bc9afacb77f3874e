"""Random formulas: at a tiny argument, a function and its series differ as the O term says."""

import ast
import operator
import os
import warnings

import mpmath
from hypothesis import given, reject, settings
from hypothesis import strategies as st
from language_tools import shown

import fpc

EXAMPLES = int(os.environ.get("FPC_TEST_EXAMPLES", "80"))
DIGITS = 300
NOISE = mpmath.mpf(10) ** -240
LEAVES = ["x", "x", "x", "(1/x)", "(1+x)", "(1-x)", "(x^2)", "(-x)", "(i*x)", "2", "(1/3)", "(-1)"]
LEAVES += ["(a*x)", "(a+x)"]
EXPONENTS = ["2", "3", "(-1)", "(-2)", "(1/2)", "(-1/2)", "(2/3)", "x"]
POINTS = {"0": lambda h: h, "1": lambda h: 1 + h, "INFINITY": lambda h: 1 / h}
POINTS["-INFINITY"] = lambda h: -1 / h


def real(z):
    if mpmath.im(z):
        raise ArithmeticError
    return mpmath.re(z)


FUNCTIONS = {
    name: getattr(mpmath, name.replace("arc", "a"))
    for name in "exp ln sqrt sin cos tan cot sinh cosh tanh sech arcsin arccos arctan asinh "  # noqa: SIM905
    "acosh expm1 log1p gamma erfc lambertw conj re im sign".split()
}
FUNCTIONS |= {
    "abs": abs,
    "atanh": lambda z: mpmath.ln(snapped((1 + z) / (1 - z))) / 2,
    "cbrt": lambda z: mpmath.sign(z) * mpmath.cbrt(abs(real(z))),
    "floor": lambda z: mpmath.floor(real(z)),
    "lgamma": lambda z: mpmath.loggamma(z) if mpmath.im(z) else mpmath.loggamma(z).real,
}
OF_TWO = {
    "polygamma": lambda n, z: mpmath.psi(int(n), z),
    "atan2": lambda y, x: mpmath.atan2(real(y), real(x)),
    "max": lambda a, b: max(real(a), real(b)),
} | {f"bessel{kind}": getattr(mpmath, f"bessel{kind}") for kind in "jyik"}
CALLS = [f"{name}({{}})" for name in FUNCTIONS]
CALLS += ["ln({})", "sqrt({})", "polygamma(1,{})", "atan2({},x)", "max({},x)", "besselj(1,{})"]
CALLS += ["bessely(0,{})", "besseli(1/2,{})", "besselk(1,{})"]
OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul}
OPERATORS |= {ast.Div: operator.truediv, ast.Pow: mpmath.power, ast.USub: operator.neg}

formulas = st.recursive(
    st.sampled_from(LEAVES),
    lambda inner: st.one_of(
        st.builds("({}{}{})".format, inner, st.sampled_from("+-*/"), inner),
        st.builds(str.format, st.sampled_from(CALLS), inner),
        st.builds("({}^{})".format, inner, st.sampled_from(EXPONENTS)),
    ),
    max_leaves=4,
)


def snapped(z):
    """Rounding must not push a number to one side of a cut."""
    if abs(mpmath.im(z)) < NOISE * abs(z):
        return mpmath.re(z)
    return mpmath.im(z) * 1j if abs(mpmath.re(z)) < NOISE * abs(z) else z


def value(text, x):
    def evaluated(node):
        match node:
            case ast.Constant(number):
                return mpmath.mpf(number)
            case ast.Name(name):
                return {"x": x, "a": mpmath.mpf(7) / 10, "i": mpmath.j, "pi": +mpmath.pi}[name]
            case ast.Call(ast.Name(name), operands):
                function = (FUNCTIONS | OF_TWO)[name]
            case ast.UnaryOp(sign, operand):
                function, operands = OPERATORS[type(sign)], [operand]
            case ast.BinOp(left, sign, right):
                function, operands = OPERATORS[type(sign)], [left, right]
        operands = [evaluated(operand) for operand in operands]
        result = function(*operands)
        if not mpmath.isfinite(result) or abs(mpmath.mag(result or 1)) > 10**40:
            raise ArithmeticError
        # What has cancelled to the last digit has no sign that could be trusted.
        return (
            mpmath.mpf(0) if abs(result) < NOISE * min(1, *map(abs, operands)) else snapped(result)
        )

    return evaluated(ast.parse(text.replace("^", "**"), mode="eval").body)


def excess(formula, series, x):
    """The error of the terms, in units of the O term."""
    terms, _, remainder = series.rpartition("O(")
    bound = remainder.removesuffix(")").split(",x,")[0]
    return abs(value(formula, x) - value(terms.rstrip("+") or "0", x)) / abs(value(bound, x))


def check(formula, text, point, declarations):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            series = shown(text, declarations)
        except fpc.FormulaError as error:
            assert "#" not in error.cause
            reject()
    if caught or "IF(" in series:
        reject()
    sides = [1]
    if point in ("0", "1") and not declarations and not any(c in formula for c in "i^"):
        # Without a root or a logarithm in it, a series holds on the left too.
        sides += [-1] * (not any(mark in series for mark in ("sqrt", "^(", "ln")))
    with mpmath.workdps(DIGITS):
        for side in sides:
            try:
                near, nearer = (
                    excess(formula, series, POINTS[point](side * mpmath.mpf(10) ** -digits))
                    for digits in (9, 27)
                )
            except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
                reject()
            assert nearer < 2 * near + 100, series
    assert shown(f"TRUNCATE({series}) - TRUNCATE({text})", declarations) == "0"


@settings(max_examples=EXAMPLES)
@given(formulas, st.sampled_from(["0", *POINTS]), st.integers(0, 2), st.booleans())
def test_the_o_term_of_a_formula_is_true(formula, point, degree, is_positive):
    declarations = "POSITIVE(x);" * (is_positive and point == "0")
    check(formula, f"SERIES({formula}, x, {degree}, {point})", point, declarations)


@settings(max_examples=EXAMPLES // 2)
@given(
    formulas,
    formulas,
    st.sampled_from(["{}*{}", "{}/{}", "{}-{}", "ln({}+{})", "sqrt({})*{}", "sin(x*{}*{})"]),
    st.sampled_from(["0", "INFINITY"]),
)
def test_the_o_term_of_an_operation_is_true(a, b, operation, point):
    operands = (f"SERIES({formula}, x, 2, {point})" for formula in (a, b))
    check(operation.format(a, b), operation.format(*operands), point, "POSITIVE(x);")


@settings(max_examples=EXAMPLES // 2)
@given(formulas, st.sampled_from(list(POINTS)))
def test_a_limit_is_approached(formula, point):
    try:
        limit = shown(f"LIMIT({formula}, x, {point})")
    except fpc.FormulaError:
        reject()
    if "IF(" in limit:
        reject()
    with mpmath.workdps(DIGITS):
        for side in (1, -1) if point in ("0", "1") else (1,):
            try:
                near, nearer = (
                    abs(
                        value(formula, POINTS[point](side * mpmath.mpf(10) ** -k)) - value(limit, 0)
                    )
                    for k in (6, 30)
                )
            except (ArithmeticError, ValueError, mpmath.libmp.NoConvergence):
                reject()
            assert nearer < 0.9 * near + 1e-9, limit
