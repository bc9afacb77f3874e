"""The list of targets, and what the command line and the API make of their options."""

import subprocess
import sys

import pytest

import fpc

KERNEL = "OUTPUT R(y := x/3);"
PROBLEM = "CAUCHY p(t); UNKNOWN y; EQUATION DER(y, t) = y; END CAUCHY;"


def compile_file(folder, *flags):
    command = [sys.executable, "-m", "fpc", "compile", "-", *flags]
    return subprocess.run(command, input=KERNEL, cwd=folder, capture_output=True, text=True)


@pytest.mark.parametrize(
    "target, options, advice",
    [
        ("julia", {}, "numpy, native, c, fortran, jax, algol"),
        ("numpy", {"precision": "half"}, "single, double or extended"),
        ("jax", {"precision": "extended"}, "single or double, or --target numpy, native, c or f"),
        ("algol", {"precision": "single"}, "--precision double"),
        ("native", {"plain": True}, "--target numpy, c or fortran"),
        ("c", {"order": -1}, "whole number"),
        ("c", {"order": 2.5}, "whole number"),
    ],
)
def test_what_cannot_work_names_what_can(target, options, advice):
    with pytest.raises(ValueError, match=advice):
        fpc.compile(KERNEL, target, **options)


@pytest.mark.parametrize(
    "source, target, plain, advice",
    [
        ("OUTPUT R(y := i*x)", "c", True, "without --plain"),
        (PROBLEM, "c", True, "--order"),
        (PROBLEM, "fortran", False, "--order"),
        (PROBLEM, "jax", False, "--order"),
    ],
)
def test_what_a_target_lacks_is_located(source, target, plain, advice):
    with pytest.raises(fpc.FormulaError, match=rf"(?s)<string>:1:.*{advice}"):
        fpc.compile(source, target, plain=plain)


def test_only_python_can_be_loaded():
    with pytest.raises(ValueError, match="numpy, native, jax"):
        fpc.loads(KERNEL, "fortran")


@pytest.mark.parametrize(
    "name, flags, target, warns",
    [
        ("k.F90", [], "fortran", False),
        ("k.h", ["--target", "c"], "c", False),
        ("k.txt", [], "numpy", False),
        ("k.jl", [], "numpy", True),
        ("k.py", ["--target", "algol"], "algol", True),
        ("k.jl", ["--no-warnings"], "numpy", False),
    ],
)
def test_the_ending_of_the_output(tmp_path, name, flags, target, warns):
    done = compile_file(tmp_path, "-o", name, *flags)
    assert (tmp_path / name).read_text() == fpc.compile(KERNEL, target)
    assert ("warning" in done.stderr and "--target" in done.stderr) if warns else not done.stderr


def test_flags_that_do_not_go_together_write_nothing(tmp_path):
    done = compile_file(tmp_path, "-o", "k.a60", "--plain")
    assert done.returncode == 2 and "--target numpy" in done.stderr and not any(tmp_path.iterdir())
