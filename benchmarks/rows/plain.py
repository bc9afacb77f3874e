"""One call of a plain C kernel, beside the same formulas through SymPy's `cse` and `ccode`.

The kernel is the stiffness matrix of a bilinear quadrilateral for Laplace's equation, with 2 by 2
Gauss points. Each side is a file of its own, so that the compiler cannot inline it in the loop.
"""

from __future__ import annotations

import ctypes
import itertools
import subprocess
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import sympy

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row

CALLS = 10_000
CORNERS = np.array([0, 0, 2, 0.25, 1.75, 1.5, -0.25, 1])
OPTIONS = ("-O2", "-O2 -march=native")
LOOP = """
void stiffness(const double *x, double *K);
void repeat(int calls, const double *x, double *K) { while (calls--) stiffness(x, K); }
"""


def rows() -> Iterator[Row]:
    x = sympy.symbols("x:8")
    matrix = stiffness_matrix(sympy.Matrix(4, 2, x))
    entries = ", ".join(fpc.from_sympy(entry) for entry in matrix)
    names = "".join(f"{symbol} := x[{k}];" for k, symbol in enumerate(x))
    source = f"ARRAY x[0..7]; KERNEL stiffness(x); {names} OUTPUT R(K := [{entries}]); END KERNEL;"
    code = fpc.compile(source, "c", plain=True)
    count = code.split(" operations a point")[0].split()[-1]
    texts, peer = (code, by_sympy(matrix, x)), "SymPy's `cse` and `ccode`"
    for options in OPTIONS:
        sides = [partial(repeatedly, built(text, options)) for text in texts]
        ours, theirs = in_turn(*sides, rounds=500)
        check_agreement(ours.value, theirs.value, 1e-14)
        work = f"one call of a plain C stiffness kernel of {count} operations, `cc {options}`"
        yield time_row(work, ours.seconds / CALLS, peer, theirs.seconds / CALLS, goal=1)


def stiffness_matrix(corners: Any) -> Any:
    r, s = sympy.symbols("r s")
    shape = sympy.Matrix(
        [(1 - r) * (1 - s), (1 + r) * (1 - s), (1 + r) * (1 + s), (1 - r) * (1 + s)]
    )
    total = sympy.zeros(4, 4)
    for point in itertools.product([-(3**-0.5), 3**-0.5], repeat=2):
        slopes = (shape / 4).jacobian([r, s]).subs(zip((r, s), point, strict=True))
        (a, b), (c, d) = (corners.T * slopes).tolist()
        gradients = slopes * sympy.Matrix([[d, -b], [-c, a]])
        total += gradients * gradients.T / (a * d - b * c)
    return total


def by_sympy(matrix: Any, x: Any) -> str:
    shared, entries = sympy.cse(list(matrix), sympy.numbered_symbols("t"))
    lines = [f"const double {symbol} = x[{k}];" for k, symbol in enumerate(x)]
    lines += [f"const double {name} = {sympy.ccode(value)};" for name, value in shared]
    lines += [f"K[{k}] = {sympy.ccode(entry)};" for k, entry in enumerate(entries)]
    head = "#include <math.h>\nvoid stiffness(const double *x, double *K) {"
    return "\n".join([head, *lines, "}\n"])


def built(code: str, options: str) -> ctypes.CDLL:
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "kernel.c").write_text(code)
        Path(folder, "loop.c").write_text(LOOP)
        command = f"cc {options} -fPIC -shared kernel.c loop.c -o side.so -lm"
        subprocess.run(command.split(), cwd=folder, check=True)
        return ctypes.CDLL(str(Path(folder, "side.so")))


def repeatedly(library: ctypes.CDLL) -> Any:
    matrix = np.empty(16)
    library.repeat(CALLS, CORNERS.ctypes, matrix.ctypes)
    return matrix
