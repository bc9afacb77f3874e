"""Moves between FLINT's contexts."""

import pytest
from language_tools import same, shown


@pytest.mark.parametrize(
    "text, right",
    [
        ("SUBST(SIMPL(x + 2*y^2), y, y + 1)", "x + 2*(y + 1)^2"),
        ("SUBST(SIMPL(x + 2*y^2 + z^5), y, 2*y)", "x + 8*y^2 + z^5"),
        ("SUBST(SIMPL(x + 2*y^2 + z^3), z, x, x, z)", "z + 2*y^2 + x^3"),
        ("CC(SIMPL(x/(1 + i*s)))", "x/(1 - i*s)"),
    ],
)
def test_generators_change_places_within_one_context(text, right):
    assert same(shown(text), right)
