"""f(f + 1) with f = (1 + x + y + z + t)^15, which has 46,376 terms. Whole processes are timed.

The sides are compared in a second run, in which each also evaluates its product at a point.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial

from benchmarks.frame import Row, in_turn, time_row
from benchmarks.processes import form, fpc_run, python

FPC = "f := SIMPL((1 + x + y + z + t)^15); g := SIMPL(f*(f + 1));"
FPC_VALUE = "OUTPUT R(? := SUBST(g, x, 2, y, 3, z, 5, t, 7));"
FLINT = """import flint
x, y, z, t = flint.fmpz_mpoly_ctx.get(["x", "y", "z", "t"]).gens()
f = (1 + x + y + z + t)**15
g = f*(f + 1)
"""
FLINT_VALUE = "print(g(2, 3, 5, 7))"
FORM = """Symbols x, y, z, t;
Local f = (1 + x + y + z + t)^15;
.sort
Drop f;
Local g = f*(f + 1);
.sort
"""
FORM_VALUE = "Multiply replace_(x, 2, y, 3, z, 5, t, 7); Print;"


def rows() -> Iterator[Row]:
    printed = (
        fpc_run(FPC + FPC_VALUE),
        python("-c", FLINT + FLINT_VALUE).stdout,
        form(FORM + FORM_VALUE),
    )
    assert {int(re.sub(r"\D", "", text)) for text in printed} == {18**15 * (18**15 + 1)}
    sides = partial(fpc_run, FPC), partial(python, "-c", FLINT), partial(form, FORM)
    ours, by_flint, by_form = in_turn(*sides, budget=5)
    work = "f(f+1), f = (1+x+y+z+t)^15, whole process"
    yield time_row(work, ours.seconds, "FORM", by_form.seconds, goal=12)
    yield time_row(work, ours.seconds, "bare python-flint", by_flint.seconds)
