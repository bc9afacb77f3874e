"""What release 1.0.0 wrote, printed and offered still holds."""

import json
import pickle
import subprocess
import sys

import numpy as np
import pytest
import release_tools
from cauchy_tools import assert_close
from release_tools import FOLDER, MODELS, MODULE_NAME, PROGRAMS, RECORDED, TARGETS

import fpc


def unpickled(name):
    return pickle.loads((RECORDED / f"{name}.pickle").read_bytes())


def check_results(things):
    outputs, series, path = things["outputs"], things["series"], things["path"]
    assert outputs._fields == ("decay", "frequency")
    assert_close(outputs, [[0, 4], [5, 3]])
    assert (series.order, series.variables, series.unknowns) == (3, ("t",), ("x",))
    assert_close(series.coefficient("x", 2), [-2, -4])
    assert_close(series(t=0.5), [[0.5, 1]])
    assert things["partial"].exponents.tolist()[:4] == [[0, 0], [1, 0], [0, 1], [2, 0]]
    assert_close(things["partial"](t=2), [48])
    assert path._fields == ("x", "x_t")
    assert_close(path, [[[1, 1], [-1, 1]], np.zeros((2, 2))])
    assert_close(path.x[1], [-1, 1])
    assert all(repr(thing) for thing in things.values())


def check_kernel(slope):
    assert_close(slope(1, z=2j, j=np.sin), 2j * (np.sin(1) + np.cos(1)))


def check_problems(things):
    assert things["problem"].data == ("x", "x_t")
    assert_close(things["problem"].integrate([0, 1], x=0, x_t=1, k=1).x, [0, np.sin(1)])
    assert_close(things["method"](1, u=[0, 0, 1]).coefficient("u", 1, 0), 2)


@pytest.mark.parametrize("target", TARGETS)
def test_pickles_of_a_loaded_module(target):
    things = unpickled(target)
    check_results(things)
    check_results(pickle.loads(pickle.dumps(things)))
    check_results(release_tools.results(things["module"]))
    check_kernel(things["kernel"])
    check_problems(things)


@pytest.mark.parametrize("target", TARGETS)
def test_pickles_outlive_a_new_compilation_of_their_file(target, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, MODULE_NAME, None)
    release_tools.imported_from_file(tmp_path, target)
    things = unpickled("file")
    check_results(things)
    check_results(pickle.loads(pickle.dumps(things)))
    check_kernel(things["kernel"])
    check_problems(things)
    check_problems(pickle.loads(pickle.dumps(things)))


def test_the_interface_of_a_generated_module():
    module = fpc.load(MODELS, "numpy")
    check_results(release_tools.results(module))
    check_kernel(module.slope)
    names = ("variables", "unknowns", "parameters", "data", "functions")
    assert [getattr(module.forced, name) for name in names] == [("t",), ("y",), (), ("y",), ("j",)]
    assert module.heat.data_exponents(1).tolist() == [[0], [1], [2]]
    assert_close(module.forced.integrate([0, 1], 1e-15, y=1, j=np.sin).y, [1, 1 / np.cos(1)])


def test_the_c_interface(tmp_path):
    (tmp_path / "models.c").write_text(fpc.compile(MODELS.read_bytes(), "c"), encoding="utf-8")
    build = ["cc", "-I.", FOLDER / "caller.c", "models.c", "-lm", "-o", "caller"]
    subprocess.run(build, cwd=tmp_path, check=True)
    done = subprocess.run([tmp_path / "caller"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")


@pytest.mark.parametrize("program", PROGRAMS, ids=lambda program: program.stem)
def test_printed_output(program):
    assert release_tools.printed(program) == (RECORDED / f"{program.stem}.txt").read_text("utf-8")


def test_flags():
    today = release_tools.flags()
    for flag, (default, choices) in json.loads((RECORDED / "flags.json").read_text()).items():
        # A default of None is worked out later, and a flag without choices takes any.
        assert today[flag][0] in (default, None), flag
        assert set(choices) <= set(today[flag][1] or choices), flag


def test_signatures():
    today = release_tools.signatures()
    for name, parameters in json.loads((RECORDED / "signatures.json").read_text()).items():
        assert today[name][: len(parameters)] == parameters
        assert all("=" in added for added in today[name][len(parameters) :])
