"""Equations with kinks, jumps and roots, against closed forms and SciPy."""

from itertools import pairwise
from math import cos, exp, log, pi, sin, sqrt, tanh

import numpy as np
import pytest
from cauchy_tools import assert_close
from ordinary_tools import accuracy, both_methods, first_order, ordinary, second_order
from scipy.integrate import solve_ivp

import fpc

# A rate, and its integral from 0 to 3.
AREAS = {
    "(t - 1)/sqrt((t - 1)^2) - (t - 1.05)/sqrt((t - 1.05)^2)": 0.1,
    "(t - 1)/sqrt((t - 1)^2 + 1e-20) - (t - 1.05)/sqrt((t - 1.05)^2 + 1e-20)": 0.1,
    "tanh(1e6*(t - 1)) - tanh(1e6*(t - 1.05))": 0.1,
    "sqrt(1 - cos(t + 1)^2)": 2 + cos(1) + cos(4),
    "sqrt(t^2 - 2*t + 1)": 2.5,
    "(t - 1)/abs(t - 1)": 1,
    "arctan(tan(t))": 4.5 - pi * (3 - pi / 2),
    "atan2(sin(t + 1), cos(t + 1))": 7.5 - 2 * pi * (4 - pi),
    "cbrt(t - 1)": 0.75 * (2 ** (4 / 3) - 1),
    "sqrt(abs(t - 1))": (1 + 2**1.5) / 1.5,
    "max(0, 1 - t)^1.5": 0.4,
    "IF(t < 1, sqrt(1 - t), ln(t))": 2 / 3 + 3 * log(3) - 2,
    "sqrt(t)": 2 * sqrt(3),
    "abs(abs(t - 2) - 1)": 1.5,
    "sign((t - 1)^5)": 1,
    "IF(t = 1, 1000, 1)": 3,
    "IF(mod(t, 1) < 0.01, 100, 0)": 3,
    "mod(-t, 0.3)": 0.45,
    "floor(floor(3*t)/2)": 16 / 3,
    "floor(5*sign(t - 1) + t)": 8,
    "IF(exp(-1000*(t - 2)^2) > 1/2, 1, 0)": 2 * sqrt(log(2) / 1000),
    "IF(1/(t - 1) > 2, 1, 0)": 0.5,
    "IF(tan(t) > 1, 1, 0)": pi / 4,
    "IF(t > 1 AND ln(t - 1) > 0, 1, 0)": 1,
    "IF(t > 1, IF(sqrt(t - 1) > 1/2, 2, 1), 0)": 3.75,
    "IF(t < 5, 1, 0)*arctan(tan(t))": 4.5 - pi * (3 - pi / 2),
}


@both_methods
@pytest.mark.parametrize("rate", AREAS)
def test_an_area_either_way(rate, method):
    p, area = ordinary(method + first_order(rate)), AREAS[rate]
    assert_close(p.integrate([0, 3], y=0).y[-1], area, accuracy(method))
    assert_close(p.integrate([3, 0], y=1).y[-1], 1 - area, accuracy(method))


@pytest.mark.parametrize("rate", ["floor(floor(3*t)/2)", "abs(abs(t - 2) - 1)"])
def test_an_area_in_numpy(rate):
    assert_close(ordinary(first_order(rate), "numpy").integrate([0, 3], y=0).y[-1], AREAS[rate])


@both_methods
@pytest.mark.parametrize("rate", ["1/(t - 1)", "1/(t - 1)^2", "IF(t < 1, 1/(t - 1), 0)"])
def test_no_pole_is_passed(rate, method):
    with pytest.raises(ValueError, match=r"blows up .* at t = (1|0\.9999)"):
        ordinary(method + first_order(rate)).integrate([0, 3], y=1)


@both_methods
def test_dry_friction_swings_and_then_sticks(method):
    p = ordinary(method + second_order("-x - 0.15*sign(DER(x, t))"))
    path = p.integrate(pi * np.arange(3), x=1, x_t=0)
    assert_close(path.x, [1, -0.7, 0.4], accuracy(method))
    with pytest.raises(ValueError, match=r"chatters on a switch at t = 9\.42477"):
        p.integrate([0, 30], x=1, x_t=0)


@both_methods
def test_hertz_contact_keeps_the_energy(method):
    path = ordinary(method + second_order("1000*max(0, -x)^1.5 - 1")).integrate([0, 30], x=1, x_t=0)
    energy = path.x_t**2 / 2 + path.x + 400 * np.maximum(0, -path.x) ** 2.5
    assert_close(energy, [1, 1], accuracy(method))


@both_methods
@pytest.mark.parametrize("rate", ["-sqrt(max(y, 0))", "IF(y > 0, -sqrt(y), 0)"])
def test_a_tank_runs_dry(rate, method):
    path = ordinary(method + first_order(rate)).integrate([0, 1, 3], y=1)
    assert_close(path.y, [1, 0.25, 0], accuracy(method))


@both_methods
def test_a_start_on_a_root_stands_only_if_the_motion_leaves_it(method):
    drag = "UNKNOWN u, v; EQUATION DER(u, t) = -u*sqrt(u^2 + v^2);"
    drag += "EQUATION DER(v, t) = -1 - v*sqrt(u^2 + v^2)"
    fall = ordinary(method + drag).integrate([0, 2], u=0, v=0)
    assert_close(fall.v[-1], -tanh(2), accuracy(method))
    with pytest.raises(ValueError, match="the argument of sqrt vanishes"):
        ordinary(method + first_order("sqrt(y)")).integrate([0, 1], y=0)


@both_methods
@pytest.mark.parametrize("guess", [1, -1])
def test_a_kink_in_an_implicit_equation(guess, method):
    body = f"UNKNOWN y; EQUATION DER(y, t) + abs(DER(y, t))/2 = cos(t); GUESS DER(y, t) = {guess}"
    assert_close(ordinary(method + body).integrate([0, pi], y=0).y[-1], -4 / 3, accuracy(method))


@both_methods
def test_switches_on_parameters_alone(method):
    p = ordinary(method + first_order("IF(k > 0, 1, sqrt(-k)) + floor(k) + sign(k)"))
    assert_close(p.integrate([0, 2], y=0, k=[-4, 0, 2.5]).y[-1], [-6, 0, 8], accuracy(method))


def test_parts_of_complex_unknowns():
    turning = ordinary(first_order("i*abs(y)^2*y", "EVENT below WHEN im(y) < 0"), "numpy")
    assert_close(turning.integrate([0, 3], y=2).events["below"].times, [pi / 4, 3 * pi / 4])
    angle = ordinary(first_order("arg(exp(i*t))"), "numpy").integrate([0, 4], y=0)
    assert_close(angle.y[-1], 8 - 2 * pi * (4 - pi), 1e-12)


# Four problems of class F of DETEST: each with its rates for SciPy, its data and its kinks.
DETEST = [
    (
        second_order("0.2*DER(x, t) - (pi^2 + 0.01)*x + IF(mod(floor(t), 2) = 0, 1, -1)"),
        lambda t, y, k: [y[1], 0.2 * y[1] - (pi**2 + 0.01) * y[0] + (-1) ** k],
        {"x": 0, "x_t": 0},
    ),
    (
        first_order("55 - IF(mod(floor(t), 2) = 0, 3, 1)*y/2"),
        lambda t, y, k: 55 - (0.5 if k % 2 else 1.5) * y,
        {"y": 110},
    ),
    (
        second_order("0.01*DER(x, t)*(1 - x^2) - x - abs(sin(pi*t))"),
        lambda t, y, k: [y[1], 0.01 * y[1] * (1 - y[0] ** 2) - y[0] - abs(sin(pi * t))],
        {"x": 0, "x_t": 0},
    ),
    (
        first_order("IF(t <= 10, -2/21 - 120*(t - 5)/(1 + 4*(t - 5)^2)^16, -2*y)"),
        lambda t, y, k: (
            -2 * y if k >= 10 else -2 / 21 - 120 * (t - 5) / (1 + 4 * (t - 5) ** 2) ** 16
        ),
        {"y": 1},
    ),
]


@both_methods
@pytest.mark.parametrize("body, rates, data", DETEST, ids=["F1", "F2", "F3", "F4"])
def test_detest(body, rates, data, method):
    states = [list(data.values())]
    for a, b in pairwise(range(21)):
        piece = solve_ivp(rates, (a, b), states[-1], "DOP853", args=(a,), rtol=1e-13, atol=1e-14)
        states.append(piece.y[:, -1])
    path = ordinary(method + body).integrate(np.arange(21), **data)
    assert_close(np.transpose(path), states, accuracy(method))


@both_methods
def test_detest_with_cusps(method):
    cusps = " + ".join(f"cbrt(t - {k})" for k in range(1, 20))
    scale = sum(k ** (4 / 3) for k in range(1, 20))
    path = ordinary(method + first_order(f"4/(3*c)*({cusps})*y")).integrate([0, 20], y=1, c=scale)
    assert_close(path.y[-1], 1, accuracy(method))


@pytest.mark.parametrize("target", ["numpy", "native"])
def test_taylor_follows_the_branch_that_is_taken(target):
    p = ordinary(first_order("IF(y > 0, 1/y, sqrt(-y)) + abs(t)"), target)
    assert_close(p.taylor(1, t=-1, y=[2, -4]).coefficient("y", 1), [1.5, 3])
    with pytest.raises(ValueError, match="kink or a jump"):
        p.taylor(2, t=0, y=1)


def test_taylor_of_a_partial_equation_with_branches():
    text = """CAUCHY p(t, x); UNKNOWN u; EQUATION DER(u, t) = abs(u)*DER(u, x);
      INITIAL u = IF(x > 0, ln(x), x^2); END CAUCHY"""
    series = fpc.loads(text).p.taylor(2, x=[-2, exp(-1)])
    assert_close(series.coefficient("u", 1, 0), [-16, exp(1)])


def test_a_declared_step_is_warned_of():
    with pytest.warns(Warning, match="derivative of 'step' is 0"):
        ordinary(first_order("step(t - 1)"), "numpy", "FUNCTION step(z) DER 0;")


def test_the_derivative_of_a_steep_edge():
    p = ordinary(first_order("DER(ln(1 + exp(1000*t)), t)"), "numpy")
    assert_close(p.integrate([0.7, 1], y=0).y[-1], 300)
