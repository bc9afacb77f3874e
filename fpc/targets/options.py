"""What the user asks of generated code, besides its target."""

from __future__ import annotations

from typing import NamedTuple


class Options(NamedTuple):
    """The flags of `fpc compile`, with their defaults."""

    level: int = 2
    precision: str = "double"
    plain: bool = False
    order: int | None = None
