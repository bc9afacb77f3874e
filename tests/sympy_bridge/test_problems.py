"""`fpc.cauchy`, against closed forms."""

import pickle

import mpmath
import numpy as np
import pytest
import sympy as sp
from cauchy_tools import assert_close, assert_solves
from kernel_tools import on_both_targets
from sympy.abc import a, t, x

import fpc

U, Y, Z = sp.symbols("u y z", cls=sp.Function)
u, y, z = U(t, x), Y(t), Z(t)


@on_both_targets
def test_a_conservation_law(target):
    law = sp.Eq(u.diff(t), -sp.Derivative(u**2 / 2, x))
    problem = fpc.cauchy([law], [u], initial={u: a * x}, target=target)
    assert (problem.variables, problem.parameters, problem.data) == (("t", "x"), ("a",), ())
    assert_solves(problem.taylor(4, x=1, a=2), [lambda t, x: 2 * x / (1 + 2 * t)], (0, 1))


def test_data_for_a_derivative():
    wave = u.diff(t, 2) - 4.0 * u.diff(x, 2)
    problem = fpc.cauchy(wave, U, {u: sp.sin(x), u.diff(t): 0}, "numpy")
    expected = [lambda t, x: mpmath.sin(x) * mpmath.cos(2 * t)]
    assert_solves(pickle.loads(pickle.dumps(problem)).taylor(4, x=0.5), expected, (0, 0.5))


def test_a_system_of_matrices():
    state, rate = sp.Matrix([y, z]), sp.Symbol(r"\omega_{0}")
    system = sp.Eq(state.diff(t), sp.Matrix([[0, rate], [-rate, 0]]) * state)
    path = fpc.cauchy(system, state, {y: 0}, "numpy").integrate([0, 1], z=1, omega_0=2)
    assert_close([path.y[1], path.z[1]], [np.sin(2), np.cos(2)])


def test_lagranges_equation_left_undone():
    lagrangian = y.diff(t) ** 2 / 2 - sp.IndexedBase("k")[1] * y**2 / 2
    momentum, force = (sp.Derivative(lagrangian, by) for by in (y.diff(t), y))
    problem = fpc.cauchy(sp.Eq(sp.Derivative(momentum, t), force), y, target="numpy")
    assert_close(problem.integrate([0, 1], y=1, y_t=0, k_1=9).y, [1, np.cos(3)])


def test_a_guess_picks_the_branch():
    problem = fpc.cauchy(y.diff(t) ** 2 - y**2, y, {y: 1}, "numpy", guess={y.diff(t): -1})
    assert_close(problem.integrate([0, 1]).y, [1, np.exp(-1)])


def test_a_piecewise_rate():
    problem = fpc.cauchy(sp.Eq(y.diff(t), sp.Piecewise((1, t < 0.5), (y, True))), y, target="numpy")
    assert_close(problem.integrate([0, 1], y=1).y, [1, 1.5 * np.exp(0.5)])


def test_time_in_second_place_is_suspect():
    with pytest.warns(RuntimeWarning, match="evolves in its first variable, x"):
        fpc.cauchy(U(x, t).diff(t) + U(x, t).diff(x), U(x, t), target="numpy")


@pytest.mark.parametrize(
    ("equations", "unknowns", "initial", "message"),
    [
        (y.diff(t) - z, y, None, r"z\(t\) is not among the unknowns"),
        (y.diff(t) - Y(t - 1), y, None, r"y\(t - 1\) is y\(t\) at another point"),
        (y.diff(t) - y, y, {Y(0): 1}, r"y\(0\) is"),
        (y.diff(t) - y, y, {a: 1}, "not an unknown"),
        (y.diff(t) - sp.zeta(y), y, None, "zeta"),
        (y.diff(t) - sp.Symbol("y"), y, None, "both are named y"),
        (y.diff(t) - sp.Piecewise((1, t < 1)), y, None, "last piece"),
        (y.diff(t) < y, y, None, "is no equation"),
        (y.diff(t) == y, y, None, "not =="),
        (y.diff(t), [y, z], None, "as many equations"),
        ([y.diff(t), u.diff(t)], [y, u], None, "the same variables"),
        (y.diff(t), x, None, "x cannot be an unknown"),
    ],
    ids=str,
)
def test_an_error_names_the_part(equations, unknowns, initial, message):
    with pytest.raises(ValueError, match=message):
        fpc.cauchy(equations, unknowns, initial, "numpy")
