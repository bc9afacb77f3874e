"""The fixed vector C, under each compiler and precision, and the parts that a module carries."""

import platform
import shlex
import shutil
import subprocess
import sys
from importlib.util import find_spec

import numpy as np
import pytest
from kernel_tools import program

import fpc
from fpc.functions import RECORDS, Kind
from fpc.targets import templates
from fpc.targets.c_library import c_library
from fpc.targets.calls import c_call, is_passed

COMPILERS = {
    "gcc": "gcc",
    "clang": "clang",
    "ziglang": f"{shlex.quote(sys.executable)} -m ziglang cc",
}
USES = """void f(vreal *x, vcomplex *z) {
    x[0] = vr_fma(x[1], vr_sin(x[2]), vr_larger(vr_floor(x[3]), x[4]));
    if (vm_any(VM(x[1] < x[2]))) z[0] = vc_arcsin(z[1]);
}"""


def whole_c_library():
    files = ("vectors.c", "real_functions.c", "complex.c", "memory.c")
    solvers = "vr_factorise vc_factorise vr_solve vc_solve_transposed"
    return c_library(USES, solvers, *(templates.read(f"c/{file}") for file in files))


def assembly(name, options, text, folder):
    if not (find_spec(name) if name == "ziglang" else shutil.which(name)):
        pytest.skip(f"{name} is not installed")
    (folder / "a.c").write_text(text)
    command = f"{COMPILERS[name]} {options} -Wall -Wextra -O1 -S -o a.s a.c"
    done = subprocess.run(command, shell=True, cwd=folder, capture_output=True, text=True)
    assert not done.returncode and "a.c" not in done.stderr, done.stderr
    return (folder / "a.s").read_text()


@pytest.mark.skipif(platform.machine() != "x86_64", reason="it reads x86 assembly")
@pytest.mark.parametrize("name", COMPILERS)
@pytest.mark.parametrize("bits, packed", [(32, "ps"), (64, "pd")])
def test_vectors_fill_the_widest_registers_and_fuse(name, bits, packed, tmp_path):
    processor = "skylake_avx512" if name == "ziglang" else "skylake-avx512"
    options = f"-march={processor} -ffp-contract=off -DFPC_PRECISION={bits}"
    lines = assembly(name, options, whole_c_library() + USES, tmp_path).splitlines()
    (fused,) = (line for line in lines if "vfmadd" in line)
    assert packed in fused and "zmm" in fused


@pytest.mark.parametrize("name", COMPILERS)
@pytest.mark.parametrize("options", ["-DFPC_PRECISION=80", "-DFPC_PRECISION=32 -DFPC_LANES=1"])
def test_one_lane_is_scalar_code(name, options, tmp_path):
    text = whole_c_library() + USES + "fpc_real same(vreal x) { return x; }"
    assert "_ZGV" not in assembly(name, options, text, tmp_path)


@pytest.mark.parametrize("number", ["vreal", "vcomplex"])
def test_each_call_brings_what_it_needs(number, tmp_path):
    in_complex = number == "vcomplex"
    for k, record in enumerate(RECORDS.values()):
        if record.kind in (Kind.SMOOTH, Kind.PIECEWISE, Kind.PART) and not is_passed(
            record, in_complex
        ):
            call = c_call(record, ["x[0]", "x[1]"][: record.arity], in_complex)
            text = f"void f({number} *x) {{ x[0] = {call}; }}"
            (tmp_path / f"{k}.c").write_text(c_library(text) + text)
    subprocess.run("cc -Wall -Werror -fsyntax-only *.c", shell=True, cwd=tmp_path, check=True)


def test_a_module_carries_only_what_it_uses():
    code = fpc.compile(program("x", "sin(x)", real="x"), "c")
    assert "vr_sin" in code
    assert not [name for name in ("vr_cos", "vc_sin", "vr_fma", "vr_factorise") if name in code]


@pytest.mark.skipif(not shutil.which("c++"), reason="there is no C++ compiler")
@pytest.mark.parametrize("compiler", ["cc -x c", "c++ -x c++"])
def test_variables_keep_clear_of_the_names_of_c(compiler):
    names = "new, I, NAN, work, at, block, errno, M_PI, _x, vr_sin, t0, angle"
    code = fpc.compile(program(names, f"sin(angle)*({names.replace(',', ' +')})^3"), "c")
    assert "vreal angle = " in code
    command = f"{compiler} -fsyntax-only -"
    subprocess.run(command, shell=True, input=code, text=True, check=True)


@pytest.mark.parametrize("name", ["gcc", "clang"])
@pytest.mark.parametrize("precision", ["single", "double"])
def test_many_large_outputs_that_pass_the_cache(name, precision, monkeypatch):
    if not shutil.which(name):
        pytest.skip(f"{name} is not installed")
    monkeypatch.setenv("CC", f"{name} -Wall -Wextra -Werror")
    source = program("x", *(f"x + {k}" for k in range(40)))
    f = fpc.loads(source, "native", precision=precision).f
    for points in (20_000, 20_003):
        x = np.arange(points)
        assert np.array_equal(f(x), x + np.arange(40)[:, None])
