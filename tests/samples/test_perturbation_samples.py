"""Lindstedt's and Kepler's series, against the closed forms of their problems."""

import mpmath
import sympy
from language_tools import SAMPLES, assigned, numeric, same, symbolic

import fpc


def results(name):
    return assigned(fpc.run((SAMPLES / name).read_text("utf-8")))


def test_duffings_frequency_is_that_of_the_elliptic_integral():
    frequency = results("lindstedt.fp")["frequency"].removesuffix("+O(eps^7)")
    with mpmath.workdps(60):
        eps = mpmath.mpf(10) ** -5
        exact = mpmath.pi * mpmath.sqrt(1 + eps) / (2 * mpmath.ellipk(eps / (2 + 2 * eps)))
        assert abs(numeric(frequency, eps=eps) - exact) < eps**7


def test_keplers_equation_has_bessels_coefficients():
    printed = results("kepler.fp")
    e, mean = sympy.symbols("e M")
    sizes = {k: (2 * sympy.besselj(k, k * e) / k).series(e, 0, 6).removeO() for k in range(1, 6)}
    right = sum(size * sympy.sin(k * mean) for k, size in sizes.items())
    assert sympy.expand(symbolic(printed["E minus M"]) - right) == 0
    assert same(printed["mean distance"], "1 + e^2/2")
