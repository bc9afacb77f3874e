"""Built-in functions in compiled code, at awkward values, against NumPy and SciPy."""

import itertools
import re
import subprocess
import sys

import numpy as np
import pytest
import scipy.special as sp
from algol_tools import calls, needs_racket, printed
from kernel_tools import kernel, on_both_targets, program

import fpc

REAL = [-np.inf, -800, -2.5, -1, -0.6, -1e-9, 0, 1e-12, 0.3, 1, 1.0000001, 3, 30, 1e200, np.nan]
PARTS = [-2.5, -1.0, -0.6, -0.0, 0.0, 1e-9, 0.8, 1.0, 3.0]
COMPLEX = [complex(x, y) for x, y in itertools.product(PARTS, PARTS)]
ELEMENTARY = {
    "cot(x)": lambda x: 1 / np.tan(x),
    "sec(x)": lambda x: 1 / np.cos(x),
    "csc(x)": lambda x: 1 / np.sin(x),
    "sech(x)": lambda x: 1 / np.cosh(x),
    "asinh(x)": lambda x: np.arcsinh(np.where((x.real == 0) & (x.imag < -1), -x.conj(), x)),
    "acosh(x)": np.arccosh,
    "atanh(x)": np.arctanh,
    "expm1(x)": np.expm1,
    "log1p(x)": sp.log1p,
    "log10(x)": np.log10,
    "abs(x)": np.abs,
    "sign(x)": lambda x: np.where(x == 0, 0, x / abs(x)) if np.iscomplexobj(x) else np.sign(x),
    "re(x)": np.real,
    "im(x)": np.imag,
    "conj(x)": np.conj,
    "arg(x)": np.angle,
}
REAL_ONLY = {
    "cbrt(x)": np.cbrt,
    "floor(x)": np.floor,
    "ceil(x)": np.ceil,
    "hypot(x, 2)": lambda x: np.hypot(x, 2),
    "atan2(x, -1)": lambda x: np.arctan2(x, -1),
    "atan2(-2, x)": lambda x: np.arctan2(-2, x),
    "min(x, 1, 2)": lambda x: np.minimum(x, 1),
    "max(-1, x)": lambda x: np.maximum(x, -1),
    "mod(x, 2)": lambda x: np.mod(x, 2),
    "mod(x, -3/4)": lambda x: np.mod(x, -0.75),
    "mod(7, x)": lambda x: np.mod(7, x),
}
SPECIAL = {
    "erfc(x)": sp.erfc,
    "gamma(x + 1/4)": lambda x: sp.gamma(x + 0.25),
    "besselj(1/2, x)": lambda x: sp.jv(0.5, x),
    "besselk(2, x)": lambda x: sp.kv(2, x),
    "polygamma(0, x + 1/4)": lambda x: sp.psi(x + 0.25),
}


def agree(functions, got, points, tolerance):
    """Adding 0 drops the sign of a zero, which chooses no side of a cut."""
    for (text, function), values in zip(functions.items(), got, strict=True):
        with np.errstate(all="ignore"):
            expected = function(points + 0)
        judged = np.isfinite(expected) | np.isrealobj(values)
        assert not np.isfinite(values[~judged]).any(), text
        np.testing.assert_allclose(
            values[judged], expected[judged], tolerance, 1e-300, err_msg=text
        )


@on_both_targets
def test_real_values(target):
    functions, points = ELEMENTARY | REAL_ONLY | SPECIAL, np.array(REAL)
    agree(functions, kernel(target, "x", *functions)(points), points, 1e-13)


@on_both_targets
def test_complex_values(target):
    functions, points = ELEMENTARY | SPECIAL, np.array(COMPLEX)
    agree(functions, kernel(target, "x", *functions)(points), points, 1e-14)


@on_both_targets
@pytest.mark.parametrize("precision, tolerance", [("single", 2e-6), ("extended", 3e-18)])
def test_other_precisions(target, precision, tolerance):
    functions = {text: f for text, f in ELEMENTARY.items() if "log1p" not in text}
    functions |= {"ln(x)": np.log, "sqrt(x)": np.sqrt, "tanh(x)": np.tanh, "x/3": lambda x: x / 3}
    f = fpc.loads(program("x", *functions), target, precision=precision).f
    for points in (np.array(REAL[2:-3], np.longdouble), np.array(COMPLEX, np.clongdouble)):
        narrow = points.astype(f(points)[0].dtype)
        agree(functions, f(narrow), narrow.astype(points.dtype), tolerance)


@needs_racket
def test_complex_values_in_algol(tmp_path):
    statements = calls([(z,) for z in COMPLEX], len(ELEMENTARY))
    got = printed(tmp_path, program("x", *ELEMENTARY), statements).reshape(len(COMPLEX), -1)
    agree(ELEMENTARY, got.T, np.array(COMPLEX), 1e-14)


@needs_racket
def test_real_values_in_algol(tmp_path):
    branched = ("acosh(x)", "atanh(x)", "log1p(x)", "log10(x)")
    functions = {text: f for text, f in (ELEMENTARY | REAL_ONLY).items() if text not in branched}
    statements = calls([(float(x),) for x in REAL], len(functions))
    got = printed(tmp_path, program("x", *functions, real="x"), statements).reshape(len(REAL), -1)
    agree(functions, got.T.real, np.array(REAL), 1e-13)


@needs_racket
def test_algol_is_passed_what_it_lacks_and_its_library_gives_way(tmp_path):
    source = "KERNEL floor(cbrt); OUTPUT R(y := floor(cbrt(cbrt)) + erfc(cbrt)); END KERNEL;"
    statements = """begin integer y;
      integer procedure twice(z); value z; integer z; twice := PR(2, z);
      y := RN(0); floor(RN(30), twice, y); PRINT(y) end"""
    assert printed(tmp_path, source, statements) == [63]


def test_c_is_passed_what_it_lacks(tmp_path):
    (tmp_path / "f.c").write_text(fpc.compile(program("x", "erfc(x) + besselj(2, x)"), "c"))
    (tmp_path / "main.c").write_text("""#include <stdio.h>\n#include "f.c"
      static int bessel(size_t n, const double *in, int real, double *out) {
          for (size_t k = 0; k < n; k++) out[k] = jn((int)in[k], in[n + k]);
          return !real;
      }
      int main(void) { double x = 1.5, y; fpc_real_f(1, &x, bessel, &y); printf("%.17g", y); }""")
    command = "cc -Wall -Werror main.c -lm && ./a.out"
    done = subprocess.run(command, shell=True, cwd=tmp_path, capture_output=True, check=True)
    assert float(done.stdout) == pytest.approx(sp.erfc(1.5) + sp.jv(2, 1.5), 1e-14)


def test_scipy_is_imported_only_when_it_is_called(tmp_path):
    assert "scipy" not in fpc.compile(program("x", *ELEMENTARY, *REAL_ONLY), "native").lower()
    (tmp_path / "module.py").write_text(fpc.compile(program("x", "erfc(x)"), "native"))
    script = """import module, sys
for x in (1.0, 1j): module.f(x); print("scipy" in sys.modules)"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert done.stdout.split() == [b"False", b"True"]


@on_both_targets
def test_scipy_has_no_extended_precision(target):
    source = "OUTPUT R(y := x);\nOUTPUT R(z := besselj(0, x));"
    with pytest.raises(fpc.FormulaError, match=re.escape("--precision double")) as caught:
        fpc.compile(source, target, precision="extended")
    assert caught.value.line == 2
