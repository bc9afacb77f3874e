"""`--plain` for C and for numpy."""

import inspect
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from target_tools import STRICT_C, run_in, vector_function

import fpc

ARRAYS = """ARRAY q[1..2]; FUNCTION j; KERNEL k(q, a, unused); OUTPUT R(a := j(a) + abs(q[2]));
    OUTPUT R(q := [q[2], q[1]]); OUTPUT R(S := SPARSE([[0, a], [0, 0]]));
    OUTPUT R(none := SPARSE([[0, 0]])); END KERNEL;"""
SOLVE = """ARRAY x[1..9]; KERNEL f(x);
    A := [[x[1], x[2], x[3]], [x[4], x[5], x[6]], [x[7], x[8], x[9]]];
    v := SOLVE(A, [1, 2, x[1]]); s := SOLVE([[x[2]]], [1]);
    OUTPUT R(y := [v[1], v[2], v[3], s[1], DER(v[1], x[2])]); END KERNEL;"""
COMPILERS = {
    "gcc": ["gcc", *STRICT_C, "-O2"],
    "clang": ["clang", *STRICT_C],
    "g++": ["g++", "-x", "c++", "-pedantic", "-Wall", "-Wextra", "-Werror"],
}


def printed_by_c(folder, source, statements, compiler):
    (folder / "k.c").write_text(fpc.compile(source, "c", plain=True), encoding="ascii")
    main = f'#include <stdio.h>\n#include "k.c"\nint main(void) {{ {statements} return 0; }}\n'
    (folder / "main.c").write_text(main)
    run_in(folder, *COMPILERS[compiler], "main.c", "-lm")
    return list(map(float, run_in(folder, "./a.out").split()))


@pytest.mark.parametrize("compiler", COMPILERS)
def test_c_with_an_output_in_the_place_of_its_argument(tmp_path, compiler):
    statements = """double q[] = {1, -2}, a, S[1]; k(q, 9, 0, sqrt, &a, q, S, NULL);
        printf("%g %g %g %g", a, q[0], q[1], S[0]);"""
    assert printed_by_c(tmp_path, ARRAYS, statements, compiler) == [5, -2, 1, 5]


@pytest.mark.parametrize("compiler", COMPILERS)
def test_names_and_labels_stay_text_in_c(tmp_path, compiler):
    names = [
        "double",
        "class",
        "NAN",
        "M_PI",
        "pow",
        "y1",
        "t0",
        "_X",
        "ω",
        "isnan",
        "linux",
        "M_1",
    ]
    total = " + ".join(names)
    source = f"""KERNEL gamma({", ".join(names)}); # */ /* ??/
        OUTPUT R(*/ sqrt := ({total})^(1/3) + sqrt({total})); OUTPUT R(sqrt := y1); END KERNEL;
        KERNEL main(); OUTPUT R(main := 7); END KERNEL;"""
    statements = f"""double a, b, c; gamma_(53, {"1, " * 11}&a, &b); main_(&c);
        printf("%g %g %g", a, b, c);"""
    assert printed_by_c(tmp_path, source, statements, compiler) == [12, 1, 7]


def test_plain_c_needs_only_its_header():
    code = fpc.compile(SOLVE, "c", plain=True)
    assert [line for line in code.splitlines() if "#" in line] == ["#include <math.h>"]


@pytest.mark.parametrize("form", ["plain c", "plain numpy", "numba", "fortran", "jax"])
@pytest.mark.filterwarnings("ignore:.* encountered in")
def test_a_solve_pivots_and_a_singular_one_gives_nan(tmp_path, form):
    f = vector_function(SOLVE, form, tmp_path, 5, np.float64)
    A = np.array([[0, 2, 1], [3, 0, 5], [1, 7, 0.0]])
    v = np.linalg.solve(A, [1, 2, 0])
    assert_allclose(f(A.ravel()), [*v, 0.5, -np.linalg.inv(A)[0, 0] * v[1]], 1e-14)
    assert np.isnan(f(np.arange(1, 10) / 10)[:3]).all()


def test_plain_numpy_takes_points_and_arrays():
    module = fpc.loads(ARRAYS, plain=True)
    assert {name for name in vars(module) if name[0] != "_"} == {"annotations", "np", "k"}
    a, q, S, none = module.k([1, -2], np.array([4, 9]), 0, np.sqrt)
    assert (a.tolist(), q.tolist(), S.tolist()) == ([4, 5], [[-2, -2], [1, 1]], [[4, 5]])
    assert none.shape == (0, 2) and module.k.sparsity["S"] == ([0], [1])


def test_integers_do_not_overflow_and_complex_values_are_not_misread():
    assert fpc.loads("OUTPUT R(y := x^4)", plain=True).evaluate(np.array([10**5])) == 1e20
    with pytest.raises(TypeError, match="real"):
        fpc.loads("OUTPUT R(y := conj(x))", plain=True).evaluate(1j)


def test_numba_passes_a_pole_on_a_branch_that_is_not_taken():
    f = fpc.loads("OUTPUT R(y := IF(NOT x = 0, sin(x)/x, 1))", plain=True).evaluate
    compiled = pytest.importorskip("numba").njit(f)
    assert compiled(0) == 1 and compiled(np.array([0, 2.0])).tolist() == [1, math.sin(2) / 2]


def test_modules_give_way_to_the_names_of_arguments():
    source = """KERNEL f(np, math); OUTPUT R(y := gamma(np) + sin(math)); END KERNEL;
        KERNEL np(x); OUTPUT R(y := exp(x)); END KERNEL;"""
    module = fpc.loads(source, plain=True)
    assert list(inspect.signature(module.f).parameters) == ["np", "math"]
    assert (module.f(np=4, math=0), module.np(0)) == (6, 1)


@pytest.mark.parametrize("form", ["plain c", "fortran"])
def test_a_common_divisor_is_inverted_only_where_that_cannot_show(tmp_path, form):
    source = """ARRAY x[1..3]; KERNEL f(x); d := x[1]; p := x[2] - x[3]; m := x[3] - x[2];
        OUTPUT R(y := [floor(x[1]/d), x[2]/d, x[3]/d, 3/d, 1/d, p*d, m*d, -2*p - 3*d, 2*m - 3*d,
        -3*d + 2*p, (-p)^2]); END KERNEL;"""
    f = vector_function(source, form, tmp_path, 11, np.float64)
    right = [1, 5 / 49, 2 / 49, 3 / 49, 1 / 49, 147, -147, -153, -153, -141, 9]
    assert_allclose(f([49, 5, 2]), right, 1e-15)
    assert fpc.compile(source, "c", plain=True).count(" / ") == 2


@pytest.mark.parametrize("precision", ["single", "double"])
def test_poles_and_overflows_of_gamma_are_values_in_plain_numpy(precision):
    source = """OUTPUT R(a := gamma(x)); OUTPUT R(b := lgamma(x - 1));
        OUTPUT R(c := IF(x > 0, a*a, 7));"""
    f = fpc.loads(source, plain=True, precision=precision).evaluate
    for each in (f, pytest.importorskip("numba").njit(f)):
        got = [each(x) for x in (-2.0, 0.0, 3.0, 200.0, np.nan)]
        nan, inf = np.nan, np.inf
        expected = [[nan, inf, 7], [inf, inf, 7], [2, 0, 4], [inf, math.lgamma(199), inf]]
        np.testing.assert_allclose(got, [*expected, [nan, nan, 7]], 1e-6)
