"""Derivatives in both directions, against each other and against mpmath."""

import random
import re

import mpmath as mp
import numpy as np
import pytest
from function_tools import exact_derivative
from kernel_tools import kernel, on_both_targets, program
from language_tools import fault, shown

import fpc
from fpc.formulas import gradients
from fpc.formulas.accumulation import Cost, Sweep

NAMES = "xyz"
SHAPES = [
    *("{} + {}", "{} - {}", "{}*({})", "({})*({})", "({})/(2 + ({})^2)", "({})/(1 + exp({}))"),
    *("sin({})", "tanh({})", "arctan({})", "asinh({})", "sech({})", "erfc({})", "expm1(cos({}))"),
    *(
        "sqrt(1 + ({})^2)",
        "ln(exp({}) + exp({}))",
        "hypot({}, 1 + abs({}))",
        "atan2({}, 2 + sin({}))",
    ),
    *("abs({} - 1/7)", "max({}, {} + 1/9)", "min({}, 1/3)", "mod({}, 7/5)", "sqrt(max(0, {}))"),
    *("IF({} < 1/5, {}, {})", "(2 + cos({}))^sin({})", "lgamma(2 + sin({}))", "besselj(1, {})"),
    *("cosh({0})/(3 + cosh({0}))", "({0})/sqrt(2 + ({0})^2 + ({1})^2)", "exp(-1/(1 + ({})^2))"),
]


def random_formula(chance, depth):
    if not depth or chance.random() < 0.1:
        return chance.choice([*NAMES, *NAMES, "2*x", "y/3", "x*z"])
    return chance.choice(SHAPES).format(*(random_formula(chance, depth - 1) for _ in range(3)))


@pytest.fixture(params=["forward", "reverse"])
def direction(request, monkeypatch):
    """Makes one direction look free."""
    wanted = request.param == "reverse"
    monkeypatch.setattr(Sweep, "cost", lambda sweep, seeds: Cost(int(sweep._reverse != wanted), 0))
    monkeypatch.setattr(gradients, "_SMALL", 0)


@pytest.mark.parametrize("seed", range(25))
def test_random_formulas_agree_with_mpmath(seed, direction):
    chance = random.Random(seed)
    text, point = random_formula(chance, 3), {name: chance.uniform(-1.5, 1.5) for name in NAMES}
    matrices = (f"{word}({text}, [x, y, z])" for word in ("GRADIENT", "HESSIAN"))
    with np.errstate(all="ignore"):
        value, mixed, gradient, hessian = kernel(
            "numpy", "x, y, z", text, f"DER({text}, x, y)", *matrices, real="x, y, z"
        )(**point)

    def exact(*by):
        return exact_derivative(text, point, {name: by.count(name) for name in by}).real

    close = {"rtol": 1e-10, "atol": 1e-12}
    np.testing.assert_allclose([value, mixed], [exact(), exact("x", "y")], **close)
    np.testing.assert_allclose(gradient, [exact(a) for a in NAMES], **close)
    np.testing.assert_allclose(hessian, [[exact(a, b) for b in NAMES] for a in NAMES], **close)


@pytest.mark.parametrize("seed", range(20))
def test_printed_derivatives_agree_with_mpmath(seed):
    chance = random.Random(seed)
    text, point = random_formula(chance, 2), {name: chance.uniform(-1.5, 1.5) for name in NAMES}
    printed = shown(f"DER({text}, x)", "REAL(x, y, z); NOT EXP;")
    with np.errstate(all="ignore"):
        got = kernel("numpy", "x, y, z", printed)(**point)
    assert got == pytest.approx(exact_derivative(text, point, {"x": 1}).real, abs=1e-12)


@on_both_targets
@pytest.mark.parametrize(
    "text",
    [
        "sqrt(max(0, x))*y",
        "IF(x > 0, y*sqrt(x), 0)",
        "IF(x < 0, 1, ln(x)*y/(x + 1))",
        "sqrt(y*max(x, 0))",
        "sqrt(max(0, x)^2 + min(0, y)^2)",
        "(y*IF(x > 0, 1, 0))^(1/3)",
        "arcsin(min(1, y - x))",
        "sqrt(floor(y - 2))",
    ],
)
def test_a_branch_that_is_not_taken_has_no_effect(target, text, direction):
    f = kernel(
        target, "x, y", f"DER({text}, x)", f"GRADIENT({text}, [x, y])", f"HESSIAN({text}, [x, y])"
    )
    with np.errstate(all="ignore"):
        assert not any(np.any(result) for result in f(-1.0, 2.5))


def test_an_error_in_a_branch_that_is_not_taken_is_none():
    assert shown("SUBST(IF(x = 0, 1, sin(x)/x), x, 0)") == "1"
    assert "division by zero" in fault("OUTPUT R(? := SUBST(IF(x = 1, 1, 1/x), x, 0));").cause


def test_a_solve_is_differentiated_with_its_factors(direction):
    before = "ARRAY A[1..3, 1..3]; u := SOLVE(A + x*y*TRANSPOSE(A), [1, x, y^2]); s := DOT(u, u);"
    f = kernel("numpy", "A, x, y", "GRADIENT(s, [x, y])", "HESSIAN(s, [x, y])", before=before)
    matrix = [[0, 2, 1], [3, 1, -1], [1, 5, 4]]

    def size(x, y):
        rows = mp.matrix(matrix)
        return mp.norm(mp.lu_solve(rows + x * y * rows.T, [1, x, y**2])) ** 2

    exact = [
        float(mp.diff(size, (0.5, 0.25), n))
        for n in [(1, 0), (0, 1), (2, 0), (1, 1), (1, 1), (0, 2)]
    ]
    gradient, hessian = f(matrix, 0.5, 0.25)
    np.testing.assert_allclose([*gradient, *hessian.flat], exact, rtol=1e-11)


@pytest.mark.parametrize(
    "text", ["abs(a*x + y)", "sign(x + a*y)", "arg(a + x*y)", "x*im(exp(a*y))*conj(a*x)^2"]
)
def test_parts_of_complex_values_by_real_variables(text, direction):
    f = kernel("numpy", "a, x, y", f"GRADIENT({text}, [x, y])", f"DER({text}, x, y)", real="x, y")
    point = {"a": 0.5 - 2j, "x": 0.7, "y": -0.4}
    gradient, mixed = f(**point)
    exact = [exact_derivative(text, point, by) for by in ({"x": 1}, {"y": 1}, {"x": 1, "y": 1})]
    np.testing.assert_allclose([*gradient, mixed], exact, rtol=1e-13)


def operations(size, body, output):
    source = f"ARRAY q[1..{size}]; s := 0; a := 0; FOR k := 1 TO {size} DO {body} END FOR;"
    code = fpc.compile(program("q", output, before=source))
    return int(re.search(r"([\d,]+) operations", code)[1].replace(",", ""))


@pytest.mark.parametrize(
    "body",
    [
        "a := a + q[k]; s := s + sin(a)^2",
        "s := sqrt(1 + (s + q[k])^2)",
        "a := a + exp(q[k]); s := exp(q[1])/a",
    ],
)
def test_a_gradient_costs_a_small_multiple_of_its_function(body):
    assert operations(100, body, "GRADIENT(s, q)") < 6 * operations(100, body, "s")


def test_a_tall_jacobian_is_taken_forward():
    before = "ARRAY v[1..200]; a := x; FOR k := 1 TO 200 DO a := sin(a*y); v[k] := a END FOR;"
    code = fpc.compile(program("x, y", "JACOBIAN(v, [x, y])", before=before))
    assert int(re.search(r"([\d,]+) operations", code)[1].replace(",", "")) < 2000


@pytest.mark.parametrize("function", ["SUM(k, 1, 300, q[k]^2)", "max(q[1..300])"])
def test_a_long_chain_is_swept_once(function, monkeypatch):
    sums, add_up = [], Sweep._sum
    monkeypatch.setattr(Sweep, "_sum", lambda *given: sums.append(1) or add_up(*given))
    source = f"ARRAY q[1..300]; OUTPUT R(g := GRADIENT({function}, q));"
    q = np.sin(np.arange(300.0))
    expected = 2 * q if "SUM" in function else 1.0 * (q == q.max())
    np.testing.assert_array_equal(fpc.loads(source, "numpy").evaluate(q), expected)
    assert 300 <= len(sums) < 3000
