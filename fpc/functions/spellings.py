"""The usual names of a function that every numerical library has."""

from __future__ import annotations

from typing import TypedDict

from fpc.formulas.record import Spelling


class Spellings(TypedDict):
    numpy: Spelling
    c: Spelling
    glibc: tuple[int, int] | None
    jax: Spelling


def library(
    numpy: str, c: str | None = None, *, glibc: int | None = None, complex_in_c: bool = True
) -> Spellings:
    """`c` is given where it differs from `numpy`, and `glibc` is a minor version of glibc 2."""
    c = c or numpy
    return {
        "numpy": f"numpy.{numpy}",
        "c": (c, f"c{c}" if complex_in_c else None),
        "glibc": (2, glibc) if glibc else None,
        "jax": f"jax.numpy.{numpy}",
    }
