"""The objects that stand for Cauchy problems, on either Python target."""

from __future__ import annotations

import contextlib
import functools
import math
import numbers
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array, as_numbers, batch_shape, call_declared
from fpc.runtime.cauchy.job import (
    _ArgumentError,
    _BadPoint,
    _by_keyword,
    _check_memory,
    _Column,
    _Job,
)
from fpc.runtime.cauchy.result import _TaylorPolynomials
from fpc.runtime.cauchy.terms import _Needs, _new_exponents, _term_count


class _Engine(Protocol):
    def taylor(self, job: _Job) -> None: ...

    def integrate(self, job: _Job, times: Array, tolerance: float) -> None: ...


class _Signature(NamedTuple):
    name: str
    variables: Sequence[str]
    unknowns: Sequence[str]
    written: Sequence[str]  # the unknowns, as the program spells them
    parameters: Sequence[str]
    data: Sequence[str]
    functions: Sequence[str]
    real: Sequence[str]
    is_complex: bool
    causes: Sequence[str]


class _Values(NamedTuple):
    """A call's inputs, in order, each of the shape (rows, *its batch)."""

    arrays: dict[str, Array]
    functions: dict[str, Callable[..., ArrayLike]]
    shape: tuple[int, ...]
    dtype: type


class _CauchyProblem:
    """A Cauchy problem.

    `variables`, `parameters`, `data` and `functions` list the keywords that its
    methods take, and `unknowns` the rows of a result.
    """

    def __init__(self, signature: _Signature, needs: _Needs, engine: _Engine) -> None:
        self.variables = tuple(signature.variables)
        self.unknowns = tuple(signature.unknowns)
        self.parameters = tuple(signature.parameters)
        self.data = tuple(signature.data)
        self.functions = tuple(signature.functions)
        self._signature, self._needs, self._engine = signature, needs, engine
        self._extents: dict[int, tuple[int, int]] = {}

    def __repr__(self) -> str:
        head = f"{self._signature.name}({', '.join(self.variables)})"
        return f"<Cauchy problem {head} for {', '.join(self.unknowns)}>"

    def data_exponents(self, order: int) -> Array:
        """The powers of the space variables in each row of data, for this order."""
        depth, _ = self._extent("data_exponents", _as_order(order))
        return _new_exponents(len(self.variables) - 1, depth)

    def taylor(self, /, order: int, **values: Any) -> _TaylorPolynomials:
        """The solution's Taylor coefficients through the total degree `order`.

        The keywords give the expansion point (0 by default), the parameters, the data
        and the declared functions. Their values broadcast over the batch.
        """
        order, variables = _as_order(order), len(self.variables)
        depth, _ = self._extent("taylor", order)
        given = self._read("taylor", values, depth)
        terms = (len(self.unknowns), _term_count(variables, order))
        with self._job("taylor", order, given, terms) as job:
            if job.out.size:
                self._engine.taylor(job)
        point = {
            name: given.arrays[name][0].astype(
                np.result_type(given.arrays[name], 1.0, "d")
            )
            for name in self.variables
        }
        return _TaylorPolynomials(
            job.out.reshape(*terms, *given.shape),
            _new_exponents(variables, order),
            point,
            dict(zip(self.unknowns, self._signature.written, strict=True)),
        )

    def _extent(self, method: str, order: int) -> tuple[int, int]:
        if order not in self._extents:
            # One series alone may be too large, and then counting all would take long.
            alone = _term_count(len(self.variables), order)
            _check_memory(f"{self._signature.name}.{method}", 64 * alone)
            self._extents[order] = self._needs.extent(order)
        return self._extents[order]

    def _read(self, method: str, values: Mapping[str, Any], depth: int) -> _Values:
        owner = f"{self._signature.name}.{method}"
        names = (*self.variables, *self.parameters, *self.data)
        given = dict.fromkeys(self.variables, 0.0)
        given |= _by_keyword(owner, values, (*names, *self.functions))
        wanted = {
            "parameter": self.parameters,
            "data": self.data,
            "function": self.functions,
        }
        missing = [
            f"the {kind} {name}"
            for kind in wanted
            for name in wanted[kind]
            if name not in given
        ]
        if missing:
            raise _ArgumentError(f"{owner} is missing {', '.join(missing)}")
        functions: dict[str, Any] = {name: given[name] for name in self.functions}
        for name, function in functions.items():
            if not callable(function):
                raise TypeError(f"{name} must be a function that takes arrays")
        arrays = {}
        for name in names:
            array = as_numbers(name, given[name], name in self._signature.real)
            in_rows = name in self.data and len(self.variables) > 1
            arrays[name] = self._rows(name, array, depth) if in_rows else array[None]
        shape = batch_shape({name: array.shape[1:] for name, array in arrays.items()})
        is_complex = any(array.dtype.kind == "c" for array in arrays.values())
        dtype = (
            np.complex128 if is_complex or self._signature.is_complex else np.float64
        )
        return _Values(arrays, functions, shape, dtype)

    def _rows(self, name: str, array: Array, depth: int) -> Array:
        """Data for a higher order will do: its first rows are the same."""
        space = len(self.variables) - 1
        rows, found = _term_count(space, depth), len(array) if array.ndim else 0
        while space > 1 and _term_count(space, depth) < found:
            depth += 1
        if found < rows or (space > 1 and found != _term_count(space, depth)):
            raise ValueError(
                f"the data {name} has the shape {array.shape}, but this order needs "
                f"({rows}, *batch): a Taylor coefficient for each row of "
                f"{self._signature.name}.data_exponents(order)"
            )
        return array[:rows]

    @contextlib.contextmanager
    def _job(
        self, method: str, order: int, given: _Values, results: tuple[int, int]
    ) -> Iterator[_Job]:
        """The work of a call, within which a failure gets its explanation."""
        owner, space = f"{self._signature.name}.{method}", len(self.variables) - 1
        depth, numbers = self._extent(method, order)
        size = (math.prod(results), math.prod(given.shape))
        pairs = _term_count(2 * space, depth) if self._needs.convolutions else 0
        stored = np.dtype(given.dtype).itemsize * (math.prod(size) + 10 * numbers)
        _check_memory(owner, stored + 12 * pairs)
        effort = (
            self._needs.convolutions * _term_count(2 * space + 2, order) + 8 * numbers
        )
        inputs = [
            _Column(
                array,
                given.shape,
                np.float64 if name in self._signature.real else given.dtype,
            )
            for name, array in given.arrays.items()
        ]
        functions: list[Callable[..., Array]] = [
            functools.partial(call_declared, name, function, given.dtype)
            for name, function in given.functions.items()
        ]
        try:
            with np.errstate(all="ignore"):
                yield _Job(
                    order,
                    inputs,
                    functions,
                    np.empty(size, given.dtype),
                    numbers,
                    effort,
                )
        except _BadPoint as failure:
            raise ValueError(
                f"{owner}: {self._explain(given, *failure.args)}"
            ) from None
        except MemoryError:
            raise ValueError(f"{owner} is past the system's limit on memory") from None

    def _explain(self, given: _Values, point: int, number: int, time: float) -> str:
        index = tuple(map(int, np.unravel_index(point, given.shape)))
        at_point = {
            name: np.broadcast_to(np.moveaxis(a, 0, -1), (*given.shape, len(a)))[index]
            for name, a in given.arrays.items()
        }
        values = [f"{name}={rows[0]:.12g}" for name, rows in at_point.items()]
        listed = ", ".join(values if len(values) <= 10 else [*values[:9], "..."])
        cause, place = self._signature.causes[number], "at"
        unsound = [name for name in self.data if not np.isfinite(at_point[name]).all()]
        if unsound:
            cause = f"the data {unsound[0]} is not finite"
        elif number == len(self._signature.causes) - 1:
            cause += f" at {self.variables[0]} = {time:.12g}"
            place = "starting from"
        elif "has no finite value" in cause and given.dtype is np.float64:
            listed += "; complex values reach beyond a function's real domain"
        member = (
            f" {index[0] if len(index) == 1 else index} of the batch" if index else ""
        )
        return f"{cause}, {place} the point{member} ({listed})"


class _OrdinaryProblem(_CauchyProblem):
    """A Cauchy problem in one variable, which can also be integrated."""

    def __init__(
        self, signature: _Signature, needs: _Needs, engine: _Engine, trajectory: type
    ) -> None:
        super().__init__(signature, needs, engine)
        self._trajectory = trajectory
        trajectory.__name__ = "Trajectory"  # as results print; pickle uses __qualname__

    def integrate(self, /, times: ArrayLike, tol: float = 1e-15, **values: Any) -> Any:
        """The solution at `times`, which rise or fall, from the data at `times[0]`.

        `tol` bounds each step's error, relative to the largest part of the state. The
        result has a field for each datum, of the shape (len(times), *batch).
        """
        moments, time = _as_times(times), self.variables[0]
        if not (isinstance(tol, numbers.Real) and 0 < float(tol) < 1):
            raise ValueError(f"tol must be a number between 0 and 1, not {tol!r}")
        if time in values:
            raise _ArgumentError(
                f"integrate takes no value '{time}': it starts at times[0]"
            )
        order = max(4, math.ceil(1 - math.log(max(tol, 1e-18)) / 2))
        given = self._read("integrate", {time: moments[0], **values}, 0)
        fields = (len(self._needs.fields), len(moments))
        with self._job("integrate", order, given, fields) as job:
            if job.out.size:
                self._engine.integrate(job, moments, float(tol))
        return self._trajectory(*job.out.reshape(*fields, *given.shape))


def _as_order(order: object) -> int:
    if isinstance(order, bool) or not isinstance(order, numbers.Integral):
        raise _ArgumentError(f"the order must be an integer, not {order!r}")
    if int(order) < 0:
        raise ValueError(f"the order must be 0 or more, not {order}")
    return int(order)


def _as_times(times: ArrayLike) -> Array:
    array = as_numbers("times", times)
    if array.ndim != 1 or not array.size or array.dtype.kind == "c":
        raise ValueError("times must be a list of real numbers, with the start first")
    array = np.array(array, np.float64)
    if not (
        np.isfinite(array).all() and math.isfinite(float(array[-1]) - float(array[0]))
    ):
        raise ValueError("times must be finite")
    if (array[1:] < array[:-1]).any() and (array[1:] > array[:-1]).any():
        raise ValueError("times must be sorted, either rising or falling")
    return array
