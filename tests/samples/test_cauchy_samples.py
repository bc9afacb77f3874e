"""The samples that pose Cauchy problems, against what is known of their solutions."""

import math
import runpy

import mpmath as mp
import numpy as np
import pytest
from cauchy_tools import SAMPLES, assert_close, assert_solves, coefficients_of
from kernel_tools import on_both_targets
from scipy.integrate import solve_ivp

import fpc


def sample(name, target):
    return getattr(fpc.load(SAMPLES / f"{name}.fp", target), name)


def test_burgers():
    x = np.linspace(0, 6, 9)
    u = sample("burgers", "numpy").taylor(24, x=x, a=0.5)(t=0.2)[0]
    assert_close(u, 0.5 * np.sin(x - 0.2 * u))


@on_both_targets
def test_eikonal(target):
    def arrival(z, x):
        cosine = mp.sqrt(1 - (0.6 * (1 + z / 2)) ** 2)
        return 0.6 * x + 2 * (cosine - mp.atanh(cosine) - 0.8 + mp.atanh(0.8))

    eikonal = sample("eikonal", target)
    assert_solves(eikonal.taylor(6, x=1, p=0.6, gradient=0.5), [arrival], (0, 1))
    with pytest.raises(ValueError, match="characteristic"):
        eikonal.taylor(6, p=1, gradient=0.5)


@on_both_targets
def test_kdv_soliton(target):
    series = sample("kdv", target).taylor(5, x=0.4, c=1)
    assert_solves(series, [lambda t, x: mp.sech((x - t) / 2) ** 2 / 2], (0, 0.4), 1e-10)


@on_both_targets
def test_euler(target):
    """Gas that expands evenly from a centre, which moves along x."""

    def state(t, x, y):
        rho, vx, vy = (1 + t) ** -2, 0.5 + (x - t / 2) / (1 + t), y / (1 + t)
        return rho, rho * vx, rho * vy, rho**1.5 / 0.5 + rho * (vx**2 + vy**2) / 2

    euler, fields = sample("euler", target), [lambda *at, k=k: state(*at)[k] for k in range(4)]
    rows = np.pad(euler.data_exponents(4), ((0, 0), (1, 0)))
    data = [coefficients_of(field, (0, 0.5, -1), rows) for field in fields]
    series = euler.taylor(4, x=0.5, y=-1, gamma=1.5, **dict(zip(euler.data, data, strict=True)))
    assert_solves(series, fields, (0, 0.5, -1))


@on_both_targets
def test_three_bodies_keep_lagranges_triangle(target):
    masses, corners = np.array([1, 0.5, 0.25]), np.exp(2j * np.pi * np.arange(3) / 3)
    corners -= masses @ corners / masses.sum()
    spin, values = math.sqrt(masses.sum() / 3**1.5), {}
    for j, (mass, z) in enumerate(zip(masses, corners, strict=True), 1):
        values |= {f"m_{j}": mass, f"q_{j}_1": z.real, f"q_{j}_2": z.imag, f"q_{j}_3": 0}
        values |= {f"q_{j}_1_t": -spin * z.imag, f"q_{j}_2_t": spin * z.real, f"q_{j}_3_t": 0}
    found = sample("nbody", target).integrate([0, 3], **values)
    assert_close(found.q_2_1 + 1j * found.q_2_2, corners[1] * np.exp([0, 3j * spin]))


def test_lorenz():
    def rates(t, state):
        x, y, z = state
        return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

    expected = solve_ivp(rates, (0, 2), [1, 2, 3], "DOP853", rtol=1e-13, atol=1e-13).y[:, -1]
    found = sample("lorenz", "numpy").integrate([0, 2], x=1, y=2, z=3, sigma=10, rho=28, beta=8 / 3)
    assert_close(np.array(found)[:, -1], expected, 1e-10)


@pytest.mark.parametrize("degree", [1, 2, 4, 6])
def test_order_of_convergence_of_ader(degree):
    error = runpy.run_path(SAMPLES / "ader.py")["error"]
    assert math.log2(error(degree, 64) / error(degree, 128)) == pytest.approx(degree + 1, abs=0.2)


def test_two_solitons_only_displace_each_other():
    path = fpc.load(SAMPLES / "kdv_solitons.fp", "numpy").kdv.integrate([0, 10], 1e-6, x=(-45, 35))
    x = path.grid["x"]
    fast, slow = 2 / np.cosh(x - 18 - math.log(3)) ** 2, 0.5 / np.cosh((x - 2) / 2) ** 2
    assert_close(path.u[-1], fast + slow, 1e-5)


def test_vortices_keep_their_energy_without_viscosity():
    flow, turn = fpc.load(SAMPLES / "vortices.fp", "numpy").flow, (0, 2 * np.pi)
    path = flow.integrate([0, 1], 1e-7, x=turn, y=turn, nu=0)
    assert abs(path.w[1] - path.w[0]).max() > 0.1
    assert_close(*(path.w * path.psi).mean(axis=(1, 2)), 1e-7)
