"""Numbers and tables as C."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np


def c_real(value: Any) -> str:
    if not np.isfinite(value):
        return str(float(value)).replace("inf", "INFINITY").replace("nan", "NAN")
    return f"FPC_R({value if isinstance(value, np.floating) else float(value)!s})"


def c_row(row: object) -> str:
    if isinstance(row, tuple):
        return f"{{{', '.join(map(c_row, row))}}}"
    return "-1" if row is None else str(int(row) if isinstance(row, int) else row)


def c_table(kind: str, name: str, rows: Iterable[object]) -> str:
    """C has no empty arrays, so such a table gets a row that nothing reads."""
    lines = [""]
    for text in map(c_row, rows):
        if len(lines[-1]) + len(text) > 94:
            lines.append("")
        lines[-1] += f" {text},"
    if not lines[-1]:
        return f"static const {kind} {name}[1] __attribute__((unused));"
    body = "".join(f"\n   {line}" for line in lines if line)
    return f"static const {kind} {name}[] = {{{body}\n}};"
