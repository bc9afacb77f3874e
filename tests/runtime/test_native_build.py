"""Building, caching and running native kernels, each time in a fresh process."""

import os
import platform
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from kernel_tools import kernel, program
from numpy.testing import assert_allclose

import fpc
from fpc.runtime.building import lasting_copy
from fpc.runtime.cache import read_entry, write_entry
from fpc.runtime.compilers import command_words

SOURCE = program("x", "sqrt(x)*exp(x) + tanh(x)")
CHECK = """
import sys; sys.modules.update(fpc=None)
import numpy as np, out
def check(x):
    assert np.allclose(out.f(x), np.sqrt(x) * np.exp(x) + np.tanh(x), rtol=1e-14, atol=0)
x = np.linspace(0, 3, 37)
check(x)
"""


class Machine:
    """A folder with the module `out`, a cache, and a compiler that a test can script."""

    def __init__(self, folder):
        self.folder = folder
        self.cache = folder / "cache"
        (folder / "out.py").write_text(fpc.compile(SOURCE, "native"))

    def compiler(self, script):
        path = self.folder / "my cc"
        path.write_text(f"#!/bin/sh\n{script}\n")
        path.chmod(0o755)
        return f"'{path}'"

    def start(self, more="", **settings):
        fixed = {"FPC_CACHE": str(self.cache), "TMPDIR": str(self.folder)}
        return subprocess.Popen(
            [sys.executable, "-c", CHECK + more],
            cwd=self.folder,
            env=os.environ | fixed | settings,
            stderr=subprocess.PIPE,
            text=True,
        )

    def complaint(self, more="", **settings):
        """What the process reports, or None if the values are right."""
        process = self.start(more, **settings)
        errors = process.communicate(timeout=120)[1]
        return (errors or "crashed") if process.returncode else None

    def notices(self, more="", **settings):
        """What a process that gets the right values says."""
        process = self.start(more, **settings)
        errors = process.communicate(timeout=300)[1]
        assert process.returncode == 0, errors
        return errors


@pytest.fixture
def machine(tmp_path):
    return Machine(tmp_path)


def test_a_second_process_uses_the_cache(machine):
    counting = machine.compiler('echo >> builds; exec cc "$@"')
    assert machine.complaint(CC=counting) is None
    builds = (machine.folder / "builds").read_text()
    assert machine.complaint(CC=counting) is None
    assert (machine.folder / "builds").read_text() == builds


def test_missing_compiler(machine):
    assert "no C compiler: 'no-such-cc'" in machine.complaint(CC="no-such-cc")


def test_failing_compiler_is_quoted(machine):
    assert "out of cheese" in machine.complaint(CC=machine.compiler("echo out of cheese; exit 1"))


def test_damaged_entries_are_built_again(machine):
    assert machine.complaint() is None
    (entry,) = machine.cache.iterdir()
    good = entry.read_bytes()
    for damaged in (b"", good[: len(good) // 2], good[:5000] + bytes(4000) + good[9000:]):
        entry.write_bytes(damaged)
        assert machine.complaint() is None
        assert len(entry.read_bytes()) == len(good) and entry.read_bytes() != damaged


def test_one_entry_cannot_pass_for_another(machine):
    in_complex = "check(x + 1j)"
    assert machine.complaint(in_complex) is None
    first, second = machine.cache.iterdir()
    shutil.copy(first, second)
    assert machine.complaint(in_complex) is None


def test_damage_does_not_reach_a_running_process(machine):
    assert machine.complaint() is None
    (entry,) = machine.cache.iterdir()
    assert machine.complaint(f"open({str(entry)!r}, 'w').close(); check(x)") is None


def test_killed_build(machine):
    once = machine.compiler('[ -e killed ] && exec cc "$@"; touch killed; kill -9 $PPID')
    process = machine.start(CC=once)
    process.communicate()
    assert process.returncode == -signal.SIGKILL
    assert machine.complaint(CC=once) is None


def test_a_compiler_that_dies_once_costs_no_speed(machine):
    script = 'echo "$*" >> calls; [ -e died ] && exec cc "$@"; touch died; kill -9 $$'
    assert machine.complaint(CC=machine.compiler(script)) is None
    first, second, *_ = (machine.folder / "calls").read_text().splitlines()
    assert second.split("/")[0] == first.split("/")[0]


def test_unwritable_cache(machine):
    assert machine.complaint(FPC_CACHE=str(machine.folder / "out.py" / "cache")) is None


def test_eight_processes_at_once(machine):
    processes = [machine.start() for _ in range(8)]
    assert [process.communicate()[1] for process in processes] == [""] * 8
    assert [process.returncode for process in processes] == [0] * 8
    assert len(list(machine.cache.iterdir())) == 1


@pytest.mark.parametrize(
    "command, needs",
    [
        ("gcc -Wall -Wextra -Werror", ""),
        ("clang -Wall -Wextra -Werror", ""),
        (f"{sys.executable} -m ziglang cc -Wall -Wextra -Werror", ""),
        ("cc -DFPC_NO_LIBMVEC", ""),
        ("cc -DFPC_LANES=1", ""),
        ("cc -march=x86-64", "sse2"),
        ("cc -march=sandybridge", "avx"),
        ("cc -march=haswell", "avx2"),
    ],
)
def test_compilers_and_processors(machine, command, needs):
    if not shutil.which(command.split()[0]):
        pytest.skip("this compiler is not installed")
    if "ziglang" in command:
        pytest.importorskip("ziglang")
    if needs and not (platform.system() == "Linux" and needs in Path("/proc/cpuinfo").read_text()):
        pytest.skip(f"this processor has no {needs}")
    assert machine.notices("check(x * (1 - 2j))", CC=command) == ""


def test_a_large_kernel_is_compiled_in_pieces(machine, monkeypatch):
    logging = f'echo "$*" >> "{machine.folder}/calls"; exec cc -Wall -Wextra -Werror "$@"'
    monkeypatch.setenv("CC", machine.compiler(logging))
    f = kernel("native", "x", "SUM(k, 1, 1400, sin(k*x))")
    x = np.linspace(0.1, 3, 300)
    assert_allclose(f(x), np.sin(700 * x) * np.sin(700.5 * x) / np.sin(x / 2), atol=1e-10)
    assert (machine.folder / "calls").read_text().count("-DFPC_UNIT") == 2


def test_a_narrower_library_is_never_silent(machine):
    plain = machine.compiler('case "$*" in *=native*) echo no; exit 1;; esac; exec cc "$@"')
    for _ in "built", "cached":
        assert "lacks this processor's wide vectors" in machine.notices(CC=plain)


SUBNORMALS = "assert np.float64(1e-310) * 0.5 > 0; assert np.isnan(out.f(-1.0))"


@pytest.mark.parametrize("name", ["gcc", "clang"])
@pytest.mark.parametrize("options", ["-Ofast", "-ffast-math -funsafe-math-optimizations"])
def test_fast_math_is_overridden(machine, name, options):
    if not shutil.which(name):
        pytest.skip("this compiler is not installed")
    assert machine.notices(SUBNORMALS, CC=f"{name} {options}") == ""


def test_fast_math_in_a_script_is_overridden_or_refused(machine):
    assert machine.notices(SUBNORMALS, CC=machine.compiler('exec cc -ffast-math "$@"')) == ""
    assert "IEEE" in machine.complaint(CC=machine.compiler('exec cc "$@" -O2 -ffast-math'))


def test_bad_quoting(machine):
    assert "$CC is badly quoted" in machine.complaint(CC='gcc "').splitlines()[-1]


def test_backslashes_are_paths_on_windows():
    setting = r'"C:\Program Files\LLVM\clang.exe" -IC:\include'
    assert command_words(setting, True) == [r"C:\Program Files\LLVM\clang.exe", r"-IC:\include"]
    assert command_words(r"my\ cc -g", False) == ["my cc", "-g"]


def test_a_library_that_cannot_be_deleted_is_shared(tmp_path):
    for folder in tmp_path / "first", tmp_path / "second":
        folder.mkdir()
        (folder / "a.dll").write_bytes(b"code")
        assert lasting_copy(folder / "a.dll") == tmp_path / "a.dll"
    assert (tmp_path / "a.dll").read_bytes() == b"code"


def test_ziglang_stands_in_for_a_stub_unless_that_is_named(machine):
    pytest.importorskip("ziglang")
    machine.compiler("echo >> calls; echo no developer tools; exit 1")
    (machine.folder / "my cc").rename(machine.folder / "cc")
    path = f"{machine.folder}{os.pathsep}{os.environ['PATH']}"
    assert machine.notices(CC="", PATH=path) == ""
    calls = (machine.folder / "calls").read_text()
    assert machine.notices(CC="", PATH=path) == ""
    assert (machine.folder / "calls").read_text() == calls
    assert "no developer tools" in machine.complaint(CC="cc", PATH=path)


def test_a_tilde_in_the_cache_variable(machine):
    assert machine.notices(FPC_CACHE="~/c", HOME=str(machine.folder)) == ""
    assert any((machine.folder / "c").iterdir()) and not (machine.folder / "~").exists()


def test_an_entry_that_another_user_could_have_written_is_not_read(tmp_path, monkeypatch):
    write_entry(entry := tmp_path / "entry", b"code")
    assert read_entry(entry) == b"code"
    for mode in 0o620, 0o602:
        entry.chmod(mode)
        assert read_entry(entry) is None
    write_entry(entry, b"code")
    assert read_entry(entry) == b"code"
    monkeypatch.setattr(os, "geteuid", lambda: entry.stat().st_uid + 1)
    assert read_entry(entry) is None


def test_no_interrupt_is_lost_beside_a_declared_function():
    script = """
import fpc, numpy as np, signal
f = fpc.loads("FUNCTION j; OUTPUT R(y := j(SUM(k, 1, 40, sin(k*x))))", "native").evaluate
x = np.linspace(0, 1, 200_000)
f(x, j=np.sin)
signal.signal(signal.SIGALRM, signal.default_int_handler)
for delay in np.linspace(0.0005, 0.01, 60):
    try:
        signal.setitimer(signal.ITIMER_REAL, delay)
        for _ in range(100): f(x, j=np.sin)
    except KeyboardInterrupt: continue
    raise SystemExit("an interrupt was lost")"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_threads_and_fork(machine):
    more = """
import concurrent.futures, multiprocessing
large = np.linspace(0, 3, 400_001)
with concurrent.futures.ThreadPoolExecutor(4) as pool:
    list(pool.map(check, [large, large * 1j, 2 * large, 0.5]))
with multiprocessing.get_context("fork").Pool(2) as pool:
    pool.map(check, [large, 2 * large])
"""
    assert machine.complaint(more, FPC_THREADS="3") is None


def test_bad_thread_count(machine):
    complaint = machine.complaint("check(np.ones(10**7))", FPC_THREADS="many")
    assert "$FPC_THREADS must be a positive integer" in complaint
