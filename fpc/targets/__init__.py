"""From what a program asks to have compiled to the source text of a target."""

from __future__ import annotations

from fpc.formulas.specs import ModuleSpec
from fpc.targets.sections import Generated

__all__ = ["Generated", "generate"]


def generate(spec: ModuleSpec, target: str, level: int) -> Generated:
    """The code of `spec` for `target`, optimised at `level`."""
    # Each target loads only its own machinery.
    if target == "algol":
        from fpc.targets import algol

        return algol.generate(spec, level)

    from fpc.targets.targets import generate_c, generate_python

    return generate_c(spec, level) if target == "c" else generate_python(spec, target, level)
