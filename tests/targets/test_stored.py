"""Parts of generated code that are kept on disk."""

import os
import shutil
import subprocess
import sys

from fpc.targets.stored import PACKAGE, TEMPLATES

PROGRAM = "KERNEL chain(x); OUTPUT R(y := sin(x)); END KERNEL;"
PROGRAM += "CAUCHY p(t); UNKNOWN u; EQUATION DER(u, t) = u^2; END CAUCHY;"


def test_they_give_the_same_text_until_a_file_of_fpc_changes(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "fpc", ignore=shutil.ignore_patterns("templates"))
    shutil.copytree(TEMPLATES, tmp_path / "templates")
    settings = {"PYTHONPATH": str(tmp_path), "FPC_CACHE": str(tmp_path / "cache")}

    def compiled():
        command = [sys.executable, "-c", f"import fpc; print(fpc.compile({PROGRAM!r}, 'native'))"]
        return subprocess.check_output(command, cwd=tmp_path, env=os.environ | settings, text=True)

    first = compiled()
    entries = {path: path.stat().st_mtime_ns for path in (tmp_path / "cache").glob("*.pickle")}
    assert entries and compiled() == first
    assert all(path.stat().st_mtime_ns == written for path, written in entries.items())
    with open(tmp_path / "templates/cauchy/numbers.c", "a") as file:
        file.write("/* A change. */\n")
    assert "/* A change. */" in compiled()
