"""The parts that generated files are put together from."""

from __future__ import annotations

from typing import NamedTuple


class Generated(NamedTuple):
    code: str
    operations: dict[str, int]


class PythonSection(NamedTuple):
    """Top-level statements, already formatted, and the `runtime` files that they draw on.

    Each name in `exports` is bound by one statement and read by none. All other names that the
    section binds start with an underscore.
    """

    code: str
    exports: tuple[str, ...]
    runtime: tuple[str, ...]


class CSection(NamedTuple):
    """Commented prototypes, their definitions, and template files to paste once before those."""

    declarations: str
    definitions: str
    shared: tuple[str, ...] = ()
