"""Partial equations on a periodic box, beside spectral solvers written with numpy and SciPy.

fpc chooses its own grids and steps, and that is part of its time. Each peer has a grid and a step
or tolerance that just reach the error stated, and both errors are checked. The flow has no closed
form, so it is compared with fpc's solution on a finer grid at a much smaller tolerance.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import fft
from scipy.integrate import solve_ivp

import fpc
from benchmarks.frame import Row, duration, in_turn, time_row

TURN = (0, 2 * np.pi)
VISCOSITY, FLOW_END = 0.002, 2.0
PROGRAM = """
CAUCHY kdv(t, x); UNKNOWN u;
  EQUATION DER(u, t) + 6*u*DER(u, x) + DER(u, x, x, x) = 0;
  fast := exp(2*(x + 12)); slow := exp(x + 5);
  INITIAL u = 2*DER(ln(1 + fast + slow + fast*slow/9), x, x);
END CAUCHY;
CAUCHY burgers(t, x); UNKNOWN u;
  EQUATION DER(u, t) + u*DER(u, x) = 0;
  INITIAL u = sin(x);
END CAUCHY;
CAUCHY flow(t, x, y); UNKNOWN w, psi;
  EQUATION DER(psi, x, x) + DER(psi, y, y) = -w;
  EQUATION DER(w, t) + DER(psi, y)*DER(w, x) - DER(psi, x)*DER(w, y)
    = nu*(DER(w, x, x) + DER(w, y, y));
  INITIAL w = 2*sin(x)*sin(y) + cos(2*x + 1) + sin(x + 3*y)/2;
END CAUCHY;
CAUCHY flame(t, x); UNKNOWN u;
  EQUATION DER(u, t) + u*DER(u, x) + DER(u, x, x) + DER(u, x, x, x, x) = 0;
  INITIAL u = cos(x/2)*(1 + sin(x/4));
END CAUCHY;
"""

Rates = Callable[[Any], Any]


def etdrk4(linear: Any, nonlinear: Rates, v: Any, end: float, steps: int) -> Any:
    """Cox and Matthews' method, with Kassam and Trefethen's means over a contour."""
    h = end / steps
    z = h * linear[..., None] + np.exp(2j * np.pi * (np.arange(32) + 0.5) / 32)
    grown, whole, half = np.exp(z), np.exp(h * linear), np.exp(h * linear / 2)
    q, f1, f2, f3 = (
        h * (each.mean(-1) if np.iscomplexobj(linear) else each.mean(-1).real)
        for each in (
            (np.exp(z / 2) - 1) / z,
            (grown * (4 - 3 * z + z * z) - 4 - z) / z**3,
            2 * (grown * (z - 2) + 2 + z) / z**3,
            (grown * (4 - z) - 4 - 3 * z - z * z) / z**3,
        )
    )
    for _ in range(steps):
        drifted, at_v = half * v, nonlinear(v)
        at_a = nonlinear(a := drifted + q * at_v)
        at_b = nonlinear(drifted + q * at_a)
        at_c = nonlinear(half * a + q * (2 * at_b - at_v))
        v = whole * v + f1 * at_v + f2 * (at_a + at_b) + f3 * at_c
    return v


def dop853(rates: Rates, start: Any, end: float, rtol: float, atol: float) -> Any:
    def flat(_: float, y: Any) -> Any:
        return rates(y.reshape(start.shape)).ravel()

    found = solve_ivp(flat, (0, end), start.ravel(), "DOP853", rtol=rtol, atol=atol)
    return found.y[:, -1].reshape(start.shape)


def check_error(found: Any, wanted: Any, bound: float) -> None:
    if not (error := abs(found - wanted).max()) <= bound:
        raise AssertionError(f"the error is {error:.2g}, above {bound:g}")


def solitons(t: float, x: Any) -> Any:
    """By Hirota's formula, as the variance of the rates of its terms."""
    fast, slow = np.exp(2 * (x + 12 - 4 * t)), np.exp(x + 5 - t)
    terms, rates = np.array([1 + 0 * x, slow, fast, fast * slow / 9]), np.arange(4)[:, None]
    terms /= terms.sum(0)
    return 2 * (terms * (rates - (terms * rates).sum(0)) ** 2).sum(0)


def kdv_row(problem: Any, points: int = 432, steps: int = 15200) -> Row:
    x, ik = (
        np.linspace(-40, 40, points, endpoint=False),
        2j * np.pi * fft.rfftfreq(points, 80 / points),
    )

    def peer() -> Any:
        factor, start = -3 * ik, np.fft.rfft(solitons(0, x))
        end = etdrk4(
            -(ik**3), lambda v: factor * np.fft.rfft(np.fft.irfft(v) ** 2), start, 6, steps
        )
        return np.fft.irfft(end)

    ours, theirs = in_turn(lambda: problem.integrate([0, 6], 3e-9, x=(-40, 40)), peer, budget=2)
    check_error(ours.value.u[-1], solitons(6, ours.value.grid["x"]), 1e-9)
    check_error(theirs.value, solitons(6, x), 1e-9)
    work = "two KdV solitons to t = 6, error 1e-9"
    return time_row(work, ours.seconds, "ETDRK4 in numpy", theirs.seconds, 8)


def before_the_shock(t: float, x: Any) -> Any:
    u = np.sin(x)
    for _ in range(200):
        u = np.sin(x - t * u)
    return u


def burgers_row(problem: Any, points: int = 512, tolerance: float = 5e-12) -> Row:
    x, factor = np.linspace(*TURN, points, endpoint=False), -0.5j * np.arange(points // 2 + 1)

    def peer() -> Any:
        return dop853(
            lambda u: fft.irfft(factor * fft.rfft(u * u)), np.sin(x), 0.7, *[tolerance] * 2
        )

    ours, theirs = in_turn(lambda: problem.integrate([0, 0.7], x=TURN), peer, rounds=25)
    check_error(ours.value.u[-1], before_the_shock(0.7, ours.value.grid["x"]), 4e-10)
    check_error(theirs.value, before_the_shock(0.7, x), 4e-10)
    work = "Burgers to t = 0.7, error 4e-10"
    return time_row(work, ours.seconds, "DOP853 with FFT, 512 points", theirs.seconds, 1.5)


def flow_row(problem: Any, tolerance: float = 3e-9, steps: int = 385) -> Row:
    n = 256
    x, y = np.ix_(*[np.linspace(*TURN, n, endpoint=False)] * 2)
    kx, ky = np.ix_(fft.fftfreq(n, 1 / n), fft.rfftfreq(n, 1 / n))
    # The rule of two thirds keeps too few modes for this error, and all of them need short steps.
    squares, kept = kx**2 + ky**2, (abs(kx) < 96) & (ky < 96)
    inverse, linear = 1 / np.where(squares, squares, np.inf), -VISCOSITY * squares * kept
    slopes = 1j * np.array(np.broadcast_arrays(ky * inverse, kx, kx * inverse, ky))
    start = fft.rfft2(2 * np.sin(x) * np.sin(y) + np.cos(2 * x + 1) + np.sin(x + 3 * y) / 2)

    def advection(w: Any) -> Any:
        psi_y, w_x, psi_x, w_y = fft.irfft2(slopes * w)
        return kept * fft.rfft2(psi_x * w_y - psi_y * w_x)

    def solved(tol: float, points: int) -> Any:
        return problem.integrate([0, FLOW_END], tol, x=TURN, y=TURN, points=points, nu=VISCOSITY).w[
            -1
        ]

    def explicit() -> Any:
        bounds = tolerance, tolerance * n * n / 100
        return fft.irfft2(dop853(lambda w: advection(w) + linear * w, start, FLOW_END, *bounds))

    wanted = solved(1e-11, 2 * n)[::2, ::2]
    ours, *peers = in_turn(
        lambda: solved(2e-9, n),
        explicit,
        lambda: fft.irfft2(etdrk4(linear, advection, start, FLOW_END, steps)),
        rounds=3,
        budget=3,
    )
    for each in ours, *peers:
        check_error(each.value, wanted, 1e-8)
    seconds, peer = min(zip((p.seconds for p in peers), ("DOP853 with FFT", "ETDRK4"), strict=True))
    return time_row("2-D vorticity at 256 by 256, error 1e-8", ours.seconds, peer, seconds, 2)


def scaling_row(problem: Any) -> Row:
    """Kuramoto and Sivashinsky's equation needs points in proportion to its box."""

    def solved(periods: int) -> tuple[int, int]:
        steps: list[float] = []
        path = problem.integrate([0, 2], x=(0, 8 * np.pi * periods), progress=steps.append)
        return len(steps), len(path.grid["x"])

    runs = in_turn(lambda: solved(100), lambda: solved(1000), rounds=3, budget=3)
    (small, few), (large, many) = ((run.seconds / run.value[0], run.value[1]) for run in runs)
    foretold = small * many * math.log(many) / (few * math.log(few))
    work, peer = f"a step on {many:,} points", f"n log n from {few:,} points"
    return Row(work, duration(large), peer, duration(foretold), foretold / large, 1 / 1.3)


def rows() -> Iterator[Row]:
    module = fpc.loads(PROGRAM, "native")
    yield kdv_row(module.kdv)
    yield burgers_row(module.burgers)
    yield flow_row(module.flow)
    yield scaling_row(module.flame)
