"""The hardware and the software that the figures belong to."""

from __future__ import annotations

import os
import platform
import re
import shlex
import subprocess
from importlib.metadata import distributions
from pathlib import Path

PACKAGES = ("numpy", "python-flint", "daceypy", "jax", "heyoka", "symengine", "sympy")


def description() -> str:
    cpuinfo = Path("/proc/cpuinfo")
    facts = cpuinfo.read_text() if cpuinfo.exists() else ""
    model = re.search(r"model name\s*: (.*)", facts)
    vectors = [name for flag, name in (("avx512f", "AVX-512"), ("avx2", "AVX2")) if flag in facts]
    processor = model[1] if model else platform.machine()
    hardware = ", ".join([processor, f"{os.cpu_count()} processors", *vectors[:1]])
    installed = {package.name.lower(): package.version for package in distributions()}
    software = [
        _version(*shlex.split(os.environ.get("CC", "cc")), "--version"),
        _version("form", "-v"),
        f"Python {platform.python_version()}",
        *(f"{name} {installed.get(name, 'missing')}" for name in PACKAGES),
    ]
    return f"Hardware: {hardware}. Software: {platform.system()}, {', '.join(software)}."


def _version(*command: str) -> str:
    try:
        printed = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    except OSError:
        return f"{command[0]} missing"
    name = "gcc" if "Free Software" in printed else "clang" if "clang" in printed else command[0]
    return " ".join([name, *re.findall(r"\d+\.[\d.]+", printed)[:1]])
