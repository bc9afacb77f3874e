"""A block's labelled outputs, which are computed apart from its problem."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, Protocol

from fpc.runtime.arrays import Array, Shape
from fpc.runtime.cauchy.deferred import Deferred, refuse
from fpc.runtime.cauchy.keywords import ArgumentError
from fpc.runtime.cauchy.problem import CauchyProblem
from fpc.runtime.cauchy.result import TaylorPolynomials

DATA_HINT = "data_exponents(order)"


class OnRows(Protocol):
    def deferred(
        self,
        path: Any,
        values: Mapping[str, Any],
        dense: Callable[[], Any],
        shapes: Mapping[str, Shape],
    ) -> dict[str, Deferred]: ...


class OutputValues:
    """Reads like a named tuple. An output that fails does so when it is read."""

    def __init__(self, values: Mapping[str, Deferred]) -> None:
        self._values, self._fields = values, tuple(values)

    def __getattr__(self, name: str) -> Array:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._values:
            listed = ", ".join(self._fields)
            raise AttributeError(f"there is no output '{name}'; the outputs: {listed}")
        found: Array = self._values[name].value()
        return found

    def __getitem__(self, key: int | slice | str) -> Any:
        names = key if isinstance(key, str) else self._fields[key]
        if isinstance(names, str):
            return self._values[names].value()
        return tuple(map(self.__getitem__, names))

    def __iter__(self) -> Iterator[Array]:
        return map(self.__getitem__, self._fields)

    def __len__(self) -> int:
        return len(self._fields)

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._fields]

    def __repr__(self) -> str:
        return f"<outputs {', '.join(self._fields)}>"

    def _asdict(self) -> dict[str, Array]:
        return dict(zip(self._fields, self, strict=True))


class LabelledOutputs:
    """`series` is a problem whose unknowns are the outputs, or why there is none."""

    def __init__(
        self,
        name: str,
        shapes: Mapping[str, Shape],
        series: CauchyProblem[Any] | str,
        rows: Sequence[OnRows] = (),
        keywords: str = "",
    ) -> None:
        self.name, self.shapes = name, shapes
        self.series, self.rows, self.keywords = series, rows, tuple(keywords.split())

    def of_series(self, order: int, values: Mapping[str, Any]) -> TaylorPolynomials:
        owner, problem = f"{self.name}.outputs", self.series
        if isinstance(problem, str):
            refuse(f"{owner}: {problem}")
        taken = {*problem.variables, *problem.parameters, *problem.data}
        spare = set(self.keywords).difference(taken, problem.functions)
        spare -= {name.removesuffix("_") for name in taken}
        try:
            found = problem.taylor(
                order, **{k: values[k] for k in values.keys() - spare}
            )
        except ValueError as error:
            cause = str(error).replace(f"{self.name}_outputs.taylor", owner)
            if cause.endswith(DATA_HINT):
                cause = cause.replace("this order needs", "the outputs need")
                cause = f"{cause.rpartition(':')[0]}: pass the data for a higher order"
            kind = ArgumentError if isinstance(error, TypeError) else ValueError
            raise kind(cause) from None
        return found.as_outputs({k: v for k, v in self.shapes.items() if v})

    def of_path(
        self, path: Any, values: Mapping[str, Any], dense: Callable[[], Any]
    ) -> OutputValues:
        """Where no output can be computed, the first one's fault is raised at once."""
        found: dict[str, Deferred] = {}
        dense = functools.cache(dense)
        for each in self.rows:
            found |= each.deferred(path, values, dense, self.shapes)
        outputs = OutputValues({name: found[name] for name in self.shapes})
        faults = []
        for name in self.shapes:
            try:
                found[name].value()
            except (ValueError, TypeError) as fault:
                faults.append(fault)
            else:
                return outputs
        raise faults[0]
