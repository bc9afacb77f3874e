"""A scheme: series in the problem's variables, each with the rule for its next coefficient.

A *slice* of a series is its part with one power k of time. A back end goes through the slices
in turn, and in each through the stages. Series refer to each other by position.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Literal, NamedTuple

from fpc.formulas.numbers import Gaussian
from fpc.ir.code import DeclaredFunction

UNBOUNDED = 1 << 24  # the degree of a series that is no polynomial
HIGH_POWER = 5

Kind = Literal["one", "input", "coordinate", "integral", "recurrence", "solved"]


class Term(NamedTuple):
    """`number * factor * series`, differentiated by the space variable `axis` if there is one.

    A factor is a series that is constant.
    """

    number: Gaussian
    factor: int | None
    series: int
    axis: int | None = None


class Convolution(NamedTuple):
    """At index n, `number * factor` times the sum over j of `weight * left[j] * right[n - j]`.

    The weight is `(|j| + bias * |n - j|) / |n|`, so a bias of 1 gives the plain product. |j| is
    the power of time, except in slice 0, where it is the total degree.
    """

    number: Gaussian
    factor: int | None
    left: int
    right: int
    bias: float = 1.0


class Start(NamedTuple):
    """A series' value at the point: a function of other series' values.

    Besides the elementary functions there are `power`, `sech2` and the identity, `same`. And
    `among(n, members)` is 1 if n is the place of a set bit in `members`, and else 0.
    """

    function: str | DeclaredFunction
    arguments: tuple[int, ...]


@dataclass(frozen=True)
class Series:
    """What the kinds mean:

    - input: the call's value number `position`;
    - coordinate: `origin` plus its one term times the space variable in which it has a degree;
    - integral: `origin` plus the integral of `rate` over time;
    - solved: an unknown of a `System`, where Newton's method starts from `origin`;
    - recurrence: the sum of `terms` and `products`. With a `divisor`, that sum is instead the
      convolution, with `bias`, of this series and the divisor.
    """

    kind: Kind
    degrees: tuple[int, ...]  # bounds, for time and then each space variable
    terms: tuple[Term, ...] = ()
    products: tuple[Convolution, ...] = ()
    divisor: int | None = None
    bias: float = 1.0
    start: Start | None = None
    origin: int | None = None
    rate: int | None = None
    position: int = 0

    @property
    def weighted(self) -> bool:
        return self.bias != 1 or any(product.bias != 1 for product in self.products)

    def renumbered(self, number: Callable[[int], int]) -> Series:
        def maybe(series: int | None) -> int | None:
            return None if series is None else number(series)

        start = self.start
        return replace(
            self,
            terms=tuple(
                t._replace(factor=maybe(t.factor), series=number(t.series)) for t in self.terms
            ),
            products=tuple(
                p._replace(factor=maybe(p.factor), left=number(p.left), right=number(p.right))
                for p in self.products
            ),
            divisor=maybe(self.divisor),
            start=start and start._replace(arguments=tuple(map(number, start.arguments))),
            origin=maybe(self.origin),
            rate=maybe(self.rate),
        )


class System(NamedTuple):
    """The `unknowns` make the `residuals` vanish. Of the `jacobian`, only values are read."""

    unknowns: tuple[int, ...]
    residuals: tuple[int, ...]
    jacobian: tuple[int, ...]  # row by row
    linear: bool
    names: str  # of the unknowns, for messages


class Stage(NamedTuple):
    """The series from `first` to before `last`, which need each other.

    Slice 0 of an `interleaved` stage goes degree by degree, and so do all slices of a system.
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


class Check(NamedTuple):
    """Where `reader` is computed, the value of `subject` (a series or a system) must pass."""

    reader: int
    test: Test
    subject: int
    cause: str


class Base(NamedTuple):
    """The base of a high power, whose exponent is `power` times the constant `factor`."""

    series: int
    power: float
    factor: int | None
    in_divisor: bool


class Scheme(NamedTuple):
    series: tuple[Series, ...]
    stages: tuple[Stage, ...]
    systems: tuple[System, ...]
    reads: tuple[Read, ...]
    checks: tuple[Check, ...]  # causes come before their effects
    constant: frozenset[int]  # the series that depend on no variable
    remembered: frozenset[int]  # those whose earlier slices are read
    transient: frozenset[int]  # those that only serve to find a system's next coefficients
    # Exponentials and high powers can be negligible at both ends of a step, and large between.
    exponents: tuple[int, ...]
    bases: tuple[Base, ...]
    unknowns: tuple[int, ...]
    fields: tuple[int, ...]  # the data, and then the algebraic unknowns
    functions: tuple[DeclaredFunction, ...]
    is_complex: bool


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
        yield Read(reader, series.origin, When.NOW if series.kind == "integral" else When.POINT)
    factors = [*(term.factor for term in series.terms), *(p.factor for p in series.products)]
    for operand in (*factors, *(series.start.arguments if series.start else ())):
        if operand is not None:
            yield Read(reader, operand, When.POINT)


def direct_rates(scheme: Scheme) -> dict[int, int]:
    """The rates that can be computed straight into their integrals, each with that integral."""
    readers = Counter(read.operand for read in scheme.reads)
    return {
        one.rate: index
        for index, one in enumerate(scheme.series)
        if one.rate is not None
        and readers[one.rate] == 1
        and one.rate not in scheme.remembered
        and (rate := scheme.series[one.rate]).start is None
        and (rate.kind, rate.degrees) == ("recurrence", one.degrees)
    }
