"""The damping of ripples on water, for films from slack to stiff, in cgs units."""

from pathlib import Path

import numpy as np

import fpc

WATER = {"density": 1.0, "viscosity": 0.01, "tension": 73.0, "gravity": 981.0}


def wave_numbers(omega, elasticity):
    dispersion = fpc.load(Path(__file__).with_suffix(".fp")).dispersion
    # The start is a capillary wave without friction; in this sign convention k is negative.
    start = -np.cbrt(WATER["density"] * omega**2 / WATER["tension"])
    k = np.full(np.shape(elasticity), start, dtype=complex)
    for _ in range(50):
        residual, slope = dispersion(k, omega, elasticity=elasticity, **WATER)
        k -= residual / slope
        if np.all(abs(residual / slope) < 1e-13 * abs(k)):
            return k
    raise ArithmeticError("Newton's method did not converge")


if __name__ == "__main__":
    films = np.array([0, 5, 10, 15, 20, 40, 100])
    for elasticity, k in zip(films, wave_numbers(2 * np.pi * 200, films), strict=True):
        print(f"elasticity {elasticity:3} dyn/cm: damping {abs(k.imag):.4f} per cm")
