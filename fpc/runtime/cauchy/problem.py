"""The objects that stand for Cauchy problems, on either Python target."""

from __future__ import annotations

import copy
import functools
import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any, Generic, Protocol, TypeVar

import numpy as np

from fpc.runtime.arrays import Array, call_declared
from fpc.runtime.cauchy.deferred import refuse
from fpc.runtime.cauchy.failures import explanation
from fpc.runtime.cauchy.job import BadPoint, Column, Job, check_memory
from fpc.runtime.cauchy.keywords import ArgumentError, Signature, Values
from fpc.runtime.cauchy.pickling import problem_named
from fpc.runtime.cauchy.result import TaylorPolynomials
from fpc.runtime.cauchy.scheme import Scheme
from fpc.runtime.cauchy.terms import new_exponents, term_count
from fpc.runtime.masks import with_mask


class Expanding(Protocol):
    @property
    def scheme(self) -> Scheme: ...

    def taylor(self, job: Job) -> None: ...


Engine = TypeVar("Engine", bound=Expanding)


class Outputs(Protocol):
    """A block's labelled outputs. Only they read their `keywords`."""

    keywords: tuple[str, ...]

    def of_series(self, order: int, values: Mapping[str, Any]) -> TaylorPolynomials: ...

    def of_path(
        self, path: Any, values: Mapping[str, Any], dense: Callable[[], Any]
    ) -> Any:
        """`dense` takes the same steps again, and keeps them."""


class CauchyProblem(Generic[Engine]):
    """A Cauchy problem.

    `variables`, `parameters`, `data` and `functions` list the keywords that its
    methods take, and `unknowns` the rows of a result.
    """

    def __init__(
        self,
        signature: Signature,
        engine: Callable[[bool], Engine],
        outputs: Outputs | None = None,
    ) -> None:
        """`engine` makes the one for real numbers, or for complex ones."""
        self.variables, self.unknowns = signature.variables, signature.unknowns
        self.parameters, self.data = signature.parameters, signature.data
        self.functions = signature.functions
        self._signature, self._outputs = signature, outputs
        self._engine = functools.cache(engine)

    def __repr__(self) -> str:
        head = f"{self._signature.name}({', '.join(self.variables)})"
        return f"<Cauchy problem {head} for {', '.join(self.unknowns)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        return problem_named, (self._signature.name,)

    def data_exponents(self, order: int) -> Array:
        """The powers of the space variables in each row of data, for this order."""
        owner = f"{self._signature.name}.data_exponents"
        return new_exponents(
            len(self.variables) - 1, self._depth(owner, as_order(order))
        )

    def taylor(self, /, order: int, **values: Any) -> TaylorPolynomials:
        """The solution's Taylor coefficients through the total degree `order`.

        The keywords give the expansion point (0 by default), the parameters, the data
        and the declared functions. Their values broadcast over the batch.
        """
        signature, variables = self._signature, len(self.variables)
        owner, order = f"{signature.name}.taylor", as_order(order)
        depth = self._depth(owner, order)
        given = self._read(owner, self._without_outputs(values), order, depth)
        engine = self._engine(given.dtype.kind == "c")
        refuse_depth(owner, engine.scheme, max(order, depth))
        terms = (len(self.unknowns), term_count(variables, order))
        job = self._job(owner, order, given, math.prod(terms), self._room(order))
        if job.out.size and not (given.mask is not None and given.mask.all()):
            self._attempt(owner, given, engine.scheme, lambda: engine.taylor(job))
        point = {
            name: given.arrays[name][0].astype(
                signature.types[given.arrays[name].dtype.kind == "c"]
            )
            for name in self.variables
        }
        return TaylorPolynomials(
            with_mask(job.out.reshape(*terms, *given.shape), given.mask),
            new_exponents(variables, order),
            point,
            dict(zip(self.unknowns, signature.written, strict=True)),
            signature.shapes,
            self._outputs_of(
                values, lambda outputs, kept: outputs.of_series(order, kept)
            ),
        )

    def _without_outputs(self, values: dict[str, Any]) -> dict[str, Any]:
        own = self._outputs.keywords if self._outputs else ()
        return {k: v for k, v in values.items() if k not in own} if own else values

    def _outputs_of(
        self, values: dict[str, Any], work: Callable[[Outputs, dict[str, Any]], Any]
    ) -> Callable[[], Any]:
        """The caller may change its arrays before the outputs are read."""
        if self._outputs is None:
            return self._no_outputs
        kept = {k: v if callable(v) else copy.deepcopy(v) for k, v in values.items()}
        return functools.partial(work, self._outputs, kept)

    def _no_outputs(self) -> Any:
        refuse(f"the block of {self._signature.name} has no labelled output")

    def _depth(self, owner: str, order: int) -> int:
        """The degree in space that the data needs."""
        check_memory(owner, 64 * (order + 1))
        return 0

    def _room(self, order: int) -> int:
        """About how many numbers a call needs besides its results."""
        return (
            10
            * (order + 1)
            * len(self._engine(self._signature.is_complex).scheme.series)
        )

    def _read(
        self, owner: str, values: Mapping[str, Any], order: int, depth: int
    ) -> Values:
        return self._signature.read(owner, values)

    def _columns(self, given: Values) -> list[Column]:
        if given.table is not None:
            return [Column(given.table, (), given.dtype)]
        return [
            Column(array, given.shape, given.dtype) for array in given.arrays.values()
        ]

    def _job(
        self, owner: str, order: int, given: Values, results: int, room: int
    ) -> Job:
        size = (results, math.prod(given.shape))
        check_memory(owner, given.dtype.itemsize * (math.prod(size) + room))
        functions: list[Callable[..., Array]] = [
            functools.partial(call_declared, name, function, given.dtype)
            for name, function in given.functions.items()
        ]
        try:
            return Job(
                order, self._columns(given), functions, np.empty(size, given.dtype)
            )
        except MemoryError:
            raise ValueError(f"{owner} is past the system's limit on memory") from None

    def _attempt(
        self, owner: str, given: Values, scheme: Scheme, work: Callable[[], Any]
    ) -> Any:
        """Within the work of a call, a failure gets its explanation."""
        try:
            with np.errstate(all="ignore"):
                return work()
        except BadPoint as failure:
            cause = explanation(failure, self._signature, scheme, given)
            raise ValueError(f"{owner}: {cause}") from None
        except MemoryError:
            raise ValueError(f"{owner} is past the system's limit on memory") from None


def as_order(order: object, what: str = "the order") -> int:
    if isinstance(order, bool) or not isinstance(order, numbers.Integral):
        raise ArgumentError(f"{what} must be an integer, not {order!r}")
    if int(order) < 0:
        raise ValueError(f"{what} must be 0 or more, not {order}")
    return int(order)


def refuse_depth(owner: str, scheme: Scheme, degree: int) -> None:
    if degree > scheme.depth:
        raise ValueError(
            f"{owner} needs the degree {degree}, past the limit of {scheme.depth} "
            "for a problem with a Bessel or gamma function"
        )
