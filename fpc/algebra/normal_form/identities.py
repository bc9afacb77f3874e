"""Settles normal forms: applies every identity that ties their generators together."""

from __future__ import annotations

from fpc.algebra.normal_form.angles import is_trigonometric
from fpc.algebra.normal_form.common_basis import tied, tied_but_for_angles
from fpc.algebra.normal_form.normal import Normal
from fpc.algebra.normal_form.rebuilding import under_assumptions
from fpc.formulas.conventions import accuracy


def settled(normal: Normal) -> Normal:
    """The normal form proper: it is zero if the identities make it so."""
    if normal.is_plain:
        return normal
    # Many programs never get here, and start sooner without these.
    from fpc.algebra.normal_form.common_factors import without_common_factors
    from fpc.algebra.normal_form.hidden_zeros import without_hidden_zeros

    normal = tied(under_assumptions(normal))
    # Under a heading the finer generators would be rounded numbers.
    revealed = normal if accuracy() else without_hidden_zeros(normal)
    cancelled = without_common_factors(revealed)
    return revealed if cancelled is revealed else tied(cancelled)


def with_angles_kept(normal: Normal) -> Normal:
    """Settled, but with the sines and cosines that it has, unless they all drop out."""
    result = settled(normal)
    return tied_but_for_angles(normal) if any(map(is_trigonometric, result.used())) else result
