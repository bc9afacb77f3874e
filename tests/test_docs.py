"""Runs the examples of the manual, page by page, in a folder that holds the samples.

An `fp` block is a program, and a `text` block right after it is its output. `python` blocks share
one namespace, and may be doctests. A `console` block has commands and what they print.
A `c` block is saved under the name in its first line.
A warning is a failure.
"""

import doctest
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import fpc

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w+)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
COMPILED = re.compile(r"\bEND (KERNEL|CAUCHY)\b")
LOOSE = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def check_output(wanted, printed):
    if not doctest.OutputChecker().check_output(wanted, printed, LOOSE):
        assert printed == wanted


def run_program(program, output):
    if name := re.match(r"# (\S+\.fp)\n", program):
        Path(name[1]).write_text(program, encoding="utf-8")
    printed = fpc.run(program)
    if COMPILED.search(program):
        fpc.compile(program)
    if output is not None:
        assert printed.strip() == output.strip()


def run_python(code, namespace):
    if ">>>" not in code:
        exec(code, namespace)
        return
    test = doctest.DocTestParser().get_doctest(code, {}, "example", None, None)
    test.globs = namespace
    report = []
    doctest.DocTestRunner(optionflags=LOOSE).run(test, out=report.append, clear_globs=False)
    assert not report, "".join(report)


def run_commands(transcript):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    for command, wanted in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", transcript, re.MULTILINE):
        done = subprocess.run(
            command,
            shell=True,
            env=os.environ | {"PATH": path},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
        )
        assert not re.search(r"[wW]arning:", done.stdout), done.stdout
        check_output(wanted, done.stdout)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "samples", tmp_path / "samples")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {}
    for language, code, output in (m.groups() for m in BLOCK.finditer(page.read_text("utf-8"))):
        if language == "fp":
            run_program(code, output)
        elif language == "python":
            run_python(code, namespace)
        elif language == "c" and (name := re.match(r"/\* (\S+\.c) \*/\n", code)):
            Path(name[1]).write_text(code, encoding="utf-8")
        elif language == "console":
            run_commands(code)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    prose = BLOCK.sub("", page.read_text("utf-8"))
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)", re.sub(r"`[^`]*`", "", prose))
    assert [target for target in targets if not (page.parent / target).exists()] == []
