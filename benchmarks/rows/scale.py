"""Large Cauchy problems: the time to the first result, and the cost of a larger batch."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row, timed

LONGEST_WAIT = 20.0
SAMPLES = Path(__file__).parents[2] / "samples"
BODIES, ORDER, BATCH = 10, 8, 400
EULER = """
CAUCHY euler(t, x, y, z);
  UNKNOWN rho, m[1..3], energy;
  s[1] := x; s[2] := y; s[3] := z;
  pressure := 2/5*(energy - SUM(k, 1, 3, m[k]^2)/(2*rho));
  EQUATION DER(rho, t) + SUM(k, 1, 3, DER(m[k], s[k])) = 0;
  FOR j := 1 TO 3 DO
    EQUATION DER(m[j], t) + SUM(k, 1, 3, DER(m[j]*m[k]/rho, s[k])) + DER(pressure, s[j]) = 0;
  END FOR;
  EQUATION DER(energy, t) + SUM(k, 1, 3, DER((energy + pressure)*m[k]/rho, s[k])) = 0;
END CAUCHY;
"""


def rows() -> Iterator[Row]:
    for work, source, name, order in (
        (f"3-D Euler, order {ORDER}", EULER, "euler", ORDER),
        (f"{BODIES} bodies, order 20", many_bodies(), "nbody", 20),
    ):
        run = timed(partial(coefficients, source, name, order, "native"))
        check_agreement(run.value, coefficients(source, name, order, "numpy"))
        yield time_row(f"{work}, first result", run.seconds, "a fixed bound", LONGEST_WAIT, 1)

    euler = fpc.loads(EULER, "native").euler
    calls = (partial(euler.taylor, ORDER, **inputs(euler, n * BATCH)) for n in (10, 1))
    large, small = in_turn(*calls)
    check_agreement(large.value.coefficients[..., :BATCH], small.value.coefficients)
    work, peer = f"3-D Euler, order {ORDER}, {10 * BATCH:,} points", f"11 calls for {BATCH}"
    yield time_row(work, large.seconds, peer, 11 * small.seconds, 1)


def many_bodies() -> str:
    return (SAMPLES / "nbody.fp").read_text().replace("bodies := 3", f"bodies := {BODIES}")


def coefficients(source: str, name: str, order: int, target: str) -> Any:
    problem = getattr(fpc.loads(source, target), name)
    return problem.taylor(order, **inputs(problem, 16)).coefficients


def inputs(problem: Any, points: int) -> dict[str, Any]:
    """Random values. A larger batch starts with the points of a smaller one."""
    is_ode = len(problem.variables) == 1
    shape = (points,) if is_ode else (points, len(problem.data_exponents(ORDER)))
    return {
        name: np.random.default_rng(seed).uniform(1, 2, shape).T.copy()
        for seed, name in enumerate((*problem.parameters, *problem.data))
    }
