"""The twelve elementary functions on the native target, beside NumPy's own.

Each is a kernel of its own, and the time is their mean. The error is the largest distance from the
exact value at a sample of the points, in units in the last place of its modulus.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from flint import acb, ctx

import fpc
from benchmarks.frame import Row, check_agreement, duration, in_turn

FUNCTIONS = "exp log sqrt sin cos tan sinh cosh tanh asin acos atan"
POINTS, SAMPLE = 100_000, 2000


def rows() -> Iterator[Row]:
    x, y = np.random.default_rng(0).uniform(0, 1, (2, POINTS))
    yield compared("real", x)
    yield compared("complex", (4 * x - 2) + (4 * y - 2) * 1j)


def compared(kind: str, points: Any) -> Row:
    seconds, errors = [], []
    for name in FUNCTIONS.split():
        kernel = fpc.loads(f"OUTPUT R(y := {name}(x));", "native").evaluate
        ufunc = partial(getattr(np, name), points, out=np.empty_like(points))
        sides = in_turn(partial(kernel, points), ufunc, rounds=15)
        check_agreement(sides[0].value, sides[1].value, tolerance=1e-14)
        with ctx.workprec(200):
            exact = np.array([complex(getattr(acb(z), name)()) for z in points[:SAMPLE].tolist()])
        seconds.append([side.seconds / POINTS for side in sides])
        errors.append([max(abs(s.value[:SAMPLE] - exact) / np.spacing(abs(exact))) for s in sides])
    times = np.mean(seconds, axis=0)
    ours, theirs = (
        f"{duration(time)}, {error:.0f} ulp"
        for time, error in zip(times, np.max(errors, axis=0), strict=True)
    )
    return Row(
        f"{kind} elementary functions, per point", ours, "NumPy", theirs, times[1] / times[0]
    )
