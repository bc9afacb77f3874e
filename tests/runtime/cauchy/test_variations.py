"""Derivatives by data and parameters, against differences and closed forms."""

import numpy as np
import pytest
from cauchy_tools import assert_close
from ordinary_tools import both_methods, first_order, ordinary, second_order
from scipy.linalg import expm

REST = {"x": 1, "x_t": 0}
# Each varies the parameter a and its first datum.
CASES = {
    "bounce": (
        second_order(
            "-2 - DER(x, t)*abs(DER(x, t))/50", "EVENT b WHEN x < 0 THEN DER(x, t) = -3*a*DER(x, t)"
        ),
        REST,
    ),
    "moving wall": (
        second_order("-x", "EVENT b WHEN x = a*sin(t) THEN DER(x, t) = DER(x, t)*(1 + t*a) + x^2"),
        REST,
    ),
    "friction": (second_order("-x - a/6*sign(DER(x, t))"), REST),
    "contact": (second_order("300*a*max(0, -x)^1.5 - 1"), REST),
    "cascade": (
        second_order(
            "-x",
            "EVENT kick WHEN x < 0 THEN DER(x, t) = 2*DER(x, t)",
            "EVENT fast WHEN abs(DER(x, t)) > 1.5 THEN x = x + DER(x, t)*a*t/6",
        ),
        REST,
    ),
    "switches at one time": (second_order("IF(x < a, 1, -1)*IF(x^3 < a^3, 2, 3)"), REST),
    "doses": (first_order("-y/2", "EVENT d WHEN mod(t, 3*a) = 0 THEN y = y + a"), {"y": 1}),
    "floor": (first_order("floor(y)/5 + 2*a"), {"y": 1.1}),
    "algebraic": (
        first_order(
            "q",
            "UNKNOWN q",
            "EQUATION q^3 + q = 3*a*cos(t) - y + IF(y > 0.6, 0.2, 0)",
            "GUESS q = 0",
        ),
        {"y": 0.5},
    ),
}


@both_methods
@pytest.mark.parametrize("end", [4.1, -4.1])
@pytest.mark.parametrize("name", CASES)
def test_first_derivatives_across_events_and_switches(name, end, method):
    body, data = CASES[name]
    first, steps = next(iter(data)), 1e-5 * np.array([[0, 1, -1, 0, 0], [0, 0, 0, 1, -1]])
    values = data | {first: data[first] + steps[0], "a": 0.3 + steps[1]}
    p = ordinary(f"{method}{body}; VARY {first}, a")
    path = p.integrate([0, end], 1e-13 if method else None, **values)
    last = np.array(path)[:, -1]
    assert_close(path.jacobian[-1, ..., 0], (last[:, 1::2] - last[:, 2::2]) / 2e-5, 3e-6)


@both_methods
def test_higher_derivatives_and_the_map(method):
    p = ordinary(method + first_order("-k*y^2", "VARY y, k"))
    path = p.integrate([0, 1], y=1, k=1, degree=6)
    assert_close(path.derivative("y", "y", "k")[-1], -0.25, 1e-9)
    assert_close(path.map(y=0.02, k=-0.01).y[-1], 1.02 / (1 + 0.99 * 1.02), 1e-9)


def test_higher_derivatives_cross_only_what_is_fixed_in_time():
    fixed = ordinary(first_order("0", "EVENT a WHEN t > 1 THEN y = y^3", "VARY y"))
    assert_close(fixed.integrate([0, 2], y=2, degree=2).derivative("y", "y", "y"), [0, 12])
    moving = ordinary(first_order("IF(y > 1, 2, 1)", "VARY y"))
    with pytest.raises(ValueError, match="only first derivatives can cross the switch at t = 1,"):
        moving.integrate([0, 2], y=0, degree=2)


def test_a_parameter_of_the_data():
    p = ordinary(first_order("-y", "INITIAL y = abs(a)^3", "VARY a"))
    path = p.integrate([0, 1], a=-2, degree=2)
    assert_close(path.derivative("y", "a", "a"), 12 * np.exp([0, -1]))


@both_methods
def test_arrays(method):
    body = method + "UNKNOWN q; EQUATION DER(q, t) = A*q; VARY q"
    matrix = np.array([[-1, 2], [-3, 0.5]])
    p = ordinary(body, before="ARRAY q[1..2], A[1..2, 1..2];")
    path = p.integrate([0, 1], q=np.ones((2, 3)), A=matrix)
    assert_close(path.derivative("q", "q")[-1, ..., 2], expm(matrix), 1e-9)
    assert_close(path.map(q=[1, 0]).q[-1, :, 0], expm(matrix) @ [2, 1], 1e-9)
