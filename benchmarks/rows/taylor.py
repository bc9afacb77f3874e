"""Taylor coefficients from spatial data, beside DACE.

fpc takes 20,000 points in one call, and its time includes allocating the result, which takes
over the memory of an earlier one. DACE takes 20 of them in turn, by Picard iteration, with the
fewest products that the equations allow; putting its data in and taking its coefficients out are
not timed.

The share of the peak counts the multiply-adds of the plain recurrences: one product for Burgers'
equation (8,855), and two quotients and five products for Euler's, each through the order. The peak
is that of twelve independent chains of multiply-adds in registers, on the same core.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
from daceypy import DA

import fpc
from benchmarks.frame import Row, check_agreement, figure, in_turn, time_row
from benchmarks.peak import multiply_add_peak

POINTS, PEER_POINTS = 20_000, 20
GAMMA = 1.4
BURGERS = "CAUCHY burgers(t, x); UNKNOWN u; EQUATION DER(u, t) + u*DER(u, x) = 0; END CAUCHY;"
EULER = Path(__file__).parents[2] / "samples" / "euler.fp"


def burgers_rates(u: Any) -> list[Any]:
    return [u.sqr().deriv(2) * -0.5]


def euler_rates(rho: Any, mx: Any, my: Any, energy: Any) -> list[Any]:
    volume = rho.minv()
    vx, vy = mx * volume, my * volume
    xx, xy, yy = mx * vx, mx * vy, my * vy
    pressure = (GAMMA - 1) * (energy - (xx + yy) * 0.5)
    enthalpy = energy + pressure
    fluxes = [(mx, my), (xx + pressure, xy), (xy, yy + pressure), (enthalpy * vx, enthalpy * vy)]
    return [-(along_x.deriv(2) + along_y.deriv(3)) for along_x, along_y in fluxes]


def polynomial(exponents: Any, coefficients: Any) -> Any:
    result = DA(0.0)
    for powers, coefficient in zip(exponents.tolist(), coefficients, strict=True):
        result.setCoefficient([0, *powers], float(coefficient))
    return result


def picard(rates: Callable[..., list[Any]], data: list[Any], order: int) -> list[Any]:
    state = data
    for _ in range(order):
        state = [datum + rate.integ(1) for datum, rate in zip(data, rates(*state), strict=True)]
    return state


def compare(
    problem: Any, rates: Callable[..., list[Any]], order: int, **parameters: float
) -> tuple[float, float]:
    """Seconds a point, for fpc and for DACE."""
    exponents = problem.data_exponents(order)
    shape = (len(problem.data), len(exponents), POINTS)
    data = np.random.default_rng(1).uniform(-0.2, 0.2, shape) * 0.5 ** exponents.sum(1)[:, None]
    data[:, 0] += 1
    values = dict(zip(problem.data, data, strict=True)) | parameters
    DA.init(order, len(problem.variables))
    DA.setEps(0.0)
    starts = [[polynomial(exponents, d[:, point]) for d in data] for point in range(PEER_POINTS)]
    problem.taylor(order, **values)
    ours, theirs = in_turn(
        lambda: problem.taylor(order, **values),
        lambda: [picard(rates, start, order) for start in starts],
        rounds=25,
    )
    terms = ours.value.exponents.tolist()
    found = [[[u.getCoefficient(term) for term in terms] for u in point] for point in theirs.value]
    check_agreement(ours.value.coefficients[..., :PEER_POINTS], np.moveaxis(found, 0, -1))
    return ours.seconds / POINTS, theirs.seconds / PEER_POINTS


def rows() -> Iterator[Row]:
    burgers = compare(fpc.loads(BURGERS, "native").burgers, burgers_rates, 20)
    euler = compare(fpc.load(EULER, "native").euler, euler_rates, 6, gamma=GAMMA)
    peak = multiply_add_peak()
    for work, (ours, theirs), goal, count, share in (
        ("Burgers, order 20", burgers, 500, math.comb(19 + 4, 4), None),
        ("2-D Euler, order 6", euler, 200, 7 * (math.comb(6 + 6, 6) - 7), 0.2),
    ):
        yield time_row(f"{work}, per point", ours, "DACE", theirs, goal)
        own, most = (f"{figure(speed / 1e9)} G/s" for speed in (count / ours, peak))
        yield Row(f"{work}, multiply-adds", own, "core's peak", most, count / ours / peak, share)
