"""A scheme: series in the problem's variables, with the rules for their coefficients.

A *slice* of a series is its part with one power k of time. An engine goes through the
slices in turn, and in each through the stages. Series refer to each other by position.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from enum import IntEnum
from typing import Any, Literal, NamedTuple, TypeAlias

# A number is exact in the compiler, and rounded in a generated module.
Scalar: TypeAlias = Any

UNBOUNDED = 1 << 24  # the degree of a series that is no polynomial

Kind = Literal["one", "input", "coordinate", "integral", "recurrence", "solved"]


class Mode(IntEnum):
    PLAIN = 0
    GATED = 1  # a factor of 0 gives 0, whatever the series holds
    CONJUGATED = 2


class Term(NamedTuple):
    """`number * factor * series`, differentiated by the space variable `axis`, if any.

    A factor is a series that has nothing but its value at the point.
    """

    number: Scalar
    factor: int | None
    series: int
    axis: int | None = None
    mode: Mode = Mode.PLAIN


class Convolution(NamedTuple):
    """At index n, `number * factor` times the sum of `weight * left[j] * right[n - j]`.

    The weight is `(|j| + bias * |n - j|) / |n|`, so a bias of 1 gives the product.
    |j| is the power of time, except in slice 0, where it is the total degree.
    """

    number: Scalar
    factor: int | None
    left: int
    right: int
    bias: Scalar = 1


class Start(NamedTuple):
    """A series' value at the point: a function of other series' values.

    Besides the built-in functions there are `power`, `sech2`, the identity `same`, and
    the sign and floor of the real part, `side` and `level`. And `among(n, members)` is
    1 if n is the place of a set bit in `members`, and else 0.

    A function that the caller supplies is known by its position in a module, and gets
    `real` arguments where those are sure to be so.
    """

    function: Any
    arguments: tuple[int, ...]
    real: bool = False


class Series(NamedTuple):
    """What the kinds mean:

    - input: the call's value number `position`;
    - coordinate: `origin` plus the space variable in which it has a degree;
    - integral: `origin` plus the integral of `rate` over time;
    - solved: an unknown of a `System`, where Newton's method starts from `origin`;
    - recurrence: the sum of `terms` and `products`. With a `divisor`, that sum is
      instead the convolution, with `bias`, of this series and the divisor.
    """

    kind: Kind
    degrees: tuple[int, ...]  # bounds, for time and then each space variable
    terms: tuple[Term, ...] = ()
    products: tuple[Convolution, ...] = ()
    divisor: int | None = None
    bias: Scalar = 1
    start: Start | None = None
    origin: int | None = None
    rate: int | None = None
    position: int = 0
    name: str = ""

    @property
    def weighted(self) -> bool:
        return self.bias != 1 or any(product.bias != 1 for product in self.products)

    def renumbered(self, number: Callable[[int], int]) -> Series:
        def maybe(series: int | None) -> int | None:
            return None if series is None else number(series)

        start = self.start
        return self._replace(
            terms=tuple(
                t._replace(factor=maybe(t.factor), series=number(t.series))
                for t in self.terms
            ),
            products=tuple(
                p._replace(
                    factor=maybe(p.factor), left=number(p.left), right=number(p.right)
                )
                for p in self.products
            ),
            divisor=maybe(self.divisor),
            start=start
            and start._replace(arguments=tuple(map(number, start.arguments))),
            origin=maybe(self.origin),
            rate=maybe(self.rate),
        )


class System(NamedTuple):
    """The `unknowns` make the `residuals` vanish. The `jacobian` has only values."""

    unknowns: tuple[int, ...]
    residuals: tuple[int, ...]
    jacobian: tuple[int, ...]  # row by row
    linear: bool
    borrows: int | None = None  # the factors of that earlier system's Jacobian


class Stage(NamedTuple):
    """The series from `first` to before `last`, which need each other.

    Slice 0 of an `interleaved` stage goes degree by degree, as a system's slices do.
    """

    first: int
    last: int
    interleaved: bool
    system: int | None


class When(IntEnum):
    """Which slices of an operand the slice k of its reader needs."""

    NOW = 0  # through k
    BEFORE = 1  # below k
    COMPANION = 2  # below k, and in slice 0 the lower degrees
    POINT = 3  # none but the value at the point


class Read(NamedTuple):
    reader: int
    operand: int
    when: When
    deeper: int = 0  # by how many degrees in space


class Test(IntEnum):
    FINITE = 0
    NONZERO = 1
    CONVERGED = 2
    REGULAR = 3
    OFF_SWITCH = 4  # not 0, which matters only to a series that goes both ways


class Check(NamedTuple):
    """Where `reader` is computed, `subject` (a series or a system) must pass a test.

    That is unless the series `when` is 0, as it is in a branch that is not taken.
    """

    reader: int
    test: Test
    subject: int
    cause: str
    when: int | None = None


class Base(NamedTuple):
    """The base of a high power, whose exponent is `power` times a `factor`."""

    series: int
    power: Scalar
    factor: int | None
    in_divisor: bool


class Switch(NamedTuple):
    """`side` is the sign of `guard`, and keeps its value while a step is taken."""

    guard: int
    side: int


class Floor(NamedTuple):
    """`level` is the floor between the switch at `below` and the next one."""

    level: int
    below: int


class Event(NamedTuple):
    """It fires when `condition` rises from 0 to 1. Actions pair fields and values."""

    condition: int
    actions: tuple[tuple[int, int], ...] = ()
    stop: bool = False


class Scheme(NamedTuple):
    series: tuple[Series, ...]
    stages: tuple[Stage, ...]
    unknowns: tuple[int, ...]
    fields: tuple[int, ...]  # the data, and then the algebraic unknowns
    data: int  # how many of the fields those are
    systems: tuple[System, ...] = ()
    checks: tuple[Check, ...] = ()  # causes come before their effects
    transient: tuple[int, ...] = ()  # what only serves to solve a system
    # These can be negligible at both ends of a step, and large between.
    exponents: tuple[int, ...] = ()
    bases: tuple[Base, ...] = ()
    switches: tuple[Switch, ...] = ()
    floors: tuple[Floor, ...] = ()
    roots: tuple[int, ...] = ()  # roots and powers that turn back where they reach 0
    events: tuple[Event, ...] = ()
    instants: bool = False  # whether an event waits for an equality
    varied: tuple[int, ...] = ()  # inputs and integrals
    depth: int = UNBOUNDED  # the highest degree for which the recurrences are complete


def reads_of(reader: int, series: Series) -> Iterator[Read]:
    """What a series reads, apart from what a system adds."""
    for term in series.terms:
        yield Read(reader, term.series, When.NOW, int(term.axis is not None))
    for product in series.products:
        yield Read(reader, product.left, When.NOW)
        yield Read(reader, product.right, When.NOW if product.bias else When.COMPANION)
    if series.divisor is not None:
        yield Read(reader, series.divisor, When.NOW if series.bias else When.COMPANION)
    if series.rate is not None:
        yield Read(reader, series.rate, When.BEFORE)
    if series.origin is not None:
        yield Read(
            reader, series.origin, When.NOW if series.kind == "integral" else When.POINT
        )
    factors = [
        *(term.factor for term in series.terms),
        *(p.factor for p in series.products),
    ]
    for operand in (*factors, *(series.start.arguments if series.start else ())):
        if operand is not None:
            yield Read(reader, operand, When.POINT)


def all_reads(series: Sequence[Series], systems: Iterable[System]) -> list[Read]:
    reads = [read for index, one in enumerate(series) for read in reads_of(index, one)]
    for unknowns, residuals, jacobian, *_ in systems:
        first = unknowns[0]
        reads += [Read(other, first, When.NOW) for other in unknowns[1:]]
        reads += [Read(first, other, When.NOW) for other in (*unknowns[1:], *residuals)]
        reads += [Read(first, entry, When.POINT) for entry in jacobian]
    return sorted({read for read in reads if read.reader != read.operand})


def needs_of(scheme: Scheme) -> list[Read]:
    """All reads, with what the checks add, and readers before their operands."""
    reads = all_reads(scheme.series, scheme.systems)
    for reader, test, subject, _, when in scheme.checks:
        reads += [] if when is None else [Read(reader, when, When.POINT)]
        reads += [Read(reader, subject, When.POINT)] * (test == Test.OFF_SWITCH)
    return sorted(reads, reverse=True)


def reached(links: Iterable[tuple[int, int]], roots: Iterable[int]) -> set[int]:
    """The roots, and all that a chain of links leads to from one of them."""
    successors: dict[int, list[int]] = {}
    for start, end in links:
        successors.setdefault(start, []).append(end)
    found = set(roots)
    pending = list(found)
    while pending:
        for end in successors.get(pending.pop(), ()):
            if end not in found:
                found.add(end)
                pending.append(end)
    return found


def remembered(series: Sequence[Series], fields: Iterable[int]) -> set[int]:
    """The series whose earlier slices are read."""
    found = set(fields)
    for index, one in enumerate(series):
        if one.kind in ("integral", "solved"):
            found.add(index)
        if one.degrees[0]:
            found.update(side for p in one.products for side in (p.left, p.right))
            if one.divisor is not None:
                found |= {index, one.divisor}
    return found


def stages_of(
    series: Sequence[Series], cycles: Iterable[range], systems: Sequence[System]
) -> tuple[Stage, ...]:
    """Each series outside the `cycles` is a stage by itself."""
    ends = {cycle.start: cycle.stop for cycle in cycles}
    solved_by = {system.unknowns[0]: number for number, system in enumerate(systems)}
    stages, first = [], 0
    while first < len(series):
        last, one = ends.get(first, first + 1), series[first]
        system = next(
            (solved_by[i] for i in range(first, last) if i in solved_by), None
        )
        interleaved = last > first + 1 or one.weighted or one.start is not None
        stages.append(Stage(first, last, interleaved, system))
        first = last
    return tuple(stages)
