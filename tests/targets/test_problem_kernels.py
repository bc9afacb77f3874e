"""An implicit Cauchy problem as a kernel, on the targets that have no other form of it."""

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from target_tools import STRICT_C, STRICT_FORTRAN, jax_in_double, run_in

import fpc

# y' = cbrt(a + y) from the guess 1, which is the root itself where a + y is 1.
SOURCE = (
    """CAUCHY p(t); UNKNOWN y; EQUATION DER(y, t)^3 = a + y; GUESS DER(y, t) = 1; END CAUCHY;"""
)
RIGHT = [1, 2, 1 / 12, -1 / 432]  # at a = 7 and y = 1


def test_plain_c(tmp_path):
    (tmp_path / "p.c").write_text(fpc.compile(SOURCE, "c", plain=True, order=3))
    (tmp_path / "main.c").write_text("""#include <stdio.h>\n#include "p.c"
        int main(void) { double c[4], d[4]; p(0, 7, 1, c); p(0, NAN, 1, d);
        printf("%.17g %.17g %.17g %.17g %g", c[0], c[1], c[2], c[3], d[1]); return 0; }\n""")
    run_in(tmp_path, "cc", *STRICT_C, "-O2", "main.c", "-lm")
    assert_allclose(np.array(run_in(tmp_path, "./a.out").split(), float), [*RIGHT, np.nan], 1e-14)


def test_fortran(tmp_path):
    (tmp_path / "p.f90").write_text(fpc.compile(SOURCE, "fortran", order=3))
    (tmp_path / "main.f90").write_text(
        "use fpc_kernels\ndouble precision :: c(1, 4)\ncall p(0d0, 7d0, 1d0, c)\nprint *, c\nend\n"
    )
    run_in(tmp_path, "gfortran", *STRICT_FORTRAN, "-O2", "p.f90", "main.f90")
    assert_allclose(np.array(run_in(tmp_path, "./a.out").split(), float), RIGHT, 1e-14)


@pytest.mark.parametrize("precision, tolerance", [("single", 1e-5), ("double", 1e-14)])
def test_numba(precision, tolerance):
    p = fpc.loads(SOURCE, plain=True, order=3, precision=precision).p
    assert_allclose(p(0, 7, 1), [RIGHT], tolerance)
    assert_allclose(pytest.importorskip("numba").njit(p)(0.0, 7.0, 1.0), [RIGHT], tolerance)


def test_jax_differentiates_the_root_and_not_the_iteration():
    jax, p = jax_in_double(), fpc.loads(SOURCE, "jax", order=3).p
    assert_allclose(p(0, 7, [1, 1]), np.repeat(RIGHT, 2).reshape(1, 4, 2), 1e-14)

    def slope(a):
        return p(0.0, a, 1.0)[0, 1]

    found = jax.jit(jax.vmap(lambda a: [jax.grad(slope)(a), jax.hessian(slope)(a)]))(
        np.array([0, 7.0])
    )
    right = [[float(mpmath.diff(mpmath.cbrt, x, n)) for x in (1, 8)] for n in (1, 2)]
    assert_allclose(found, right, 1e-12)
