"""SOLVE and INVERSE as numerical elimination, against numpy.linalg."""

import re

import numpy as np
import pytest
from algol_tools import literal, needs_racket, printed
from kernel_tools import on_both_targets
from numpy.testing import assert_allclose

import fpc


def solver(n, *outputs):
    statements = "".join(f"OUTPUT R({output});" for output in outputs)
    return f"ARRAY A[1..{n}, 1..{n}], b[1..{n}]; KERNEL k(A, b); {statements} END KERNEL;"


def systems(n, points, dtype=float):
    """A zero diagonal needs pivoting, and the points need different pivots."""
    random = np.random.default_rng(n)
    A, b = (random.normal(size=(*shape, 2)) for shape in [(points, n, n), (points, n)])
    A, b = (x.view(complex)[..., 0] if dtype is complex else x[..., 0] for x in (A, b))
    return A * (1 - np.eye(n) * (n > 1)), b


@on_both_targets
@pytest.mark.parametrize("n, dtype", [(1, float), (3, complex), (12, float)])
def test_solutions_inverses_and_gradients(target, n, dtype):
    outputs = "x := SOLVE(A, b)", "B := INVERSE(A)", "g := GRADIENT(DOT(b, SOLVE(A, b)), b)"
    A, b = systems(n, 37, dtype)
    x, B, g = fpc.loads(solver(n, *outputs), target).k(A.transpose(1, 2, 0), b.T)
    inverse = np.linalg.inv(A)
    assert_allclose(B.transpose(2, 0, 1), inverse, 1e-9, 1e-12)
    assert_allclose(x, np.einsum("pij,pj->ip", inverse, b), 1e-9)
    assert_allclose(g, np.einsum("pij,pj->ip", inverse + inverse.swapaxes(1, 2), b), 1e-9)


@on_both_targets
def test_a_singular_point_alone_is_nan(target):
    k = fpc.loads(solver(3, "x := SOLVE(A, b)"), target).k
    regular = [np.diag([1e-200, 1, 1e200]), np.eye(3)[::-1]]
    singular = [np.zeros((3, 3)), np.arange(1, 10).reshape(3, 3), np.diag([1, 1, 0])]
    x = k(np.dstack(regular + singular), [1, 2, 4])
    assert_allclose(x[:, :2].T, [[1e200, 2, 4e-200], [4, 2, 1]])
    assert np.isnan(x[:, 2:]).all()


@on_both_targets
def test_a_real_sparse_matrix_with_a_complex_right_side(target):
    source = """KERNEL k(h, z); REAL(h); M := h*IDENTITY(20); M[20, 1] := 1;
      OUTPUT R(x := SOLVE(M, M*M*[z, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1]));
      END KERNEL;"""
    x = fpc.loads(source, target).k([0.5, 2], 1j)
    assert_allclose(x[[0, 1, 19]], [[0.5j, 2j], [0.5, 2], [0.5 + 1j, 2 + 1j]], 1e-14)


@on_both_targets
@pytest.mark.parametrize("precision, tolerance", [("single", 1e-5), ("extended", 1e-17)])
def test_other_precisions(target, precision, tolerance):
    k = fpc.loads(solver(2, "x := SOLVE(A, b)"), target, precision=precision).k
    assert_allclose(k([[0, 3], [7, 1]], [1, 1]), np.longdouble([2, 7]) / 21, tolerance)


def test_the_cost_is_cubic():
    counted = re.search(r"(\d+) operations", fpc.compile(solver(14, "x := SOLVE(A, b)")))
    assert 14**3 / 2 < int(counted[1]) < 14**3


@on_both_targets
def test_an_array_is_assigned_at_once(target):
    source = (
        "ARRAY q[1..2]; KERNEL k(q); OUTPUT R(q := [q[2], q[1]]); OUTPUT R(d := q[1]); END KERNEL;"
    )
    q, d = fpc.loads(source, target).k([1, 2])
    assert (*q, d) == (2, 1, 2)


@needs_racket
def test_arrays_and_elimination_in_algol(tmp_path):
    source = """ARRAY A[-1..1, 1..3], b[1..3]; KERNEL k(A, b, h); REAL(h);
      OUTPUT R(x := SOLVE(A, b)); OUTPUT R(y := SOLVE([[0, h], [h, h]], [h, 3]));
      OUTPUT R(g := GRADIENT(DOT(b, SOLVE(A, b)), b)); OUTPUT R(S := SPARSE([[0, h], [0, 0]]));
      OUTPUT R(none := SOLVE([[h, h], [h, h]], [1, 2])); END KERNEL;"""
    (A,), (b,) = systems(3, 1, complex)
    given = [f"A[{i - 1},{j + 1}] := {literal(A[i, j])};" for i, j in np.ndindex(3, 3)]
    given += [f"b[{i + 1}] := {literal(b[i])};" for i in range(3)]
    results = [
        "x[1]",
        "x[2]",
        "x[3]",
        "y[1]",
        "y[2]",
        "g[1]",
        "g[2]",
        "g[3]",
        "s[0]",
        "n[1]",
        "n[2]",
    ]
    statements = f"""begin integer array A[-1:1, 1:3], b, x, g[1:3], y, n[1:2], s[0:0];
      {"".join(given)} {"".join(f"{each} := RN(0);" for each in results)}
      k(A, b, 2, x, y, g, s, n); {"; ".join(f"PRINT({each})" for each in results)} end"""
    inverse = np.linalg.inv(A)
    expected = [*inverse @ b, 0.5, 1, *(inverse + inverse.T) @ b, 2, np.nan, np.nan]
    assert_allclose(printed(tmp_path, source, statements), expected, 1e-13)
