"""In two space variables, low orders have a way of their own to multiply."""

import mpmath
import numpy as np
import pytest
from cauchy_tools import assert_close, assert_solves, problem


def test_closed_form():
    equation = "DER(u,t) = u^2/(2 + sin(x*y))"
    p = problem("native", "t,x,y", "u", equation, "INITIAL u = 1/(3 + x - y^2)")
    assert_solves(
        p.taylor(3, x=0.5, y=-1),
        [lambda t, x, y: 1 / (3 + x - y**2 - t / (2 + mpmath.sin(x * y)))],
        [0, 0.5, -1],
    )


@pytest.mark.parametrize("phase", [1, 1 + 0.5j])
def test_products_squares_quotients_and_roots(phase):
    parts = (
        "t,x,y",
        "u, v, w",
        "DER(u,t) = a*DER(v^2, x) + u*w - v*u + sqrt(v) + x*y*u",
        "DER(v,t) = DER(u/v, y) + a*u/w + w*v + t*u",
        "DER(w,t) + DER(w,t)^3/9 = u - a*v + DER(w,x)",
        "GUESS DER(w,t) = 0",
    )
    native, plain = problem("native", *parts), problem("numpy", *parts)
    data = np.random.default_rng(3).uniform(-0.2, 0.2, (3, 36, 11)) * phase
    data[:, 0] += 1
    values = dict(zip("uvw", data, strict=True)) | {"a": 0.7, "x": 0.3, "y": 2}
    expected = plain.taylor(7, **values).coefficients
    for order in range(8 if phase == 1 else 7):
        found = native.taylor(order, **values).coefficients
        assert_close(found, expected[:, : found.shape[1]], 1e-12)
