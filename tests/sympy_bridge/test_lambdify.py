"""`fpc.lambdify`, beside `sympy.lambdify`."""

import inspect
import pickle
import random
import subprocess
import sys

import numpy as np
import pytest
import sympy as sp
from kernel_tools import on_both_targets
from scipy import special
from sympy.abc import k, t, x, y, z
from sympy.codegen import cfunctions
from sympy.utilities.lambdify import implemented_function

import fpc

q, f = sp.Function("q")(t), sp.Function("f")
a, A, v = sp.IndexedBase("a"), sp.MatrixSymbol("A", 2, 2), sp.MatrixSymbol("v", 2, 1)
X, COLUMN_OF_X = sp.DeferredVector("X"), sp.ImmutableMatrix([x, 1])
LINE, COLUMN = np.array([-1.5, 0.0, 0.5, 2.0]), np.array([[1.0], [2.0], [3.0]])
SQUARE = np.array([[0.0, 2], [3, 4]])
AWKWARD = [*sp.symbols(r"lambda i pi np values \alpha_{1} alpha_1 x' 2x µ μ"), sp.Dummy("x"), x]


def assert_same(ours, theirs):
    if isinstance(theirs, list | tuple):
        assert type(ours) is type(theirs)
        for pair in zip(ours, theirs, strict=True):
            assert_same(*pair)
        return
    assert np.shape(ours) == np.shape(theirs)
    assert np.asarray(ours).dtype.kind == np.asarray(theirs).dtype.kind.replace("i", "f")
    np.testing.assert_allclose(np.asarray(ours) + 0.0, np.asarray(theirs) + 0.0, 1e-13, 1e-15)


CALLS = {
    "one symbol": (x, sp.sin(x) / 3 + 0.1, [0.5]),
    "no argument": ([], sp.pi + sp.EulerGamma, []),
    "nested": ([[x, (y, z)], t], x * y - z / t, [[1.0, (LINE, 3.0)], COLUMN]),
    "rows of an array": ([sp.Matrix([x, y])], x - y, [SQUARE]),
    "derivatives": (
        [t, q, q.diff(t), q.diff(t, 2)],
        t * q + q.diff(t) / q.diff(t, 2),
        [1, 2, 3, 4],
    ),
    "containers": ([x, y], [x, (y, [x * y, 2]), sp.Tuple(x), []], [2.0, 3.0]),
    "each part has its own batch": ([x, y, z], [x, y, x * y, z, 1], [LINE, COLUMN, 2.0]),
    "parts that do not broadcast": ([x, y], [x**2, y**2], [LINE, np.ones(3)]),
    "an empty batch": ([x, y], [x * y, y], [np.ones(0), 2.0]),
    "an unused argument": ([t, x], x + 1, [None, LINE]),
    "matrix": ([x, y], sp.Matrix([[x, 1, 0], [y, x * y, 2]]), [2.0, 3.0]),
    "matrix of a batch": ([x, y], sp.Matrix([x, x * y]), [LINE, 3.0]),
    "matrix symbols": ([A, v], [A * v + v, (v.T * A)[0, 1], A**2], [SQUARE, COLUMN[:2]]),
    "an inverse": ([A, v], A**-1 * v, [SQUARE, COLUMN[:2]]),
    "indexed": ([a, x], sp.Sum(a[k] * x**k, (k, 0, 3)) + a[-1], [LINE, 0.5]),
    "deferred": (X, X[0] * X[2], [LINE]),
    "names": ("x, y", x - 2 * y, [1.0, 5.0]),
    "other assumptions": (sp.Symbol("x", real=True), x + 1, [1.0]),
    "awkward names": (AWKWARD, sum(s * n for n, s in enumerate(AWKWARD, 1)), np.arange(13.0) ** 2),
    "pieces": (
        x,
        sp.Piecewise((sp.sqrt(x), x > 0), (x, (x < -1) | sp.Eq(x, 7)), (9, True)),
        [LINE],
    ),
    "no piece": (x, sp.Piecewise((x, x > 0), (-sp.oo, x < 0)), [LINE]),
    "truth": ([x, y], [x < y, (x > 0) & (x < 1), sp.Xor(x > 0, x > 1)], [LINE, 0.2]),
    "a truth as an argument": ([x, y], sp.Piecewise((x, y), (0, True)), [LINE, LINE > 0]),
    "steps": (x, [sp.Heaviside(x), sp.sinc(x), sp.frac(x), sp.Min(x, 1 - x, x**2)], [LINE]),
    "complex": ([x, z], [sp.Abs(z), z * x, x + 1, sp.re(z) < x, sp.I * x], [LINE, 3 + 4j]),
    "complex pieces": (x, sp.Piecewise((sp.exp(sp.I * x), x > 0), (0, True)), [LINE]),
    "complex equality": (z, sp.Piecewise((1 / z, sp.Ne(z, 0)), (2, True)), [LINE * 1j]),
    "matrices as pieces": (x, sp.Piecewise((COLUMN_OF_X, x > 0), (-COLUMN_OF_X, True)), [-2.0]),
    "a constant that the language lacks": (x, x * sp.zeta(3), [2.0]),
    "powers": (x, [x**-3, x**40, x ** sp.Rational(-3, 2), 2**x, x**2.5, 1 / (x * (x + 1))], [1.1]),
    "others": (
        x,
        [sp.coth(x), sp.acsch(x), cfunctions.log2(x), sp.beta(x, 3), sp.loggamma(x)],
        [1.7],
    ),
    "a function as an argument": ([f, x], f(x + 1) * x, [np.cos, LINE]),
    "an implemented function": (x, implemented_function("g", np.tanh)(x) + 1, [LINE]),
}


@pytest.mark.parametrize("case", CALLS)
def test_it_gives_what_sympy_gives(case):
    arguments, expression, values = CALLS[case]
    with np.errstate(all="ignore"):
        expected = sp.lambdify(
            arguments, expression, ["scipy", "numpy"], dummify=case == "awkward names" or None
        )(*values)
    assert_same(fpc.lambdify(arguments, expression, "numpy")(*values), expected)


@on_both_targets
def test_a_matrix_with_constants_takes_a_batch(target):
    found = fpc.lambdify([[x, y]], sp.Matrix([[x, 1], [0, x * y]]), target)([LINE, COLUMN])
    expected = np.broadcast_arrays(LINE, 1, 0, LINE * COLUMN)
    assert_same(found, np.reshape(expected, (2, 2, 3, 4)))


def test_an_array_of_any_rank():
    found = fpc.lambdify(x, sp.Array([[[x, 1]], [[2, x**2]]]), "numpy")(3)
    assert found.tolist() == [[[3, 1]], [[2, 9]]]


def random_expressions(seed):
    """A graph whose parts are used again and again, as in a model from mechanics."""
    chance = random.Random(seed)
    parts = [x, y, z, sp.Rational(2, 3), sp.Float(-0.37), sp.Integer(5)]
    for _ in range(25):
        u, v, w = chance.choices(parts, k=3)
        choices = u * v - w, u * v * w, u + v + 2 * w, u / (1 + v**2), sp.sin(u) * v, sp.cos(u) ** 2
        parts.append(chance.choice(choices))
    return parts[6:]


@pytest.mark.parametrize("seed", range(12))
def test_regrouping_keeps_the_values(seed):
    expressions, point = random_expressions(seed), {x: 0.3, y: -0.7, z: 1.1}
    expected = [float(each.evalf(30, subs=point)) for each in expressions]
    found = fpc.lambdify(list(point), expressions, "numpy")(*point.values())
    np.testing.assert_allclose(found, expected, 1e-9, 1e-12)


def test_floats_keep_all_their_digits():
    assert fpc.lambdify(x, [x * (1 / 3), x + 1e-300 * sp.pi], "numpy")(1)[0] == 1 / 3
    assert fpc.lambdify([x, y], 1e300 * x + 1e-300 * y, "numpy")(0, 2) == 2e-300


def test_what_sympy_shares_is_read_once():
    expression, expected = x, 0.5
    for _ in range(300):
        product = sp.Mul(expression, sp.cos(expression, evaluate=False), evaluate=False)
        expression = sp.Add(product, 1, evaluate=False)
        expected = expected * np.cos(expected) + 1
    assert fpc.lambdify(x, expression, "numpy")(0.5) == pytest.approx(expected)


def test_calls_by_keyword_and_wrong_calls():
    function = fpc.lambdify([x, [y, z], sp.Symbol("lambda")], x - y * z, "numpy", cse=True)
    assert list(inspect.signature(function).parameters) == ["x", "argument_2", "lambda_"]
    assert function(1, lambda_=0, argument_2=[2, 3]) == -5
    with pytest.raises(TypeError, match="lambda_"):
        function(1, [2, 3])
    with pytest.raises(ValueError, match=r"\[y, z\] needs 2 values, not 3"):
        function(1, [2, 3, 4], 0)
    with pytest.raises(ValueError, match="broadcast"):
        function(LINE, [[1, 2], 3], 0)


@on_both_targets
def test_its_pickle_needs_no_sympy(target):
    function = fpc.lambdify([[q, q.diff(t)]], (sp.Matrix([q * q.diff(t)]), q > 1), target)
    script = """
import pickle, sys
sys.modules["sympy"] = None
matrix, truth = pickle.load(sys.stdin.buffer)([2, 3])
assert matrix.tolist() == [[6]] and truth
"""
    subprocess.run([sys.executable, "-c", script], input=pickle.dumps(function), check=True)


@pytest.mark.parametrize(
    ("arguments", "expression", "message"),
    [
        (x, x + y, "y is not among the arguments"),
        (x, 1 + f(x), r"f\(x\) is not among"),
        ([q], q.diff(t), r"Derivative\(q\(t\), t\)"),
        (x, [1, sp.sin(sp.zeta(x))], r"zeta\(x\)"),
        (x, sp.Integral(sp.exp(x**3), x), "Integral"),
        ([x, y], sp.Sum(x**k, (k, 0, y)), "Sum needs whole numbers"),
        (x, sp.Sum(x**k, (k, 0, 10**9)), "limit"),
        ([a, k], a[k], r"a\[k\]"),
        (x, x + sp.O(x**2), "Order"),
        (x, sp.Dummy("x"), "not among"),
        ([x, x], x, "twice"),
    ],
    ids=str,
)
def test_an_error_names_the_part(arguments, expression, message):
    with pytest.raises(ValueError, match=message):
        fpc.lambdify(arguments, expression, "numpy")


@pytest.mark.parametrize(("arguments", "expression"), [(x, "x + 1"), ({x, y}, x), ([x, 2], x)])
def test_what_is_no_expression_or_no_argument(arguments, expression):
    with pytest.raises(TypeError):
        fpc.lambdify(arguments, expression, "numpy")


def test_other_modules_are_refused():
    with pytest.raises(ValueError, match="mpmath"):
        fpc.lambdify(x, x, modules=["numpy", "mpmath"])
    with pytest.raises(ValueError, match="target"):
        fpc.lambdify(x, x, "math")


def test_functions_whose_plain_rewriting_has_a_cut_or_overflows():
    results = fpc.lambdify(x, [[sp.jn(n, x), sp.yn(n, x)] for n in range(3)], "numpy")(LINE)
    sign = np.where(np.less(LINE, 0), -1, 1)  # older SciPy takes no negative argument
    for n, (first, second) in enumerate(results):
        np.testing.assert_allclose(first, sign**n * special.spherical_jn(n, abs(LINE)), 1e-13)
        np.testing.assert_allclose(
            second, sign ** (n + 1) * special.spherical_yn(n, abs(LINE)), 1e-13
        )
    points = [200, 1e-3, -2.5, 2], [300, 300, 1, 3]
    beta = fpc.lambdify([x, y], sp.beta(x, y), "numpy")
    np.testing.assert_allclose(beta(*points), special.beta(*points), 1e-11)
