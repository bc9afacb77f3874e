"""The fortran target, built and run with gfortran."""

import math

import pytest
from target_tools import STRICT_FORTRAN, run_in

import fpc


@pytest.fixture
def printed(tmp_path):
    def run(source, statements, **options):
        code = fpc.compile(source, "fortran", **options)
        assert max(map(len, code.splitlines())) <= 132
        (tmp_path / "k.f90").write_text(code, encoding="ascii")
        (tmp_path / "m.f90").write_text(
            f"program main\nuse fpc_kernels\n{statements}\nend program\n"
        )
        run_in(tmp_path, "gfortran", *STRICT_FORTRAN, "-O2", "-c", "k.f90")
        run_in(tmp_path, "gfortran", "-ffree-line-length-none", "m.f90", "k.o")
        return list(map(float, run_in(tmp_path, "./a.out").split()))

    return run


def test_arrays_keep_their_indices_and_sparse_ones_have_tables(printed):
    source = """ARRAY A[0..1, -1..1]; KERNEL k(A, unused); OUTPUT R(T := TRANSPOSE(A));
        OUTPUT R(S := SPARSE([[0, A[0, 1]], [-A[1, -1], 0]]));
        OUTPUT R(N := SPARSE([[0]])); END KERNEL;"""
    statements = """real(8) :: T(3, 2), S(2), N(0)
        call k(reshape([1d0, 2d0, 3d0, 4d0, 5d0, 6d0], [2, 3]), 0d0, T, S, N)
        print *, T(:, 1), S, k_S_rows, k_S_columns, size(k_N_rows)"""
    assert printed(source, statements) == [1, 3, 5, 5, -2, 1, 2, 2, 1, 0]


def test_names_that_differ_only_in_case_or_far_from_their_start(printed):
    long = [f"{'a' * 40}{middle}{'z' * 40}" for middle in "bcd"]
    names = ["m", "M", "k", "wp", "sin", "merge", "gamma", "T0", "_x", "ω", "fpc_kernels", *long]
    total = " + ".join(f"{2**k}*{name}" for k, name in enumerate(names))
    source = f"""KERNEL k({", ".join(names)}); # & ! '
        OUTPUT R(K := IF(m > 0, ({total})^2 + sin(0*M + sin - 1), {long[0]}^({long[1]}^{long[2]})));
        OUTPUT R(m & ! := ({total})*(-2)); END KERNEL;
        KERNEL K(x); OUTPUT R(x := 2*x); END KERNEL;
        KERNEL {long[0]}(); OUTPUT R(y := 1); END KERNEL;
        KERNEL {long[1]}(); OUTPUT R(y := 2); END KERNEL;"""
    statements = f"""real(8) :: a, b, c
        call k({"1d0, " * len(names)}a, b); call k_(x=4d0, x_out=c); print *, a, b, c"""
    assert printed(source, statements) == [16383**2, -2 * 16383, 8]


def test_support_and_intrinsics_give_way(printed):
    source = """KERNEL sqrt(wp, from_above); OUTPUT R(y := sqrt(wp) + i*from_above); END KERNEL;
        KERNEL abs(z); OUTPUT R(y := arcsin(z)*i + z^z); END KERNEL;"""
    statements = """complex(8) :: y, z
        call sqrt(wp=(-4d0, -0d0), from_above=(1d0, 0d0), y=y); call abs((0d0, 0d0), z)
        print *, y%re, y%im, z%re, z%im"""
    assert printed(source, statements) == [0, 3, 1, 0]


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_constants_outside_the_range(printed):
    source = "OUTPUT R(y := [x*10^400, x + sqrt(-1), x/10^310*10^300, 1/10^310, -(1/10^400)*x]);"
    big, undefined, _, small, zero = printed(
        source, "real(8) :: y(5); call evaluate(1d0, y); print *, y"
    )
    assert (big, small, zero) == (math.inf, 1e-310, 0) and math.isnan(undefined)


def test_a_large_kernel(printed):
    source = """ARRAY x[1..400]; KERNEL f(x); s := SUM(k, 1, 400, x[k]*(-k));
        OUTPUT R(J := SPARSE(s*IDENTITY(400))); END KERNEL;"""
    statements = "real(8) :: J(400); call f(spread(1d0, 1, 400), J); print *, J(400), f_J_rows(400)"
    assert printed(source, statements) == [-80200, 400]


def test_more_parameters_than_a_statement_holds():
    source = "FOR k := 1 TO 4000 DO OUTPUT R(y[k] := x) END FOR"
    with pytest.raises(fpc.FormulaError, match="ARRAY"):
        fpc.compile(source, "fortran")


@pytest.mark.parametrize("kind, unit", [("real", "1"), ("complex", "i")])
def test_singular_constants_and_a_function_that_is_never_called(printed, kind, unit):
    source = f"""FUNCTION f; KERNEL k(x); OUTPUT R(z := 0); OUTPUT R(a := IF(z > 0, f(x, x), 2));
        OUTPUT R(b := [x/z, {unit}/z, ln(z), atanh(z + 1), mod(re(x), z)]); END KERNEL;"""
    statements = f"""{kind}(8) :: x = 3, z, a, b(5)
        call k(x, f, z, a, b)
        print *, real(a), merge(1, 0, abs(b) < huge(1d0))
        contains
        pure {kind}(8) function f(u, v)
        {kind}(8), intent(in) :: u, v
        f = u + v
        end function"""
    assert printed(source, statements) == [2, 0, 0, 0, 0, 0]


def test_cube_roots_of_cubes_are_exact(printed):
    statements = """real(8) :: x(5) = [64d0, -1000d0, 2d0**(-999), 0d0, huge(1d0)], y(5)
        x(5) = 2 * x(5)
        call k(x, y)
        print *, y"""
    source = "ARRAY x[1..5]; KERNEL k(x); OUTPUT R(y := cbrt(x)); END KERNEL;"
    assert printed(source, statements) == [4, -10, 2.0**-333, 0, math.inf]
