"""A Cauchy problem in one variable, which can also be integrated."""

from __future__ import annotations

import functools
import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any, Protocol

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array, as_numbers
from fpc.runtime.cauchy.job import (
    BadPoint,
    Course,
    Ending,
    Job,
    LogFull,
    ShortCut,
    memory_limit,
)
from fpc.runtime.cauchy.keywords import (
    ArgumentError,
    Signature,
    as_times,
    free_name,
    warn_caller,
)
from fpc.runtime.cauchy.path import Path
from fpc.runtime.cauchy.problem import (
    CauchyProblem,
    Expanding,
    Outputs,
    as_order,
    refuse_depth,
)
from fpc.runtime.cauchy.short_runs import ShortRuns
from fpc.runtime.cauchy.trajectory import Details
from fpc.runtime.solvers.machine import Outcome

OPTIONS = ("errors", "atol", "degree", "dense", "progress")
# By the size of a real number: for the Taylor method, and for the implicit one.
TOLERANCES = {4: (1e-7, 1e-4), 8: (1e-15, 1e-10), 16: (1e-19, 1e-13)}
LEAST_STIFF_ORDER = 8
MOST_TERMS = 1_000_000  # in a product of two polynomials in the offsets
MOST_TOLERANCES = 64  # for which short runs are prepared


class Integrating(Expanding, Protocol):
    def integrate(self, job: Job, course: Course) -> Ending: ...

    def short_cut(self, order: int, tolerance: float) -> ShortCut | None: ...


def order_for(tolerance: float, epsilon: float, stiff: bool) -> int:
    """Jorba and Zou's choice. The implicit method needs room for its polynomial."""
    order = math.ceil(1 - math.log(max(tolerance, 0.0045 * epsilon)) / 2)
    return max(LEAST_STIFF_ORDER if stiff else 4, order)


class OrdinaryProblem(CauchyProblem[Integrating]):
    def __init__(
        self,
        signature: Signature,
        engine: Callable[[bool], Integrating],
        trajectory: type[Path],
        stiff: bool = False,
        outputs: Outputs | None = None,
    ) -> None:
        super().__init__(signature, engine, outputs)
        self._trajectory, self._stiff = trajectory, stiff
        taken = signature.taken.union(outputs.keywords if outputs else ())
        self._options = {free_name(option, taken): option for option in OPTIONS}
        self._fields = sum(map(signature.size, signature.fields))
        self._varied = sum(map(signature.size, signature.varied))
        self._is_bare = not (signature.events or signature.varied or outputs)
        self._short_runs: dict[float | None, ShortRuns] = {}

    def integrate(
        self, /, times: ArrayLike, tol: float | None = None, **values: Any
    ) -> Any:
        """The solution at `times`, which rise or fall, from the data at `times[0]`.

        `tol` bounds each step's error, relative to the largest part of the state. The
        result has a field for each datum, of the shape (len(times), *batch). Further
        options are errors="keep", atol, degree, dense=True and progress.
        """
        short = self._short_runs.get(tol) if tol is None or type(tol) is float else None
        if short and (found := short(times, values)) is not None:
            return found
        return self._integrate(times, tol, values)

    def _integrate(self, times: ArrayLike, tol: Any, values: dict[str, Any]) -> Any:
        signature, time = self._signature, self.variables[0]
        owner, real = f"{signature.name}.integrate", signature.types[0]
        if time in values:
            raise ArgumentError(
                f"integrate takes no value '{time}': it starts at times[0]"
            )
        own = {k: v for k, v in values.items() if k not in self._options}
        options = {self._options[k]: v for k, v in values.items() if k in self._options}
        course = self._course(owner, as_times(times, real), tol, **options)
        given = signature.read(
            owner, {time: course.times[0], **self._without_outputs(own)}
        )
        engine = self._engine(given.dtype.kind == "c")
        order = order_for(course.tolerance, float(np.finfo(real).eps), self._stiff)
        refuse_depth(owner, engine.scheme, order + course.degree)
        copies = math.comb(self._varied + course.degree, course.degree)
        results = copies * self._fields * len(course.times)
        job = self._job(owner, order, given, results, copies * self._room(order))

        def work() -> Ending:
            if not job.out.size or (given.mask is not None and given.mask.all()):
                count = job.out.shape[1]
                return Ending(np.full(count, Outcome.DONE), np.zeros(count, real))
            ending = engine.integrate(job, course)
            failed = (
                ()
                if course.keep_going
                else np.flatnonzero(ending.outcomes > Outcome.STOPPED)
            )
            for point in failed[:1]:
                raise BadPoint(
                    int(point), int(ending.outcomes[point]), ending.ends[point]
                )
            return ending

        try:
            ending = self._attempt(owner, given, engine.scheme, work)
        except LogFull:
            raise ValueError(
                f"{owner}: the events and steps to keep are past a third of the memory "
                f"limit of {memory_limit() / 2**30:,.3g} GiB; ask for less, or "
                "raise it with $FPC_MAX_MEMORY"
            ) from None
        details = Details(signature, course, job.out, given.shape, given.mask, ending)
        path = details.path(self._trajectory)
        outputs = functools.partial(self._path_outputs, path, course)
        details.defer_outputs(self._outputs_of(values, outputs))
        is_plain = given.table is not None and given.dtype.kind == "f" and not options
        if is_plain and self._is_bare and len(self._short_runs) < MOST_TOLERANCES:
            if tol not in self._short_runs and (
                cut := engine.short_cut(order, course.tolerance)
            ):
                self._short_runs[tol] = ShortRuns(details, cut)
        return path

    def _path_outputs(
        self, path: Path, course: Course, outputs: Outputs, values: dict[str, Any]
    ) -> Any:
        names = {option: name for name, option in self._options.items()}
        again = values | {names["dense"]: True, names["progress"]: None}
        # A little past the end, so that the last row has a step after it too.
        again[names["errors"]], (first, last) = "keep", course.times[[0, -1]]
        beyond = last + (last - first or max(abs(last), 1)) / 1024
        times = np.append(course.times, beyond)
        dense = functools.partial(self.integrate, times, course.tolerance, **again)
        return outputs.of_path(path, values, dense)

    def _course(
        self,
        owner: str,
        times: Array,
        tol: Any,
        errors: Any = "raise",
        atol: Any = None,
        degree: Any = None,
        dense: Any = False,
        progress: Any = None,
    ) -> Course:
        tol = TOLERANCES[times.itemsize][self._stiff] if tol is None else tol
        if not (isinstance(tol, numbers.Real) and 0 < float(tol) < 1):
            raise ValueError(f"tol must be a number between 0 and 1, not {tol!r}")
        if errors not in ("raise", "keep"):
            raise ValueError(f'errors must be "raise" or "keep", not {errors!r}')
        degree = (
            min(self._varied, 1) if degree is None else as_order(degree, "the degree")
        )
        if degree and not self._varied:
            raise ValueError(
                f"{owner} has nothing to differentiate by: add VARY to the block"
            )
        if degree > 1000 or math.comb(2 * self._varied + degree, degree) > MOST_TERMS:
            raise ValueError(
                f"the degree {degree} in {self._varied} offsets is past the limit of "
                f"{MOST_TERMS:,} terms in a product; ask for less"
            )
        if progress is not None and not callable(progress):
            raise TypeError(
                "progress must be a function that takes the share that is done"
            )
        absolute = None if atol is None else self._absolute(atol).astype(times.dtype)
        warning = None if self._stiff else StiffnessWarning(owner)
        keep_going = errors == "keep"
        return Course(
            times,
            float(tol),
            degree,
            absolute,
            keep_going,
            bool(dense),
            progress,
            warning,
        )

    def _absolute(self, atol: Any) -> Array:
        """A tolerance for each field. One that a mapping leaves out gets 0."""
        signature = self._signature
        given = (
            atol if isinstance(atol, Mapping) else dict.fromkeys(signature.fields, atol)
        )
        for name in given.keys() - set(signature.fields):
            raise ValueError(
                f"atol names {name!r}; the fields are {', '.join(signature.fields)}"
            )
        parts = []
        for name in signature.fields:
            part, shape = (
                as_numbers("atol", given.get(name, 0)),
                signature.shapes.get(name, ()),
            )
            sound = part.dtype.kind != "c" and (np.isfinite(part) & (part >= 0)).all()
            if not sound or part.shape not in ((), shape):
                raise ValueError(
                    "atol must be a number of 0 or more, or one for each field by name"
                )
            parts.append(np.broadcast_to(part, shape).ravel())
        return np.concatenate(parts)


class StiffnessWarning:
    """It is given once in a call."""

    def __init__(self, owner: str) -> None:
        self.owners = [owner]

    def __call__(self) -> None:
        while self.owners:
            warn_caller(
                f"{self.owners.pop()}: the problem is stiff, so its steps are very "
                "short; add STIFF; to the CAUCHY block for an implicit method"
            )
