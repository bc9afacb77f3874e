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
    if needs and not (platform.system() == "Linux" and needs in Path("/proc/cpuinfo").read_text()):
        pytest.skip(f"this processor has no {needs}")
    assert machine.complaint("check(x * (1 - 2j))", CC=command) is None


def test_a_large_kernel_is_compiled_in_pieces(machine, monkeypatch):
    logging = f'echo "$*" >> "{machine.folder}/calls"; exec cc -Wall -Wextra -Werror "$@"'
    monkeypatch.setenv("CC", machine.compiler(logging))
    f = kernel("native", "x", "SUM(k, 1, 1400, sin(k*x))")
    x = np.linspace(0.1, 3, 300)
    assert_allclose(f(x), np.sin(700 * x) * np.sin(700.5 * x) / np.sin(x / 2), atol=1e-10)
    assert (machine.folder / "calls").read_text().count("-DFPC_UNIT") == 2


def test_compiler_that_refuses_tuning(machine):
    plain = machine.compiler('case "$*" in *=native*) exit 1;; esac; exec cc "$@"')
    assert machine.complaint(CC=plain) is None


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
    complaint = machine.complaint("check(np.ones(1000))", FPC_THREADS="many")
    assert "$FPC_THREADS must be a positive integer" in complaint
