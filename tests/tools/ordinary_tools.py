"""Short ways to state an ordinary differential equation, for either method."""

import pytest

import fpc

both_methods = pytest.mark.parametrize("method", ["", "STIFF;"], ids=["taylor", "radau"])


def ordinary(body, target="native", before="", **options):
    return fpc.loads(f"{before} CAUCHY p(t); {body}; END CAUCHY;", target, **options).p


def first_order(rate, *statements):
    return "; ".join([f"UNKNOWN y; EQUATION DER(y, t) = {rate}", *statements])


def second_order(force, *statements):
    return "; ".join([f"UNKNOWN x; EQUATION DER(x, t, t) = {force}", *statements])


def accuracy(method):
    """What some hundred steps at the default tolerance reach."""
    return 2e-8 if method else 1e-11
