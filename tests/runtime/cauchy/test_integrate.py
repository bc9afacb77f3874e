"""Trajectories of equations with known solutions."""

import math
import pickle
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from cauchy_tools import assert_close, problem, program
from kernel_tools import on_both_targets

# A parameter switches each term on, so that one build serves many equations.
TERMS = {
    "growth": "y",
    "square": "y^2",
    "cubic": "3*t^2*y",
    "flat": "(t*(1 - t))^22",
    "pulse": "exp(-t^2)",
    "relaxing": "(1 - exp(relaxing*y))",
    "kink": "sqrt((t - 0.3)^2)",
    "ceiling": "sqrt(1 - ceiling*y^2)",
}
SWITCHED = "DER(y, t) = " + " + ".join(f"{name}*{term}" for name, term in TERMS.items())
KEPLER = ("t", "x, y", *(f"DER({q}, t, t) = -{q}/sqrt(x^2 + y^2)^3" for q in "xy"))


def solve(target, times, y, **switches):
    values = dict.fromkeys(TERMS, 0) | switches
    return problem(target, "t", "y", SWITCHED).integrate(times, y=y, **values).y


@on_both_targets
@pytest.mark.parametrize("sign", [1, -1])
def test_dense_output_of_independent_orbits(target, sign):
    """Kepler's equation gives the time at each eccentric anomaly."""
    e = np.linspace(0, 0.9, 21)
    times = sign * np.array([0, 0, 0.001, 0.002, 1, 1, *np.linspace(2, 7, 40), 7])
    p = problem(target, *KEPLER)
    orbit = p.integrate(times, x=1 - e, x_t=0, y=0, y_t=np.sqrt((1 + e) / (1 - e)))
    anomaly = np.zeros((len(times), len(e)))
    for _ in range(400):
        anomaly = times[:, None] + e * np.sin(anomaly)
    assert orbit._fields == ("x", "x_t", "y", "y_t")
    assert_close(orbit.x, np.cos(anomaly) - e, 2e-12)
    assert_close(orbit.y_t, np.sqrt(1 - e * e) * np.cos(anomaly) / (1 - e * np.cos(anomaly)), 2e-11)
    assert_close(pickle.loads(pickle.dumps(orbit)).y, orbit.y, 0)


@on_both_targets
@pytest.mark.parametrize(
    ("times", "start", "switch", "end"),
    [
        ([0, 1], 1e-20, {"cubic": 1}, 1e-20 * math.e),
        ([0, 30], 1e-60, {"growth": 1}, 1e-60 * math.exp(30)),
        ([0, 30], 1e-279, {"growth": 1}, 1e-279 * math.exp(30)),
        ([0, -150], 1, {"growth": 1}, math.exp(-150)),
        ([0, 1], 1, {"flat": 1e13}, 1 + 1e13 * math.factorial(22) ** 2 / math.factorial(45)),
        ([-20, 50], 1, {"pulse": 1}, 1 + math.sqrt(math.pi)),
        ([-100, 100], 1, {"pulse": 1}, 1 + math.sqrt(math.pi)),
        ([0, 1], 1, {"kink": 1}, 1.29),
        ([0, 0.999], 1, {"square": 1}, 1 / (1 - 0.999)),
        ([5, 5], 2, {"growth": 1}, 2),
        ([0, 100], 0, {"growth": 1}, 0),
    ],
)
def test_steps_that_could_go_wrong(target, times, start, switch, end):
    assert solve(target, times, start, **switch)[-1] == pytest.approx(end, rel=1e-12, abs=0)


@on_both_targets
@pytest.mark.parametrize(
    ("forcing", "area"),
    [
        ("exp(-400*(t - 2)^2)", math.sqrt(math.pi) / 20),
        ("exp(-10^8*(t - 2)^2)", math.sqrt(math.pi) / 10**4),
        ("1/cosh(10*(t - 17))^2", 0.2),
        ("tanh(200*(t - 17)) - tanh(200*(t - 17.1))", 0.2),
        ("sin(t)^30", 10 * math.pi * math.comb(30, 15) / 2**30),
        ("sin(t)^12", 10 * math.pi * math.comb(12, 6) / 2**12),
        ("cos(t)^1000", 10 * math.pi * (math.comb(1000, 500) / 2**1000)),
        ("((sin(t)^4)^4)^4", 10 * math.pi * math.comb(64, 32) / 2**64),
        ("exp(-(t - 17)^2)^400", math.sqrt(math.pi) / 20),
        ("1/(1 + (10*(t - 17))^16)", math.pi / 80 / math.sin(math.pi / 16)),
        ("(1 + (t - 17)^2)^(-200)", math.pi * (math.comb(398, 199) / 4**199)),
        (
            "(1 + (t - 17)^2)^(-200.5)",
            4**200 / math.comb(400, 200) / 200,
        ),
        ("(1 - cos(t))^15", 10 * math.pi * math.comb(30, 15) / 2**15),
    ],
)
def test_no_pulse_is_lost_beside_slow_motion(target, forcing, area):
    p = problem(target, "t", "y, z", f"DER(y, t) = {forcing}", "DER(z, t) = -drift*z")
    for tol in (1e-15, 1e-7):
        found = p.integrate([0, 10 * math.pi], tol, y=1, z=1, drift=[0, 0.1]).y[-1]
        assert_close(found, [1 + area] * 2, 1000 * tol)


@on_both_targets
@pytest.mark.parametrize("n", [20, 200])
def test_pulse_whose_exponent_is_a_parameter(target, n):
    p = problem(target, "t", "y, z", "DER(y, t) = (1 + (t - 17)^2)^(-n)", "DER(z, t) = -z/10")
    area = math.pi * (math.comb(2 * n - 2, n - 1) / 4 ** (n - 1))
    assert_close(p.integrate([0, 40], y=1, z=1, n=n).y[-1], 1 + area)


@on_both_targets
def test_free_flight_meets_a_thin_wall(target):
    p = problem(target, "t", "x", "DER(x, t, t) = -DER(exp(-10^4*(x - 30)^2), x)")
    assert_close(p.integrate([0, 100], x=0, x_t=1).x_t[-1], -1, 1e-10)


@on_both_targets
@pytest.mark.parametrize(("end", "tol"), [(1e16, 1e-15), (10**16.5, 1e-15), (1e30, 1e-6)])
def test_span_far_longer_than_the_first_step(target, end, tol):
    found = problem(target, "t", "y", "DER(y, t) = exp(-y)").integrate([0, 1, end], tol, y=0).y
    assert_close(found, np.log1p([0, 1, end]), 100 * tol)


@on_both_targets
def test_rest_where_the_equation_is_all_rounding(target):
    assert abs(solve(target, [0, 60], 1, relaxing=1)[-1]) < 1e-15


@on_both_targets
@pytest.mark.parametrize("tol", [0.1, 1e-7, 1e-30])
def test_tolerance(target, tol):
    found = problem(target, "t", "y", "DER(y, t, t) = -y").integrate([0, 6], tol, y=0, y_t=1)
    assert_close(found.y, [0, math.sin(6)], max(tol, 2e-15))


@on_both_targets
@pytest.mark.parametrize(("start", "span"), [(1e9, 2**-20), (0, 1e-300)])
def test_span_of_a_few_roundings(target, start, span):
    p = problem(target, "t", "y", "DER(y, t, t) = -y")
    assert p.integrate([start, start + span], y=0, y_t=1).y[1] == pytest.approx(span, 1e-12, 0)


@on_both_targets
def test_no_row_falls_among_steps_below_the_rounding_of_the_time(target):
    p = problem(target, "t", "y", "DER(y, t) = -y^2")
    assert p.integrate([1e15, 2e15], y=1).y[1] == pytest.approx(1 / (1 + 1e15), 1e-12, 0)
    with pytest.raises(ValueError, match=r"at t = 1e\+15"):
        p.integrate([1e15, 1e15 + 1, 2e15], y=1)


@on_both_targets
def test_polynomial_solution_and_algebraic_unknown(target):
    p = problem(target, "t", "y, z", "DER(y, t, t) = z", "z = 6*t", "INITIAL y = t^3")
    times = np.linspace(1, -3, 9)
    assert_close(p.integrate(times, y_t=3), [times**3, 3 * times**2, 6 * times])


@on_both_targets
def test_implicit_equation_follows_its_branch(target):
    """Each multiple of pi that is added to DER(y, t) gives another solution."""
    p = problem(target, "t", "y", "sin(DER(y, t) - y) = 0", "GUESS DER(y, t) = 1.2 + pi*n")
    n, times = np.array([0, 1, -2]), np.array([0, 2, 5])
    expected = np.outer(np.exp(times), 1 + np.pi * n) - np.pi * n
    assert_close(p.integrate(times, y=1, n=n).y, expected)


@on_both_targets
def test_complex_path_passes_a_pole(target):
    p, start = problem(target, "t", "y", "DER(y, t) = y^2"), np.array([1 + 1e-3j, 1j, -1])
    assert_close(p.integrate([0, 2], y=start).y[-1], 1 / (1 / start - 2))


@on_both_targets
def test_blow_up_names_the_time_and_the_first_point(target):
    start = np.full(50, -0.1)
    start[[17, 18, 40]] = -0.8, -4, -2
    with pytest.raises(ValueError, match=r"blows up .* at t = -1\.25, .* point 17 of the batch"):
        solve(target, [0, -2], start, square=1)


@on_both_targets
def test_end_of_the_real_domain(target):
    with pytest.raises(ValueError, match=r"stops being analytic at t = 1\.57079"):
        solve(target, [0, 2], 0, ceiling=1)


@on_both_targets
def test_shapes(target):
    assert solve(target, [0, 1], np.zeros((0, 3))).shape == (2, 0, 3)
    assert_close(solve(target, [3], [[1], [2]], growth=[1, 2, 3]), [[[1, 1, 1], [2, 2, 2]]])


@pytest.mark.parametrize(
    ("times", "options", "message"),
    [
        ([], {}, "list of real numbers"),
        ([0, 1j], {}, "list of real numbers"),
        ([0, np.inf], {}, "finite"),
        ([0, 2, 1], {}, "sorted"),
        ([0, 1], {"tol": 0}, "between 0 and 1"),
        ([0, 1], {"t": 0}, r"starts at times\[0\]"),
    ],
)
def test_bad_calls(times, options, message):
    with pytest.raises(ValueError, match=message):
        solve("numpy", times, 1, **options)


def test_interruption_of_the_loop_in_c():
    script = f"""
import fpc, signal
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits none
orbits = fpc.loads({program(*KEPLER)!r}, "native").p
for end in (1, 1e12):
    orbits.integrate([0, end], x=[1] * 100, x_t=0, y=0, y_t=1)
    print(flush=True)
"""
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], text=True, **pipes) as process:
        try:
            process.stdout.readline()
            time.sleep(0.2)
            process.send_signal(signal.SIGINT)
            assert "KeyboardInterrupt" in process.communicate(timeout=60)[1]
        finally:
            process.kill()
