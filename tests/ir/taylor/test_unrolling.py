"""Cauchy problems as kernels of one order, against closed forms and against `taylor`."""

import math
import re
from pathlib import Path

import mpmath
import numpy as np
import pytest
import scipy.special
from algol_tools import needs_racket, printed
from kernel_tools import on_both_targets
from numpy.testing import assert_allclose

import fpc

TW99 = (Path(__file__).parents[3] / "samples/tw99.fp").read_text()


def problem(variables, body, before=""):
    return f"{before} CAUCHY p({variables}); {body}; END CAUCHY;"


def unrolled(source, order, target="numpy", **options):
    return fpc.loads(source, target, order=order, **options).p


@on_both_targets
def test_a_closed_form(target):
    body = """UNKNOWN u; EQUATION DER(u,t)^2 + DER(u,x)^2 = 1;
      INITIAL u = hypot(x, a); GUESS DER(u,t) = 1"""
    got = unrolled(problem("t, x", body), 4, target)(0, 0.5, 2)
    powers = [(j, n - j) for n in range(5) for j in range(n, -1, -1)]
    slopes = [mpmath.diff(lambda t, x: mpmath.hypot(x, t + 2), (0, 0.5), each) for each in powers]
    exact = [
        float(s) / math.prod(map(math.factorial, p)) for s, p in zip(slopes, powers, strict=True)
    ]
    assert_allclose(got, [exact], 1e-11, 1e-14)


PROBLEMS = {
    "functions": (
        "t",
        "UNKNOWN y; EQUATION DER(y,t,t) = tanh(y*t) - y^(3/2) + y^n*asinh(DER(y,t))",
    ),
    "special": ("t", "UNKNOWN y; EQUATION DER(y,t) = besselj(1, y) + gamma(y + t)*erfc(y)"),
    "pieces": (
        "t",
        "UNKNOWN y; EQUATION DER(y,t) = IF(y < 1, sqrt(1 - y), floor(3*t)*y) + max(y, t)",
    ),
    "modulus": ("t", "UNKNOWN y; EQUATION DER(y,t) = y*abs(y) + re(y)"),
    "with i": ("t, x", "UNKNOWN u; EQUATION i*DER(u,t) + DER(u,x,x) + abs(u)^2*u = 0"),
    "algebraic": ("t", "UNKNOWN y, z; EQUATION DER(y,t) = z; EQUATION z^3 + z = y; GUESS z = 0"),
    "coupled": (
        "t, x",
        "UNKNOWN u, v; EQUATION DER(u,t)*exp(DER(v,t)) = 1 + DER(v,x)^2; "
        "EQUATION DER(u,t) + DER(v,t)^3 = 2*u + 3; GUESS DER(u,t) = 1; GUESS DER(v,t) = 1",
    ),
    "plane": ("t, x, y", "UNKNOWN u; EQUATION DER(u,t) = DER(u*DER(u,x), x) + x*y*DER(u,y)"),
    "arrays": ("t", "UNKNOWN q; EQUATION M*DER(q,t,t) = SOLVE(M + q[1]*IDENTITY(2), sin(q))"),
    "fields": ("t, x", "UNKNOWN q; EQUATION DER(q,t) = q[2]*M*DER(q,x)"),
}


def arguments(whole, order, random):
    space = len(whole.variables) > 1
    rows = (len(whole.data_exponents(order)),) if space else ()
    shapes = {"M": (2, 2), "q": (2,), "q_t": (2,)}
    values = {name: shapes.get(name, ()) for name in (*whole.variables, *whole.parameters)}
    values |= {name: shapes.get(name, ()) + rows for name in whole.data}
    return {name: random.uniform(0.4, 1.6, (*shape, 19)) for name, shape in values.items()}


@pytest.mark.parametrize(
    "target, name", [*(("numpy", name) for name in PROBLEMS), ("native", "coupled")]
)
def test_it_agrees_with_taylor(target, name):
    source, order = problem(*PROBLEMS[name], "ARRAY q[1..2], M[1..2, 1..2];"), 3
    whole, kernel = fpc.loads(source, "numpy").p, unrolled(source, order, target)
    values = arguments(whole, order, np.random.default_rng(1))
    assert_allclose(
        kernel(*values.values()), whole.taylor(order, **values).coefficients, 1e-9, 1e-11
    )
    values[whole.data[0]] = values[whole.data[0]] * (1 + 0.2j)
    if name == "pieces":
        with pytest.raises(TypeError, match="complex"):
            kernel(**values)
    else:
        assert_allclose(kernel(**values), whole.taylor(order, **values).coefficients, 1e-9, 1e-11)


@on_both_targets
def test_a_declared_function_inside_the_loop(target):
    body = "UNKNOWN y; EQUATION f(DER(y,t))*DER(y,t) = y; GUESS DER(y,t) = 1"
    kernel = unrolled(problem("t", body, "FUNCTION f(z) DER f(z);"), 2, target)
    y = np.linspace(0.1, 30, 3000)
    slope = scipy.special.lambertw(y).real
    assert_allclose(kernel(0, y, f=np.exp)[0], [y, slope, slope**2 / (2 * y * (1 + slope))], 1e-13)


@on_both_targets
@pytest.mark.parametrize(
    "equation, good, bad",
    [
        ("DER(y,t) = 1/y", 1, [0]),
        ("DER(y,t) = ln(y) + 1", 1, [0, -1]),
        ("DER(y,t) = abs(y)", 1, [0]),
        ("DER(y,t)^2 = y; GUESS DER(y,t) = 3", 1, [0, -1]),
        ("(DER(y,t) - 2)^2 = y - 1; GUESS DER(y,t) = 0", 2, [1]),
    ],
)
def test_a_bad_point_alone_gives_nan(target, equation, good, bad):
    (got,) = unrolled(problem("t", f"UNKNOWN y; EQUATION {equation}"), 2, target)(0, [good, *bad])
    assert_allclose(got[:2, 0], [good, 1])
    assert np.isnan(got[:, 1:]).all()


@on_both_targets
@pytest.mark.parametrize("precision, tolerance", [("single", 1e-6), ("extended", 1e-18)])
def test_other_precisions(target, precision, tolerance):
    source = problem("t", "UNKNOWN y; EQUATION DER(y,t)^3 = y^3/27; GUESS DER(y,t) = 1")
    (got,) = unrolled(source, 3, target, precision=precision)(0, 1)
    assert_allclose(got, 1 / np.longdouble([1, 3, 18, 162]), tolerance)


@pytest.mark.parametrize("variables, order", [("t", 3000), ("t, x", 90), ("t, x, y", 10**9)])
def test_an_order_too_large_is_refused_with_its_size(variables, order):
    source = "\n" + problem(variables, f"UNKNOWN u; EQUATION DER(u,t) = sin(u)*{variables[-1]}")
    with pytest.raises(
        fpc.FormulaError, match=r"would take [a-z ]+ \d[\d,.e+]+ operations"
    ) as caught:
        fpc.compile(source, "algol", order=order)
    assert caught.value.line == 2


@needs_racket
def test_the_problem_of_tw_99_in_algol(tmp_path):
    every = "for k := 0 step 1 until 1 do for j := 0 step 1 until 9 do"
    statements = f"""begin integer array c[0:1, 0:9]; integer j, k; {every} c[k, j] := RN(0);
      tw99(RN(0), RN(0.5), CN(0.7, 0.1), c); {every} PRINT(c[k, j]);
      tw99(RN(0), CN(0, 1), RN(0.7), c); PRINT(c[0, 0]) end"""
    *got, bad = printed(tmp_path, TW99, statements, order=3)
    series = fpc.loads(TW99, "native").tw99.taylor(3, x=0.5, phi=0.7 + 0.1j)
    assert_allclose(got, series.coefficients.ravel(), 1e-12)
    assert np.isnan(bad)
    code = fpc.compile(TW99, "algol", order=3)
    assert len(re.findall(r"ASSIGN\(coefficients\[\d,\d\],", code)) == 20
