"""The peak memory of a whole process that makes one large call, beside a bound.

The bound is 1.5 times the returned array and 100 MB. A generated module runs without fpc.
"""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import fpc
from benchmarks import problems
from benchmarks.frame import Row, check_agreement
from benchmarks.processes import python

BURGERS = Path(__file__).parents[2] / "samples" / "burgers.fp"
CALLS = {
    "Burgers, order 20, 100,000 points": (
        BURGERS.read_text(),
        "burgers.taylor(20, x=np.linspace(0, 6, 100_000), a=0.5).coefficients",
    ),
    "resultant 7, 4 on a 2,000 by 2,000 grid": (
        problems.resultant(7, 4),
        "evaluate(np.linspace(0, 1, 2000)[:, None], *[np.linspace(0, k, 2000) for k in range(12)])",
    ),
}
# The system's own count of the peak would start from that of the parent.
MEASURED = """
import pathlib, re
result = {call}
peak = re.search(r"VmHWM:\\s*(\\d+)", pathlib.Path("/proc/self/status").read_text())[1]
print(int(peak) * 1024, result.nbytes, *result.ravel()[::99_991])
"""


def rows() -> Iterator[Row]:
    for work, (source, call) in CALLS.items():
        printed = {target: measured(source, call, target) for target in ("native", "numpy")}
        check_agreement(printed["native"][2:], printed["numpy"][2:])
        for target, (peak, returned, *_) in printed.items():
            bound = 1.5 * returned + 100e6
            ours, theirs = f"{peak / 1e6:.0f} MB", f"{bound / 1e6:.0f} MB"
            yield Row(f"peak memory, {work}, {target}", ours, "the bound", theirs, bound / peak, 1)


def measured(source: str, call: str, target: str) -> list[np.float64]:
    with tempfile.TemporaryDirectory() as folder:
        script = Path(folder, "script.py")
        script.write_text(fpc.compile(source, target) + MEASURED.format(call=call))
        return list(map(np.float64, python(str(script)).stdout.split()))
