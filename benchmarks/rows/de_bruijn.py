"""De Bruijn's problem, by the recurrence of `problems.de_bruijn` on every side."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from benchmarks import problems
from benchmarks.frame import Row
from benchmarks.series import Series, compared, times, total

DEGREE, TERMS = 8, 5
A = problems.triangle(DEGREE)
UNKNOWNS = [(n, m) for n, m in A if n < TERMS and n + m]


def rows() -> Iterator[Row]:
    work = f"de Bruijn's problem, {TERMS} terms through degree {DEGREE}"
    source = problems.de_bruijn(DEGREE, TERMS)
    for row in compared(work, source, (by_sympy, by_sympy), list(A.values()), in_form()):
        yield row._replace(goal=10) if row.peer == "SymPy rings" else row


def by_sympy(symbols: list[Any]) -> str:
    a = dict(zip(A, symbols, strict=False))
    powers: dict[tuple[int, int], Series] = {}
    for k in range(1, TERMS + 1):
        power = base = [sum(a[n, d - n] * k**n for n in range(d + 1)) for d in range(DEGREE + 1)]
        for _ in range(k - 1):
            power = times(power, base)
        parts = [[c / math.factorial(k) for c in power]]
        for j in range(2, k + 1):
            products = [times(powers[1, n], powers[j - 1, k - j - n]) for n in range(k - j + 1)]
            powers[j, k - j] = added(products)
            parts.append([-c / math.factorial(j) for c in powers[j, k - j]])
        powers[1, k - 1] = added(parts)
    return "".join(f"b{n}{m}={powers[1, n][n + m]};" for n, m in UNKNOWNS)


def added(series: list[Series]) -> Series:
    return [total(list(column)) for column in zip(*series, strict=True)]


def in_form() -> str:
    """P{j}x{n} is the coefficient of t^n in B^j."""
    steps = []
    for k in range(1, TERMS + 1):
        base = "+".join(f"{k**n}*{name}*z^{n + m}" for (n, m), name in A.items())
        steps += [f"A{k}x1 = {base}"] + [f"A{k}x{j} = A{k}x{j - 1}*A{k}x1" for j in range(2, k + 1)]
        row = f"A{k}x{k}/fac_({k})"
        for j in range(2, k + 1):
            products = (f"P1x{n}*P{j - 1}x{k - j - n}" for n in range(k - j + 1))
            steps.append(f"P{j}x{k - j} = {'+'.join(products)}")
            row += f"-P{j}x{k - j}/fac_({j})"
        steps.append(f"P1x{k - 1} = {row}")
    program = "".join(f"Local {step};\nBracket z;\n.sort\nHide;\n" for step in steps)
    results = "".join(f"Local b{n}{m} = P1x{n}[z^{n + m}];\n" for n, m in UNKNOWNS)
    return f"Symbols z(:{DEGREE}), {', '.join(A.values())};\n{program}{results}Print;"
