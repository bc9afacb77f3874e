"""An ADER finite-volume scheme for Burgers' equation, of any order.

Each step fits a polynomial to the means of neighbouring cells. `taylor` is the predictor: it
carries that polynomial on in time, within its cell. The flux through a face over the whole step
is then one exact mean, so there are no stages.
"""

import math

import numpy as np

import fpc

burgers = fpc.loads("""
CAUCHY burgers(t, x);
  UNKNOWN u;
  EQUATION DER(u, t) + DER(u^2/2, x) = 0;
  OUTPUT R(flux := u^2/2);
END CAUCHY;
""").burgers


def reconstruct(means, dx, degree):
    """The Taylor coefficients, at each centre, of the polynomial with the neighbours' means."""
    shifts, powers = np.arange(degree + 1) - degree // 2, np.arange(1, degree + 2)
    means_of_powers = (
        (shifts[:, None] + 0.5) ** powers - (shifts[:, None] - 0.5) ** powers
    ) / powers
    neighbours = [np.roll(means, -shift) for shift in shifts]
    return np.linalg.solve(means_of_powers, neighbours) / dx ** (powers[:, None] - 1)


def step(means, dx, dt, degree):
    series = burgers.taylor(degree, u=reconstruct(means, dx, degree))

    def at_faces(polynomials):
        """Over the step, on the near and the far side of each cell's right face."""
        right, left = (polynomials.mean(t=(0, dt), x=face)[0] for face in (dx / 2, -dx / 2))
        return right, np.roll(left, -1)

    (u_near, u_far), (flux_near, flux_far) = at_faces(series), at_faces(series.outputs)
    speed = np.maximum(abs(u_near), abs(u_far))
    flux = (flux_near + flux_far - speed * (u_far - u_near)) / 2  # Rusanov's
    return means - dt / dx * (flux - np.roll(flux, 1))


def exact_means(t, cells):
    """Of the solution with the data 1 + sin(x)/2, by its characteristics."""
    nodes, weights = np.polynomial.legendre.leggauss(6)
    x = 2 * np.pi / cells * (np.arange(cells)[:, None] + nodes / 2)
    u = 1.0
    for _ in range(60):
        u = 1 + np.sin(x - t * u) / 2
    return u @ weights / 2


def error(degree, cells, end=0.5):
    means, steps = exact_means(0, cells), cells // 4
    for _ in range(steps):
        means = step(means, 2 * np.pi / cells, end / steps, degree)
    return abs(means - exact_means(end, cells)).mean()


if __name__ == "__main__":
    for degree in (1, 2, 4, 6):
        coarse, fine = error(degree, 64), error(degree, 128)
        print(f"degree {degree}: error {fine:.1e}, order {math.log2(coarse / fine):.1f}")
