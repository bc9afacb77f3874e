"""Has FLINT print a plain polynomial, so that its terms never become Python objects."""

from __future__ import annotations

from functools import lru_cache

from flint import fmpq_mpoly_ctx

from fpc.algebra.normal_form.spelling import Speller
from fpc.algebra.polynomials import rings as polynomials
from fpc.algebra.series.truncated import Value
from fpc.formulas.conventions import accuracy
from fpc.formulas.nodes import Expanded, Variable


def polynomial_text(value: Value, speller: Speller) -> str | None:
    """The ASCII form of a real polynomial in variables alone, and None for any other value."""
    if not isinstance(value, Expanded) or value.substituted or not value.normal.is_polynomial:
        return None
    # Under a heading, some coefficients print as decimals.
    if accuracy() or set(map(type, value.operands)) != {Variable}:
        return None
    ordered = speller.in_order(value.operands)
    places = {variable: k for k, variable in enumerate(ordered)}
    normal = value.normal.at_hand
    positions = {k: places[g] for k, g in enumerate(normal.generators) if g in places}
    text = str(polynomials.moved(normal.top, positions, _fields(len(ordered))))
    return text.replace(" ", "").format(*[variable.detail for variable in ordered])


@lru_cache(maxsize=256)
def _fields(count: int) -> fmpq_mpoly_ctx:
    """FLINT takes only ASCII names, so it prints fields for `format` to fill in."""
    return fmpq_mpoly_ctx.get([f"{{{k}}}" for k in range(count)], "deglex")
