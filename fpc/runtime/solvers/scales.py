"""What the error of each field is measured against."""

from __future__ import annotations

from fpc.runtime.solvers.lanes import (
    Real,
    Reals,
    inline,
    larger,
    largest,
    magnitude,
    side_by_side,
    where,
)
from fpc.runtime.solvers.machine import Machine


@inline
def scale_of(work: Machine, size: Real) -> Real:
    """A size of 0 has no scale of its own, and a tiny one loses digits."""
    least = work.tiny / work.epsilon
    return where(size > 0, larger(size, least), 20 * work.epsilon * work.epsilon)


def weigh(work: Machine, sizes: Reals) -> None:
    """Turn the fields' sizes into weights, which make a tolerable error `tolerance`.

    Each copy of the fields is measured against its largest, since derivatives by data
    have other scales than the solution. With absolute tolerances, each of the
    solution's own fields is measured against itself.
    """
    fields = work.tables.fields
    for copy in range(work.tables.copies):
        whole = work.zero
        for i in side_by_side(copy * fields, copy * fields + fields):
            whole = largest(whole, magnitude(sizes[i]))
        whole = scale_of(work, whole)
        for i in side_by_side(copy * fields, copy * fields + fields):
            if work.weighted and not copy:
                own = sizes[i] + work.absolute[i] / work.tolerance
                own = where(own > 0, own, work.epsilon * work.epsilon * whole)
                sizes[i] = 1 / scale_of(work, own)
            else:
                sizes[i] = 1 / whole
