"""Operation counts beside FORM's optimiser: -O 2 beside its O2, and -O 3 beside its O4.

Both sides count alike. Both results are run at random points, and must agree.
"""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from runpy import run_path
from typing import Any

import numpy as np

from benchmarks import problems
from benchmarks.frame import Row, check_agreement, duration, timed
from benchmarks.processes import form, python

FORM_LEVELS = {2: "O2", 3: "O4"}
FAMILIES = {
    "resultant 7, 4": problems.resultant(7, 4),
    "resultant 7, 5": problems.resultant(7, 5),
    "6 by 6 determinant": problems.general_determinant(6),
    "de Bruijn's results": problems.de_bruijn(degree=5, terms=4),
    "(1+w/2+x/3+y/5+z/7)^8": "OUTPUT R(r := SIMPL((1 + w/2 + x/3 + y/5 + z/7)^8));",
    "(1+2w+3x+5y+7z)^12": "OUTPUT R(r := SIMPL((1 + 2*w + 3*x + 5*y + 7*z)^12));",
}


def rows() -> Iterator[Row]:
    for family, source in FAMILIES.items():
        formulas = problems.expanded(source)
        names = problems.variables_in(formulas)
        points = dict(
            zip(names, np.random.default_rng(0).uniform(-1, 1, (len(names), 20)), strict=True)
        )
        for level, setting in FORM_LEVELS.items():
            ours = timed(partial(compiled, source, level))
            theirs = timed(partial(optimised_by_form, formulas, names, setting))
            (count, kernel), (their_count, statements) = ours.value, theirs.value
            check_agreement(np.atleast_2d(kernel(**points)), executed(statements, points))
            yield Row(
                f"operations, {family}, `-O {level}`",
                f"{count:,} in {duration(ours.seconds)}",
                f"FORM {setting}",
                f"{their_count:,} in {duration(theirs.seconds)}",
                their_count / count,
                goal=1 if family == "resultant 7, 4" else None,
            )


def compiled(source: str, level: int) -> tuple[int, Any]:
    with tempfile.TemporaryDirectory() as folder:
        path = str(Path(folder, "kernel.py"))
        done = python("-m", "fpc", "compile", "-", "--stats", f"-O{level}", "-o", path, text=source)
        (count,) = re.findall(r"(\d+) operations", done.stderr)
        return int(count), run_path(path)["evaluate"]


def optimised_by_form(formulas: list[str], names: list[str], setting: str) -> tuple[int, str]:
    """FORM optimises several formulas together as the coefficients of a bracket."""
    total = "+".join(f"H^{k}*({formula})" for k, formula in enumerate(formulas, 1))
    results = "".join(f"Local R{k} = F[H^{k}];" for k in range(1, len(formulas) + 1))
    writing = "".join(f'#write "R{k}=%E;", R{k}\n' for k in range(1, len(formulas) + 1))
    printed = form(f"""Symbols H, {", ".join(names)};
        Local F = {total};
        Bracket H;
        .sort
        Format {setting}, stats=on;
        #optimize F
        Bracket H;
        .sort
        {results}
        .sort
        #write "%O"
        {writing}""")
    (count,) = re.findall(r"optimized .*: (\d+)", printed)
    return int(count), re.sub(r"\*\*\* STATS.*", "", printed)


def executed(statements: str, points: dict[str, Any]) -> list[Any]:
    """FORM's statements are valid Python, but for their layout and the sign of a power."""
    values = dict(points)
    exec(re.sub(r"[\s\\]", "", statements).replace("^", "**"), values)
    return [value for name, value in values.items() if name.startswith("R")]
