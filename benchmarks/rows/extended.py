"""Kepler's problem in `long double`, at a tolerance of 1e-19, beside heyoka in that type."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import heyoka
import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row

PROGRAM = """CAUCHY orbit(t); UNKNOWN x, y; pull := (x^2 + y^2)^(-3/2);
  EQUATION DER(x, t, t) = -pull*x;
  EQUATION DER(y, t, t) = -pull*y;
END CAUCHY;"""
END, TOLERANCE = np.longdouble(1000), np.longdouble(1e-19)


def rows() -> Iterator[Row]:
    start = np.array([0.5, 0, 0, np.sqrt(np.longdouble(3))], np.longdouble)
    orbit = fpc.loads(PROGRAM, "native", precision="extended").orbit
    x, u, y, v = heyoka.make_vars("x", "u", "y", "v")
    pull = -((x**2 + y**2) ** -1.5)
    equations = [(x, u), (u, pull * x), (y, v), (v, pull * y)]
    integrators = [
        heyoka.taylor_adaptive(
            equations, start, tol=TOLERANCE, fp_type=np.longdouble, compact_mode=compact
        )
        for compact in (False, True)
    ]

    def theirs(integrator: Any) -> Any:
        integrator.time, integrator.state[:] = 0 * END, start
        integrator.propagate_until(END)
        return integrator.state.copy()

    values = dict(zip(orbit.data, start, strict=True))
    own, *peers = in_turn(
        lambda: np.array(orbit.integrate([0, END], TOLERANCE, **values))[:, -1],
        *(partial(theirs, integrator) for integrator in integrators),
        rounds=15,
    )
    check_agreement(own.value, peers[0].value, 1e-12)
    best = min(peer.seconds for peer in peers)
    yield time_row("Kepler to t = 1000 in extended precision", own.seconds, "heyoka", best, 1)
