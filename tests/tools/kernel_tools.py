"""Short ways to get from a formula to its kernel."""

import pytest

import fpc

on_both_targets = pytest.mark.parametrize("target", ["numpy", "native"])


def program(arguments, *formulas, real="", before=""):
    """A kernel `f`. A formula without a label gets one."""
    outputs = [text if ":=" in text else f"y{k} := {text}" for k, text in enumerate(formulas)]
    statements = [f"REAL({real})"] * bool(real) + [f"OUTPUT R({output})" for output in outputs]
    return f"{before} KERNEL f({arguments}); {'; '.join(statements)}; END KERNEL;"


def kernel(target, arguments, *formulas, **options):
    return fpc.loads(program(arguments, *formulas, **options), target).f
