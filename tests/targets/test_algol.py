"""The ALGOL 60 target, run by Racket and compared with the numpy target."""

import functools
import itertools
import re
from pathlib import Path

import numpy as np
import pytest
from algol_tools import PLACEHOLDER, calls, needs_racket, printed, racket
from kernel_tools import program

import fpc

FUNCTIONS = "exp ln sqrt sin cos tan sinh cosh tanh arcsin arccos arctan"


@pytest.fixture
def run(tmp_path):
    return functools.partial(printed, tmp_path)


def compare(run, source, points, tolerance=1e-14):
    with np.errstate(all="ignore"):
        expected = np.array([np.atleast_1d(fpc.loads(source, "numpy").f(*p)) for p in points])
    got = run(source, calls(points, expected.shape[1])).reshape(expected.shape)
    finite = np.isfinite(expected)
    assert finite.mean() > 0.8
    np.testing.assert_allclose(got[finite], expected[finite], rtol=tolerance, atol=0)
    assert not np.isfinite(got[~finite]).any()


@needs_racket
def test_functions_on_and_off_their_cuts(run):
    parts = [-30.0, -2.5, -1.0, -0.6, -0.0, 0.0, 1e-9, 0.8, 1.0, 1.0000001, 3.0]
    points = [(complex(x, y),) for x, y in itertools.product(parts, parts)]
    points += [(complex(1e200, 1e-3),), (complex(-1e-200, 1e-190),), (complex(np.pi / 2, 1e-7),)]
    formulas = [f"{name}(z)" for name in FUNCTIONS.split()]
    compare(run, program("z", *formulas), points)


@needs_racket
def test_real_and_complex_arithmetic(run):
    formulas = [f"{name}(a)" for name in FUNCTIONS.split()]
    formulas += ["a - (b - a*b)/(a*(-b))", "-(a + b)", "(-a)^2 - a^-3 + 2^b", "z + a - b", "a - z"]
    formulas += ["z - (a + b)", "-z", "a/z", "z/a", "a*z/(1 + 2*i)", "z^7", "z^a", "a^z", "a^b"]
    formulas += ["i", "pi", "z", "a", "z*10^-40 + 10^30*i", "sqrt(-2)*a", "(z/10^200)/(z/10^201)"]
    formulas += ["m := a*b", "n := m*z", "q := z*n + m", "w := z*n", "also := z*n"]
    points = [(1.5 - 2j, 0.3, -1.25), (-2 + 0j, -25.0, 0.5), (0.1j, 1e-8, 3.0)]
    compare(run, program("z, a, b", *formulas, real="a, b"), points, 1e-13)


@needs_racket
def test_high_powers(run):
    formulas = ["z^100001", "a^100001", "i^(10^30 + 1)*z", "SIMPL((z + a + 1)^6)"]
    compare(run, program("z, a", *formulas, real="a"), [(0.6 + 0.8j, -1.0001), (1j, 1.0)], 1e-10)


@needs_racket
def test_long_and_deep_formulas(run):
    long = "+".join(f"z^{k}" for k in range(60))
    deep = "1+a*(" * 100 + "1" + ")" * 100
    compare(run, program("z, a", long, deep, real="a"), [(0.6 + 0.7j, 0.999)], 1e-12)


@needs_racket
def test_temporaries_are_reclaimed_and_an_output_may_be_the_argument(run):
    source = program("z, c", "square := z^2", "next := z - (square - c)/(2*z)")
    statements = """begin integer z, s, k;
      z := CN(1, 1); s := RN(0);
      for k := 1 step 1 until 20000 do f(z, CN(-3, 4), s, z);
      PRINT(z); f(z, z, z, s); PRINT(s); PRINT(RN(top))
    end"""
    root, last, top = run(source, statements)
    assert root == pytest.approx(1 + 2j)
    assert last == pytest.approx(1 + 1j)
    assert top.real < 10


@needs_racket
def test_declared_functions_may_use_assign_and_kernels(run):
    source = "KERNEL cube(z); OUTPUT C(y := z^3); END KERNEL;" + program(
        "z", "(z + 1)*g(z - 1, 2) + z", before="FUNCTION g;"
    )
    statements = """begin integer y;
      integer procedure mine(u, v); value u, v; integer u, v;
      begin integer w; w := RN(0); cube(u, w); ASSIGN(w, P(w, v)); mine := w end;
      y := RN(0); f(CN(2, 1), mine, y); PRINT(y)
    end"""
    assert run(source, statements) == pytest.approx([(3 + 1j) * 2 * (1 + 1j) ** 3 + 2 + 1j])


@needs_racket
def test_names_and_labels_are_harmless(run):
    names = "S, P, CN, top, mark, t, r, j, iu, begin, value, lambda, val, kont, let, void, coerce,"
    names += "values, define, expt, quote, hypot, commentary, a[1], a1, a_2, ω, _, x, xIn"
    total = "+".join(f"{k}*{name}" for k, name in enumerate(names.split(","), 1))
    source = program(
        names,
        f"y; end comment `' #lang := ({total})^2*sin({total})",
        "ASSIGN := tanh(val^2)",
        "2 := x",
        real="val, expt, begin",
        before="".join(
            f"KERNEL {name}(x); OUTPUT R(y := x); END KERNEL;" for name in ("map", "Q", "args")
        ),
    )
    real = [name.strip() in ("val", "expt", "begin") for name in names.split(",")]
    point = [k / 64 if is_real else complex(k, 1) / 4096 for k, is_real in enumerate(real)]
    compare(run, source, [point], 1e-12)


@needs_racket
def test_the_manual_s_example(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "algol.md").read_text()
    (source,), (procedure, statements), (printed,) = (
        re.findall(f"```{kind}\n(.*?)```", page, re.DOTALL) for kind in ("fp", "algol", "output")
    )
    code = fpc.compile(source, "algol")
    assert procedure in code
    assert racket(tmp_path / "called.a60", code.replace(PLACEHOLDER, statements)) == printed


def test_cauchy_block_is_refused():
    source = "OUTPUT R(y := x);\nCAUCHY p(t); UNKNOWN u; EQUATION DER(u, t) = u; END CAUCHY;"
    with pytest.raises(fpc.FormulaError, match="--order") as caught:
        fpc.compile(source, "algol")
    assert caught.value.line == 2
