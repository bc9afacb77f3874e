"""The special functions that go beyond SciPy's, against mpmath."""

import mpmath as mp
import numpy as np
import pytest

from fpc.runtime.special import _lambertw, _polygamma


@pytest.mark.parametrize("order", [0, 1, 2, 7, 30])
def test_polygamma_in_the_whole_plane(order):
    points = [0.01 + 0.02j, 3 - 1j, 200 + 50j, -0.3 + 0j, -7.25 + 0.5j, -3 + 40j, -150.4 - 2j, 25j]
    exact = [complex(mp.polygamma(order, z)) for z in points]
    np.testing.assert_allclose(_polygamma(order, points), exact, rtol=1e-12)


def test_the_order_of_polygamma_may_differ_from_point_to_point():
    values = _polygamma([1, 0.5, -1, 3], 1.0)
    np.testing.assert_allclose(values, [np.pi**2 / 6, np.nan, np.nan, np.pi**4 / 15])


def test_lambertw_at_its_branch_point():
    np.testing.assert_allclose(_lambertw([-np.exp(-1), -0.4, np.e]), [-1, np.nan, 1])
    assert _lambertw(-0.4 + 0j) == pytest.approx(complex(mp.lambertw(-0.4)), 1e-14)
