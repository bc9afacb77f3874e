"""The jax target under jit, grad and vmap, against the derivatives that DER gives."""

import pickle

import numpy as np
import pytest
from kernel_tools import kernel, program
from numpy.testing import assert_allclose
from target_tools import jax_in_double

import fpc

jax = jax_in_double()

BRANCHES = [
    "IF(x > 1, sqrt(x - 1), x^2)",
    "IF(x = 0, 1, sin(x)/x)*a",
    "IF(x > 0, IF(x > 1, ln(x - 1)*sqrt(a), ln(x)), x < -1, sqrt(-1 - x), a)",
    "IF(x > 1, sqrt(x - 1), 0) + IF(x > 2, a*sqrt(x - 1), x)",
    "IF(sqrt(x) > 1, a*sqrt(x), x)",
    "IF(x > 1 AND ln(x) < 1, x^a, 0)^2",
    "x*sqrt(max(0, x - a)) + min(x, a)",
    "IF(x > 1, v[1], a*x)",
]
X = np.array([-3, -1, 0, 0.5, 1, 1.5, 4.0])


@pytest.mark.parametrize("formula", BRANCHES)
def test_a_branch_that_is_not_taken_leaves_derivatives_alone(formula):
    before = "v := SOLVE([[x, 1], [1, x]], [sqrt(x), a]);"
    f = kernel("jax", "x, a", formula, before=before)
    slopes = [f"DER({formula}, {by})" for by in ("x", "a", "x, x")]
    by_x, by_a, second = kernel("numpy", "x, a", *slopes, before=before)(X, 2.0)

    @jax.jit
    def derivatives(x):
        gradient = jax.grad(lambda x, a: f(x, a).sum(), (0, 1))(x, 2.0)
        forward = jax.jvp(lambda x: f(x, 2.0), [x], [np.ones(len(x))])[1]
        return *gradient, forward, jax.vmap(jax.grad(jax.grad(f)), (0, None))(x, 2.0)

    for got, right in zip(derivatives(X), [by_x, by_a.sum(), by_x, second], strict=True):
        assert_allclose(got, right, 1e-12, 1e-14, equal_nan=False)


def test_functions_that_jax_lacks_have_derivatives():
    formula = "besselj(1, x)*lambertw(x) + binomial(x + 3, x) + besselk(0, x)"
    f, x = kernel("jax", "x", formula), np.array([0.5, 2.0])
    right = kernel("numpy", "x", f"DER({formula}, x, 2)")(x)
    assert_allclose(jax.jit(jax.vmap(jax.hessian(f)))(x), right, 1e-11)
    with pytest.raises(TypeError, match="besselj has no derivative by its order"):
        jax.grad(kernel("jax", "n", "besselj(n, 1)"))(1.0)


def test_the_interface_is_that_of_the_numpy_target():
    source = program(
        "q, jnp", "s := j(jnp)", "M := q*jnp", "J := SPARSE([[0, q[2]]])", "N := SPARSE([[0]])",
        before="FUNCTION j; ARRAY q[1..2];",
    )  # fmt: skip
    f, reference = (
        pickle.loads(pickle.dumps(fpc.loads(source, "jax").f)),
        fpc.loads(source, "numpy").f,
    )
    assert f.sparsity == reference.sparsity
    for q, scale in ([1, 2], 3), (np.ones((2, 4, 1)), [1, 2, 3j]):
        result = jax.jit(lambda q, scale: f(q, jnp=scale, j=jax.numpy.cos))(q, scale)
        right = reference(q, scale, j=np.cos)
        assert result._fields == right._fields
        for got, expected in zip(result, right, strict=True):
            assert_allclose(got, expected, 1e-15, strict=True)
    with pytest.raises(ValueError, match=r"q must have the shape \(2,\)"):
        f([1, 2, 3], 1, j=abs)


def test_single_precision_is_never_a_silent_stand_in():
    double, single = (
        fpc.loads("OUTPUT R(y := x/3)", "jax", precision=p) for p in ("double", "single")
    )
    assert single.evaluate(np.ones(2)).dtype == np.float32
    jax.config.update("jax_enable_x64", False)
    try:
        with pytest.warns(RuntimeWarning, match="jax_enable_x64"):
            double.evaluate(1.0)
    finally:
        jax_in_double()


def test_another_output_does_not_bring_a_branch_back():
    f = kernel("jax", "x", "a := IF(x > 1, sqrt(x), x)", "b := sqrt(x)")
    assert jax.vmap(jax.grad(lambda x: f(x).a))(np.array([-1, 0, 4.0])).tolist() == [1, 1, 0.25]
