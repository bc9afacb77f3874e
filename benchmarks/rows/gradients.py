"""Operation counts of derivatives beside CasADi's, for a chain of links with one angle each.

Both sides count each arithmetic operation and each call as one. Their results must agree.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement
from benchmarks.processes import python

SOURCE = """ARRAY q[1..{size}]; s := 0; a := 0; x := 0; y := 0;
FOR k := 1 TO {size} DO
  a := a + q[k]; x := x + cos(a); y := y + sin(a); s := s + exp(-x^2 - y^2);
END FOR;
KERNEL f(q); OUTPUT R(d := {word}(s, q)); END KERNEL;"""


def rows() -> Iterator[Row]:
    yield compared("gradient", 100, goal=1)
    yield compared("Hessian", 30)


def compared(word: str, size: int, goal: float | None = None) -> Row:
    source = SOURCE.format(word=word.upper(), size=size)
    stats = python("-m", "fpc", "compile", "-", "--stats", text=source).stderr
    (count,) = re.findall(r"([\d,]+) operations", stats)
    ours = int(count.replace(",", ""))
    function = by_casadi(word, size)
    angles = np.random.default_rng(0).uniform(1, 3, size)
    check_agreement(fpc.loads(source, "numpy").f(angles), np.squeeze(function(angles).full()))
    theirs = operations_of(function)
    work = f"{word} in {size} variables, operations"
    return Row(work, f"{ours:,}", "CasADi", f"{theirs:,}", theirs / ours, goal)


def by_casadi(word: str, size: int) -> Any:
    import casadi

    q = casadi.SX.sym("q", size)
    s = a = x = y = casadi.SX(0)
    for k in range(size):
        a = a + q[k]
        x, y = x + casadi.cos(a), y + casadi.sin(a)
        s = s + casadi.exp(-(x**2) - y**2)
    derivative = casadi.gradient(s, q) if word == "gradient" else casadi.hessian(s, q)[0]
    return casadi.Function("f", [q], [derivative], {"cse": True})


def operations_of(function: Any) -> int:
    import casadi

    free = (casadi.OP_INPUT, casadi.OP_OUTPUT, casadi.OP_CONST)
    return sum(function.instruction_id(k) not in free for k in range(function.n_instructions()))
