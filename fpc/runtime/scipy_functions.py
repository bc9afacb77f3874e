"""SciPy's special functions, imported at the first call."""

from __future__ import annotations

from typing import Any, NoReturn


class SpecialFunctions:
    def __getattr__(self, name: str) -> Any:
        import scipy.special

        return getattr(scipy.special, name)


special = SpecialFunctions()


def lacking_in_extended(name: str) -> NoReturn:
    raise TypeError(
        f"{name} of complex values comes from SciPy, which lacks it in extended "
        "precision; compile with --precision double"
    )
