"""`fpc integrate` with boxes, arrays, outputs and events."""

import csv
import shlex
from contextlib import nullcontext

import numpy as np
import pytest
from command_tools import command
from matplotlib.figure import Figure
from numpy import cos, exp, pi, sin
from PIL import Image

from fpc.progress import shown_on

PROGRAM = """
CAUCHY drift(t, x); UNKNOWN u; EQUATION DER(u,t) = c*DER(u,x); INITIAL u = sin(x);
  OUTPUT R(slope := scale*DER(u,x)); END CAUCHY;
CAUCHY heat(t, x, y); UNKNOWN u; EQUATION DER(u,t) = DER(u,x,x) + DER(u,y,y); END CAUCHY;
CAUCHY space(t, x, y, z); UNKNOWN u; EQUATION DER(u,t) = DER(u,x); END CAUCHY;
CAUCHY burgers(t, x); UNKNOWN u; EQUATION DER(u,t) = -u*DER(u,x); INITIAL u = sin(x); END CAUCHY;
CAUCHY springs(t); ARRAY q[0..1], K[0..1, 0..1]; UNKNOWN q; EQUATION DER(q,t,t) = -K*q;
  OUTPUT R(force := -K*q); END CAUCHY;
CAUCHY ball(t); UNKNOWN h; EQUATION DER(h,t,t) = -2;
  EVENT bounce WHEN h < 0 THEN DER(h,t) = -DER(h,t)/2;
  EVENT top WHEN DER(h,t) < 0;
  EVENT late WHEN t > limit THEN STOP;
  OUTPUT R(energy := DER(h,t)^2/2 + 2*h);
END CAUCHY;
CAUCHY decay(t); UNKNOWN a, b; EQUATION DER(a,t) = 0; EQUATION DER(b,t) = -b; END CAUCHY;
"""
DRIFT = "drift --to 2 x=-pi..pi c=3"
HEAT = "heat --to 0.3 x=0..2*pi y=0..pi u=sin(x)*cos(2*y)"
SPRINGS = "springs --to 1 --rows 3 'K=[[1, 0], [0, min(4, 9)]]' q=[1,2] q_t=0"
BALL = "ball --to 3 --rows 7 h=1 h_t=0 limit=2.1"


def solve(line):
    return command(
        "integrate", "-", "--target", "numpy", "--problem", *shlex.split(line), stdin=PROGRAM
    )


def columns(text):
    names, *rows = csv.reader(text.splitlines())
    return dict(zip(names, np.array(rows, float).T, strict=True))


def table(line):
    status, out, err = solve(line)
    assert (status, err) == (0, "")
    return columns(out)


def close(found, wanted, tolerance=1e-10):
    np.testing.assert_allclose(found, wanted, rtol=0, atol=tolerance)


def test_a_table_on_a_line_with_an_output():
    found = table(f"{DRIFT} --from 3 --rows 3 --points 12 --columns slope,u scale=2")
    assert list(found) == ["t", "x", "slope", "u"]
    close(found["t"], np.repeat([3, 2.5, 2], 12))
    phase = found["x"] + 3 * (found["t"] - 3)
    close([found["slope"], found["u"]], [2 * cos(phase), sin(phase)])


def test_a_plane_as_a_table_and_as_arrays(tmp_path):
    found = table(f"{HEAT} --points 8,9")
    close(found["u"], exp(-5 * found["t"]) * sin(found["x"]) * cos(2 * found["y"]))
    assert solve(f"{HEAT} --points 8,9 -o {tmp_path / 'out.NPZ'}") == (0, "", "")
    arrays = np.load(tmp_path / "out.NPZ")
    assert [arrays[name].shape for name in "txyu"] == [(11,), (8,), (9,), (11, 8, 9)]
    close(arrays["u"].ravel(), found["u"], 0)


def test_arrays_as_values_columns_and_archives(tmp_path):
    found = table(f"{SPRINGS} --columns q,force[1]")
    assert list(found) == ["t", "q_0", "q_1", "force_1"]
    close([found["q_0"], found["force_1"]], [cos(found["t"]), -8 * cos(2 * found["t"])])
    solve(f"{SPRINGS} -o {tmp_path / 'out.npz'}")
    close(np.load(tmp_path / "out.npz")["q_t"][-1], [-sin(1), -4 * sin(2)])


def test_coefficients_in_an_archive(tmp_path):
    line = f"- --problem drift --order 1 c=i --columns u,slope scale=1 x=1 -o {tmp_path / 'u.npz'}"
    assert command("taylor", *line.split(), stdin=PROGRAM).status == 0
    arrays = np.load(tmp_path / "u.npz")
    close([arrays["t"], arrays["u"]], [[0, 1, 0], [sin(1), 1j * cos(1), cos(1)]])
    close(arrays["slope"], [cos(1), -1j * sin(1), -sin(1)])


def test_events_and_a_stop(tmp_path):
    status, out, err = solve(f"{BALL} --columns energy --events {tmp_path / 'events.csv'}")
    assert status == 0 and err.startswith("ball stopped at t = 2.")
    close(columns(out)["energy"][[1, 3, 5, 6]], [2, 0.5, np.nan, np.nan])
    names, *rows = csv.reader((tmp_path / "events.csv").read_text().splitlines())
    rows = [row for row in rows if float(row[1]) > 0.5]
    assert names == ["event", "t", "h", "h_t"]
    assert [row[0] for row in rows] == ["bounce", "top", "bounce", "late"]
    wanted = [[1, 0, -2], [1.5, 0.25, 0], [2, 0, -1], [2.1, 0.04, 0.3]]
    close(np.array([row[1:] for row in rows], float), wanted)


def test_an_absolute_tolerance_keeps_a_small_field_accurate():
    line = "decay --to 60 --rows 2 a=1 b=1 --tol 1e-9"
    assert abs(table(line)["b"][-1] * exp(60) - 1) > 1
    for bound in "1e-40", "a=1,b=1e-40":
        close(table(f"{line} --atol {bound}")["b"][-1] * exp(60), 1, 1e-6)


@pytest.mark.parametrize(
    ("line", "status", "cause"),
    [
        ("drift --to 1 c=1", 2, "needs a periodic box, as in x=0..2*pi"),
        ("drift --to 1 c=1 x=3", 2, "ends of the box"),
        ("drift --to 1 c=1 x=3..1", 2, "must rise"),
        ("drift --to 1 c=[1,2] x=0..1", 2, "c is no array"),
        ("drift --to 1 c=1 x=0..1", 1, "not periodic"),
        ("burgers --to 2 x=0..2*pi --points 64", 1, "finer grid with --points N"),
        (f"{DRIFT} --points 8,8", 2, "one for each of x"),
        (f"{DRIFT} --points 99999999 --max-memory 1G", 1, "raise it with --max-memory"),
        (f"{DRIFT} --columns slope", 2, "scale"),
        (f"{DRIFT} --atol 1e-9", 2, "is for an ODE"),
        (f"{BALL} --points 8", 2, "is for a PDE"),
        (f"{BALL} --plot out.gif", 2, "only a PDE"),
        (f"{BALL} --atol z=1", 2, "not among the results"),
        (f"{BALL} --events a.csv -o ./a.csv", 2, "the same file"),
        (f"{SPRINGS} --events a.csv", 2, "has no EVENT"),
        (f"{SPRINGS} q[0]=1", 2, "given twice"),
        ("springs --to 1 K=[1,2] q=0 q_t=0", 2, "K has 2 by 2 members"),
    ],
)
def test_refusals(line, status, cause):
    done = solve(line)
    assert (done.status, done.out) == (status, "") and cause in done.err


def test_a_stiff_problem_is_warned_of_once():
    program = "CAUCHY s(t); UNKNOWN y; EQUATION DER(y,t) = 10^5*(cos(t) - y); END CAUCHY"
    done = command("integrate", "-", "--to", "5", "y=0", "--target", "native", stdin=program)
    assert done.status == 0 and done.err.count("STIFF") == 1


def test_the_progress_bar_fills():
    lines = []
    with shown_on(lambda line: nullcontext(lines.append(line))):
        table("burgers --to 0.5 x=0..2*pi --rows 2")
    shares = [int(line.split()[-1][:-1]) for line in lines if line.endswith("%")]
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 100


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """Gives a command's figure."""
    figures = []
    monkeypatch.setattr(Figure, "savefig", lambda figure, *_, **__: figures.append(figure))

    def draw(line):
        assert solve(f"{line} --rows 2 --plot {tmp_path / 'out.png'}").status == 0
        return figures[-1]

    return draw


def test_picture_on_a_line(drawn):
    profiles, history, _ = drawn(f"{DRIFT} --points 8").axes
    places, values = profiles.lines[-1].get_data()
    assert len(places) > 500 and profiles.lines[-1].get_label() == "t = 2"
    close(values, sin(places + 6))
    close(history.images[0].get_array()[200], sin(places + 3))


def test_pictures_of_a_plane_and_of_slices(drawn):
    last = drawn(HEAT).axes[-1].images[0].get_array()
    y, x = np.ix_(np.linspace(0, pi, len(last)), np.linspace(0, 2 * pi, len(last.T)))
    close(last, exp(-1.5) * sin(x) * cos(2 * y))
    figure = drawn("space --to 1 x=0..2*pi y=0..2*pi z=0..2*pi u=sin(x)*sin(y)*sin(z)")
    assert figure.axes[0].get_title() == "u at z = 1.57,  t = 0"


def test_events_are_marked(drawn):
    height = drawn(BALL).axes[0]
    marks = {line.get_label(): line.get_data() for line in height.lines}
    close(marks["bounce"], [[1, 2], [0, 0]])
    assert len(marks["h"][0]) > 10_000 and np.isfinite(marks["h"][1][:-1]).all()


def test_an_animation(tmp_path, monkeypatch):
    monkeypatch.setattr("fpc.cli.field_pictures._FRAMES", {1: 5, 2: 3})
    for line, count in (DRIFT, 5), (HEAT, 3):
        assert solve(f"{line} --rows 2 --plot {tmp_path / 'out.gif'}").status == 0
        with Image.open(tmp_path / "out.gif") as film:
            assert film.n_frames == count
