"""A block's labelled outputs on the Python targets, against closed forms."""

import pickle

import mpmath
import numpy as np
import pytest
from cauchy_tools import assert_close, assert_solves

import fpc

TIMES = np.array([0, 0.4, 1, 2])


@pytest.fixture(params=["numpy", "native"])
def target(request):
    return request.param


def block(body, target="numpy", variables="t", before="", **options):
    return fpc.loads(f"{before} CAUCHY p({variables}); {body}; END CAUCHY;", target, **options).p


def test_derivatives_of_any_order(target):
    p = block(
        """UNKNOWN x, z; EQUATION DER(x,t,t) = -k^2*x; EQUATION z = x^2; INITIAL x = 1;
        OUTPUT R(x := 2*x); OUTPUT R(clock := t); OUTPUT R(growth := DER(z,t))""",
        target,
    )
    k = np.array([1, 2, 3])
    outputs, phase = p.integrate(TIMES, x_t=0, k=k).outputs, np.outer(TIMES, k)
    assert outputs._fields == ("x", "clock", "growth")
    assert_close(outputs.x, 2 * np.cos(phase))
    assert_close(outputs.clock, phase / k)
    assert_close(outputs.growth, -k * np.sin(2 * phase))
    series = p.taylor(4, x_t=0, k=2).outputs
    assert series.unknowns == outputs._fields
    solutions = [lambda t: 2 * mpmath.cos(2 * t), lambda t: t, lambda t: -2 * mpmath.sin(4 * t)]
    assert_solves(series, solutions, [0])


def test_coupled_highest_derivatives(target):
    p = block(
        """UNKNOWN a, b; EQUATION DER(a,t) + DER(b,t) = a - b;
        EQUATION DER(a,t) - DER(b,t) = -a - b;
        OUTPUT R(first := DER(a,t)); OUTPUT R(third := DER(b,t,t,t))""",
        target,
    )
    first, third = p.integrate(TIMES, a=1, b=0).outputs
    assert_close(first, -np.sin(TIMES))
    assert_close(third, -np.cos(TIMES))


@pytest.mark.parametrize("sign", [1, -1])
def test_an_implicit_equation_stays_on_its_branch(target, sign):
    """The roots are t + 1 and t - 1, so that the guess soon lies nearer the other."""
    p = block(
        """UNKNOWN y; EQUATION (DER(y,t) - t)^2 = 1; GUESS DER(y,t) = side;
        OUTPUT R(rate := DER(y,t)); OUTPUT R(bend := DER(y,t,t)); OUTPUT R(twice := 2*y)""",
        target,
    )
    times = sign * 3 * TIMES
    outputs = p.integrate(times, 1e-6, y=0, side=[1.2, -0.9]).outputs
    assert_close(outputs.rate, times[:, None] + [1, -1])
    assert_close(outputs.bend, np.ones((4, 2)))
    assert_close(p.taylor(2, y=0, side=-2).outputs.coefficients[:2], [[-1, 1, 0], [1, 0, 0]])


def test_a_highest_derivative_on_a_kink_and_past_the_end(target):
    p = block(
        """UNKNOWN v; EQUATION DER(v,t) = -1 - v*abs(v); EVENT halt WHEN t > last THEN STOP;
        OUTPUT R(a := DER(v,t)); OUTPUT R(same := f(last))""",
        target,
        before="FUNCTION f(z);",
    )
    seen = []
    path = p.integrate(TIMES, v=0, last=[0.5, 9], f=lambda z: seen.append(z.size) or z)
    expected = np.outer(np.cosh(TIMES) ** -2, [-1, -1])
    expected[2:, 0] = np.nan
    np.testing.assert_allclose(path.outputs.a, expected, 1e-13)
    np.testing.assert_array_equal(path.outputs.same, expected * 0 + [0.5, 9])
    assert seen == [6]


def test_one_output_does_not_spoil_another(target):
    p = block(
        """UNKNOWN y; EQUATION DER(y,t) = y; OUTPUT R(e := m*y^2); OUTPUT C(z := i*y);
        OUTPUT R(l := ln(y)); OUTPUT R(w := f(y)); OUTPUT R(no := floor(i*y)); OUTPUT R(r := -y)""",
        target,
        before="FUNCTION f(z);",
    )
    assert (p.parameters, p.functions) == ((), ())
    path = p.integrate([0, 1], y=[1, -1])
    for outputs in (path.outputs, pickle.loads(pickle.dumps(path)).outputs):
        assert path.y.dtype == outputs.r.dtype == np.float64
        assert_close(outputs.z, 1j * path.y)
        causes = {"e": "the parameter m", "w": "the function f", "no": "floor", "l": "member 1"}
        for name, cause in causes.items():
            with pytest.raises(ValueError, match=f"p.outputs.{name}.*{cause}"):
                getattr(outputs, name)
    kept = p.integrate([0, 1], y=[1, -1], errors="keep", f=np.sin).outputs
    np.testing.assert_allclose(kept.l, [[0, np.nan], [1, np.nan]])
    assert_close(kept.w, np.sin(path.y))
    with pytest.raises(ValueError, match=r"p\.outputs: "):
        _ = p.taylor(2, y=1, m=1, f=np.sin).outputs


def test_faults_are_raised_on_reading():
    p = block("UNKNOWN y; EQUATION DER(y,t) = y; OUTPUT R(l := m*ln(y))")
    series, path = p.taylor(2, y=0, m=1), p.integrate([0, 1], y=1)
    with pytest.raises(ValueError, match=r"p\.outputs: .*not analytic"):
        _ = series.outputs
    with pytest.raises(TypeError, match="missing the parameter m"):
        _ = path.outputs
    with pytest.raises(ValueError, match="no labelled output"):
        _ = block("UNKNOWN y; EQUATION DER(y,t) = y").taylor(1, y=1).outputs


def test_arrays_masks_and_a_wider_batch(target):
    p = block(
        """ARRAY q[1..2], w[1..2]; UNKNOWN q; EQUATION DER(q,t) = -q;
        OUTPUT R(scaled := c*q); OUTPUT R(total := w[1]*q[1] + w[2]*DER(q[2],t))""",
        target,
    )
    q, c = np.ma.array([[1.0, 2, 3], [4, 5, 6]], mask=[[0, 0, 1], [0, 0, 0]]), np.ones((5, 1))
    path = p.integrate(TIMES, q=q, c=c, w=[10, 1])
    c[:] = 0
    scaled, total = pickle.loads(pickle.dumps(path.outputs))
    assert scaled.shape == (4, 2, 5, 3)
    assert (scaled.mask == [False, False, True]).all()
    assert_close(scaled[:, :, 4, :2], path.q[..., :2])
    assert_close(total[:, :2], np.outer(np.exp(-TIMES), [6, 15]))
    series = pickle.loads(pickle.dumps(p.taylor(2, q=q, c=2, w=[10, 1]))).outputs
    assert_close(series.coefficient("scaled", 1)[:, :2], -2 * q[:, :2])
    assert series.coefficient("total", 0).mask.tolist() == [False, False, True]


@pytest.mark.parametrize(("precision", "kind"), [("single", "f"), ("extended", "g")])
def test_precisions(target, precision, kind):
    body = "UNKNOWN y; EQUATION DER(y,t)^3 = y^3; GUESS DER(y,t) = y; OUTPUT R(r := DER(y,t)/3)"
    p, tolerance = block(body, target, precision=precision), 8 * np.finfo(kind).eps
    found, series = p.integrate([0, 1], y=1).outputs.r, p.taylor(1, y=1).outputs
    assert found.dtype == series.coefficients.dtype == kind
    assert abs(3 * found - np.exp(np.array([0, 1], kind))).max() < 3 * tolerance
    assert abs(3 * series.coefficients - 1).max() < tolerance


def test_complex_data_and_names_like_options(target):
    p = block("UNKNOWN y; EQUATION DER(y,t) = y; OUTPUT C(a := order*abs(y) + dense*y)", target)
    outputs = p.integrate([0, 1], y=1j, order=2, dense=3).outputs
    assert_close(outputs.a, (2 + 3j) * np.exp([0, 1]))
    series = p.taylor(1, y=1j, order_=2, dense=3).outputs
    assert_close(series.coefficients, [[2 + 3j, 2 + 3j]])


def test_fluxes_of_a_partial_equation(target):
    p = block(
        """UNKNOWN u; EQUATION DER(u,t) + u*DER(u,x) = 0; INITIAL u = x^2;
        OUTPUT R(flux := u^2/2 - nu*DER(u,x)); OUTPUT R(wave := DER(u,t,t,x))""",
        target,
        "t,x",
    )

    def u(t, x):
        return 2 * x**2 / (1 + 2 * t * x + mpmath.sqrt(1 + 4 * t * x))

    def flux(t, x):
        return u(t, x) ** 2 / 2 - 3 * mpmath.diff(u, (t, x), (0, 1))

    series = p.taylor(2, x=0.5, nu=3).outputs
    assert_solves(series, [flux, lambda *at: mpmath.diff(u, at, (2, 1))], [0, 0.5], 1e-12)


def test_data_that_is_too_shallow_for_the_outputs():
    body = "UNKNOWN u; EQUATION DER(u,t) = DER(u,x); OUTPUT R(slope := DER(u,x))"
    p = block(body, variables="t,x")
    assert len(p.data_exponents(1)) == 2
    with pytest.raises(ValueError, match=r"the outputs need \(3, \*batch\).*higher order"):
        _ = p.taylor(1, u=[1, 2]).outputs
    assert_close(p.taylor(1, u=[1, 2, 3]).outputs.coefficients, [[2, 6, 6]])


def test_means():
    p = block(
        "UNKNOWN u; EQUATION DER(u,t) = DER(u,x); INITIAL u = exp(x + 2*y)", variables="t,x,y"
    )
    x, step = np.array([0.0, 1.0]), np.array([[0.1], [1e-9]])
    series = p.taylor(16, x=x)
    cell = np.exp(x) * np.sinh(0.1) / 0.1
    assert_close(series.mean(x=(x - 0.1, x + 0.1)), [cell])
    expected = cell * np.exp(0.1) * np.expm1(step) / step
    assert_close(series.mean(t=(0, step), x=(x + 0.1, x - 0.1), y=0.05), [expected])
    assert_close(series.mean(y=(0.1, 0.1)), series(y=0.1))


def test_labels_with_one_spelling():
    labels = "OUTPUT R(e[1] := y); OUTPUT R(e_1 := 2*y); OUTPUT R(lambda := 3*y)"
    p = block(f"UNKNOWN y; EQUATION DER(y,t) = y; {labels}")
    series, path = p.taylor(0, y=1).outputs, p.integrate([0], y=1).outputs
    assert series.unknowns == path._fields == ("e_1", "e_1_", "lambda_")
    assert [series.coefficient(name, 0) for name in path._fields] == [1, 2, 3]
    assert_close(tuple(path), [[1], [2], [3]])


@pytest.mark.parametrize("times", [[0], [0, 1], [0, 1, 2], [0, -1]])
def test_an_implicit_derivative_at_the_last_row(times):
    p = block(
        """UNKNOWN y; EQUATION DER(y,t)^3 = y^3; GUESS DER(y,t) = y;
        EVENT jump WHEN t >= 1 THEN y = 5*y; OUTPUT R(rate := DER(y,t))"""
    )
    path = p.integrate(times, y=1)
    assert_close(path.outputs.rate, path.y)
