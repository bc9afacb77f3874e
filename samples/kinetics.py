"""Stiff kinetics in SciPy, with compiled rates and a compiled sparse Jacobian."""

from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp
from scipy.sparse import csc_array

import fpc

model = fpc.load(Path(__file__).with_suffix(".fp"))
SIZES = np.arange(1, 41)


def rates(t, c, gain, loss):
    return model.rates(c, gain, loss)


def jacobian(t, c, gain, loss):
    entries = model.jacobian(c, gain, loss)
    return csc_array((entries, model.jacobian.sparsity["J"]), shape=(len(c), len(c)))


def concentrations(times, gain, loss):
    """From single molecules alone. The result has a column for each time."""
    start = np.where(SIZES == 1, 1.0, 0.0)
    options = {"jac": jacobian, "args": (gain, loss), "rtol": 1e-8, "atol": 1e-14}
    return solve_ivp(rates, (0, times[-1]), start, "BDF", times, **options).y


if __name__ == "__main__":
    times = np.logspace(-4, 3, 8)
    for t, c in zip(times, concentrations(times, gain=1e3, loss=10).T, strict=True):
        print(f"t = {t:6g}: mean size {SIZES @ c / c.sum():7.4f}, mass {SIZES @ c:.8f}")
