"""Taylor coefficients of problems with known solutions, and the interface around them."""

import math
import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import mpmath as mp
import numpy as np
import pytest
from cauchy_tools import assert_close, assert_solves, coefficients_of, problem
from kernel_tools import on_both_targets

BURGERS = ("t, x", "u", "DER(u, t) + a*u*DER(u, x) = 0")
FUNCTIONS = {
    **{name: getattr(mp, name) for name in ("exp", "ln", "sqrt", "sin", "cos", "tan")},
    **{name: getattr(mp, name) for name in ("sinh", "cosh", "tanh", "asin", "acos", "atan")},
}


def ramp(p, order, slope):
    """Data for Burgers' equation whose solution, for a = 1, is slope*x/(1 + slope*t)."""
    data = np.zeros((len(p.data_exponents(order)), *np.shape(slope)), np.result_type(slope))
    data[1:2] = slope
    return data


def ramp_coefficients(exponents, slope):
    return [[(n == 1) * slope * (-slope) ** k for k, n in exponents.tolist()]]


@on_both_targets
@pytest.mark.parametrize("point", [(0.1, 0.3), (0.2j, -1.5 + 0.5j)])
def test_every_function(target, point):
    names = [f"u_{name}" for name in FUNCTIONS]
    equations = [f"DER(u_{f}, t) = DER({f}(w), t)" for f in FUNCTIONS]
    data = [f"INITIAL u_{f} = {f}(x + t*x/2)" for f in FUNCTIONS]
    inner = ("DER(w, t) = x/2", "INITIAL w = x + t*x/2")
    p = problem(target, "t, x", ", ".join([*names, "w"]), *equations, *data, *inner)
    solutions = [lambda t, x, f=f: f(x + t * x / 2) for f in (*FUNCTIONS.values(), mp.mpmathify)]
    assert_solves(p.taylor(4, t=point[0], x=point[1]), solutions, point)


@on_both_targets
def test_unknowns_of_different_orders(target):
    """u is a wave, v feels diffusion and so needs deeper data, and w is algebraic."""
    p = problem(
        target,
        "t, x",
        "u, v, w",
        "DER(u, t, t) = DER(u, t, x) + 2*DER(u, x, x)",
        "DER(v, t) = DER(v, x, x) + DER(w^2, x)/2 - u*DER(u, x)",
        "w + w^3 = u + u^3",
        "GUESS w = 1",
        "INITIAL u = sin(x)",
        "INITIAL DER(u, t) = 2*cos(x)",
    )
    rows = p.data_exponents(5)
    assert rows.tolist() == [[n] for n in range(11)]
    wave, heat = lambda t, x: mp.sin(x + 2 * t), lambda t, x: mp.exp(-t) * mp.cos(x)
    series = p.taylor(5, x=0.4, v=coefficients_of(mp.cos, (0.4,), rows))
    assert_solves(series, [wave, heat, wave], (0, 0.4), 1e-10)


@on_both_targets
def test_equations_that_need_pivots(target):
    """The first equation loses DER(u, t) where a = 0, and the second DER(v, t) where a = 1."""
    p = problem(
        target,
        "t",
        "u, v",
        "a*DER(u, t) + DER(v, t)^3 = a*v - u^3",
        "DER(u, t) + (1 - a)*DER(v, t) = v - (1 - a)*u",
        "GUESS DER(u, t) = v + 0.05",
        "GUESS DER(v, t) = 0.05 - u",
    )
    series = p.taylor(7, u=math.sin(1), v=math.cos(1), a=[0, 1, 1e-9, 30])
    expected = [coefficients_of(f, (1,), series.exponents) for f in (mp.sin, mp.cos)]
    assert_close(series.coefficients, np.repeat(np.array(expected)[..., None], 4, axis=2))


@on_both_targets
def test_functions_that_refer_to_each_other(target):
    before = "FUNCTION up(z) DER 2*down(z); FUNCTION down(z) DER -2*up(z);"
    equation = "i*DER(u, t) = i*DER(up(x + t), t) + u - up(x + t)"
    p = problem(target, "t, x", "u", equation, "INITIAL u = up(x) + down(x)", before=before)
    series = p.taylor(5, x=0.3, up=lambda z: np.sin(2 * z), down=lambda z: np.cos(2 * z))
    assert_solves(
        series, [lambda t, x: mp.sin(2 * (x + t)) + mp.cos(2 * x) * mp.exp(-1j * t)], (0, 0.3)
    )


@on_both_targets
def test_whole_powers(target):
    """They allow a base of zero, and a scale inside one stays there."""
    p = problem(target, "t", "u, v", "DER(u, t) = 1 + u^5", "DER(v, t) = (v/1e6)^60")
    series = p.taylor(7, u=0, v=1e6)
    assert_close(series.coefficients[0], [0, 1, 0, 0, 0, 0, 1 / 6, 0])
    assert_close(series.coefficients[1, :3], [1e6, 1, 30e-6])


@on_both_targets
@pytest.mark.parametrize("order", [0, 1, 2, 9, 41])
@pytest.mark.parametrize("shape", [(), (0,), (2, 0, 3), (1,), (7,), (3, 1, 5), (301,)])
def test_orders_and_batch_shapes(target, order, shape):
    p, slope = problem(target, *BURGERS), np.random.default_rng(1).uniform(0.5, 1, shape)
    series = p.taylor(order, u=ramp(p, order, slope), a=1)
    assert_close(series.coefficients, ramp_coefficients(series.exponents, slope))


@on_both_targets
@pytest.mark.parametrize("threads", ["1", "3"])
@pytest.mark.parametrize(("points", "unit"), [(12_345, 1), (9_000, 1), (4_099, 1j)])
def test_large_batches(target, threads, points, unit, monkeypatch):
    monkeypatch.setenv("FPC_THREADS", threads)
    p, slope = problem(target, *BURGERS), unit * np.linspace(0.5, 1, points)
    series = p.taylor(12, u=ramp(p, 12, slope), a=1)
    assert_close(series.coefficients, ramp_coefficients(series.exponents, slope))


@pytest.mark.parametrize(("variables", "points"), [("t, x, y", 1100), ("t, x, y, z", 2)])
def test_targets_agree_in_more_variables(variables, points):
    equation = "DER(u, t) = (1 + x*t)*DER(u, y)/sqrt(2 + u^2) + exp(t)*sin(u)*y"
    problems = [problem(target, variables, "u", equation) for target in ("numpy", "native")]
    exponents = problems[0].data_exponents(10)
    data = np.random.default_rng(1).uniform(-1, 1, (len(exponents), points))
    data *= 0.3 ** exponents.sum(axis=1)[:, None]
    assert_close(*(p.taylor(10, u=data, x=0.5, y=0.25).coefficients for p in problems))


@on_both_targets
def test_values_broadcast_in_any_layout(target):
    p = problem(target, *BURGERS)
    data = np.asfortranarray(ramp(p, 6, np.array([1.0, 2.0, 3.0])), np.float32)[:, ::-1]
    series = p.taylor(3, u=data, a=[[1], [2]], x=np.zeros((4, 1, 1)))
    assert_close(series.coefficient("u", 1, 1), np.tile([[-9, -4, -1], [-18, -8, -2]], (4, 1, 1)))


@on_both_targets
def test_result(target):
    p = problem(target, *BURGERS)
    series = p.taylor(20, t=1, x=[0, 5], a=1, u=ramp(p, 20, 1.0))
    assert series.exponents[:6].tolist() == [[0, 0], [1, 0], [0, 1], [2, 0], [1, 1], [0, 2]]
    assert_close(series(t=1.1, x=[0.5, 4]), [[0.5 / 1.1, -1 / 1.1]])
    assert_close(series(x=[[1], [2]]), [[[1, -4], [2, -3]]])
    assert_close(series(), [[0, 0]])
    with pytest.raises(ValueError, match="degree 21, but the order is 20"):
        series.coefficient("u", 20, 1)
    with pytest.raises(ValueError, match="not among the unknowns"):
        series.coefficient("v", 0, 0)


def test_names():
    equations = ["DER(y[1], t, t) = order*tol*times", "DER(lambda, t) = k[2]*self"]
    p = problem("numpy", "t", "y[1], lambda", *equations)
    values = dict.fromkeys(
        ["order_", "tol_", "times_", "y_1", "y_1_t", "lambda_", "k_2", "self"], 2
    )
    assert p.taylor(2, **values).coefficient("y[1]", 2) == 4
    found = p.integrate([0, 1], **values)
    assert_close([found.y_1[1], found.y_1_t[1], found.lambda_[1]], [8, 10, 6])


def slope_term(p, slope):
    return p.taylor(3, u=ramp(p, 3, np.full(5000, slope)), a=1)


@on_both_targets
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_pickling_threads_and_fork(target):
    p = pickle.loads(pickle.dumps(problem(target, *BURGERS)))
    slopes = [1.0, 2.0, 3.0, 4.0]
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(slope_term, [p] * 4, slopes))
    with multiprocessing.get_context("fork").Pool(2) as processes:
        results += processes.starmap(slope_term, [(p, slope) for slope in slopes])
    assert [s.coefficient("u", 1, 1).mean() for s in results] == [-1, -4, -9, -16] * 2


@on_both_targets
@pytest.mark.parametrize("variables", ["t", "t, x"])
@pytest.mark.parametrize("base", [0, 1e-6, -1e-3, 1e-3j])
def test_whole_exponent_from_the_call_allows_a_small_base(target, variables, base):
    p = problem(target, variables, "u", "DER(u, t) = (b + t)^n", "INITIAL u = 0")
    series = p.taylor(20, b=base, n=np.arange(16))
    found = [series.coefficient("u", k + 1, *[0] * ("x" in variables)) for k in range(20)]
    expected = [
        [math.comb(n, k) * base ** max(n - k, 0) / (k + 1) for n in range(16)] for k in range(20)
    ]
    np.testing.assert_allclose(found, expected, 1e-14)


@on_both_targets
def test_whole_and_other_exponents_in_one_batch(target):
    p = problem(target, "t, x", "u", "DER(u, t) = (b + t)^n", "INITIAL u = 0")
    b, n = np.array([1e60, 3, 3, 3, 3]), np.array([2, 2.5, -2, 16, 1e-300])
    assert_close(p.taylor(3, b=b, n=n).coefficient("u", 3, 0), n * (n - 1) * b ** (n - 2) / 6)


def test_value_after_a_step_whose_powers_overflow():
    series = problem("numpy", "t", "y", "DER(y, t) = -k*y").taylor(30, y=1, k=1e-11)
    assert_close(series(t=1e11), [math.exp(-1)])


def test_named_formula_may_be_free_of_a_parameter():
    p = problem("numpy", "t", "y", "rate := y", "DER(y, t) = a + DER(rate, a) + DER(a*y, a)")
    assert p.taylor(1, y=2, a=3).coefficient("y", 1) == 5


def test_second_derivative_by_a_parameter_may_vanish():
    p = problem("numpy", "t", "y", "DER(y, t) = y + DER(a*y, a, a)")
    assert p.taylor(1, y=2).coefficient("y", 1) == 2
