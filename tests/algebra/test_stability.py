"""Compiled derivatives keep the digits and the range of their functions."""

import re
from functools import reduce

import mpmath as mp
import numpy as np
import pytest
from function_tools import exact_derivative
from kernel_tools import kernel, on_both_targets, program
from language_tools import HEADING, shown

import fpc

FAR = [-800, -400, -40, -0.7, 0.3, 40, 400, 800]
HUGE = [-1e100, -1e9, 0.6, 1e9, 1e60, 1e100, 1e200]
NEAR_ONE = [1 - 2**-30, -1 + 2**-40, 1e-9]
CASES = {
    **dict.fromkeys(["tanh(x)", "1/cosh(x)", "1/cosh(x)^2", "sinh(x)/cosh(x)"], (*FAR, 20, 1e-9)),
    **dict.fromkeys(["ln(cosh(x))", "sech(x)", "1/(1 + cosh(x))", "1/sinh(x)"], (*FAR, 1e-9)),
    **dict.fromkeys(["1/(1 + exp(-x))", "ln(1 + exp(x))", "exp(x)/(1 + exp(x))"], FAR),
    **dict.fromkeys(["(1 + exp(-2*x))^(-2)", "x/(1 + exp(-x))", "log1p(exp(x))"], FAR),
    **dict.fromkeys(["(exp(x) - 1)/(exp(x) + 1)", "x^3/(exp(x) - 1)", "1/(1 + 2^x)"], FAR),
    **dict.fromkeys(["(exp(x) - exp(-x))/(exp(x) + exp(-x))", "arctan(exp(x))", "x/exp(x)"], FAR),
    **dict.fromkeys(["ln(exp(x) + exp(2*x) + exp(-x/2))", "1/sqrt(1 + exp(x))"], FAR),
    **dict.fromkeys(["sin(x)*tanh(x/2)", "SIMPL(tanh(x))", "SIMPL(1/(1 + exp(-x)))"], FAR),
    **dict.fromkeys(["ln(1/(1 + exp(-x)))", "arctan(sinh(x))", "ln(exp(x)/(2 + exp(x)))"], FAR),
    **dict.fromkeys(["x*ln(1 + exp(x))", "sin(x)*ln(exp(-x) + 1)", "ln(1 + exp(x))^2"], FAR),
    **dict.fromkeys(["arctan(2/x)", "1/(1 + 3/x)"], (1e-100, -1e-30, 0.5, 1e60)),
    "1/expm1(x)": [*FAR, 1e-9],
    **dict.fromkeys(["arctan(x)", "sqrt(1 + x^2)", "x/sqrt(1 + x^2)", "asinh(x)"], HUGE),
    **dict.fromkeys(["x/(1 + x)", "(2*x + 1)/(3*x + 5)", "hypot(x, 3)", "atan2(3, x)"], HUGE),
    **dict.fromkeys(["1/(1 + x^2)", "x^2/(4 + x^2)", "ln(1 + x^2)", "10^150/x^2"], HUGE[:-1]),
    "10^200/x": [1e200, -1e160],
    **dict.fromkeys(["arcsin(x)", "arccos(x)", "atanh(x)", "sqrt(1 - x^2)"], NEAR_ONE),
    "acosh(x)": [1 + 2**-30, 1e100],
}


def derivatives(target, text, orders=(1, 2, 3)):
    return kernel(target, "x", *(f"DER({text}, x, {order})" for order in orders))


@pytest.mark.parametrize("text", CASES)
def test_digits_and_range(text):
    points, plain = CASES[text], text.replace("SIMPL", "")
    with np.errstate(all="ignore"):
        got = derivatives("numpy", text)(np.array(points, float))
    exact = [[exact_derivative(plain, {"x": x}, {"x": n}, 170) for x in points] for n in (1, 2, 3)]
    np.testing.assert_allclose(got, np.real(exact), rtol=2e-13, atol=1e-305)


@on_both_targets
def test_complex_arguments_far_from_the_axis(target):
    texts = ["tan(x)", "cot(x)", "tanh(i*x)", "1/(1 + exp(i*x))", "1/sqrt(2 + exp(i*x))"]
    points = [0.3 + 20j, -2 - 300j, 1 + 800j, 2 - 800j, 0.5 + 0.2j]
    f = kernel(target, "x", *(f"DER({text}, x, 2)" for text in texts))
    with np.errstate(all="ignore"):
        got = f(np.array(points))
    exact = [[exact_derivative(t, {"x": x}, {"x": 2}, 170) for x in points] for t in texts]
    np.testing.assert_allclose(got, exact, rtol=2e-13, atol=1e-305)


@on_both_targets
def test_a_flat_function_stays_flat(target):
    texts = "exp(-exp(x))", "tanh(exp(x))", "exp(-1/y^2)", "x^2*y*sqrt(y)", "y^x"
    f = kernel(target, "x, y", *(f"DER({t}, x) + DER({t}, y)" for t in texts))
    with np.errstate(all="ignore"):
        assert list(f(800, 0)) == [0] * len(texts)


def test_a_function_that_has_levelled_off_has_no_slope():
    texts = (
        "1/(1 + 2*(1 + exp(x)))",
        "(1 + exp(x))^a",
        "arctan(1 + exp(x))",
        "1/(1 + (1 + cosh(x))^2)",
    )
    f = kernel("numpy", "x, a", *(f"DER({text}, x, {n})" for text in texts for n in (1, 2)))
    with np.errstate(all="ignore"):
        assert not any(f(800, -1.5))


def test_a_root_of_an_exponential_stays_the_principal_one():
    text, point = "sqrt(1 + exp(x) - 1)/(2 + exp(x))", {"x": 0.5 + 4j}
    exact = exact_derivative(text, point, {"x": 2})
    assert kernel("numpy", "x", f"DER({text}, x, 2)")(**point) == pytest.approx(exact, 1e-13)


def test_substituted_numbers_raise_no_error_of_their_own():
    assert kernel("numpy", "x", "x*SUBST(DER(arctan(1 + z*exp(z)), z), z, 0)")(3) == 1.5
    with pytest.warns(RuntimeWarning, match="division by zero"):
        f = kernel("numpy", "x", "SUBST(DER(x*z + 1/z^2, z), z, 0)", before=HEADING)
    assert f(3) == 3 + 1e10


def test_a_pole_inside_a_smooth_function():
    with np.errstate(all="ignore"):
        assert kernel("numpy", "x", "DER(arctan(2/x), x)", "DER(1/(1 + 4/x), x)")(0) == (-0.5, 0.25)


def test_the_form_survives_substitution_definitions_and_products():
    before = "slope(u) := SUBST(DER(tanh(z), z), z, u); d := DER(ln(1 + exp(z)), z);"
    texts = (
        "x*slope(x/40)",
        "SUBST(d, z, x)",
        "DER(SUBST(d, z, x/20), x)",
        "sqrt(DER(tanh(x/40), x))",
    )
    exact = [800 / np.cosh(20) ** 2, 1, np.exp(-40) / 20, 1 / np.cosh(20) / 40**0.5]
    np.testing.assert_allclose(kernel("numpy", "x", *texts, before=before)(800), exact, rtol=1e-14)


@pytest.mark.parametrize("size", [3, 30])
def test_log_sum_exp(size):
    before = f"ARRAY q[1..{size}]; s := 0; FOR k := 1 TO {size} DO s := s + exp(q[k]) END FOR;"
    f = kernel("numpy", "q", "GRADIENT(ln(s), q)", "HESSIAN(ln(s), q)", before=before)
    q = 1000 + np.sin(np.arange(size))
    weights = np.exp(q - 1000) / np.exp(q - 1000).sum()
    gradient, hessian = f(q)
    np.testing.assert_allclose(gradient, weights, rtol=1e-14)
    np.testing.assert_allclose(hessian, np.diag(weights) - np.outer(weights, weights), rtol=1e-13)


def test_a_cauchy_problem_keeps_the_slope_of_tanh():
    block = (
        "CAUCHY p(t, x); UNKNOWN u; EQUATION DER(u, t) = DER(tanh(u), x); INITIAL u = x; END CAUCHY"
    )
    series = fpc.loads(block, "numpy").p.taylor(2, x=20)
    assert series.coefficient("u", 1, 0) == pytest.approx(np.cosh(20) ** -2, rel=1e-13, abs=0)


@on_both_targets
def test_a_cauchy_problem_expands_logistic_edges(target):
    texts, points = ["1/(1 + exp(-x))", "ln(1 + exp(x))", "1/(2 + exp(x))^2"], [-800, 0.5, 40, 800]
    body = "".join(f"UNKNOWN u{k}; EQUATION DER(u{k}, x) = {t};" for k, t in enumerate(texts))
    p = fpc.loads(f"CAUCHY p(x); {body} END CAUCHY", target).p
    series = p.taylor(3, x=points, u0=0, u1=0, u2=0)
    for k, text in enumerate(texts):
        exact = [exact_derivative(text, {"x": x}, {"x": 2}, 170).real / 6 for x in points]
        np.testing.assert_allclose(series.coefficient(f"u{k}", 3), exact, rtol=1e-13, atol=1e-305)


def test_printed_forms_and_arguments_stay():
    assert shown("DER(tanh(x), x)") == "-tanh(x)^2+1"
    assert (
        shown("DER(tanh(x), x) + DER(x/(1 + x), x)", "NOT EXP;")
        == "1-tanh(x)^2+(1+x-x)/((1+x)*(1+x))"
    )
    assert fpc.loads("OUTPUT R(y := DER(ln(a*exp(x)), x));", "numpy").evaluate(a=2, x=3) == 1
    module = fpc.loads("FUNCTION f; OUTPUT R(y := DER(x*f(a)/f(a), x));", "numpy")
    assert module.evaluate(a=1, f=np.exp) == 1


def test_a_formula_that_is_no_derivative_is_compiled_as_written():
    assert fpc.loads(program("x", "1 - tanh(x)^2"), "numpy").f(20) == 0


@pytest.mark.parametrize(
    "text",
    [
        "x^n/(1 + x^2)",
        "x^n*tanh(x)",
        "sqrt(x^n + 1)",
        "x^n*(1 + x + n)^5",
        "x^floor(n)",
        "sin(x^n)",
    ],
)
def test_the_normal_form_of_a_symbolic_power_has_slopes_below_zero(text):
    slopes = "DER({0}, x)", "GRADIENT({0}, [x, y])[1]", "HESSIAN({0}, [x, y])[1, 1]"
    normal = kernel("numpy", "x, n", *(each.format(f"SIMPL({text})") for each in slopes))
    whole = kernel("numpy", "x, n", *(each.format(f"SUBST({text}, n, 2)") for each in slopes))
    points = [-1.5, 0, 0.5]
    np.testing.assert_allclose(normal(points, 2), whole(points, 2), 1e-13, equal_nan=False)


STEPS = {
    "f/(1 + a*f)": lambda f, a: f / (1 + a * f),
    "f/sqrt(a + f^2)": lambda f, a: f / mp.sqrt(a + f**2),
    "f + a*f/(a + f)": lambda f, a: f + a * f / (a + f),
    "3*f^2/(a^2 + f^2)": lambda f, a: 3 * f**2 / (a**2 + f**2),
    "f/cosh(a*f)": lambda f, a: f / mp.cosh(a * f),
}


@pytest.mark.parametrize("step", STEPS)
def test_the_slopes_of_an_iteration_cost_a_few_times_its_steps(step):
    loop = f"f := x; FOR k := 1 TO 30 DO f := {step} END FOR;"

    def operations(formula):
        code = fpc.compile(f"{loop} OUTPUT R(y := {formula});")
        return int(re.search(r"in (\d+) operations", code)[1])

    assert operations("GRADIENT(f, [x, a])") < 8 * operations("f")
    source = f"{loop} OUTPUT R(y := [DER(f, x), DER(f, a), DER(f, x, a)]);"
    with mp.workdps(60):
        expected = [
            float(mp.diff(lambda x, a: reduce(STEPS[step], [a] * 30, x), (0.75, 0.5), orders))
            for orders in [(1, 0), (0, 1), (1, 1)]
        ]
    np.testing.assert_allclose(fpc.loads(source, "numpy").evaluate(x=0.75, a=0.5), expected, 1e-10)
