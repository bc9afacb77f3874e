"""The command line as a whole: flags, exit statuses, streams, files and signals."""

import os
import re
import signal
import subprocess
import sys

import pytest
from command_tools import COMMAND, ENDLESS, PATIENCE, SAMPLES, Terminal, command, start

import fpc
from fpc.cli import streams

COMMANDS = ("run", "compile", "taylor", "integrate", "repl", "reduce")
WRITES_A_PROGRAM = "PR STRING(OUTPUT R(y := ); OUTPUT R(? := DER(x^3, x)); PR STRING());)"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "p.fp").write_text(text, encoding="utf-8")
        return "p.fp"

    return save


def test_version():
    assert command("--version") == (0, f"fpc {fpc.__version__}\n", "")


@pytest.mark.parametrize("name", COMMANDS)
def test_help_and_manual_explain_every_flag(name):
    assert re.search(rf"^ +{name}\s+\w+", command("--help").out, re.MULTILINE)
    status, text, _ = command(name, "--help")
    pages = "command-line.md", "solving.md"
    manual = "".join((SAMPLES.parent / "docs" / page).read_text("utf-8") for page in pages)
    entries = re.findall(r"^  (\S.*(?:\n {8,}.*)*)", text, re.MULTILINE)
    assert status == 0 and len(entries) > 5
    assert [entry for entry in entries if not re.search(r"\s\s\S", entry)] == []
    flags = {entry.split()[0].rstrip(",") for entry in entries} - {"-h"}
    assert [flag for flag in flags if flag not in manual and not flag.startswith("--max-")] == []


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("", "COMMAND"),
        ("walk", "invalid choice"),
        ("run", "FILE"),
        ("run - x=1", "unrecognized arguments: x=1"),
        ("run - --stages 0", "whole number"),
        ("run - --max-terms many", "whole number"),
        ("run absent.fp", "cannot read absent.fp: No such file"),
        ("reduce absent.txt", "cannot read absent.txt"),
        ("repl absent.fp", "cannot read absent.fp"),
        ("compile .", "cannot read .: Is a directory"),
        ("compile - -O 4", "invalid choice"),
        ("compile - -o absent/out.py", "cannot write absent/out.py"),
    ],
)
def test_a_wrong_command_line(arguments, cause):
    status, out, err = command(*arguments.split(), stdin="OUTPUT R(y := x)")
    assert (status, out) == (2, "") and cause in err


def test_a_fault_comes_after_the_output_so_far(saved):
    status, out, err = command("run", saved("OUTPUT R(y := 1);\nz := 1/0;"))
    assert (status, out) == (1, "y:= 1;\n")
    assert err == "p.fp:2:7: error: division by zero\n  z := 1/0;\n        ^\n"


def test_a_flag_sets_a_limit():
    program = "OUTPUT R(y := SERIES(x, x, 20))"
    assert "limit of 10 " in command("run", "-", "--max-degree", 10, stdin=program).err
    assert command("run", "-", stdin=program).out == "y:= x+O(x^21);\n"


def test_stages():
    assert command("run", "-", "--stages", 2, stdin=WRITES_A_PROGRAM).out == "y:= 3*x^2;\n"
    namespace = {}
    exec(command("compile", "-", "--stages", 2, stdin=WRITES_A_PROGRAM).out, namespace)
    assert namespace["evaluate"](2) == 12
    status, _, err = command("run", "-", "--stages", 2, stdin="PR STRING(y := 2x)")
    assert status == 1 and "(stage 2):1:7: error" in err and "y := 2x" in err


def test_stats():
    program = "KERNEL k(x); OUTPUT R(y := x^4 + 1) END KERNEL; OUTPUT R(z := sin(x)*x)"
    done = command("compile", "-", "--stats", "-o", "out.c", stdin=program)
    assert done == (0, "", "k: 3 operations\nevaluate: 2 operations\n")


@pytest.mark.parametrize(("name", "target"), [("a.c", "c"), ("a.A60", "algol"), ("a", "numpy")])
def test_the_suffix_picks_the_target(name, target, tmp_path):
    command("compile", "-", "-o", name, stdin="OUTPUT R(y := x)")
    assert (tmp_path / name).read_text("utf-8") == fpc.compile("OUTPUT R(y := x)", target)


def test_output_is_replaced_whole_or_not_at_all(tmp_path):
    (out := tmp_path / "out.c").write_text("kept")
    out.chmod(0o640)
    (tmp_path / "link.c").symlink_to(out)

    def cut_off():
        yield b"half"
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        streams.write_file("out.c", cut_off())
    assert command("compile", "-", "-o", "out.c", stdin="OUTPUT R(y := 1/0)").status == 1
    assert out.read_text() == "kept"
    assert command("compile", "-", "-o", "link.c", stdin="OUTPUT R(y := x)").status == 0
    assert "#include" in out.read_text("utf-8") and out.stat().st_mode & 0o777 == 0o640
    assert sorted(os.listdir()) == ["link.c", "out.c"]


def test_the_program_is_never_overwritten(saved, tmp_path):
    assert command("compile", saved("OUTPUT R(y := x)"), "-o", "./p.fp").status == 2
    assert (tmp_path / "p.fp").read_text() == "OUTPUT R(y := x)"


def test_reduce():
    status, out, _ = command("reduce", SAMPLES / "constraints.txt")
    assert status == 0 and out.endswith("EOF\n")


def test_a_closed_pipe(saved):
    with start("run", saved("FOR j := 1 TO 900000 DO OUTPUT R(y := j) END FOR")) as process:
        assert process.stdout.readline() == "y:= 1;\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait(PATIENCE)) == ("", 0)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
def test_a_full_disk(saved):
    with open("/dev/full", "w") as full, start("run", saved("NLCR"), stdout=full) as process:
        assert process.stderr.read() == "fpc: error: [Errno 28] No space left on device\n"
    assert process.returncode == 1


def test_closed_streams(saved):
    line = ["sh", "-c", '"$@" <&- >&-', "sh", *COMMAND, "run", saved("OUTPUT R(y := 1)")]
    done = subprocess.run(line, stderr=subprocess.PIPE)
    assert (done.returncode, done.stderr) == (0, b"")


def test_ctrl_c_and_no_progress_in_a_pipe(saved):
    with start("run", saved(f"OUTPUT R(y := 1); {ENDLESS}")) as process:
        assert process.stdout.readline() == "y:= 1;\n"
        with pytest.raises(subprocess.TimeoutExpired):
            process.wait(1.2)
        process.send_signal(signal.SIGINT)
        assert (process.stderr.read(), process.wait(PATIENCE)) == ("", -signal.SIGINT)


def test_an_ascii_terminal(saved):
    program = saved("OUTPUT R(y := 2*é); z := é ÷ 0")
    with Terminal("run", program, "--style", "1968", PYTHONIOENCODING="ascii") as terminal:
        assert terminal.finish() == 1
    assert terminal.text.startswith("y:= 2\\xd7\\xe9;\np.fp:1:28: error: division by zero")


def test_quick_work_shows_no_progress(saved):
    with Terminal("run", saved("OUTPUT R(y := 1)")) as terminal:
        assert (terminal.finish(), terminal.received) == (0, b"y:= 1;\r\n")


def test_progress_names_the_line_of_a_long_statement(saved):
    program = saved(f"OUTPUT R(y := 1);\n{ENDLESS}")
    with Terminal("run", program) as terminal:
        terminal.until(lambda text: re.fullmatch(r"y:= 1;\n. p.fp, line 2 0:\d\d", text))
        terminal.child.kill(signal.SIGINT)
        assert terminal.finish() == -signal.SIGINT
    assert terminal.text.startswith("y:= 1;") and b"Traceback" not in terminal.received


def test_progress_keeps_out_of_the_output(monkeypatch):
    script = """
import ctypes, signal
from fpc.cli import status, streams
from fpc.progress import progress

def hold_the_lock():  # as FLINT does, until the test sends a signal
    ctypes.PyDLL(None).pause()

signal.signal(signal.SIGUSR1, lambda *_: None)
with status.displayed(), progress("working"):
    hold_the_lock()
    streams.show("half a ")
    ctypes.PyDLL(None).sleep(1)
    streams.show("line\\n")
    hold_the_lock()
"""
    monkeypatch.setattr("command_tools.COMMAND", [sys.executable, "-c", script])
    with Terminal() as terminal:
        for screen in r". working 0:\d\d", r"half a line\n. working 0:\d\d":
            terminal.until(re.compile(screen).fullmatch)
            terminal.child.kill(signal.SIGUSR1)
        assert (terminal.finish(), terminal.text) == (0, "half a line")


def test_running_imports_no_large_library(saved):
    script = "import sys, fpc.cli; fpc.cli.main(sys.argv[1:]); print(*sys.modules)"
    line = [sys.executable, "-c", script, "run", saved("OUTPUT R(y := (x+1)^2)")]
    loaded = set(subprocess.check_output(line, text=True).split())
    assert "flint" in loaded
    assert not loaded & {"numpy", "rich", "prompt_toolkit", "jinja2", "black", "sympy", "IPython"}


def test_the_notice_of_a_missing_compiler_points_at_no_program(monkeypatch):
    monkeypatch.setenv("CC", "no-such-compiler")
    problem = "CAUCHY p(t); UNKNOWN y; EQUATION DER(y, t) = y; END CAUCHY;"
    done = command("integrate", "-", "--to", "1", "y=1", stdin=problem)
    assert done.status == 0 and done.err.startswith("fpc: warning: no C compiler")
