"""Cauchy problems of the c target, called from a C program."""

import math
import shutil
import subprocess

import pytest
from cauchy_tools import assert_close

import fpc

SOURCE = """
FUNCTION f(z) DER f(z);
CAUCHY wave(t, x); UNKNOWN u; REAL(t, x);
  EQUATION i*DER(u, t) + DER(u, t)^3 = DER(u, x, x) - i*u^3;
  GUESS DER(u, t) = i*u;
END CAUCHY;
CAUCHY int(t); UNKNOWN y; EQUATION DER(y, t) = double*f(y); END CAUCHY;
"""
CALLER = r"""
#include <math.h>
#include <stdio.h>
#define FPC_INTERFACE_ONLY
#include "problems.c"

static int f(size_t n, const double *arguments, int real, double *values) {
    for (size_t k = 0; k < n; k++) values[k] = exp(arguments[k]);
    return real ? 0 : 7;
}

int main(void) {
    /* The data is exp(ix)/10, and the solution exp(ix + it)/10. */
    const double zero[3] = {0}, rates[3] = {0.25, 0.5, 2}, times[2] = {0, 1};
    const double data[10] = {0.1, 0, 0, 0.1, -0.1 / 2, 0, 0, -0.1 / 6, 0.1 / 24, 0};
    double out[12];
    fpc_failure failure;
    if (fpc_terms_wave(2) != 6 || fpc_data_rows_wave(2) != 5) return 1;
    if (fpc_taylor_complex_wave(2, 1, zero, zero, data, out, NULL)) return 2;
    for (int i = 0; i < 12; i++) printf("%.17g ", out[i]);
    if (fpc_taylor_real_int(3, 3, zero, rates, zero, f, out, NULL)) return 3;
    printf("%.17g ", out[11]);
    if (fpc_integrate_real_int(2, times, 1e-15, 2, rates, zero, f, out, NULL)) return 4;
    printf("%.17g ", out[3]);
    if (fpc_integrate_real_int(2, times, 2, 2, rates, zero, f, out, NULL) != -2) return 5;
    if (fpc_integrate_real_int(2, times, 1e-15, 3, rates, zero, f, out, &failure) != -3) return 6;
    printf("%zu %.17g\n%s", failure.point, failure.time, failure.cause);
    return 0;
}
"""


@pytest.mark.parametrize("command", ["cc -O2 -march=native", "clang -O0"])
def test_caller_in_c(command, tmp_path):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"cannot run {command}")
    (tmp_path / "problems.c").write_text(fpc.compile(SOURCE, "c"), encoding="utf-8")
    (tmp_path / "caller.c").write_text(CALLER)
    strict = ["-Wall", "-Wextra", "-Werror", "caller.c", "problems.c", "-o", "caller", "-lm"]
    subprocess.run([*command.split(), *strict], cwd=tmp_path, check=True)
    numbers, cause = subprocess.check_output([tmp_path / "caller"], text=True).split("\n")
    waves = [0.1 * term for term in (1, 1j, 1j, -0.5, -1, -0.5)]
    expected = [part for wave in waves for part in (wave.real, wave.imag)]
    assert_close(list(map(float, numbers.split())), [*expected, 8 / 3, math.log(2), 2, 0.5])
    assert "blows up" in cause
