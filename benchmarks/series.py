"""What the benchmarks on series share: SymPy's two arithmetics, and the comparison.

SymPy runs twice: on ordinary expressions, and in its sparse polynomial rings, which are its fastest
form. It and fpc are timed inside this process, and FORM as a process. Each side prints its
results, and they must be equal polynomials.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import symengine
import sympy

import fpc
from benchmarks.frame import Row, in_turn, time_row
from benchmarks.processes import form

# The coefficients of a truncated power series.
Series = list[Any]
# Solves a problem in the given symbols, and prints the results. A ring has two spare ones.
Solver = Callable[[list[Any]], str]


def compared(
    work: str, source: str, solvers: tuple[Solver, Solver], names: list[str], in_form: str
) -> Iterator[Row]:
    """`solvers` has SymPy's best method for expressions, and that for rings."""

    def on_expressions() -> str:
        sympy.core.cache.clear_cache()
        return solvers[0](sympy.symbols(names))

    peers = {
        "SymPy expressions": on_expressions,
        "SymPy rings": lambda: solvers[1](sympy.ring([*names, "x", "y"], sympy.QQ)[1:]),
        "FORM": partial(form, in_form),
    }
    ours, *others = in_turn(partial(fpc.run, source), *peers.values(), budget=4)
    expected = polynomials(ours.value)
    for name, theirs in zip(peers, others, strict=True):
        assert expected and polynomials(theirs.value) == expected, name
        yield time_row(work, ours.seconds, name, theirs.seconds, 50 if "SymPy" in name else None)


def polynomials(printed: str) -> dict[str, object]:
    results = re.findall(r"(\w+):?=([^;]*);", re.sub(r"[][,\s\\]", "", printed))
    return {name: symengine.expand(symengine.sympify(text)) for name, text in results}


def total(terms: list[Any]) -> Any:
    """An expanded sum, in either arithmetic."""
    if any(isinstance(term, sympy.Expr) for term in terms):
        return sympy.Add(*map(sympy.expand_mul, terms))
    return sum(terms)


def times(p: Series, q: Series) -> Series:
    return [total([p[k] * q[n - k] for k in range(n + 1)]) for n in range(len(p))]
