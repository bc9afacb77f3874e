"""The implicit method against SciPy and closed forms, and the warning that names it."""

import numpy as np
import pytest
from cauchy_tools import assert_close
from ordinary_tools import first_order, ordinary, second_order
from scipy.integrate import solve_ivp

FOLLOWER = "-k*(y - sin(t)) + cos(t)"
# Rates that are formulas and Python alike, the data, and the last time.
STIFF_SET = {
    "van der Pol": ("b; 1000*(1 - a*a)*b - a", [2, 0], 2000),
    "Robertson": ("1e4*b*c - 0.04*a; 0.04*a - 1e4*b*c - 3e7*b*b; 3e7*b*b", [1, 0, 0], 1e7),
    "Oregonator": (
        "77.27*(b + a*(1 - 8.375e-6*a - b)); (c - (1 + a)*b)/77.27; 0.161*(a - c)",
        [1, 2, 3],
        360,
    ),
    "HIRES": (
        "-1.71*a + 0.43*b + 8.32*c + 0.0007; 1.71*a - 8.75*b; -10.03*c + 0.43*d + 0.035*e;"
        "8.32*b + 1.71*c - 1.12*d; -1.745*e + 0.43*f + 0.43*g;"
        "-280*f*h + 0.69*d + 1.71*e - 0.43*f + 0.69*g; 280*f*h - 1.81*g; 1.81*g - 280*f*h",
        [1, 0, 0, 0, 0, 0, 0, 0.0057],
        321.8122,
    ),
}


@pytest.mark.parametrize("name", STIFF_SET)
def test_the_usual_set(name):
    text, start, end = STIFF_SET[name]
    names, times = "abcdefgh"[: len(start)], np.linspace(0, end, 7)
    rates = eval(f"lambda {', '.join(names)}: [{text.replace(';', ',')}]")
    right = solve_ivp(
        lambda t, y: rates(*y), (0, end), start, "LSODA", times, rtol=1e-12, atol=1e-20
    )
    equations = map("EQUATION DER({}, t) = {}".format, names, text.split(";"))
    p = ordinary("; ".join(["STIFF", f"UNKNOWN {', '.join(names)}", *equations]))
    path = p.integrate(times, atol=1e-18, **dict(zip(names, start, strict=True)))
    np.testing.assert_allclose(path, right.y, 1e-7)


@pytest.mark.parametrize("k", [1e2, 1e6, 1e12])
def test_rows_events_and_derivatives_along_smooth_forcing(k):
    body = first_order(FOLLOWER, "EVENT kick WHEN y > 1/2 THEN y = y + 1", "STIFF")
    kicks = ordinary(body).integrate([0, 9], y=0, k=k).events["kick"]
    assert_close(kicks.times, [np.pi / 6, 13 * np.pi / 6], 1e-9)
    times = np.linspace(0, 20, 999)
    path = ordinary(first_order(FOLLOWER, "STIFF", "VARY y")).integrate(times, y=1, k=k)
    assert_close(path.y, np.sin(times) + np.exp(-k * times), 1e-9)
    assert_close(path.derivative("y", "y"), np.exp(-k * times), 1e-9)


def test_a_banded_system():
    n = 200
    cells = ["0", *(f"u[{j}]" for j in range(1, n + 1)), "0"]
    rates = map("({} - 2*{} + {})*k".format, cells, cells[1:], cells[2:])
    body = f"STIFF; UNKNOWN u; EQUATION DER(u, t) = [{', '.join(rates)}]"
    wave, k = np.sin(np.pi * np.arange(1, n + 1) / (n + 1)), (n + 1) ** 2
    path = ordinary(body, before=f"ARRAY u[1..{n}];").integrate([0, 0.1], u=wave, k=k)
    assert_close(path.u[-1], wave * np.exp(-0.4 * k * np.sin(np.pi / 2 / (n + 1)) ** 2), 1e-9)


def test_an_algebraic_unknown():
    rest = "UNKNOWN q", "EQUATION q^3 + q = y^3 + y", "GUESS q = 0", "STIFF"
    p, times = ordinary(first_order("-k*(q - sin(t)) + cos(t)", *rest)), np.linspace(0, 9, 99)
    assert_close(p.integrate(times, y=0, k=1e8).q, np.sin(times), 1e-9)


@pytest.mark.parametrize("stiff", ["", "STIFF;"])
def test_a_tolerance_for_each_field(stiff):
    p = ordinary(stiff + first_order("y*cos(10*t)", "UNKNOWN big", "EQUATION DER(big, t) = 0"))
    path = p.integrate([0, 5], big=1e9, y=1e-9, atol={"y": 1e-30})
    assert_close(path.y[-1] * 1e9, np.exp(np.sin(50) / 10), 1e-9)


def test_stiffness_is_named_once():
    with pytest.warns(RuntimeWarning, match="add STIFF") as caught:
        ordinary(first_order("k*(sin(t) - y)")).integrate([0, 1], y=0, k=[5e5, 6e5, 7e5])
    assert len(caught) == 1


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("force", ["-x", "1 - x - DER(x, t)", "5*(1 - x^2)*DER(x, t) - x"])
def test_long_runs_are_not_called_stiff(force):
    assert abs(ordinary(second_order(force)).integrate([0, 3e4], x=2, x_t=0).x[-1]) < 2.1
