"""Short ways to state a Cauchy problem, and to compare its coefficients with a closed form."""

import math
from pathlib import Path

import mpmath
import numpy as np

import fpc

SAMPLES = Path(__file__).parents[2] / "samples"


def program(variables, unknowns, *statements, before=""):
    """A problem `p`. A statement that starts with no keyword is an equation."""
    keywords = ("INITIAL", "GUESS", "REAL")
    body = [s if s.startswith(keywords) or ":=" in s else f"EQUATION {s}" for s in statements]
    return f"{before} CAUCHY p({variables}); UNKNOWN {unknowns}; {'; '.join(body)}; END CAUCHY;"


def problem(target, *parts, **options):
    return fpc.loads(program(*parts, **options), target).p


def coefficients_of(function, point, exponents):
    """By numerical differentiation in high precision."""
    with mpmath.workdps(20):
        found = [
            complex(mpmath.diff(function, point, powers)) / math.prod(map(math.factorial, powers))
            for powers in exponents.tolist()
        ]
    return np.real_if_close(found, 1e-30)


def assert_close(found, expected, tolerance=1e-13):
    """Relative to each value, or to 1 where that is smaller."""
    assert np.shape(found) == np.shape(expected)
    np.testing.assert_allclose(found, expected, tolerance, tolerance, equal_nan=False)


def assert_solves(series, solutions, point, tolerance=1e-13):
    expected = [coefficients_of(solution, point, series.exponents) for solution in solutions]
    assert_close(series.coefficients, expected, tolerance)
