"""Partial equations on a box, against closed forms and SciPy."""

import numpy as np
import pytest
from cauchy_tools import assert_close, problem, program
from kernel_tools import on_both_targets
from numpy import cos, cosh, exp, pi, sin, tanh
from scipy import fft, special
from scipy.integrate import solve_ivp

import fpc

TURN = (0, 2 * pi)


def on_grid(path, solution):
    return solution(*np.ix_(path.times, *path.grid.values())) + np.zeros(path[0].shape)


def assert_follows(path, solution, field="u", tolerance=2e-9):
    assert_close(getattr(path, field), on_grid(path, solution), tolerance)


def characteristics(t, x):
    u = sin(x)
    for _ in range(200):
        u = sin(x - t * u)
    return u


def by_scipy(path, rates):
    """The method of lines on the same grid, where `d(f, n)` differentiates."""
    (x,) = path.grid.values()
    ik = 2j * pi * fft.rfftfreq(len(x), x[1] - x[0])

    def d(values, order=1, factor=1):
        return fft.irfft(factor * ik**order * fft.rfft(values), len(x))

    start = np.array(path)[:, 0]
    found = solve_ivp(
        lambda t, y: np.ravel(rates(t, x, d, ik, *y.reshape(start.shape))),
        path.times[[0, -1]],
        start.ravel(),
        "DOP853",
        path.times,
        rtol=1e-12,
        atol=1e-12,
    )
    return found.y.reshape(*start.shape, -1).swapaxes(1, 2)


CLOSED_FORMS = {
    "Burgers backwards": (
        ["DER(u,t) + DER(u^2/2,x) = 0", "INITIAL u = sin(x)"],
        (TURN, -0.8, characteristics),
    ),
    "modified KdV": (
        ["DER(u,t) + 6*u^2*DER(u,x) + DER(u,x,x,x) = 0", "INITIAL u = 1/cosh(x)"],
        ((-30, 32), 2, lambda t, x: 1 / cosh(x - t)),
    ),
    "a moving Schrödinger soliton": (
        ["i*DER(u,t) + DER(u,x,x) + 2*u^2*conj(u) = 0", "INITIAL u = exp(i*x)/cosh(x)"],
        ((-30, 34), 2, lambda t, x: exp(1j * x) / cosh(x - 2 * t)),
    ),
    "a trap that is not periodic": (
        ["2*i*DER(u,t) = x^2*u - DER(u,x,x)", "INITIAL u = x*exp(-x^2/2)"],
        ((-9, 9), 2, lambda t, x: x * exp(-x * x / 2 - 1.5j * t)),
    ),
    "Boussinesq": (
        [
            "DER(u,t,t) = DER(u - DER(u,x,x) - 3*u^2, x, x)",
            "INITIAL u = 0.18/cosh(0.3*x)^2",
            "INITIAL DER(u,t) = -0.8*DER(0.18/cosh(0.3*x)^2, x)",
        ],
        ((-50, 55), 5, lambda t, x: 0.18 / cosh(0.3 * (x - 0.8 * t)) ** 2),
    ),
    "critical damping of a mode": (
        [
            "DER(u,t,t) + 2*DER(u,t) = DER(u,x,x)",
            "INITIAL u = sin(x)",
            "INITIAL DER(u,t) = 1",
        ],
        (TURN, 4, lambda t, x: (1 + t) * exp(-t) * sin(x) + (1 - exp(-2 * t)) / 2),
    ),
    "the third order in time": (
        [
            "DER(u,t,t,t) = DER(u,t,x,x)",
            "INITIAL u = 0",
            "INITIAL DER(u,t) = cos(3*x)",
            "INITIAL DER(u,t,t) = 2",
        ],
        (TURN, 3, lambda t, x: t * t + sin(3 * t) * cos(3 * x) / 3),
    ),
    "a source that makes the solution": (
        [
            "f := sin(t)*exp(cos(x - t))",
            "DER(u,t) + u*DER(u,x) - DER(u,x,x) = DER(f,t) + f*DER(f,x) - DER(f,x,x)",
            "INITIAL u = 0",
        ],
        (TURN, 4, lambda t, x: sin(t) * exp(cos(x - t))),
    ),
    "thin films, whose stiff part varies": (
        [
            "f := 1 + exp(-t)*sin(x)/4",
            "DER(u,t) + DER(u^3*DER(u,x,x,x), x) = DER(f,t) + DER(f^3*DER(f,x,x,x), x)",
            "INITIAL u = f",
        ],
        (TURN, 2, lambda t, x: 1 + exp(-t) * sin(x) / 4),
    ),
    "a speed that varies": (
        ["DER(u,t) = sin(x)*DER(u,x)", "INITIAL u = cos(x)"],
        (TURN, 1.5, lambda t, x: (cos(x) - tanh(t)) / (1 - tanh(t) * cos(x))),
    ),
    "a narrow pulse in time": (
        ["DER(u,t) = DER(u,x,x) + 100*exp(-10^4*(t - 5.123)^2)", "INITIAL u = 1"],
        (TURN, 9, lambda t, x: 1 + pi**0.5 * (t > 5.123)),
    ),
    "a source that is switched on and off": (
        ["DER(u,t) = DER(u,x,x) + IF(t > 4 AND t < 4.01, 100, 0)", "INITIAL u = 0"],
        (TURN, 9, lambda t, x: 1.0 * (t > 4)),
    ),
    "a faint ripple in a source": (
        ["DER(u,t) = sin(x) + cos(96*x)/10^6", "INITIAL u = 0"],
        (TURN, 1, lambda t, x: t * (sin(x) + cos(96 * x) / 1e6)),
    ),
    "an implicit equation, on the branch of its guess": (
        ["DER(u,t)^2 = 4 + DER(u,x)^2", "INITIAL u = 0", "GUESS DER(u,t) = -1"],
        (TURN, 1, lambda t, x: -2 * t),
    ),
    "a branch that leaves its guess behind": (
        ["sin(DER(u,t) - 9*t - cos(x)) = 0", "INITIAL u = 0", "GUESS DER(u,t) = cos(x) + 1/2"],
        (TURN, 2, lambda t, x: 4.5 * t * t + t * cos(x)),
    ),
    "a special function": (
        ["DER(u,t) = besselj(1, t + 2 + sin(x))", "INITIAL u = -besselj(0, 2 + sin(x))"],
        (TURN, 2, lambda t, x: -special.j0(t + 2 + sin(x))),
    ),
}


@pytest.mark.parametrize("name", CLOSED_FORMS)
def test_closed_forms_on_a_line(name):
    statements, (box, end, solution) = CLOSED_FORMS[name]
    path = problem("numpy", "t,x", "u", *statements).integrate([0, end / 3, 0.9 * end, end], x=box)
    assert_follows(path, solution)


WITHOUT_CLOSED_FORMS = {
    "Kuramoto-Sivashinsky": (
        "u",
        [
            "DER(u,t) + u*DER(u,x) + DER(u,x,x) + DER(u,x,x,x,x) = 0",
            "INITIAL u = cos(x/8)*(1 + sin(x/8))",
        ],
        ((0, 16 * pi), 1.5),
        lambda t, x, d, ik, u: -u * d(u) - d(u, 2) - d(u, 4),
    ),
    "Camassa-Holm": (
        "u",
        [
            "m := u - DER(u,x,x)",
            "DER(m,t) + u*DER(m,x) + 2*m*DER(u,x) = 0",
            "INITIAL u = 1 + cos(x)/4",
        ],
        (TURN, 2),
        lambda t, x, d, ik, u: -u * d(u) - d(u * u + d(u) ** 2 / 2, 1, 1 / (1 - ik**2)),
    ),
    "shallow water over a bed": (
        "h, m",
        [
            "DER(h,t) + DER(m,x) = 0",
            "DER(m,t) + DER(m^2/h + h^2/2, x) = -h*DER(cos(x)/5, x)",
            "INITIAL h = 1 + sin(x)/10",
            "INITIAL m = 0",
        ],
        (TURN, 2),
        lambda t, x, d, ik, h, m: [-d(m), h * sin(x) / 5 - d(m * m / h + h * h / 2)],
    ),
    "waves with a varying speed": (
        "u",
        [
            "DER(u,t,t)/(2 + cos(x)) = DER(u,x,x)",
            "INITIAL u = exp(sin(x))",
            "INITIAL DER(u,t) = 0",
        ],
        (TURN, 4),
        lambda t, x, d, ik, u, v: [v, (2 + cos(x)) * d(u, 2)],
    ),
    "the Brusselator": (
        "u, v",
        [
            "DER(u,t) = DER(u,x,x)/50 + 1 - 4*u + u^2*v",
            "DER(v,t) = DER(v,x,x)/5 + 3*u - u^2*v",
            "INITIAL u = 1 + sin(x)/2",
            "INITIAL v = 3",
        ],
        (TURN, 2),
        lambda t, x, d, ik, u, v: [
            d(u, 2) / 50 + 1 - 4 * u + u * u * v,
            d(v, 2) / 5 + 3 * u - u * u * v,
        ],
    ),
    "a linear part without eigenvectors": (
        "u, v",
        [
            "DER(u,t) = DER(u + v, x, x)/9",
            "DER(v,t) = DER(v,x,x)/9",
            "INITIAL u = 0",
            "INITIAL v = exp(sin(x))",
        ],
        (TURN, 2),
        lambda t, x, d, ik, u, v: [d(u + v, 2) / 9, d(v, 2) / 9],
    ),
    "rates that are mixed point by point": (
        "u, v",
        [
            "DER(u,t) + sin(x)*DER(v,t) = DER(v,x)",
            "DER(v,t)*2 + sin(x)*DER(u,t) = DER(u,x)",
            "INITIAL u = cos(x)",
            "INITIAL v = 0",
        ],
        (TURN, 1),
        lambda t, x, d, ik, u, v: (
            [2 * d(v) - sin(x) * d(u), d(u) - sin(x) * d(v)] / (2 - sin(x) ** 2)
        ),
    ),
}


@on_both_targets
@pytest.mark.parametrize("name", WITHOUT_CLOSED_FORMS)
def test_against_the_method_of_lines(name, target):
    unknowns, statements, (box, end), rates = WITHOUT_CLOSED_FORMS[name]
    path = problem(target, "t,x", unknowns, *statements).integrate([0, end / 3, end], x=box)
    assert_close(np.array(path), by_scipy(path, rates), 5e-9)


@on_both_targets
def test_a_rossby_wave_with_its_stream_function(target):
    """A plane wave does not advect itself."""
    flow = problem(
        target,
        "t,x,y",
        "psi, w",
        "DER(psi,x,x) + DER(psi,y,y) = w",
        "DER(w,t) + DER(psi,x)*(2 + DER(w,y)) - DER(psi,y)*DER(w,x) = (DER(w,x,x) + DER(w,y,y))/50",
        "INITIAL w = -25*cos(3*x + 4*y)",
    )
    path = flow.integrate([0, 0.4, 1], x=TURN, y=TURN)
    assert path._fields == ("w", "psi")
    assert_follows(path, lambda t, x, y: exp(-t / 2) * cos(3 * x + 4 * y + 0.24 * t), "psi")


@on_both_targets
def test_burgers_in_a_plane_takes_explicit_steps(target):
    burgers = problem(
        target, "t,x,y", "u", "DER(u,t) + u*(2*DER(u,x) - DER(u,y)) = 0", "INITIAL u = sin(x + y)"
    )
    path = burgers.integrate(np.linspace(0, 0.5, 7), x=TURN, y=TURN, points=(100, 105))
    assert_follows(path, lambda t, x, y: characteristics(t, x + y))


def test_stiff_flow_in_a_plane():
    """By the transformation of Cole and Hopf."""
    growth = problem(
        "numpy",
        "t,x,y",
        "u",
        "DER(u,t) = DER(u,x,x) + DER(u,y,y) + DER(u,x)^2 + DER(u,y)^2",
        "INITIAL u = ln(1.2 + sin(x)*cos(y))",
    )
    path = growth.integrate([0, 0.1, 1], x=TURN, y=TURN)
    assert_follows(path, lambda t, x, y: np.log(1.2 + exp(-2 * t) * sin(x) * cos(y)))


def test_three_dimensions_and_arrays():
    """A Beltrami flow only decays, and its pressure is minus its kinetic energy."""
    flow = fpc.loads(
        """CAUCHY p(t, x, y, z); ARRAY v[1..3]; UNKNOWN v, p;
        r := [x, y, z];  a := JACOBIAN(v, r)*v;
        EQUATION DER(v,t) + a + GRADIENT(p, r) = nu*(DER(v,x,x) + DER(v,y,y) + DER(v,z,z));
        EQUATION TRACE(HESSIAN(p, r)) = -TRACE(JACOBIAN(a, r));
        INITIAL v = [sin(z) + cos(y), sin(x) + cos(z), sin(y) + cos(x)];
        END CAUCHY""",
        "numpy",
    ).p
    path = flow.integrate([0, 0.2], x=TURN, y=TURN, z=TURN, nu=0.5, points=(8, 9, 10))
    t, x, y, z = np.meshgrid(path.times, *path.grid.values(), indexing="ij")
    v = exp(-t / 2) * [sin(z) + cos(y), sin(x) + cos(z), sin(y) + cos(x)]
    assert_close(path.v, v.swapaxes(0, 1), 1e-9)
    assert_close(path.p, (3 * exp(-t) - (v * v).sum(0)) / 2, 1e-9)


def test_an_implicit_algebraic_unknown():
    statements = ["DER(u,t) + DER(v^3 + v, x) = 0", "v^3 + v = u", "INITIAL u = sin(x)"]
    path = problem("numpy", "t,x", "u, v", *statements, "GUESS v = 0").integrate(
        [0, 0.3, 2], x=TURN
    )
    assert_follows(path, lambda t, x: sin(x - t))
    assert_close(path.v**3 + path.v, path.u, 1e-9)


def test_an_operator_that_leaves_a_line_of_modes_free():
    waves = "DER(DER(u,t) + DER(u,x,x,x), x) + 3*DER(u,y,y) = 0", "INITIAL u = cos(x + 2*y)"
    path = problem("numpy", "t,x,y", "u", *waves).integrate([0, 1], x=TURN, y=TURN)
    assert_follows(path, lambda t, x, y: cos(x + 2 * y - 11 * t))


@pytest.mark.parametrize("tol", [1e-4, 1e-7, 1e-13])
def test_the_error_follows_the_tolerance(tol):
    burgers = problem("numpy", "t,x", "u", "DER(u,t) + u*DER(u,x) = 0", "INITIAL u = sin(x)")
    path = burgers.integrate(np.linspace(0, 0.8, 9), tol, x=TURN)
    assert tol / 1e4 < abs(path.u - on_grid(path, characteristics)).max() < 10 * tol


@on_both_targets
@pytest.mark.parametrize(
    ("precision", "dtype", "tol", "error"),
    [("single", np.float32, None, 1e-4), ("extended", np.longdouble, 1e-17, 2e-16)],
)
def test_precisions(target, precision, dtype, tol, error):
    source = program(
        "t,x",
        "u",
        "f := sin(x - t)/3",
        "DER(u,t,t) = DER(u,x,x) - u^2*exp(u) + f^2*exp(f)",
        "INITIAL u = f",
        "INITIAL DER(u,t) = DER(f,t)",
    )
    turn = (0, 8 * np.arctan(np.longdouble(1)))
    path = fpc.loads(source, target, precision=precision).p.integrate([0, 0.5, 2], tol, x=turn)
    assert path.u.dtype == path.grid["x"].dtype == dtype
    assert_follows(path, lambda t, x: sin(x - t) / 3, tolerance=error)


@pytest.mark.parametrize("seed", range(6))
def test_random_linear_systems(seed):
    """Symmetric advection, diffusion and a coupling, against each mode's matrix exponential."""
    from scipy.linalg import expm

    random = np.random.default_rng(seed)
    a, b, c = random.integers(-2, 3, (3, 3, 3))
    a, b = a + a.T, b @ b.T * (seed % 2)
    source = """CAUCHY p(t, x); ARRAY u[1..3], A[1..3, 1..3], B[1..3, 1..3], C[1..3, 1..3];
        UNKNOWN u; EQUATION DER(u,t) = A*DER(u,x) + B*DER(u,x,x) + C*u; END CAUCHY"""
    amplitudes = random.normal(size=(4, 3)) + 1j * random.normal(size=(4, 3))
    waves = exp(1j * np.outer(range(4), np.linspace(*TURN, 15, endpoint=False)))
    moved = [expm(1j * k * a - k * k * b + c) @ amplitudes[k] for k in range(4)]
    values = {"u": (amplitudes.T @ waves).real, "A": a, "B": b, "C": c}
    path = fpc.loads(source, "numpy").p.integrate([0, 1], x=TURN, **values)
    assert_close(path.u[-1], (np.transpose(moved) @ waves).real, 1e-9)


@pytest.mark.parametrize(
    "operator",
    [
        "DER(u,t) - DER(u,x,x,x,x,x,x) + u*DER(u,x)",
        "DER(u,t) + (1 + u/9)*DER(u,x,x,x)",
        "i*DER(u,t) + DER((1 + cos(x)/4)*DER(u,x), x)",
        "DER(u,t) - DER((1 + u^2)*DER(u,x), x)",
    ],
)
def test_stiff_terms_do_not_limit_the_steps(operator):
    """An explicit method would need thousands. The source is that of a known solution."""
    source = operator.replace("u", "(sin(x - t))")
    stiff, steps = problem("numpy", "t,x", "u", f"{operator} = {source}", "INITIAL u = sin(x)"), []
    assert_follows(stiff.integrate([0, 2], x=TURN, progress=steps.append), lambda t, x: sin(x - t))
    assert len(steps) < 60


@pytest.mark.parametrize(
    "rate", ["10^4*(exp(f) - exp(u))", "DER(exp(u) - exp(f), x, x)", "DER(DER(u^3 - f^3, x)*u, x)"]
)
def test_long_steps_in_a_steady_state(rate):
    statements = "f := 2 + sin(x)/3", f"DER(u,t) = {rate}", "INITIAL u = 2"
    path = problem("numpy", "t,x", "u", *statements).integrate([0, 1e7], x=TURN)
    assert path.u.shape[1] <= 128
    assert_close(path.u[-1], 2 + sin(path.grid["x"]) / 3, 1e-8)
