"""What every target offers."""

from __future__ import annotations

from typing import Protocol

from fpc.formulas.specs import ModuleSpec
from fpc.targets.options import PRECISIONS, Options
from fpc.targets.sections import Generated


class Target(Protocol):
    """A kind of generated code. The list in `fpc.targets` gives it a name."""

    precisions: tuple[str, ...] = PRECISIONS
    has_plain_form: bool = False
    # Otherwise a Cauchy problem reaches it only as a kernel, by `--order`.
    solves_problems: bool = False
    # From a root, k of Newton's steps give its derivatives up to the order 2^k - 1.
    closing_newton_steps: int = 1

    def generate(self, spec: ModuleSpec, options: Options) -> Generated:
        """The text of a file. The options are among those that the target has."""
