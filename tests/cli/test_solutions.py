"""`fpc taylor` and `fpc integrate`, against closed forms."""

import csv
import math
import os
import shlex
import subprocess
import sys

import numpy as np
import pytest
from command_tools import command
from matplotlib.figure import Figure

PROBLEMS = """
CAUCHY spring(t); UNKNOWN x; EQUATION DER(x, t, t) = -lambda*x; INITIAL DER(x, t) = v; END CAUCHY;
CAUCHY pole(t); UNKNOWN y[1]; EQUATION DER(y[1], t) = y[1]^2; END CAUCHY;
CAUCHY heat(t, x); UNKNOWN u; EQUATION DER(u, t) = DER(u, x, x); END CAUCHY;
FUNCTION erf(u) DER exp(-u^2);
CAUCHY special(t); UNKNOWN y; EQUATION DER(y, t) = erf(y); END CAUCHY;
"""
SPRING = "--problem spring lambda=1 x=0 v=1"


def solve(line, program=PROBLEMS):
    name, *rest = shlex.split(line)
    return command(name, "-", "--target", "numpy", *rest, stdin=program)


def table(line, program=PROBLEMS):
    status, out, err = solve(line, program)
    assert (status, err) == (0, "")
    names, *rows = csv.reader(out.splitlines())
    return dict(zip(names, np.array(rows, float).T, strict=True))


def close(found, wanted):
    np.testing.assert_allclose(found, wanted, rtol=1e-13, atol=1e-14)


def test_coefficients_are_written_in_full():
    out = solve("taylor x=0 --order 3 --problem spring lambda=2 v=pi/2").out
    assert out == f"t,x\n0,0.0\n1,{math.pi / 2}\n2,0.0\n3,{-math.pi / 6}\n"


def test_data_of_a_pde_is_a_formula():
    found = table("taylor --problem heat --order 4 u=a*exp(2*x) a=3 x=0.5 t=7")
    terms = zip(found["t"].astype(int), found["x"].astype(int), strict=True)
    wanted = [3 * math.e * 4**j * 2**k / math.factorial(j) / math.factorial(k) for j, k in terms]
    assert len(wanted) == 15
    close(found["u"], wanted)


@pytest.mark.parametrize("target", ["numpy", "native"])
def test_a_trajectory(target):
    found = table(f"integrate {SPRING} --from 1 --to -pi/2 --rows 7 --target {target}")
    assert list(found) == ["t", "x", "x_t"] and found["t"][-1] == -math.pi / 2
    close(found["t"], np.linspace(1, -math.pi / 2, 7))
    close([found["x"], found["x_t"]], [np.sin(found["t"] - 1), np.cos(found["t"] - 1)])


def test_complex_data_replaces_initial():
    found = table("integrate --problem spring --to 2 t=1 lambda=1 x=1 x_t=i --columns x")
    assert list(found) == ["t", "x.real", "x.imag"]
    close(found["x.real"] + 1j * found["x.imag"], np.exp(1j * (found["t"] - 1)))


def test_the_tolerance_is_used():
    error = abs(table(f"integrate {SPRING} --to 10 --tol 1e-4")["x"][-1] - math.sin(10))
    assert 1e-12 < error < 1e-3


def test_stages_and_an_output_file(tmp_path):
    writer = "PR STRING(CAUCHY c(t)); UNKNOWN y; EQUATION DER(y, t)) = 2; END CAUCHY)"
    out = tmp_path / "out.csv"
    assert solve(f"integrate --stages 2 --to 0 --rows 2 y=1 -o {out}", writer) == (0, "", "")
    assert out.read_text() == "t,y\n0.0,1.0\n0.0,1.0\n"


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("taylor --order 2", 2, "--problem: spring, pole, heat, special"),
        ("taylor --order 2 --problem spring x=1", 2, "needs a value for lambda_, v"),
        ("taylor --order 2 --problem heat", 2, "as in 'u=sin(x)'"),
        ("taylor --order 2 --problem heat u=u", 2, "cannot mention an unknown"),
        ("taylor --order 2 --problem special y=1", 1, "erf, so call it from Python"),
        (f"taylor --order 2 {SPRING} lamda=1", 2, "did you mean lambda_?"),
        (f"taylor --order 2 {SPRING} x=1", 2, "x is given twice"),
        (f"taylor --order 2 {SPRING} t", 2, "NAME=VALUE"),
        (f"taylor --order 2 {SPRING} t=0,5", 2, "decimal point"),
        (f"taylor --order 2 {SPRING} t=b", 2, "b has no value"),
        (f"taylor --order 2 {SPRING} t=ln(0)", 2, "finite"),
        (f"taylor --order 2 {SPRING} t=1e400", 2, "finite"),
        (f"taylor --order 2 {SPRING} -o s.png --plot ./s.png", 2, "the same file"),
        (f"taylor --order 2 {SPRING} --columns z", 2, "not among the results: x"),
        (f"taylor --order 2 {SPRING} --max-memory lots", 2, "such as 20G"),
        (f"taylor --order 9000 {SPRING} --max-memory 1K", 1, "raise it with --max-memory"),
        (f"taylor --order 2 {SPRING} --plot out.doc", 2, ".png"),
        ("integrate --to 1 --problem heat u=x", 2, "periodic box"),
        ("integrate --to 2 --problem pole y[1]=1 --tol 1e-6", 1, "blows up"),
        (f"integrate {SPRING} --to i", 2, "--to must be real"),
        (f"integrate {SPRING} --to 1 --tol 2", 2, "between 0 and 1"),
        (f"integrate {SPRING} --to 1 --from 0 t=0", 2, "both give"),
        (f"integrate {SPRING} --to 1 --rows 1000000000000", 2, "limit"),
    ],
)
def test_refusals(line, status, cause):
    done = solve(line)
    assert (done.status, done.out) == (status, "") and cause in done.err


def test_a_program_without_a_problem():
    done = solve("taylor --order 1", "f := 1")
    assert done.status == 1 and "no CAUCHY block" in done.err


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Gives the axes of a command's picture."""
    figures, save = [], Figure.savefig
    monkeypatch.setattr(Figure, "savefig", lambda f, *a, **k: (figures.append(f), save(f, *a, **k)))

    def draw(line):
        table(f"{line} --plot {tmp_path / 'out.png'}")
        assert (tmp_path / "out.png").read_bytes().startswith(b"\x89PNG")
        return figures[-1].axes

    return draw


def test_picture_of_a_trajectory(drawn):
    position, _, portrait = drawn(f"integrate {SPRING} --to -7 --rows 2")
    times, values = position.lines[0].get_data()
    assert len(times) > 1000
    close(values, np.sin(times))
    close(np.hypot(*portrait.lines[0].get_data()), 1)


def test_picture_of_a_series_stays_where_it_converges(drawn):
    (axes,) = drawn("taylor --problem pole --order 20 y_1=1/3 t=1")
    times, values = axes.lines[0].get_data()
    assert 1.5 < times[-1] - 1 < 3
    np.testing.assert_allclose(values, 1 / (4 - times), rtol=0.02)


def test_picture_of_a_long_series_stops_before_rounding_swamps_it(drawn):
    (axes,) = drawn(f"taylor {SPRING} --order 200")
    times, values = axes.lines[0].get_data()
    assert times[-1] > 20
    np.testing.assert_allclose(values, np.sin(times), atol=0.02)


def test_picture_of_a_pde(drawn):
    (axes,) = drawn("taylor --problem heat --order 12 u=sin(x) x=1")
    places, values = axes.lines[-1].get_data()
    time = float(axes.lines[-1].get_label().removeprefix("t = "))
    assert time > 0.3
    np.testing.assert_allclose(values, np.exp(-time) * np.sin(places), atol=0.02)


def test_without_matplotlib(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    done = solve(f"taylor --order 1 {SPRING} --plot out.png")
    assert (done.status, done.out) == (2, "") and "pip install matplotlib" in done.err


def test_the_users_matplotlibrc_changes_nothing(tmp_path):
    def picture(**environment):
        line = f"taylor - --order 9 {SPRING} v=10^9 --plot out.png".replace(" v=1 ", " ")
        done = subprocess.run(
            [sys.executable, "-m", "fpc", *line.split()],
            input=PROBLEMS.encode(),
            capture_output=True,
            cwd=tmp_path,
            env=os.environ | environment,
        )
        assert (done.returncode, done.stderr) == (0, b"")
        return (tmp_path / "out.png").read_bytes()

    plain = picture()
    (tmp_path / "matplotlibrc").write_text(
        "text.usetex: True\naxes.formatter.use_mathtext: True\nfont.family: Missing\n"
        "savefig.dpi: 9000\naxes.prop_cycle: cycler(color='w')\nno.such.key: 1\nbackend: qtagg\n"
    )
    assert picture(MPLBACKEND="missing") == plain


def test_data_with_the_name_of_an_option():
    program = "CAUCHY c(t); UNKNOWN tol; EQUATION DER(tol, t) = 1; INITIAL tol = 5; END CAUCHY"
    for name in "tol", "tol_":
        close(table(f"integrate --to 1 --rows 2 {name}=2", program)["tol_"], [2, 3])
