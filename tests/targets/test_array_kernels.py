"""Kernels with vectors and matrices, masked arrays, and other precisions."""

import copy
import pickle
from fractions import Fraction

import numpy as np
import pytest
from kernel_tools import kernel, on_both_targets
from numpy.testing import assert_allclose, assert_array_equal

import fpc

AFFINE = """ARRAY x[1..3], A[0..1, 1..3]; KERNEL f(A, x, c);
    OUTPUT R(y := c*A*x); OUTPUT R(s := DOT(x, x)); OUTPUT R(T := TRANSPOSE(A)/c); END KERNEL;"""
SPARSE = """ARRAY y[1..3]; KERNEL f(y);
    OUTPUT R(none := SPARSE(JACOBIAN([1, 2], y)));
    OUTPUT R(J := SPARSE(JACOBIAN([y[1]*y[3], 1, y[2]^2], y))); END KERNEL;"""
rng = np.random.default_rng(0)


def check_affine(f, A, x, c):
    batch = np.broadcast_shapes(np.shape(A)[2:], np.shape(x)[1:], np.shape(c))
    matrices = np.broadcast_to(np.moveaxis(np.asarray(A), (0, 1), (-2, -1)), (*batch, 2, 3))
    vectors = np.broadcast_to(np.moveaxis(np.asarray(x), 0, -1), (*batch, 3))
    y, s, T = f(A, x, c)
    assert (y.shape, s.shape, T.shape) == ((2, *batch), batch, (3, 2, *batch))
    assert_allclose(y, c * np.einsum("...jk,...k->j...", matrices, vectors), 1e-14)
    assert_allclose(s, (vectors**2).sum(-1), 1e-14)
    assert_allclose(T, np.moveaxis(matrices, (-1, -2), (0, 1)) / c, 1e-14)


@on_both_targets
@pytest.mark.parametrize(
    "batches",
    [
        ((), (), ()),
        ((), (3,), ()),
        ((3,), (), ()),
        ((), (), (2,)),
        ((1,), (1,), (1,)),
        ((0,), (), ()),
        ((4, 1), (5,), (2, 1, 1)),
        ((7, 13), (7, 13), ()),
        ((), (20_001,), (20_001,)),
        ((300, 1), (1, 301), ()),
    ],
)
def test_own_axes_come_first_and_batches_broadcast(target, batches):
    f = fpc.loads(AFFINE, target).f
    A, x, c = (1 + rng.random(own + b) for own, b in zip([(2, 3), (3,), ()], batches, strict=True))
    check_affine(f, A, x, c if batches[2] else float(c))
    check_affine(f, np.asfortranarray(A), x[::-1] * (1 + 0.5j), c)


@on_both_targets
def test_lists_integers_and_read_only_arrays(target):
    f, x = fpc.loads(AFFINE, target).f, rng.random((3, 500))
    x.flags.writeable = False
    check_affine(f, [[1, 2, 3], [4, 5, 6]], x, 2)
    check_affine(f, np.arange(6).reshape(3, 2).T, np.arange(3), 2)


@on_both_targets
@pytest.mark.parametrize("x", [1.0, [1, 2], np.ones(4), np.ones((5, 3)), [1, 2, [3, 4]]])
def test_a_wrong_shape_names_the_argument(target, x):
    with pytest.raises(ValueError, match=r"^x (must have the shape \(3,\)|is not an array)"):
        fpc.loads(AFFINE, target).f(np.ones((2, 3)), x, 1.0)


@on_both_targets
def test_batches_that_do_not_broadcast(target):
    with pytest.raises(ValueError, match=r"A \(4,\), x \(5,\)"):
        fpc.loads(AFFINE, target).f(np.ones((2, 3, 4)), np.ones((3, 5)), 1.0)


@on_both_targets
def test_an_array_with_some_real_members(target):
    f = kernel(
        target, "q", "y := [q[1]*q[2], IF(q[1] > 0, 1, 2)]", real="q[1]", before="ARRAY q[1..2];"
    )
    for points in (), (1000,):
        q = np.multiply.outer([-2, 1j], np.ones(points))
        assert_array_equal(f(q), np.multiply.outer([-2j, 2], np.ones(points)))
    with pytest.raises(TypeError, match="REAL"):
        f([1j, 1])


@on_both_targets
def test_members_give_way_to_scalars_of_their_spelling(target):
    f = kernel(target, "q, q_1", "q_2 := q[1] - q_1", "q := 2*q", before="ARRAY q[1..2];")
    result = f(q=[5, 7], q_1=1)
    assert (result.q_2, result.q.tolist()) == (4, [10, 14])


@on_both_targets
def test_sparse_outputs(target):
    f = pickle.loads(pickle.dumps(fpc.loads(SPARSE, target).f))
    assert f.sparsity == {"J": ([0, 0, 2], [0, 2, 1]), "none": ([], [])}
    assert f([2, 3, 5]).J.tolist() == f(np.array([2.0, 3, 5])).J.tolist() == [5, 2, 6]
    for batch in (), (2,), (999,):
        result = f(np.ones((3, *batch)))
        assert (result.J.shape, result.none.shape) == ((3, *batch), (0, *batch))


@on_both_targets
def test_a_kernel_named_like_its_support_keeps_its_sparsity(target):
    f = fpc.loads(SPARSE.replace("f(y)", "np(y)"), target).np
    assert f.sparsity["J"][0] == [0, 0, 2] and f([2, 3, 5]).J.tolist() == [5, 2, 6]


@on_both_targets
def test_a_masked_input_masks_all_results_of_its_point(target):
    f = fpc.loads(AFFINE, target).f
    x = np.ma.masked_greater([[1.0, 1, 1], [2, 1e20, 2], [3, 3, 3]], 100)
    c = np.ma.array([1, 1, 0], mask=[0, 0, 1])
    for given in x, list(x), copy.deepcopy(x):
        y, s, T = f(np.ones((2, 3)), given, c)
        assert s.tolist() == [14, None, None] and y.tolist() == [[6, None, None]] * 2
        assert T.mask.sum() == 12 and np.isnan(s.data[1:]).all()
    assert f(np.ones((2, 3)), [1, 2, 3], np.ma.masked).s is np.ma.masked
    assert isinstance(f(np.ones((2, 3)), np.ma.ones((3, 4)), 1).s, np.ma.MaskedArray)


@on_both_targets
def test_a_declared_function_sees_no_fill_value(target):
    def j(u):
        assert (u < 100).all()
        return u + 1

    f = kernel(target, "x", "j(x)", before="FUNCTION j;")
    assert f(np.ma.masked_greater([1e20, 1, 2], 100), j=j).tolist() == [None, 2, 3]


@on_both_targets
@pytest.mark.parametrize("precision, dtype", [("single", np.float32), ("extended", np.longdouble)])
def test_precisions(target, precision, dtype):
    source = "ARRAY q[1..2]; KERNEL f(q, x); OUTPUT R(y := q/3 + [x, 1/10]); END KERNEL;"
    module = fpc.loads(source + "FUNCTION j; OUTPUT R(y := j(x)/3)", target, precision=precision)
    one, eps = dtype(1), np.finfo(dtype).eps
    for batch in (), (3,), (1001,):
        for x in np.full(batch, one / 7), Fraction(1, 7):
            y = module.f(np.ones((2, *batch), dtype), x)
            assert y.dtype == dtype and abs(y.T - [one * 10 / 21, one * 13 / 30]).max() <= eps
        z = module.evaluate(np.full(batch, 1j), j=np.square)
        assert z.dtype == np.result_type(dtype, np.complex64) and abs(z + one / 3).max() <= eps
