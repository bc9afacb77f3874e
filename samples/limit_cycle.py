"""Corrects a periodic orbit by Newton's method, with its monodromy matrix."""

from pathlib import Path

import numpy as np

import fpc

oscillator = fpc.load(Path(__file__).with_suffix(".fp")).limit_cycle


def periodic_orbit(mu, amplitude=2.0, period=6.5):
    """From rest at x = amplitude. Gives that, the period and the monodromy matrix."""
    for _ in range(20):
        path = oscillator.integrate([0, period], x=amplitude, x_t=0, mu=mu)
        monodromy = path.jacobian[-1]
        miss = [path.x[-1] - amplitude, path.x_t[-1]]
        if np.abs(miss).max() < 1e-13:
            return amplitude, period, monodromy
        by_amplitude = monodromy[:, 0] - [1, 0]
        by_period = [path.x_t[-1], path.outputs.acceleration[-1]]
        change = np.linalg.solve(np.column_stack([by_amplitude, by_period]), miss)
        amplitude, period = amplitude - change[0], period - change[1]
    raise ArithmeticError("the guess is too far from a periodic orbit")


if __name__ == "__main__":
    amplitude, period, monodromy = periodic_orbit(mu=1)
    print(f"amplitude {amplitude:.12f}, period {period:.12f}")
    print("Floquet multipliers", np.sort(np.linalg.eigvals(monodromy)))
