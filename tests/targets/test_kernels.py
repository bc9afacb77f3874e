"""The interface and the values of formula kernels."""

import inspect
import math
import tracemalloc
from fractions import Fraction

import mpmath
import numpy as np
import pytest
import scipy.special
from kernel_tools import kernel, on_both_targets, program
from numpy.testing import assert_allclose, assert_array_equal

import fpc

pytestmark = on_both_targets

GRID = np.arange(24.0).reshape(4, 6)
ARGUMENTS = {
    "transposed": GRID.T,
    "reversed": GRID[::-1, ::-2],
    "column": GRID[:, 1],
    "broadcast": np.broadcast_to(2.0, (3, 5)),
    "empty": np.empty((0, 3)),
    "one element": np.ones((1, 1)),
    "integers": np.array([2**40, -7]),
    "unsigned": np.array([200, 3], np.uint8),
    "booleans": np.array([True, False]),
    "float32": np.array([0.1, 3], np.float32),
    "big-endian": GRID.astype(">f8"),
    "unaligned": np.array([(1, 2.5), (1, 3.5)], "i1,f8")["f1"],
    "list": [[1, 2.5], [3, 4]],
    "long integers": [10**30, Fraction(1, 3)],
}


@pytest.mark.parametrize("kind", ARGUMENTS)
def test_any_real_argument_is_computed_in_float64(target, kind):
    x = np.array(ARGUMENTS[kind], dtype=float)
    value = kernel(target, "x, y", "x*x - y")(ARGUMENTS[kind], 3)
    assert_array_equal(value, x * x - 3, strict=True)


@pytest.mark.parametrize("x", [2, 2.0, np.float32(2), np.array(2), np.int8(2), Fraction(2)])
def test_scalars_give_numpy_scalars(target, x):
    f = kernel(target, "x, y", "x*x - y")
    assert (type(f(x, 1)), f(y=1, x=x)) == (np.float64, 3)
    assert (type(f(x, 1j)), f(x, np.complex64(1j))) == (np.complex128, 4 - 1j)
    assert f(x, mpmath.mpc(0, 1)) == 4 - 1j


@pytest.mark.parametrize("shapes", [((7, 1), (5,)), ((3, 1, 9001), (2, 1)), ((1_300_003,), ())])
def test_broadcasting(target, shapes):
    x, y = (np.random.default_rng(1).normal(size=shape) for shape in shapes)
    f = kernel(target, "x, y", "x*x - y")
    assert_array_equal(f(x, y), x * x - y, strict=True)
    assert_allclose(f(x, 1j * y), x * x - 1j * y, rtol=1e-15, strict=True)


@pytest.mark.parametrize("unit", [1, 1j])
def test_every_length_and_stride(target, unit):
    f = kernel(target, "z, w, x", "z*x - w", "z + 2*w", real="x")
    for length in [*range(20), *range(255, 266), 1023, 1025, 8191]:
        z, x = unit * np.arange(2.0 * length), np.arange(3.0 * length)
        for w, step in [(3, 1), (z[:length], 2), (z[::-2], -1)]:
            some_z, some_x = z[::step][:length], x[::step][:length]
            assert_array_equal(f(some_z, w, some_x), [some_z * some_x - w, some_z + 2 * w])


def test_bad_arguments_are_named(target):
    f = kernel(target, "x, y", "x*x - y")
    with pytest.raises(ValueError, match=r"x \(2,\), y \(3,\)"):
        f([1, 2], [1, 2, 3])
    for bad in ("1", None, [1, None]):
        with pytest.raises(TypeError, match="y must be a number"):
            f(1, bad)


def test_every_output_is_a_new_full_array(target):
    x = np.array([1.0, 2.0])
    result = kernel(target, "x, unused", "a := x", "b := x", "c := 7/2")(x, np.zeros((3, 1)))
    assert result._fields == ("a", "b", "c")
    assert_array_equal(result, [[x] * 3, [x] * 3, np.full((3, 2), 3.5)])
    assert all(output.flags.owndata and output.flags.writeable for output in result)
    assert not np.shares_memory(result.a, result.b)


def test_kernel_without_arguments(target):
    assert fpc.loads("OUTPUT R(y := 2*pi);", target).evaluate() == 2 * math.pi
    assert fpc.loads("OUTPUT C(y := 1 + i);", target).evaluate() == 1 + 1j


def test_labels_are_assignments_in_order(target):
    f = kernel(target, "x", "a := x^2 + 1", "x := a + x^2", "b := x^2 + 1", "a := a + b")
    assert f(2)._asdict() == {"a": 87, "x": 9, "b": 82}


def test_real_arguments(target):
    f = kernel(target, "z, x", "z*x", "sqrt(x)", "x + 1", real="x")
    assert_array_equal(f(2, -4), [-8, np.nan, -3])
    assert f(1j, -4) == (-4j, 2j, -3)
    assert all(output.dtype == np.complex128 for output in f([1j], -4))
    for complex_value in (1j, 1 + 0j, np.array([1j])):
        with pytest.raises(TypeError, match="x is declared REAL"):
            f(1, complex_value)


def test_constants_follow_the_arithmetic(target):
    f = kernel(target, "x", "x*sqrt(-2)", "x + ln(-1)", "x*sqrt(-3)^2", "x*(-8)^(1/3)")
    assert np.isnan(f(1)).all()
    assert_allclose(f(1 + 0j), [2**0.5 * 1j, 1 + math.pi * 1j, -3, 1 + 3**0.5 * 1j], rtol=1e-15)
    assert kernel(target, "x", "x*sqrt(exp(i*pi))")(2) == 2j


def test_poles_give_infinities_and_no_exception(target):
    with pytest.warns(RuntimeWarning, match="division by zero: a constant divisor"):
        f = kernel(target, "x", "zero := 0", "1/zero", "1/x", "ln(x)", "x + ln(0)", "1/sin(pi)")
    assert f(0) == (0, np.inf, np.inf, -np.inf, -np.inf, np.inf)


def test_numbers_outside_the_range_of_float64(target):
    formulas = ["x*10^400", "(1/x)/10^400", "10^-400/x", "x*ln(10^400)", "x*(exp(1000)/exp(999))"]
    with pytest.warns(RuntimeWarning, match="outside the range"):
        values = kernel(target, "x", *formulas, "x + 10^400", "x + 10^-400")(1e-300)
    expected = [1e100, 1e-100, 1e-100, 400e-300 * math.log(10), math.e * 1e-300, np.inf, 1e-300]
    assert_allclose(values, expected, rtol=1e-15)
    assert_allclose(kernel(target, "x", "(10^400)^x", "(10^-400)^x")(0.25), [1e100, 1e-100], 1e-15)


def test_large_integer_powers(target):
    f = kernel(target, "x", "x^1000003", "x^-1000003", "x^(10^30 + 1)", "x^(10^400 + 2)")
    assert f(-1) == (-1, -1, -1, 1)
    assert f(1j) == (-1j, 1j, 1j, -1)
    assert f(0.5) == (0, np.inf, 0, 0)
    assert_allclose(f(1.000001)[0], 1.000001**1000003, rtol=1e-15)


def test_powers_of_zero(target):
    f = kernel(target, "x, y", "x^y")
    assert_array_equal(f(0, [0, 2, 0.5]), [1, 0, 0])
    assert_array_equal(f(0j, [0, 2, 0.5 + 1j]), [1, 0, 0])


def test_products_are_not_fused_with_sums(target):
    x = np.linspace(0.1, 7, 50)
    assert_array_equal(kernel(target, "x, y", "sqrt(x*x - y*y)")(x, x), 0)


def test_declared_functions(target):
    before = "FUNCTION erf(u) DER 2/sqrt(pi)*exp(-u^2); FUNCTION g;"
    f = kernel(target, "x", "x*erf(erf(x) + 1)", "DER(g(2, x^2), x) + erf(1)", before=before)
    assert list(inspect.signature(f).parameters) == ["x", "erf", "g_d2"]
    erf = scipy.special.erf
    for x in (0.5, np.linspace(-2, 2, 100_001), np.array([1j, 2 - 1j])):
        expected = [x * erf(erf(x) + 1), (2 - x * x) * 2 * x + erf(1)]
        assert_allclose(f(x, erf=erf, g_d2=np.subtract), expected, rtol=1e-13, atol=1e-14)


def test_declared_functions_get_real_arguments_as_real(target):
    f = kernel(target, "x", "i*g(x)", real="x", before="FUNCTION g;")
    assert_array_equal(f([1, 2], g=np.vectorize(math.erf)), [math.erf(1) * 1j, math.erf(2) * 1j])


def test_misbehaving_declared_functions(target):
    f = kernel(target, "x", "g(x) + x", before="FUNCTION g;")
    x = np.array([1.0, 2.0])
    assert_array_equal(f(x, g=lambda u: np.multiply(u, 2, out=u)), [3, 6])
    assert_array_equal(f(x, g=lambda u: 1), [2, 3])
    with pytest.raises(ZeroDivisionError):
        f(x, g=lambda u: 1 / 0)
    with pytest.raises(TypeError, match="g gave complex"):
        f(x, g=lambda u: 1j * u)
    with pytest.raises(ValueError, match="g must be vectorised"):
        f(x, g=lambda u: [1, 2, 3])
    with pytest.raises(TypeError, match="g must be a vectorised callable"):
        f(x, g=3)


def test_many_arguments(target):
    names = [f"x{k}" for k in range(150)]
    f = kernel(target, ", ".join(names), "+".join(f"{k}*{name}" for k, name in enumerate(names)))
    assert_array_equal(f(*np.ones((150, 3))), [11175] * 3)


def test_large_kernel_with_real_and_complex_parts(target):
    terms = "SUM(k, 1, 60, sin(k*x)*z/(k + z) + g(x/k) + sqrt(x - k))"
    f = kernel(target, "x, z", terms, real="x", before="FUNCTION g;")
    x, z, k = np.linspace(0, 70, 9001), 1 + 2j, np.arange(1, 61)[:, None]
    expected = np.sin(k * x) * z / (k + z) + np.cos(x / k) + np.sqrt(x - k + 0j)
    assert_allclose(f(x, z, g=np.cos), expected.sum(axis=0), rtol=1e-13)


def test_deep_formula(target):
    deep = "1+x*(" * 3000 + "1" + ")" * 3000
    assert_array_equal(kernel(target, "x", deep)([1, -1, 0.5]), [3001, 1, 2])


def test_memory_is_little_more_than_the_result(target):
    f = kernel(target, "x, y", "(x + y)*(x - y)/(x*y + 1)")
    x, y = np.arange(4000)[:, None], np.arange(4000, dtype=np.float32)
    f(1, 1)
    tracemalloc.start()
    result = f(x, y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert result[3, 2] == 5 / 7
    assert peak < result.nbytes + 60e6


def test_same_source_gives_the_same_module(target):
    assert fpc.loads(program("x", "x"), target) is fpc.loads(program("x", "x"), target)
