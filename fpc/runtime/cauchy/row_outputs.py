"""Computes outputs from the rows of an ordinary equation's solution."""

from __future__ import annotations

import functools
import itertools
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from fpc.runtime.arrays import Array, Shape, batch_shape
from fpc.runtime.cauchy.deferred import Deferred, refuse
from fpc.runtime.cauchy.job import check_memory
from fpc.runtime.cauchy.keywords import OLD_OPTIONS, Signature
from fpc.runtime.cauchy.trajectory import Details
from fpc.runtime.kernel import FormulaKernel
from fpc.runtime.masks import with_mask


class Table(NamedTuple):
    """`values` has the shape (members, times, *batch), and nan where not `reached`."""

    values: Array
    reached: Array
    mask: Array | None


class RowOutputs:
    """Some outputs and their kernel, or else the cause why they have none.

    Its arguments are the time; the `fields`; the slopes of the `sloped` ones, and nan
    if there are any; and the members of what it `takes` from the call.
    """

    def __init__(
        self,
        labels: str,
        kernel: FormulaKernel[Any] | str,
        takes: Signature | None = None,
        fields: Sequence[int] = (),
        sloped: Sequence[int] = (),
    ) -> None:
        self.labels, self.kernel, self.takes = labels.split(), kernel, takes
        self.fields, self.sloped = fields, list(sloped)

    def deferred(
        self,
        path: Any,
        values: Mapping[str, Any],
        dense: Callable[[], Any],
        shapes: Mapping[str, Shape],
    ) -> dict[str, Deferred]:
        details: Details = path._details
        tables: list[Table] = []

        def output(label: str, start: int) -> Array:
            owner = f"{details.signature.name}.outputs.{label}"
            tables[:] = tables or [self.table(owner, details, values, dense)]
            return shaped(owner, details, tables[0], start, shapes[label])

        sizes = (math.prod(shapes[label]) for label in self.labels)
        starts = itertools.accumulate(sizes, initial=0)
        return {
            label: Deferred(functools.partial(output, label, start))
            for label, start in zip(self.labels, starts, strict=False)
        }

    def table(
        self,
        owner: str,
        details: Details,
        values: Mapping[str, Any],
        dense: Callable[[], Any],
    ) -> Table:
        kernel, takes = self.kernel, self.takes
        if isinstance(kernel, str) or takes is None:
            refuse(f"{owner}: {kernel}")
        names = {
            *takes.keywords,
            *(n for n in OLD_OPTIONS if f"{n}_" in takes.keywords),
        }
        given = takes.read(owner, {k: v for k, v in values.items() if k in names})
        shape = batch_shape({"the batch": details.batch, "the values": given.shape})
        full, rows = (len(details.times), *shape), details.terms[0]
        check_memory(owner, 2 * rows.itemsize * len(kernel.outputs) * math.prod(full))

        def widened(row: Array) -> Array:
            return row.reshape(len(row), *[1] * (len(full) - row.ndim), *row.shape[1:])

        arguments = [details.times, *(rows[field] for field in self.fields)]
        reached = np.broadcast_to(widened(~np.isnan(rows[0])), full)
        masks = [each for each in (details.mask, given.mask) if each is not None]
        mask = functools.reduce(np.logical_or, masks) if masks else None
        reached = reached if mask is None else reached & ~mask
        if self.sloped:
            rough = slopes(dense()._details, details.times, self.sloped)
            arguments += [*rough, np.full(1, np.nan)]
        arguments = list(map(widened, arguments))
        arguments += [member for array in given.arrays.values() for member in array]
        # Declared functions see only the rows that exist.
        where = ... if reached.all() else reached
        arguments = [np.broadcast_to(a, full)[where] for a in arguments]
        try:
            found = kernel.evaluate(*arguments, *given.functions.values())
        except TypeError as error:
            raise TypeError(f"{owner}: {error}") from None
        dtype = np.result_type(rows, *found[:1])
        table = np.full((len(found), *full), np.nan, dtype)
        for row, each in zip(table, found, strict=True):
            row[where] = each
        return Table(table, reached, mask)


def shaped(owner: str, details: Details, table: Table, start: int, own: Shape) -> Array:
    """One output, with the axes of a field."""
    members = table.values[start : start + math.prod(own)]
    bad = table.reached & ~np.isfinite(members).all(axis=0)
    if bad.any() and not details.keep_going:
        row, *index = map(int, np.unravel_index(bad.argmax(), bad.shape))
        member = index[0] if len(index) == 1 else tuple(index)
        refuse(
            f"{owner} has no finite value at {details.signature.variables[0]} = "
            f"{details.times[row]:.12g}"
            + f" for the member {member} of the batch" * bool(index)
            + '; errors="keep" lets such values stand'
        )
    members = members.swapaxes(0, 1).reshape(len(bad), *own, *bad.shape[1:])
    return with_mask(members, table.mask)


def slopes(details: Details, times: Array, fields: list[int]) -> Array:
    """At each time, by the polynomials of its step. Without any step they are nan."""
    log, width = details.steps, details.terms.shape[1]
    direction, count = (
        (-1 if details.times[-1] < times[0] else 1),
        len(details.ending.ends),
    )
    found = np.full((len(fields), len(times), count), np.nan, details.out.dtype)
    proper = np.flatnonzero(np.isfinite(log.values[:, 0]))  # the others are instants
    bounds = log.members[proper].searchsorted(np.arange(count + 1))
    rising = times * direction
    late = rising + 4 * np.finfo(times.dtype).eps * abs(rising)
    for member in np.flatnonzero(np.diff(bounds)):
        steps = proper[bounds[member] : bounds[member + 1]]
        places = (log.times[steps] * direction).searchsorted(late, "right")
        steps = steps[np.maximum(places - 1, 0)]
        unit = log.values[steps, 0].real
        x = (times - log.times[steps]) * direction / unit
        terms = log.values[steps, 1:].T.reshape(-1, width, len(times))[:, fields]
        total = np.zeros_like(terms[0])
        with np.errstate(all="ignore"):
            for power in range(len(terms) - 1, 0, -1):
                total = total * x + power * terms[power]
            found[..., member] = total * direction / unit
    return found.reshape(len(fields), len(times), *details.batch)
