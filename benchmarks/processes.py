"""Whole processes: the fpc command, Python and FORM."""

from __future__ import annotations

import subprocess
import sys
import tempfile
from pathlib import Path

# Buffers large enough that FORM sorts in memory, and no report of each step.
FORM_SETTINGS = """#: SmallSize 200M
#: LargeSize 1G
#: TermsInSmall 4M
#: WorkSpace 200M
#: MaxTermSize 200K
Off statistics;
"""


def python(*arguments: str, text: str = "") -> subprocess.CompletedProcess[str]:
    command = [sys.executable, *arguments]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True)


def fpc_run(source: str) -> str:
    return python("-m", "fpc", "run", "-", text=source).stdout


def form(program: str) -> str:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "job.frm").write_text(f"{FORM_SETTINGS}{program}\n.end\n")
        command = ["form", "-q", "job.frm"]
        return subprocess.run(
            command, cwd=folder, capture_output=True, text=True, check=True
        ).stdout
