"""Named tuples of fields, whose further attributes give way to the fields' names."""

from __future__ import annotations

import collections
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Self


class Path(tuple[Any, ...]):
    """`_details` has `attributes`, knows what `is_taken`, and has values `at` times."""

    _details: Any = None
    _fields: tuple[str, ...]

    if TYPE_CHECKING:

        @classmethod
        def _make(cls, fields: Iterable[Any]) -> Self: ...

    def __getattr__(self, name: str) -> Any:
        details, stem = self._details, name.rstrip("_")
        if details is not None and stem in details.attributes:
            if all(
                details.is_taken(stem + "_" * k) for k in range(len(name) - len(stem))
            ):
                return getattr(details, stem)
        raise AttributeError(
            f"the result has no '{name}'; its fields: {', '.join(self._fields)}"
        )

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *getattr(self._details, "attributes", ())]

    def __call__(self, times: Any) -> Any:
        if self._details is None:
            raise ValueError(
                "only a result of integrate(..., dense=True) can be called"
            )
        return self._details.at(times)


def path_type(name: str, fields: Iterable[str]) -> type[Path]:
    """Pickles find it as the global `name`."""
    base = collections.namedtuple("Trajectory", fields)  # type: ignore[misc]
    return type(
        "Trajectory", (base, Path), {"__qualname__": name, "__module__": __name__}
    )
