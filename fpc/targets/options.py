"""What the user asks of generated code, besides its target."""

from __future__ import annotations

from typing import NamedTuple

PRECISIONS = ("single", "double", "extended")


class Options(NamedTuple):
    """The flags of `fpc compile`, with their defaults."""

    level: int = 2
    precision: str = "double"
    plain: bool = False
    order: int | None = None


class OptionError(ValueError):
    """An option that does not exist, or that the target does not have."""
