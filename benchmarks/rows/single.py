"""A compute-bound kernel on the native target, in single precision beside double."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

import fpc
from benchmarks.frame import Row, check_agreement, in_turn, time_row

SOURCE = """KERNEL field(x, y, z);
  potential := 0;
  FOR k := 1 TO 40 DO
    square := (x - cos(k))^2 + (y - sin(k))^2 + (z - k/40)^2;
    potential := potential + exp(-square)*(1 + square*(1/2 + square/7));
  END FOR;
  OUTPUT R(potential := potential);
END KERNEL;"""
POINTS = 20_000


def rows() -> Iterator[Row]:
    points = np.random.default_rng(0).uniform(-1, 1, (3, POINTS))
    sides = [
        partial(fpc.loads(SOURCE, "native", precision=precision).field, *points.astype(dtype))
        for precision, dtype in (("single", np.float32), ("double", np.float64))
    ]
    single, double = in_turn(*sides, rounds=30)
    check_agreement(single.value, double.value, tolerance=1e-5)
    work = "40 Gaussians in single precision, per point"
    yield time_row(work, single.seconds / POINTS, "fpc in double", double.seconds / POINTS, 1.7)
