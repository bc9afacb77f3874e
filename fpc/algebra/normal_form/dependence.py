"""How a formula depends on some of its variables."""

from __future__ import annotations

from collections.abc import Collection

from fpc.algebra.normal_form.normal import Normal
from fpc.formulas.nodes import Formula, postorder


def holds(formula: Formula, variables: Collection[Formula]) -> bool:
    return any(node in variables for node in postorder([formula]))


def is_rational(normal: Normal, variables: Collection[Formula]) -> bool:
    """Whether no call or root holds one of the variables."""
    return not any(g.operands and holds(g, variables) for g in normal.used())


def is_linear(normal: Normal, variables: Collection[Formula]) -> bool:
    """Whether it is a polynomial of degree 1 at most in each of the variables."""
    return is_rational(normal, variables) and all(
        normal.degree(variable) <= 1 and not normal.denominator.degree(variable)
        for variable in variables
    )
