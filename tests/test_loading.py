"""Modules that are loaded from memory."""

import copy
import pickle
import subprocess
import sys

import pytest
from kernel_tools import on_both_targets, program

import fpc

SOURCE = (
    program("x", "a := x + 1", "b := x^2")
    + "CAUCHY growth(t); UNKNOWN u; EQUATION DER(u, t) = u; END CAUCHY;"
)


@on_both_targets
def test_unpickling_in_a_fresh_process(target):
    module = fpc.loads(SOURCE, target)
    growth = module.growth
    things = module.f, module.f(3), growth, growth.taylor, growth.taylor(2, u=4)
    script = """
import pickle, sys
f, result, growth, taylor, series, orbit = pickle.load(sys.stdin.buffer)
assert f(3) == result and type(f(3)) is type(result) and result.b == 9
assert growth.taylor(2, u=4)(t=1) == taylor(2, u=4)(t=1) == series(t=1) == 10
assert abs(orbit.u[1] - 2.718281828459045) < 1e-13
pickle.dump(f(5), sys.stdout.buffer)
"""
    sent = pickle.dumps((*things, growth.integrate([0, 1], u=1)))
    done = subprocess.run([sys.executable, "-c", script], input=sent, capture_output=True)
    assert done.returncode == 0, done.stderr.decode()
    assert pickle.loads(done.stdout).b == 25


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_copying(duplicate):
    module = fpc.loads(SOURCE, "numpy")
    assert duplicate(module.f) is module.f
    assert duplicate(module.f(2)).b == 4
    assert duplicate(module.growth.taylor(2, u=4))(t=1) == 10


def test_without_a_compiler_the_target_is_numpy(monkeypatch):
    monkeypatch.setenv("CC", "no-such-cc")
    with pytest.warns(RuntimeWarning, match="no C compiler") as caught:
        assert fpc.loads(program("x", "x + 2")).f(1) == 3
    assert [warning.filename for warning in caught] == [__file__]


def test_a_stub_of_a_compiler_gets_one_notice(monkeypatch, tmp_path):
    (stub := tmp_path / "cc").write_text("#!/bin/sh\necho no developer tools; exit 1\n")
    stub.chmod(0o755)
    monkeypatch.setenv("CC", str(stub))
    with pytest.warns(RuntimeWarning, match="no developer tools.*numpy") as caught:
        assert fpc.loads(program("x", "x + 2")).f(1) == 3
        assert fpc.loads(program("x", "x + 3")).f(1) == 4
    assert len(caught) == 1
