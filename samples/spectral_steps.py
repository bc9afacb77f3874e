"""Burgers' equation on a periodic grid, with a generated kernel as the time step.

The FFT gives the Taylor coefficients in space at every grid point, and the kernel turns them
into coefficients in time. That is a one-step method of any order, with no stages.
"""

import math

import numpy as np

import fpc

burgers = fpc.loads("""
CAUCHY burgers(t, x);
  UNKNOWN u;
  EQUATION DER(u, t) + u*DER(u, x) = 0;
END CAUCHY;
""").burgers


def step(u, dt, order):
    """Advance the values `u`, on an even grid over one period 2*pi, by the time `dt`."""
    spectrum = np.fft.rfft(u)
    ik = 1j * np.arange(len(spectrum))
    rows = [spectrum * ik**n / math.factorial(n) for (n,) in burgers.data_exponents(order)]
    return burgers.taylor(order, u=np.fft.irfft(rows, len(u)))(t=dt)[0]


def error(order, steps, end=0.25, points=96):
    """The largest error for the data sin(x), whose solution has u = sin(x - t*u)."""
    x = np.linspace(0, 2 * np.pi, points, endpoint=False)
    u = exact = np.sin(x)
    for _ in range(steps):
        u = step(u, end / steps, order)
    for _ in range(60):
        exact = np.sin(x - end * exact)
    return np.abs(u - exact).max()


if __name__ == "__main__":
    for order in (2, 3, 4, 6):
        coarse, fine = error(order, 10), error(order, 20)
        print(f"order {order}: error {fine:.1e}, observed order {math.log2(coarse / fine):.1f}")
