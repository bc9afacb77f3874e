"""The programs in `callers` check the c target's functions against closed forms."""

import shutil
import subprocess
from pathlib import Path

import pytest

import fpc

CALLERS = Path(__file__).parent / "callers"
TYPES = {"single": ("float", "f"), "double": ("double", ""), "extended": ("long double", "l")}
STRICT = ["-Wall", "-Wextra", "-Werror", "-ffp-contract=off"]
SANITIZERS = "-fsanitize=address,undefined -fno-sanitize-recover=all"


def check(name, command, precision, sizes, folder):
    source = (CALLERS / f"{name}.fp").read_text()
    (folder / "problems.c").write_text(fpc.compile(source, "c", precision=precision))
    real, suffix = TYPES[precision]
    files = [f"-DREAL={real}", f"-DSUFFIX={suffix}", "-I.", CALLERS / f"{name}.c", "problems.c"]
    subprocess.run([*command.split(), *STRICT, *files, "-o", "run", "-lm"], cwd=folder, check=True)
    done = subprocess.run([folder / "run", *sizes.split()], capture_output=True, text=True)
    assert (done.stdout, done.stderr, done.returncode) == ("passed\n", "", 0)


@pytest.mark.parametrize(
    ("name", "command", "precision"),
    [
        ("events", "clang -O0", "single"),
        ("events", "gcc -O0", "extended"),
        ("implicit", "gcc -O1 -march=native", "single"),
        ("implicit", "clang -O0", "extended"),
        ("stiff", "clang -O0", "double"),
        ("partial", "clang -O0", "extended"),
        ("partial", "gcc -O2 -march=native", "single"),
    ],
)
def test_caller(name, command, precision, tmp_path):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"cannot run {command}")
    check(name, command, precision, "1 19", tmp_path)


@pytest.fixture(scope="module")
def sanitizing(tmp_path_factory):
    """A command whose programs do stop at an overrun."""
    folder = tmp_path_factory.mktemp("probe")
    (folder / "probe.c").write_text(
        "#include <stdlib.h>\nint main(int n, char **v) { return ((char *)malloc(1))[n]; }"
    )
    for compiler in filter(shutil.which, ("clang", "gcc")):  # the first builds much sooner
        command = f"{compiler} -O0 -march=native {SANITIZERS}"
        built = subprocess.run([*command.split(), "probe.c"], cwd=folder, capture_output=True)
        if not built.returncode:
            report = subprocess.run([folder / "a.out"], capture_output=True, text=True).stderr
            if "heap-buffer-overflow" in report:
                return command
    pytest.skip("no compiler here has working sanitizers")


@pytest.mark.parametrize("name", ["events", "implicit", "stiff", "partial"])
def test_under_sanitizers(name, sanitizing, tmp_path):
    sizes = "1 3 7 9 17 33" + " 131 1203" * (name == "partial")
    check(name, sanitizing, "double", sizes, tmp_path)


def test_outputs_never_keep_a_file_from_building(tmp_path):
    source = """FUNCTION f(z);
    CAUCHY p(t); UNKNOWN y; EQUATION DER(y, t) = y;
      OUTPUT R(no := floor(i*y)); OUTPUT R(a := f(y)); OUTPUT C(b := f(i*y));
      OUTPUT R(c := f(t)); OUTPUT R(d := erf(y));
    END CAUCHY;"""
    (tmp_path / "p.c").write_text(code := fpc.compile(source, "c"))
    assert "no cannot be computed" in code
    assert "outputs have no Taylor series" in code
    subprocess.run(["cc", *STRICT, "-fsyntax-only", "p.c"], cwd=tmp_path, check=True)
