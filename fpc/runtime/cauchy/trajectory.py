"""What `integrate` returns: a named tuple of the fields, with further attributes."""

from __future__ import annotations

import collections
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fpc.runtime.arrays import Array, Shape, as_numbers, batch_of, batch_shape
from fpc.runtime.cauchy.deferred import Deferred
from fpc.runtime.cauchy.job import Course, Ending, Log
from fpc.runtime.cauchy.keywords import Signature, by_keyword, free_name
from fpc.runtime.cauchy.path import Path
from fpc.runtime.cauchy.variations import monomials
from fpc.runtime.masks import with_mask
from fpc.runtime.solvers.machine import Outcome


class Details:
    """All that an integration has found. Most of it is arranged only if it is read."""

    attributes = (
        "times",
        "status",
        "end",
        "events",
        "outputs",
        "derivative",
        "jacobian",
        "map",
    )

    def __init__(
        self,
        signature: Signature,
        course: Course,
        out: Array,
        batch: Shape,
        mask: Array | None,
        ending: Ending,
    ) -> None:
        self.signature, self.batch, self.mask, self.ending = (
            signature,
            batch,
            mask,
            ending,
        )
        self.times, self.degree, self.dense = course.times, course.degree, course.dense
        self.out, self.keep_going = out, course.keep_going

    def path(self, kind: type[Path]) -> Path:
        self.kind = kind
        path = self.tuple_of(self.terms[0])
        path._details = self
        return path

    def __getstate__(self) -> dict[str, Any]:
        """An instance can be pickled where its class, loaded from memory, cannot."""
        state = {k: v for k, v in vars(self).items() if not hasattr(Details, k)}
        return state | {"kind": self.kind._make([None] * len(self.signature.fields))}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, kind=type(state["kind"]))

    def defer_outputs(self, work: Callable[[], Any]) -> None:
        self.deferred = Deferred(work)

    def is_taken(self, name: str) -> bool:
        return name in self.signature.taken

    @functools.cached_property
    def terms(self) -> Array:
        """Of the shape (monomials, fields, times, *batch)."""
        fields = sum(map(self.signature.size, self.signature.fields))
        copies = len(self.out) // (fields * len(self.times))
        return self.out.reshape(copies, fields, len(self.times), *self.batch)

    def places(self, names: Sequence[str]) -> dict[str, range]:
        ends = np.cumsum([0, *map(self.signature.size, names)]).tolist()
        return dict(zip(names, map(range, ends, ends[1:]), strict=True))

    def split(self, rows: Array, leading: int) -> list[Array]:
        """The fields in `rows`. An array's own axes go after so many `leading` ones."""
        if not self.signature.shapes:
            return list(rows)
        fields = []
        for name, place in self.places(self.signature.fields).items():
            own = self.signature.shapes.get(name, ())
            members = rows[place.start : place.stop].reshape(*own, *rows.shape[1:])
            fields.append(
                np.moveaxis(
                    members, range(len(own)), range(leading, leading + len(own))
                )
            )
        return fields

    def tuple_of(self, rows: Array, leading: int = 1) -> Path:
        return self.kind._make(self.split(with_mask(rows, self.mask), leading))

    def over_batch(self, values: Array) -> Any:
        return with_mask(values.reshape(self.batch), self.mask)[()]

    @property
    def status(self) -> Any:
        words = np.array(["done", "stopped", "failed"])
        return self.over_batch(
            words[np.minimum(self.ending.outcomes - Outcome.DONE, 2)]
        )

    @property
    def end(self) -> Any:
        done = self.ending.outcomes == Outcome.DONE
        return self.over_batch(np.where(done, self.times[-1], self.ending.ends))

    @property
    def outputs(self) -> Any:
        return self.deferred.value()

    def joined(self, logs: Sequence[Log], width: int) -> Log:
        """By member, and then by time."""
        whole = np.zeros(0, np.intp)
        empty = Log(whole, whole, self.times[:0], np.zeros((0, width), self.out.dtype))
        log = Log(*map(np.concatenate, zip(*(logs or [empty]), strict=True)))
        order = log.members.argsort(kind="stable")
        if self.mask is not None:
            order = order[~self.mask.ravel()[log.members[order]]]
        return Log(*(part[order] for part in log))

    @functools.cached_property
    def events(self) -> dict[str, SimpleNamespace]:
        """For each event its `times`, its `member`, and the fields before it acts."""
        log, fields = (
            self.joined(self.ending.events, self.terms.shape[1]),
            self.signature.fields,
        )
        names = [free_name(name, fields) for name in ("times", "member")]
        found = {}
        for number, event in enumerate(self.signature.events):
            members, _, times, values = (part[log.kinds == number] for part in log)
            columns = [times, members, *self.split(values.T, 1)]
            found[event] = SimpleNamespace(
                **dict(zip([*names, *fields], columns, strict=True))
            )
        return found

    def need_degree(self, degree: int) -> None:
        if not self.signature.varied:
            raise ValueError(
                "there is nothing to differentiate by: add VARY to the block"
            )
        if degree > self.degree:
            raise ValueError(
                f"this needs degree={degree}, but integrate had {self.degree}"
            )

    @functools.cached_property
    def monomials(self) -> dict[tuple[int, ...], int]:
        offsets = sum(map(self.signature.size, self.signature.varied))
        return {one: place for place, one in enumerate(monomials(offsets, self.degree))}

    def derivative(self, field: str, *by: str) -> Array:
        """A field's partial derivative. The axes of arrays follow that of the times."""
        self.need_degree(len(by))
        fields, varied = (
            self.places(self.signature.fields),
            self.places(self.signature.varied),
        )
        if field not in fields:
            raise ValueError(f"{field!r} is not among the fields: {', '.join(fields)}")
        for name in set(by) - varied.keys():
            raise ValueError(
                f"{name!r} is not among what VARY lists: {', '.join(varied)}"
            )
        parts = []
        for offsets in itertools.product(*(varied[name] for name in by)):
            scale = math.prod(
                map(math.factorial, collections.Counter(offsets).values())
            )
            parts.append(
                self.terms[self.monomials[tuple(sorted(offsets))], fields[field]]
                * float(scale)
            )
        own = [
            size
            for name in (field, *by)
            for size in self.signature.shapes.get(name, ())
        ]
        found = np.stack(parts, 1).swapaxes(0, 2).swapaxes(1, 2)
        return with_mask(found.reshape(len(self.times), *own, *self.batch), self.mask)

    @property
    def jacobian(self) -> Array:
        """Of the shape (times, fields, varied, *batch)."""
        self.need_degree(1)
        offsets = sum(map(self.signature.size, self.signature.varied))
        return with_mask(self.terms[1 : 1 + offsets].swapaxes(0, 2), self.mask)

    def map(self, /, **offsets: ArrayLike) -> Path:
        """The fields with data and parameters changed by these offsets."""
        self.need_degree(1)
        varied, shapes = self.places(self.signature.varied), {"the batch": self.batch}
        steps: dict[int, Array] = {}
        for name, value in by_keyword("map", offsets, varied).items():
            array = as_numbers(name, value)
            shapes[name] = batch_of(name, array, self.signature.shapes.get(name, ()))
            steps.update(
                zip(
                    varied[name],
                    array.reshape(len(varied[name]), *shapes[name]),
                    strict=True,
                )
            )
        shape = batch_shape(shapes)
        widened = (
            *self.terms.shape[:3],
            *[1] * (len(shape) - len(self.batch)),
            *self.batch,
        )
        terms, total = self.terms.reshape(widened), np.zeros(shape, self.out.dtype)
        for monomial, place in reversed(self.monomials.items()):
            if all(offset in steps for offset in monomial):
                total = total + terms[place] * math.prod(
                    steps[offset] for offset in monomial
                )
        return self.tuple_of(total)

    @functools.cached_property
    def steps(self) -> Log:
        return self.joined(self.ending.steps, 1 + self.terms.shape[1])

    def at(self, times: ArrayLike) -> Path:
        """The fields at any times between the first and the last."""
        if not self.dense:
            raise ValueError(
                "only a result of integrate(..., dense=True) can be called"
            )
        wanted, (first, last) = as_numbers("t", times), self.times[[0, -1]]
        direction, rounding = (-1 if last < first else 1), 4 * np.finfo(first).eps
        if (
            wanted.dtype.kind == "c"
            or not ((wanted >= min(first, last)) & (wanted <= max(first, last))).all()
        ):
            raise ValueError(f"the times must lie between {first:g} and {last:g}")
        log, fields = self.steps, self.terms.shape[1]
        rising = wanted.ravel().astype(first.dtype) * direction
        found = np.full(
            (fields, len(rising), len(self.ending.ends)), np.nan, self.out.dtype
        )
        bounds = log.members.searchsorted(np.arange(len(self.ending.ends) + 1))
        for member, end in enumerate(self.ending.ends * direction):
            starts = log.times[bounds[member] : bounds[member + 1]] * direction
            reached = (rising <= end + rounding * abs(end)) & bool(len(starts))
            # At an event's very time, the step after it holds.
            places = (
                starts.searchsorted(
                    rising[reached] + rounding * abs(rising[reached]), "right"
                )
                - 1
            )
            values = log.values[bounds[member] + places].T
            x = (rising[reached] - starts[places]) / values[0].real
            terms = values[1:].reshape(
                len(values) // fields if fields > 1 else len(values) - 1, fields, len(x)
            )
            with np.errstate(all="ignore"):
                change = functools.reduce(
                    lambda total, term: (total + term) * x, terms[:0:-1], 0
                )
            found[:, reached, member] = terms[0] + np.where(x == 0, 0, change)
        return self.tuple_of(
            found.reshape(fields, *wanted.shape, *self.batch), wanted.ndim
        )
