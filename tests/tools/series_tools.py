"""Printed series beside the derivatives of closed forms."""

import sympy
from language_tools import symbolic

t, x, y = sympy.symbols("t x y")


def polynomial(text):
    """A printed series without its O terms."""
    return symbolic(text.replace("O(", "0*("))


def truncated(closed_form, degree):
    scale = sympy.Dummy()
    scaled = symbolic(closed_form).subs({v: scale * v for v in (t, x, y)})
    terms = (scaled.diff(scale, k).subs(scale, 0) / sympy.factorial(k) for k in range(degree + 1))
    return sum(terms)
