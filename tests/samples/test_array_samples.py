"""The samples with vectors and matrices, against textbook results."""

import runpy

import numpy as np
from language_tools import SAMPLES
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import fpc


def test_the_double_pendulum_follows_the_textbooks_equations():
    m1, m2, l1, l2, g = 1.5, 0.7, 1.1, 0.6, 9.81

    def rates(_, state):
        a, a_t, b, b_t = state
        c, s = np.cos(a - b), np.sin(a - b)
        masses = [[(m1 + m2) * l1, m2 * l2 * c], [l1 * c, l2]]
        forces = [
            -m2 * l2 * b_t**2 * s - (m1 + m2) * g * np.sin(a),
            l1 * a_t**2 * s - g * np.sin(b),
        ]
        a_tt, b_tt = np.linalg.solve(masses, forces)
        return a_t, a_tt, b_t, b_tt

    right = solve_ivp(rates, (0, 2), [2, 0, 1, 0], "DOP853", rtol=1e-12, atol=1e-12).y[:, -1]
    pendulum = fpc.load(SAMPLES / "double_pendulum.fp", "numpy").pendulum
    path = pendulum.integrate([0, 2], a=2, b=1, a_t=0, b_t=0, m1=m1, m2=m2, l1=l1, l2=l2, g=g)
    assert_allclose([path.a[-1], path.a_t[-1], path.b[-1], path.b_t[-1]], right, atol=1e-8)


def test_the_element_passes_the_patch_test():
    stiffness = fpc.load(SAMPLES / "finite_element.fp", "numpy").stiffness
    corners, young, poisson = np.array([[0, 0], [2, 0.3], [1.7, 1.4], [-0.2, 1]]), 200, 0.3
    K = stiffness(corners, young, poisson, 0.5)
    assert np.linalg.matrix_rank(K, 1e-9) == 5
    # A uniform stress loads each corner with half the traction of its two edges.
    gradient = np.array([[0.3, -0.1], [0.4, 0.2]])
    (xx, xy), (yx, yy) = gradient
    shear = (1 - poisson) * (xy + yx) / 2
    stress = (
        young
        / (1 - poisson**2)
        * np.array([[xx + poisson * yy, shear], [shear, yy + poisson * xx]])
    )
    chords = np.roll(corners, -1, 0) - np.roll(corners, 1, 0)
    loads = 0.5 * chords[:, ::-1] * [1, -1] @ stress / 2
    assert_allclose(K @ (corners @ gradient.T).ravel(), loads.ravel(), rtol=1e-12)
    square = stiffness([[0, 0], [1, 0], [1, 1], [0, 1]], 1 - poisson**2, poisson, 1)
    assert_allclose(square[0, :2], [1 / 2 - poisson / 6, (1 + poisson) / 8])


def test_the_kinetics_reach_detailed_balance():
    sample = runpy.run_path(str(SAMPLES / "kinetics.py"))
    sizes, rates = sample["SIZES"], sample["rates"]
    c = np.random.default_rng(0).random(40)
    jacobian = sample["jacobian"](0, c, 3, 2)
    by_complex_steps = rates(0, c[:, None] + 1e-30j * np.eye(40), 3, 2).imag / 1e-30
    assert_allclose(jacobian.toarray(), by_complex_steps, atol=1e-11)
    assert jacobian.nnz == np.count_nonzero(by_complex_steps)
    last = sample["concentrations"]([1e4], 1e3, 10)[:, -1]
    assert_allclose(sizes @ last, 1, rtol=1e-9)
    assert_allclose(10 * last[1:], 1e3 * sizes[:-1] ** (2 / 3) * last[0] * last[:-1], rtol=1e-4)
