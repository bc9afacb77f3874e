"""Formula kernels of the c target, called from C, C++ and Fortran."""

import cmath
import math
import shutil
import subprocess

import pytest
from numpy.testing import assert_allclose
from target_tools import STRICT_C, run_in

import fpc

SOURCE = """
FUNCTION g;
KERNEL exp(double, n); REAL(n);
  OUTPUT R(int := sqrt(double)*n); OUTPUT R(*/ é := SUM(k, 1, 200, int/k));
END KERNEL;
KERNEL main(x); OUTPUT R(y := 1 + g(x, 2*x)); END KERNEL;
KERNEL ω(); OUTPUT R(y := pi); END KERNEL;
"""
HARMONIC = math.fsum(1 / k for k in range(1, 201))
STRICT = ["-Wall", "-Wextra", "-Werror"]

C_CALLER = r"""
#include <stdio.h>
#define FPC_INTERFACE_ONLY
#include "kernels.c"

static int product(size_t n, const double *arguments, int real, double *values) {
    for (size_t k = 0; k < n; k++) values[k] = arguments[k] * arguments[n + k];
    return real ? 0 : 7;
}

int main(void) {
    double x[3] = {1, 4, 9}, n[3] = {1, 2, 3}, a[3], b[3], y[3], pi, z[2] = {-4, -0.0};
    if (fpc_real_exp(3, x, n, a, b) || fpc_real_main(3, x, product, y)) return 1;
    if (fpc_real_u03c9(1, &pi) || fpc_real_exp(0, NULL, NULL, NULL, NULL)) return 2;
    printf("%.17g %.17g %.17g %.17g ", a[2], b[1], y[2], pi);
    if (fpc_complex_exp(1, z, n + 2, a, b) || fpc_complex_main(1, z, product, y) != 7) return 3;
    printf("%.17g %.17g", a[0], a[1]);
    return 0;
}
"""
C_PRINTS = [9, 4 * HARMONIC, 163, math.pi, 0, 6]

FORTRAN_CALLER = """
program caller
  use iso_c_binding
  interface
    integer(c_int) function kernel(count, z, n, a, b) bind(c, name="fpc_complex_exp")
      import
      integer(c_size_t), value :: count
      complex(c_double_complex) :: z(*), a(*), b(*)
      real(c_double) :: n(*)
    end function
  end interface
  complex(c_double_complex) :: z(2) = [(4, 0), (1, 2)], a(2), b(2)
  if (kernel(2_c_size_t, z, [1d0, 3d0], a, b) /= 0) stop 1
  print *, real(a(2)), aimag(a(2))
end program
"""


def printed(folder, caller, text, *commands):
    if not all(shutil.which(command[0]) for command in commands):
        pytest.skip("a compiler is not installed")
    (folder / "kernels.c").write_text(fpc.compile(SOURCE, "c"), encoding="ascii")
    (folder / caller).write_text(text)
    for command in [*commands, ["./a.out"]]:
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
    return [float(word) for word in done.stdout.split()]


@pytest.mark.parametrize(
    "compiler", [["cc"], ["gcc", "-O2", "-std=c99", "-pedantic"], ["clang", "-O1"]], ids=" ".join
)
def test_from_c(tmp_path, compiler):
    command = [*compiler, *STRICT, "caller.c", "kernels.c", "-lm"]
    assert_allclose(printed(tmp_path, "caller.c", C_CALLER, command), C_PRINTS, rtol=1e-14)


def test_from_cpp(tmp_path):
    commands = ["cc", "-c", "kernels.c"], ["c++", *STRICT, "caller.cpp", "kernels.o"]
    assert_allclose(printed(tmp_path, "caller.cpp", C_CALLER, *commands), C_PRINTS, rtol=1e-14)


def test_from_fortran(tmp_path):
    commands = ["cc", "-c", "kernels.c"], ["gfortran", "caller.f90", "kernels.o"]
    parts = printed(tmp_path, "caller.f90", FORTRAN_CALLER, *commands)
    assert_allclose(complex(*parts), 3 * cmath.sqrt(1 + 2j), rtol=1e-14)


@pytest.mark.parametrize("precision, real", [("single", "float"), ("extended", "long double")])
def test_arrays_sparsity_and_precisions(tmp_path, precision, real):
    source = """FUNCTION j; ARRAY A[1..2, 1..150]; KERNEL k(A, c); REAL(A[2, 1]); # */
        OUTPUT R(S := SPARSE([[0, A[2, 1]/3], [j(c)*A[1, 150], 0]])); END KERNEL;"""
    (tmp_path / "k.c").write_text(fpc.compile(source, "c", precision=precision), encoding="ascii")
    (tmp_path / "main.cc").write_text(f"""#include <stdio.h>
        #define FPC_INTERFACE_ONLY
        #include "k.c"
        typedef {real} real;
        int j(size_t n, const real *x, int, real *y) {{
            for (size_t k = 0; k < 2 * n; k++) y[k] = -x[k];
            return 0;
        }}
        int main() {{
            static real A[2][150][3][2], c[3][2], S[2][3][2];
            A[1][0][2][0] = 1, A[0][149][1][1] = 2, c[1][1] = 5;
            int status = fpc_complex_k(3, A[0][0][0], c[0], j, S[0][0]);
            printf("%d %d %d %d", status, S[0][2][0] == real(1) / 3, int(S[1][1][0]),
                   fpc_sparsity_k_S[0][1] * 10 + fpc_sparsity_k_S[1][1]);
        }}""")
    run_in(tmp_path, "cc", *STRICT_C, "-c", "k.c")
    run_in(tmp_path, "g++", "main.cc", "k.o")
    assert run_in(tmp_path, "./a.out").split() == ["0", "1", "10", "10"]
